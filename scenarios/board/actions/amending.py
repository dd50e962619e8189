"""Changes to the orders, to the plant, and to the time now."""

from dataclasses import replace
from itertools import count

from msgspec import structs

from scenarios.board.actions.planning import Action
from scenarios.board.actions.typed import coming_time, dated_report, dated_stop, with_clock_times
from scenarios.board.situation import Situation
from scenarios.board.work.amendments import Doubted, Fields, ScheduleFile
from scenarios.board.work.following import Followed
from scenarios.board.work.orders import LateAllowed, OrderChange, OrderKey, OrderList
from scenarios.board.work.plant import Freed, Lifted, Outage, Passed
from scenarios.board.work.sources import Source
from scenarios.board.work.state import Amendments
from scenarios.files.given_times import moment_of
from twin.errors import InputError
from twin.plant.changes import changes_between
from twin.plant.notation import counted, listed
from twin.plant.plant import Plant
from twin.plant.scenario import Downtime
from twin.plant.schedule import Schedule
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
        fields = with_clock_times(at.scenario, self.fields, "The order") | {"name": name}
        return at.amending((*at.state.amendments, OrderChange(None, fields)))


class ChangeOrder(Action, frozen=True):
    """Without fields it is taken out."""

    position: int
    fields: Fields | None = None

    def perform(self, at: Situation) -> Situation:
        if not 0 <= self.position < len(at.scenario.orders):
            raise InputError(f"There is no order {self.position}.")
        key = OrderKey.of(at.scenario.orders, self.position)
        fields = self.fields and with_clock_times(at.scenario, self.fields, "The order")
        return at.amending((*at.state.amendments, OrderChange(key, fields)))


class AllowLate(Action, frozen=True):
    def perform(self, at: Situation) -> Situation:
        return at.amending((*at.state.amendments, LateAllowed()))


class MarkDown(Action, frozen=True):
    fields: Fields

    def perform(self, at: Situation) -> Situation:
        return at.amending((*at.state.amendments, Outage(dated_stop(at.scenario, self.fields))))


class Lift(Action, frozen=True):
    stop: Downtime

    def perform(self, at: Situation) -> Situation:
        if self.stop not in stops_ahead(at):
            raise InputError("There is no such stop.")
        held = [
            own.batch
            for own in at.scenario.under_way
            if own.mixer in (self.stop.mixers or ()) and own.until > max(self.stop.start, 0)
        ]
        remark = (
            f"{listed(held)} has begun there, and keeps the end that it was given. If it ends "
            "sooner, report that under Set now, or correct the reports."
        )
        done = at.amending((*at.state.amendments, Lifted(self.stop)))
        return replace(done, remark=remark * bool(held))


def stops_ahead(at: Situation) -> list[Downtime]:
    """Those from before "now" was set, which can no longer be taken back."""
    known = at.stage.later.scenario.downtime if at.stage.later else ()
    return [own for own in known if own.mixers and not own.every and own in at.scenario.downtime]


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
        return at.amending(_joined(at, own[:position], own[position + 1 :]), words)


def _joined(at: Situation, first: Amendments, then: Amendments) -> Amendments:
    """A change to an order that `first` no longer leaves open goes with it."""
    for later in then:
        if isinstance(later, OrderChange) and later.order:
            stage = at.stages.of(structs.replace(at.state, amendments=first))
            if not later.order.is_among(stage.scenario.orders):
                continue
        first += (later,)
    return first


def can_withdraw(at: Situation, position: int) -> bool:
    own = at.state.amendments
    if not 0 <= position < len(own) or isinstance(own[position], ScheduleFile):
        return False
    return position >= at.state.past or isinstance(own[position], Doubted)


class Follow(Action, frozen=True):
    """Sets the time now. Without one, it corrects the reports of the last time."""

    now: str | None
    reports: list[Fields]
    source: Source | None = None
    in_view: bool = False  # whether the floor has followed the plan in view, though it has another

    def perform(self, at: Situation) -> Situation:
        own, past = at.state.amendments, at.state.past
        now = coming_time(at.scenario, self.now or "", "Now")
        seconds = moment_of(at.scenario, now, "Now") if now else 0
        reports = [
            dated_report(at.scenario, report, seconds, f"Report {n}")
            for n, report in enumerate(self.reports, 1)
        ]
        if self.now is not None:
            floor = None if self.in_view else at.floor
            plan = at.replay.timed_schedule if floor is None else floor
            amendments, words = (*own, Followed(now, plan, reports, self.source)), ""
        elif at.stage.later:
            last, plan = (
                structs.replace(own[past - 1], reports=reports, source=self.source),
                at.stage.later.schedule,
            )
            amendments = _joined(at, (*own[: past - 1], last), own[past:])
            words = "Corrected the reports"
        else:
            raise InputError("Now: give a time.")
        state = structs.replace(at.state, amendments=amendments, search=None, point=None)
        stage = at.stages.of(state)
        assert stage.later is not None
        replay = unadvised_replay(stage.scenario, stage.later.schedule)
        at_now = replace(at, state=state, stage=stage)
        return at_now.planning(words or stage.words[-1], replay, remark=_given_up(at, plan))


def _given_up(at: Situation, plan: Schedule) -> str:
    changes = changes_between(Plant.of(at.scenario), plan, at.replay.schedule)
    named = [f"{at.run(own.new).name} {own.kind}" for own in changes if own.new is not None]
    return (
        f"This takes back {counted(len(changes), 'change')} in the plan in view"
        f"{': ' * bool(named)}{listed(list(dict.fromkeys(named)), 5)}."
    ) * bool(changes)
