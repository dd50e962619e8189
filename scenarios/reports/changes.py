"""What a new plan changes in the old one, in the words of the shop floor."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from twin.following.advancing import Advance
from twin.plant.changes import Change, changes_between
from twin.plant.notation import Notation, counted, listed
from twin.plant.plant import Plant
from twin.plant.schedule import batch_order
from twin.records.timeline import BatchRun
from twin.replays import Replay

if TYPE_CHECKING:  # it loads numba, which `validate` must not
    from optimiser.result import Result

CARRY_ON = "carry on as planned"


class ChangeLine(NamedTuple):
    """Times are seconds from the new start. An overdue row's old one is negative."""

    kind: str
    run: BatchRun  # in the new plan; in the old one, if it is dropped
    old_mixer: str | None
    mixer: str | None
    old_start: int | None
    start: int | None
    message: str


def advance_of(result: "Result | None") -> Advance | None:
    """The state and the old plan from which a search began, if it was a replanning."""
    if result is None:
        return None
    from scenarios.studies.replanning.result import Replan

    return result.advance if isinstance(result, Replan) else None


def change_lines(later: Advance | None, replay: Replay) -> list[ChangeLine]:
    """In the order in which the floor must act on them."""
    if later is None:
        return []
    writer = _Writer(later, replay)
    changes = changes_between(Plant.of(replay.scenario), later.as_planned, replay.schedule)
    return sorted(map(writer.line, changes), key=_urgency)


def changes_headline(lines: Sequence[ChangeLine]) -> str:
    if not lines:
        return f"No changes: {CARRY_ON}. Times may have moved."
    kinds = [f"{count:,} {kind}" for kind, count in Counter(own.kind for own in lines).items()]
    return (
        f"{counted(len(lines), 'change')}: {listed(kinds)}. "
        "All else keeps its mixer and its turn, but its times may have moved."
    )


def _urgency(line: ChangeLine) -> float:
    times = (time for time in (line.old_start, line.start) if time is not None)
    return min(times, default=float("inf"))


class _Writer:
    def __init__(self, later: Advance, replay: Replay) -> None:
        self._old, self._runs = later.replay, replay.timeline.runs
        horizon = max(replay.timeline.last_end, self._old.timeline.last_end)
        self._say = Notation(replay.scenario, horizon)
        # The rest of the plan has these at minute 0, but the floor's lists have the first time.
        self._overdue = {
            (own.batch, own.step): round(60 * own.planned_start)
            for own in later.outcomes
            if own.state == "overdue" and own.planned_start is not None
        }
        old_rows = enumerate(self._old.timeline.runs[row] for row in batch_order(later.as_planned))
        self._old_ranks = {(run.label, run.mixer): rank for rank, run in old_rows}
        self._queues: dict[str, list[BatchRun]] = defaultdict(list)
        self._places = {}
        for run in sorted(self._runs, key=lambda run: (not run.under_way, run.rank)):
            self._places[run.row] = len(self._queues[run.mixer])
            self._queues[run.mixer].append(run)

    def line(self, change: Change) -> ChangeLine:
        was = None if change.old is None else self._old.timeline.runs[change.old]
        now = None if change.new is None else self._runs[change.new]
        run = now or was
        assert run is not None
        old_start, start = self._old_start(was) if was else None, now.start if now else None
        what = f"{run.label}, {self._say.amount(run.amount)} of {run.product},"
        begins = "It never starts" if start is None else f"Start at {self._say.time(start)}"
        before = "" if old_start is None else self._say.time(old_start)
        shift = "as before" if start == old_start else f"was {before}"
        begins += f", {shift}" * bool(before)
        if now is None:
            message = f"Drop {what} from {run.mixer}." + f" It was to start at {before}." * bool(
                before
            )
        elif was is None:
            message = f"Add {what} on {run.mixer}, {self._place(run)}. {begins}."
        elif change.kind == "moved":
            message = f"Move {what} from {was.mixer} to {run.mixer}, {self._place(run)}. {begins}."
        else:
            message = f"On {run.mixer}, run {what} {self._new_turn(run, was)}. {begins}."
        mixers = was.mixer if was else None, now.mixer if now else None
        return ChangeLine(change.kind, run, *mixers, old_start, start, message)

    def _old_start(self, was: BatchRun) -> int | None:
        planned = self._overdue.get((was.name, was.step), self._old.schedule[was.row].start)
        return was.start if planned is None else planned

    def _place(self, run: BatchRun) -> str:
        queue, place = self._queues[run.mixer], self._places[run.row]
        if place:
            return f"after {_other(queue[place - 1], run)}"
        return f"before {_other(queue[1], run)}" if len(queue) > 1 else "as its only batch"

    def _new_turn(self, run: BatchRun, was: BatchRun) -> str:
        """By the nearest row that it has passed, or that has passed it."""
        queue, place = self._queues[run.mixer], self._places[run.row]
        for distance in range(1, len(queue)):
            for word, side in (("before", 1), ("after", -1)):
                if 0 <= (at := place + side * distance) < len(queue):
                    rank = self._old_ranks.get((queue[at].label, run.mixer), was.rank)
                    if side * (was.rank - rank) > 0:
                        return f"{word} {_other(queue[at], run)}"
        return self._place(run)


def _other(other: BatchRun, run: BatchRun) -> str:
    return other.name if other.step == run.step else other.label
