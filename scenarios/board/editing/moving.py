"""Putting a step in another place, alone or with its batch."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from scenarios.board.editing.mixers import able_mixers, takers
from scenarios.board.editing.timing import loosened, timed, untimed
from twin.errors import InputError
from twin.plant.plant import Plant
from twin.plant.schedule import Batch
from twin.records.timeline import BatchRun
from twin.replays import Replay

Places = dict[int, int]  # for steps of the batch: how many other rows come first on its mixer


class Moved(NamedTuple):
    replay: Replay
    row: int  # of the step, in the new schedule
    exact: bool  # else it is in the nearest place that the batch's other steps allow


def deadlocks(replay: Replay) -> int:
    return sum(finding.kind == "deadlock" for finding in replay.findings)


def moved(replay: Replay, run: BatchRun, mixer: str, before: int | None, whole: bool) -> Moved:
    """To just before that row of the mixer, or to its end.

    Steps that must go too, with a `whole` batch or another recipe, are tried in a few places
    until the twin finds no new deadlock.
    """
    move, tried = _Move(replay, run, mixer, before, whole), list[Places]()
    first = None
    for places in (own for own in move.ways() if own not in tried):
        tried.append(places)
        rows, row = move.rows(places)
        trial = Moved(timed(replay.scenario, rows), row, places[move.lead] == move.place)
        if deadlocks(trial.replay) <= deadlocks(replay):
            return trial
        first = first or trial
    assert first is not None
    return first


class _Move:
    def __init__(
        self, replay: Replay, run: BatchRun, mixer: str, before: int | None, whole: bool
    ) -> None:
        self.plant, self.timeline = Plant.of(replay.scenario), replay.timeline
        if (taker := takers(self.plant, self.timeline, run).get(mixer)) is None:
            raise InputError(f"{mixer} cannot take {run.label}.")
        self.recipe, self.lead = taker
        self.run, self.whole, self.loose = run, whole, loosened(replay)
        self.old = [step for step in self.timeline.steps_of(run) if not step.under_way]
        self.stay: dict[int, BatchRun] = {}  # by their number in the new recipe
        self.mixers = {self.lead: mixer}
        self._sort_out_steps()
        self.others = [
            own
            for own in sorted(self.timeline.runs[: len(self.loose)], key=lambda own: own.rank)
            if own.row not in {step.row for step in self.old}
            or any(own is step for step in self.stay.values())
        ]
        self.queues: dict[str, list[BatchRun]] = defaultdict(list)
        for own in self.others:
            self.queues[own.mixer].append(own)
        self.queue = self.queues[mixer]
        rank = inf if before is None else self.timeline.runs[before].rank
        self.place = sum(own.rank < rank for own in self.queue)

    def _sort_out_steps(self) -> None:
        old = {step.step or "": step for step in self.old if step is not self.run}
        first = self.old[0].number if self.recipe.name == self.run.recipe else 0
        for number, step in list(enumerate(self.recipe.steps))[first:]:
            if number == self.lead:
                continue
            able, was = able_mixers(self.plant, self.recipe, number), old.get(step.name)
            if was is None or not (was.mixer in able or self.recipe.name == self.run.recipe):
                self.mixers[number] = min(able, key=self._busy_around)
            elif self.whole:
                self.mixers[number] = was.mixer
            else:
                self.stay[number] = was

    def _busy_around(self, mixer: str) -> int:
        """How long the mixer stays taken from when the batch begins now."""
        now = self.old[0].start or 0
        runs = (own for own in self.timeline.runs if own.mixer == mixer)
        return max((own.end or 0 for own in runs if (own.start or 0) <= now), default=0)

    def ways(self) -> Iterator[Places]:
        """The closest to what was asked first. The last keeps clear of any new circle."""
        ahead, behind = self.queue[: self.place], self.queue[self.place :]
        lead = {self.lead: self.place}
        yield self._by_time(ahead) | lead
        if len(self.mixers) == 1 and not self.whole:
            return
        yield self._after(self._batches(ahead)) | lead
        yield self._before(self._batches(behind)) | lead
        begun = [own for own in self.timeline.runs if own.under_way]
        later = self._after(self._with_all(self._batches(ahead + begun), ahead=True))
        sooner = self._before(self._with_all(self._batches(behind), ahead=False))
        yield later | lead
        yield sooner | lead
        yield from sorted((later, sooner), key=lambda own: abs(own[self.lead] - self.place))

    def _by_time(self, ahead: list[BatchRun]) -> Places:
        """As if the step began when its mixer is free, and the batch never waited."""
        free = _time(ahead[-1].end) if ahead else 0
        times, begins, time = self.plant.mixing_times[self.recipe.name], [], 0
        for number, step in enumerate(self.recipe.steps):
            begins.append(time)
            time += min(times[number].values(), default=0) + step.rest
        return {
            number: sum(_time(own.start) < wish for own in self.queues[mixer])
            for number, mixer in self.mixers.items()
            for wish in [free + begins[number] - begins[self.lead]]
        }

    def _after(self, batches: set[int]) -> Places:
        return {n: max(self._places(m, batches), default=-1) + 1 for n, m in self.mixers.items()}

    def _before(self, batches: set[int]) -> Places:
        return {
            number: min(self._places(mixer, batches), default=len(self.queues[mixer]))
            for number, mixer in self.mixers.items()
        }

    def _places(self, mixer: str, batches: set[int]) -> list[int]:
        return [place for place, own in enumerate(self.queues[mixer]) if own.row in batches]

    def _batches(self, runs: list[BatchRun]) -> set[int]:
        """The rows of all their steps."""
        return {step.row for run in runs for step in self.timeline.steps_of(run)}

    def _with_all(self, batches: set[int], ahead: bool) -> set[int]:
        """And every batch that is ahead of one of them on some mixer, or else behind."""
        while True:
            more: list[BatchRun] = []
            for mixer, queue in self.queues.items():
                if places := self._places(mixer, batches):
                    more += queue[: places[-1]] if ahead else queue[places[0] :]
            if (grown := batches | self._batches(more)) == batches:
                return batches
            batches = grown

    def rows(self, places: Places) -> tuple[list[Batch], int]:
        """The new schedule, and the row of the step in it. Other rows keep their lines."""
        name, pins = self.run.name, {step.step: self.loose[step.row].pinned for step in self.old}
        steps = {number: self.loose[step.row] for number, step in self.stay.items()}
        for number, mixer in self.mixers.items():
            step = self.recipe.steps[number].name or None
            steps[number] = Batch("", mixer, name, step=step, pinned=pins.get(step, False))
        if self.recipe.name != self.run.recipe:
            steps = {number: untimed(row) for number, row in steps.items()}
        numbers = {step.row: number for number, step in self.stay.items()}
        order = [(own.mixer, numbers.get(own.row), own) for own in self.others]
        for number, mixer in sorted(self.mixers.items()):
            order.insert(self._turn(order, number, places[number]), (mixer, number, self.run))
        rows = dict[tuple[int, int], Batch]()
        for rank, (_, own_step, run) in enumerate(order):
            if own_step is None:
                rows[run.row, 0] = replace(self.loose[run.row], priority=rank)
            else:
                row = replace(steps[own_step], recipe=self.recipe.name, priority=rank)
                rows[self._line(own_step)] = row
        lines = sorted(rows)
        return [rows[line] for line in lines], lines.index(self._line(self.lead))

    def _line(self, number: int) -> tuple[int, int]:
        same = self.recipe.name == self.run.recipe
        return (self.old[number - self.old[0].number if same else 0].row, number)

    def _turn(self, order: list[tuple[str, int | None, BatchRun]], number: int, place: int) -> int:
        """In the row order: as near its old turn as its place on the mixer allows."""
        mixer = self.mixers[number]
        follower = next(iter(self.queues[mixer][place:]), None)
        turns = [turn for turn, (own, _, _) in enumerate(order) if own == mixer]
        latest = next((turn for turn in turns if order[turn][2] is follower), len(order))
        earliest = max((turn + 1 for turn in turns if turn < latest), default=0)
        was = next((s for s in self.old if s.step == self.recipe.steps[number].name), self.run)
        return min(max(sum(run.rank < was.rank for _, _, run in order), earliest), latest)


def _time(seconds: int | None) -> float:
    return inf if seconds is None else seconds
