"""Reading the planner's files: at the start, again, or in another way."""

from dataclasses import replace
from pathlib import Path

from msgspec import structs

from scenarios.board.actions.amending import UseOrders
from scenarios.board.actions.planning import Action
from scenarios.board.actions.rereading import rewritten_past, still_ahead
from scenarios.board.situation import Situation
from scenarios.board.work.amendments import Doubted, ScheduleFile
from scenarios.board.work.orders import LateAllowed, OrderList
from scenarios.board.work.sources import Settlement, Source
from scenarios.board.work.state import Amendments, Input, Role, Stages, State
from scenarios.board.work.store import Opening
from scenarios.files.formats.sources import read_bytes
from twin.errors import InputError
from twin.plant.notation import listed
from twin.replays import unadvised_replay

_MISFIT = (
    "{}: what was told to the board no longer fits it, so it was not read. Take that back, or "
    "press Start afresh. To change the plant from now on only, release the plan, change the "
    "scenario in the release's folder, and start the board with that."
)


def opened(stages: Stages, opening: Opening) -> Situation:
    inputs = []
    for role, path in opening.paths.items():
        its_sheet = role == ("orders" if "orders" in opening.paths else "plant")
        settled = (own for own in opening.settled if own.what != "sheet" or its_sheet)
        inputs.append(_taken(stages, role, path, tuple(settled)))
    return _begun(stages, tuple(inputs), opening.allow_late, "Opened the files")


def _taken(stages: Stages, role: Role, path: str, settled: tuple[Settlement, ...]) -> Input:
    source = stages.shelf.keep(Path(path).name, read_bytes(Path(path)))
    return Input(role, path, source.settling(*settled))


def _begun(stages: Stages, inputs: tuple[Input, ...], allow_late: bool, words: str) -> Situation:
    sources = {own.role: own.source for own in inputs}
    amendments: Amendments = (OrderList(sources["orders"], True),) if "orders" in sources else ()
    state = State(words, inputs, sources["plant"], (*amendments, *[LateAllowed()] * allow_late))
    if "schedule" in sources:
        file = ScheduleFile(sources["schedule"])
        schedule, _ = file.schedule(stages.of(state).scenario, stages.shelf)
        state = structs.replace(state, amendments=(*state.amendments, file), schedule=schedule)
    return Situation.of(stages, state)


def _afresh(at: Situation, own: Input) -> Input:
    return _taken(at.stages, own.role, own.path, own.source.settled)


class StartAfresh(Action, frozen=True):
    """From the files that the board was started with, as they are now."""

    def perform(self, at: Situation) -> Situation:
        inputs = tuple(_afresh(at, own) for own in at.state.inputs)
        allow_late = any(isinstance(own, LateAllowed) for own in at.state.amendments)
        return _begun(at.stages, inputs, allow_late, "Started afresh from the files")


class ReadAgain(Action, frozen=True):
    """One of those files. What was done on the board stays, as far as it can."""

    role: Role

    def perform(self, at: Situation) -> Situation:
        olds = [own for own in at.state.inputs if own.role == self.role]
        if not olds:
            raise InputError(f"The board was started without a file for the {self.role}.")
        new = _afresh(at, olds[0])
        inputs = tuple(new if own.role == self.role else own for own in at.state.inputs)
        at = replace(at, state=structs.replace(at.state, inputs=inputs))
        words = f"Read {new.source.name} again"
        if self.role == "orders":
            return UseOrders(new.source).perform(at)
        if self.role == "schedule":
            return _with_schedule(at, new.source, words)
        starts = (
            at.stages.plant(own, own_orders=False).start for own in (at.state.plant, new.source)
        )
        if len(set(starts)) > 1:
            return _new_day(at, words)
        try:
            done = at.amending(at.state.amendments, words, plant=new.source)
        except InputError as error:
            raise InputError(_MISFIT.format(new.source.name), *error.faults) from None
        if at.stage.later and done.stage.later:
            states = at.stage.later.scenario, done.stage.later.scenario
            if doubt := rewritten_past(*states, new.source.name):
                amended = done.amending((*done.state.amendments, Doubted(doubt)), words)
                return replace(amended, remark=done.remark)
        return done


def _new_day(at: Situation, words: str) -> Situation:
    inputs = tuple(_afresh(at, own) for own in at.state.inputs if own.role != "schedule")
    day = _begun(at.stages, inputs, at.scenario.late_allowed, words)
    carried, over = still_ahead(at, day.scenario)
    day = day.amending((*day.state.amendments, *carried), words)
    remarks = ["It has another start, so this is a new day. Undo brings back the old one."]
    remarks += ["The stops and orders that still lie ahead are listed below."] * bool(carried)
    remarks += [f"Not carried over: {listed(over)}."] * bool(over)
    return replace(day, remark=" ".join(remarks))


def _with_schedule(at: Situation, source: Source, words: str) -> Situation:
    if at.state.past:
        raise InputError(
            f"{source.name}: is a plan from before \u201cnow\u201d. Start afresh to use it."
        )
    file = ScheduleFile(source)
    others = (own for own in at.state.amendments if not isinstance(own, ScheduleFile))
    at = at.amending((*others, file), words)
    schedule, _ = file.schedule(at.scenario, at.stages.shelf)
    return at.planning(words, unadvised_replay(at.scenario, schedule))


class Settle(Action, frozen=True):
    """How a file that is in use is to be read."""

    digest: str
    settlement: Settlement

    def perform(self, at: Situation) -> Situation:
        def settled(source: Source) -> Source:
            return source.settling(self.settlement) if source.digest == self.digest else source

        amendments = tuple(
            structs.replace(own, source=settled(source))
            if (source := getattr(own, "source", None))
            else own
            for own in at.state.amendments
        )
        inputs = tuple(structs.replace(own, source=settled(own.source)) for own in at.state.inputs)
        words = "Settled a doubt"
        done = at.amending(amendments, words, plant=settled(at.state.plant), inputs=inputs)
        for old, new in zip(at.state.amendments, amendments, strict=True):
            if isinstance(old, ScheduleFile) and isinstance(new, ScheduleFile) and old != new:
                plant = at.stages.plant(done.state.plant, own_orders=False)
                before, after = (own.schedule(plant, at.stages.shelf)[0] for own in (old, new))
                if before != after:
                    return _with_schedule(done, new.source, words)
        return done
