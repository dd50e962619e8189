"""Changes to the plan. A row is its place among the replay's runs, and times are seconds."""

from dataclasses import replace
from typing import Annotated

from msgspec import Meta, Struct

from scenarios.board.actions.typed import coming_time
from scenarios.board.editing import batches
from scenarios.board.editing.moving import deadlocks, moved
from scenarios.board.editing.timing import loosened, retimed, timed
from scenarios.board.situation import Situation
from scenarios.files.given_times import moment_of
from twin.errors import InputError, nearest_hint
from twin.plant.limits import HORIZON
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay

Second = Annotated[int, Meta(ge=0, le=HORIZON)]


class Action(Struct, frozen=True, tag=True, tag_field="do", forbid_unknown_fields=True):
    def perform(self, at: Situation) -> Situation:
        raise NotImplementedError


class DeadlockError(InputError):
    """A move that is made only if the planner insists."""


class Move(Action, frozen=True):
    """To just before a row of the mixer, or to its end. Within its own place, to a time."""

    row: int
    mixer: str
    before: int | None = None
    time: Second | None = None
    whole: bool = False
    anyway: bool = False

    def perform(self, at: Situation) -> Situation:
        run, timeline = _open_row(at, self.row), at.replay.timeline
        if self.before is not None and _open_row(at, self.before).mixer != self.mixer:
            raise InputError(f"{at.run(self.before).label} is not on {self.mixer}.")
        steps = timeline.steps_of(run)
        whole = self.whole and len(steps) > 1
        behind = [own for own in timeline.runs if own.mixer == run.mixer and own.rank > run.rank]
        follower = min(behind, key=lambda own: own.rank).row if behind else None
        stays = self.mixer == run.mixer and self.before in (follower, run.row)
        if stays and run.start is not None and self.time is not None:
            first = next(step for step in steps if not step.under_way) if whole else run
            return _waiting(at, first, (first.start or 0) + self.time - run.start, run.row)
        replay, row, exact = moved(at.replay, run, self.mixer, self.before, whole)
        if deadlocks(replay) > deadlocks(at.replay) and not self.anyway:
            raise DeadlockError(_deadlock_text(replay))
        new = replay.timeline.runs[row]
        if pins := [s for s in replay.timeline.steps_of(new) if _lost_its_time(replay, s)]:
            replay = batches.pinned(replay, pins, True)
        say, remarks = Notation(at.scenario), []
        if new.recipe != run.recipe:
            remarks.append(f"Its recipe is now {new.recipe}.")
        if new.amount != run.amount:
            remarks.append(f"It makes {say.amount(new.amount)}, not {say.amount(run.amount)}.")
        if not exact:
            remarks.append(
                "The place that you chose would deadlock, so this is a near one that runs."
            )
        what = f"all of {run.name}" if whole else run.label
        words = f"Moved {what} to {self.mixer}{_turn_text(replay, new)}"
        return at.planning(words, replay, row, " ".join(remarks))


class Wait(Action, frozen=True):
    """Until a time as the planner typed it, or as the twin has it. Neither is not at all."""

    row: int
    typed: str = ""
    time: Second | None = None

    def perform(self, at: Situation) -> Situation:
        typed = coming_time(at.scenario, self.typed, "Not before")
        time = moment_of(at.scenario, typed, "Not before") if typed else self.time
        return _waiting(at, _open_row(at, self.row), time or 0, self.row)


class Add(Action, frozen=True):
    recipe: str
    count: Annotated[int, Meta(ge=1, le=1000)] = 1
    mixers: tuple[str, ...] = ()

    def perform(self, at: Situation) -> Situation:
        recipes, known = Plant.of(at.scenario).recipes, len(at.replay.schedule)
        if self.recipe not in recipes:
            raise InputError(f"'{self.recipe}' is no recipe. {nearest_hint(self.recipe, recipes)}")
        replay = batches.added(
            at.replay, recipes[self.recipe], self.count, list(self.mixers), at.numbered
        )
        new = replay.timeline.runs[known : len(replay.schedule)]
        names, mixers = (list(dict.fromkeys(getattr(r, f) for r in new)) for f in ("name", "mixer"))
        return at.planning(
            f"Added {listed(names)} ({self.recipe}), last on {listed(mixers)}", replay, known
        )


