"""Changes to the orders, to the plant, and to the time now."""

from dataclasses import replace
from itertools import count

from msgspec import structs

from scenarios.board.actions.planning import Action
from scenarios.board.situation import Situation
from scenarios.board.work.amendments import Fields, ScheduleFile
from scenarios.board.work.following import Followed
from scenarios.board.work.orders import LateAllowed, OrderChange, OrderKey, OrderList
from scenarios.board.work.plant import Freed, Outage, Passed
from scenarios.board.work.sources import Source
from twin.errors import InputError
from twin.plant.notation import listed
from twin.replays import unadvised_replay


class UseOrders(Action, frozen=True):
    """A list that replaces the orders leaves those that were added on the board."""

    source: Source
    replaces: bool = True

    def perform(self, at: Situation) -> Situation:
        new, past = OrderList(self.source, self.replaces), at.state.past
        if not self.replaces:
            others = (own for own in at.state.amendments[past:] if not self._is_again(own))
            return at.amending((*at.state.amendments[:past], *others, new))
        kept, dropped, further, added = [], [], [], set[object]()
        for own, words in list(zip(at.state.amendments, at.stage.words, strict=True))[past:]:
            if isinstance(own, OrderChange) and own.order and own.order.name not in added:
                dropped.append(words)
            elif not (isinstance(own, OrderList) and (own.replaces or self._is_again(own))):
                kept.append(own)
                further += [words] * isinstance(own, OrderChange | OrderList)
                added |= (
                    {own.fields.get("name")}
                    if isinstance(own, OrderChange) and own.fields
                    else set()
                )
        amendments = (*at.state.amendments[:past], new, *kept)
        remarks = [f"Still holds: {words}." for words in further]
        remarks += [f"No longer holds: {listed(dropped, 4)}."] * bool(dropped)
        done = at.amending(amendments, f"Orders from {self.source.name}")
        return replace(done, remark=" ".join(remarks))

    def _is_again(self, amendment: object) -> bool:
        """The same file is read once, in the way that was settled last."""
        return isinstance(amendment, OrderList) and amendment.source.digest == self.source.digest


class AddOrder(Action, frozen=True):
    fields: Fields

    def perform(self, at: Situation) -> Situation:
        taken = {order.name for order in at.scenario.orders}
        unused = next(name for n in count(1) if (name := f"Rush {n}") not in taken)
        name = " ".join(str(self.fields.get("name", "")).split()) or unused
        return at.amending((*at.state.amendments, OrderChange(None, self.fields | {"name": name})))


class ChangeOrder(Action, frozen=True):
    """Without fields it is taken out."""

    position: int
    fields: Fields | None = None

    def perform(self, at: Situation) -> Situation:
        if not 0 <= self.position < len(at.scenario.orders):
            raise InputError(f"There is no order {self.position}.")
        key = OrderKey.of(at.scenario.orders, self.position)
        return at.amending((*at.state.amendments, OrderChange(key, self.fields)))


class AllowLate(Action, frozen=True):
    def perform(self, at: Situation) -> Situation:
        return at.amending((*at.state.amendments, LateAllowed()))


class MarkDown(Action, frozen=True):
    fields: Fields

    def perform(self, at: Situation) -> Situation:
        start = {} if str(self.fields.get("from", "")).strip() else {"from": 0}
        return at.amending((*at.state.amendments, Outage(self.fields | start)))


class Pass(Action, frozen=True):
    row: int

    def perform(self, at: Situation) -> Situation:
        return at.amending((*at.state.amendments, Passed(at.run(self.row).name)))


class Free(Action, frozen=True):
    row: int

    def perform(self, at: Situation) -> Situation:
        return at.amending((*at.state.amendments, Freed([at.run(self.row).name])))


class Withdraw(Action, frozen=True):
    position: int  # among the amendments

    def perform(self, at: Situation) -> Situation:
        own, position = at.state.amendments, self.position
        if not can_withdraw(at, position):
            raise InputError("That cannot be taken back by itself. Use Undo.")
        words = f"Took back \u201c{at.stage.words[position]}\u201d"
        return at.amending((*own[:position], *own[position + 1 :]), words)


def can_withdraw(at: Situation, position: int) -> bool:
    own = at.state.amendments
    return at.state.past <= position < len(own) and not isinstance(own[position], ScheduleFile)


class Follow(Action, frozen=True):
    """Sets the time now. Without one, it corrects the reports of the last time."""

    now: str | None
    reports: list[Fields]
    source: Source | None = None
    in_view: bool = False  # whether the floor has followed the plan in view, though it has another

    def perform(self, at: Situation) -> Situation:
        own, past = at.state.amendments, at.state.past
        if self.now is not None:
            floor = None if self.in_view else at.floor
            plan = at.replay.timed_schedule if floor is None else floor
            amendments, words = (*own, Followed(self.now, plan, self.reports, self.source)), ""
        elif past:
            last = structs.replace(own[past - 1], reports=self.reports, source=self.source)
            amendments, words = (*own[: past - 1], last, *own[past:]), "Corrected the reports"
        else:
            raise InputError("Now: give a time.")
        state = structs.replace(at.state, amendments=amendments, search=None, point=None)
        stage = at.stages.of(state)
        assert stage.later is not None
        replay = unadvised_replay(stage.scenario, stage.later.schedule)
        return replace(at, state=state, stage=stage).planning(words or stage.words[-1], replay)
