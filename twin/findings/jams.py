"""Why rows never got through: each is stuck behind a held batch, a deadlock or a wrong mixer."""

from collections import defaultdict
from functools import cached_property

from twin.records.timeline import BatchRun, Timeline


class Jams:
    """A jam is named after its root: the held or misplaced row, or the first of a circle."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.current = {
            run.mixer: run
            for run in timeline.runs
            if run.entered is not None and run.end is None
            if run.leaves != "stay" or run.start is None
        }
        self.circles: dict[int, list[BatchRun]] = {}  # the mixers' current rows, by root
        self._roots: dict[str, BatchRun] = {}  # by mixer
        for mixer in self.current:
            self._follow(mixer)

    def awaited(self, run: BatchRun) -> BatchRun | None:
        """The first step of its batch that has not begun."""
        return next((step for step in self._timeline.steps_of(run) if step.start is None), None)

    def root_of(self, run: BatchRun) -> BatchRun:
        """For any row of a batch that does not reach storage."""
        steps = self._timeline.steps_of(run)
        if not steps[-1].runnable:
            return next(step for step in steps if step.misplaced)
        return self._roots[(self.awaited(run) or steps[-1]).mixer]

    @cached_property
    def behind(self) -> dict[int, list[BatchRun]]:
        """By root: each batch's first step that never runs."""
        stuck = defaultdict(list)
        for run in sorted(self._timeline.runs, key=lambda run: run.rank):
            if run.runnable and run.start is None and self.awaited(run) is run:
                stuck[self.root_of(run).row].append(run)
        return stuck

    def _follow(self, mixer: str) -> None:
        path: dict[str, BatchRun] = {}
        while mixer not in self._roots and mixer not in path:
            path[mixer] = self.current[mixer]
            if (step := self.awaited(path[mixer])) is None:
                self._roots[mixer] = path[mixer]
            elif not step.runnable:  # the rest of a batch that is under way
                self._roots[mixer] = self.root_of(step)
            else:
                mixer = step.mixer
        if mixer not in self._roots:
            circle = list(path.values())[list(path).index(mixer) :]
            first = min(range(len(circle)), key=lambda place: circle[place].rank)
            self._roots[mixer] = circle[first]
            self.circles[circle[first].row] = circle[first:] + circle[:first]
        self._roots.update(dict.fromkeys(path, self._roots[mixer]))