class Remove(Action, frozen=True):
    row: int

    def perform(self, at: Situation) -> Situation:
        run = at.run(self.row)
        return at.planning(f"Took out {run.name} ({run.product})", batches.removed(at.replay, run))


class Pin(Action, frozen=True):
    """All steps of the row's batch."""

    row: int
    pinned: bool

    def perform(self, at: Situation) -> Situation:
        run = _open_row(at, self.row)
        replay = batches.pinned(at.replay, at.replay.timeline.steps_of(run), self.pinned)
        return at.planning(f"{'Pinned' if self.pinned else 'Unpinned'} {run.name}", replay, run.row)


class Retime(Action, frozen=True):
    def perform(self, at: Situation) -> Situation:
        return at.planning("Timed the plan afresh", retimed(at.replay))


class CloseGaps(Action, frozen=True):
    def perform(self, at: Situation) -> Situation:
        return at.planning("Took out all waiting on purpose", batches.without_waits(at.replay))


class Reorder(Action, frozen=True):
    priorities: list[float]  # for each row

    def perform(self, at: Situation) -> Situation:
        rows = loosened(at.replay)
        if len(rows) != len(self.priorities):
            raise InputError(f"The plan has {len(rows):,} rows, not {len(self.priorities):,}.")
        order = sorted(range(len(rows)), key=self.priorities.__getitem__)
        for rank, row in enumerate(order):
            rows[row] = replace(rows[row], priority=rank)
        return at.planning("Changed the order, to end a deadlock", timed(at.scenario, rows))


def _open_row(at: Situation, row: int) -> BatchRun:
    if (run := at.run(row)).under_way:
        raise InputError(f"{run.label} has begun, and stays as it is.")
    return run


def _waiting(at: Situation, run: BatchRun, time: int, shown: int) -> Situation:
    replay, say = (
        batches.held_back(at.replay, run, time if time > 0 else None),
        Notation(at.scenario),
    )
    new = replay.timeline.runs[run.row]
    if replay.schedule[run.row].pinned and new.start != time:
        replay = batches.pinned(replay, [new], True)
    if (
        new.start == run.start
        and replay.schedule[run.row].start == at.replay.schedule[run.row].start
    ):
        raise InputError(
            f"{run.label} starts as early as it can in this place. To have it sooner, put it "
            "ahead of another batch, or on another mixer."
            if new.start is None or time < new.start
            else f"{run.label} starts then already."
        )
    waits = new.start == time > 0
    words = f"{run.label} " + (
        f"waits until {say.time(time)}" if waits else "starts as early as it can"
    )
    return at.planning(words, replay, shown)


def _lost_its_time(replay: Replay, step: BatchRun) -> bool:
    row = None if step.under_way else replay.schedule[step.row]
    return row is not None and row.pinned and row.start is None


def _turn_text(replay: Replay, run: BatchRun) -> str:
    return (
        ", first" if run.previous is None else f", after {replay.timeline.runs[run.previous].name}"
    )


def _deadlock_text(replay: Replay) -> str:
    finding = next(own for own in replay.findings if own.kind == "deadlock")
    rows = (finding.batch or 0, *finding.causes)
    names = listed(list(dict.fromkeys(replay.timeline.runs[row].name for row in rows)))
    waits = "wait for each other" if len(finding.equipment) > 1 else "wait for itself"
    return (
        f"That move would end in a deadlock: {listed(finding.equipment)} would {waits} for good, "
        f"with {names}, from {Notation(replay.scenario).time(finding.second)} on."
    )
