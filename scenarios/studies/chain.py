"""The chain of activities that sets the makespan, through mixers, steps, crews and pipes."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.plant.plant import Plant
from twin.records.timeline import Activity, BatchRun, Phase, Timeline, Wait


class Link(NamedTuple):
    """An activity or a rest on the chain, or a wait that no other activity explains."""

    what: str  # a phase, "resting", "feeding", or the wait's cause
    batch: int
    start: int
    end: int
    equipment: str  # empty for the rest of a batch that was set aside before time 0


class _Stretch(NamedTuple):
    """An activity as far as it held up what came next; `until` is after its end if it rested."""

    activity: Activity
    until: int
    feeding: bool = False


def critical_chain(plant: Plant, timeline: Timeline) -> list[Link]:
    """From the last transfer back: to whatever ended just when each activity could begin."""
    return list(_Walk(plant, timeline).back())[::-1]


class _Walk:
    def __init__(self, plant: Plant, timeline: Timeline) -> None:
        self._calendars, self._runs = plant.calendars, timeline.runs
        self._activities = {(own.batch, own.phase): own for own in timeline.activities}
        self._mixers = plant.mixers
        for run in (run for run in self._runs if not run.mixer):  # it was set aside before time 0
            self._activities[run.row, "mixing"] = Activity("mixing", run.row, "", 0, 0, ())
        self._last_waits = {(w.batch, w.phase): w for w in timeline.waits if w.cause != "batch"}
        self._given_back = {(own.batch, own.end): own.phase for own in timeline.bookings}

    def back(self) -> Iterator[Link]:
        done = (run for run in self._runs if run.delivered)
        stretch = self._leaving(max(done, key=lambda run: run.end or 0, default=None))
        seen = set()
        while stretch is not None and stretch not in seen:
            seen.add(stretch)
            yield from self._links(stretch)
            phase, row, mixer, start, _, _ = stretch.activity
            if not start:
                return
            wait, before = self._last_waits.get((row, phase)), self._before(self._runs[row], phase)
            freed = wait and self._freed(wait, start)
            if wait and not freed:
                since = before.until if before else 0
                yield Link(wait.cause, row, since, start, wait.equipment or mixer)
            stretch = freed or before

    def _links(self, stretch: _Stretch) -> Iterator[Link]:
        phase, row, mixer, start, end, _ = stretch.activity
        if stretch.until > end:
            yield Link("resting", row, end, stretch.until, mixer)
        what, end = "feeding" if stretch.feeding else phase, min(end, stretch.until)
        pauses = list(self._calendars[mixer].pauses.between(start, end)) if end > start else []
        for paused, resumed in reversed(pauses):
            yield from [Link(what, row, resumed, end, mixer)] * (end > resumed)
            yield Link("downtime", row, paused, resumed, mixer)
            end = paused
        yield from [Link(what, row, start, end, mixer)] * (end > start)

    def _freed(self, wait: Wait, time: int) -> _Stretch | None:
        if wait.holder is None:
            return None
        if wait.cause == "crew":
            phase = self._given_back.get((wait.holder, time))
            return phase and _Stretch(self._activities[wait.holder, phase], time)
        other = self._activities.get((wait.holder, wait.phase))
        return _Stretch(other, time) if other and other.end == time else None

    def _before(self, run: BatchRun, phase: Phase) -> _Stretch | None:
        """What it follows on its mixer or in its batch, whichever was over last."""
        source = run if phase == "transfer" else None
        if phase == "mixing" and run.before is not None:
            source = self._runs[run.before]
        if source and (ready := max(source.ready or 0, 0)) >= (run.clean_end or run.entered or 0):
            return _Stretch(self._activities[source.row, "mixing"], ready)
        if phase == "mixing" and run.clean_end is not None:
            return _Stretch(self._activities[run.row, "cleaning"], run.clean_end)
        if run.previous is None and (clean := self._mixers[run.mixer].clean_until):
            # A cleaning from before time 0, for another product: it counts for the row that waited.
            return _Stretch(Activity("cleaning", run.row, run.mixer, 0, clean, ()), clean)
        return self._leaving(None if run.previous is None else self._runs[run.previous])

    def _leaving(self, run: BatchRun | None) -> _Stretch | None:
        if run is None:
            return None
        if run.after is None:
            return _Stretch(self._activities[run.row, "transfer"], run.end or 0)
        if run.leaves == "feed":
            return _Stretch(
                self._activities[run.after, "mixing"], max(run.end or 0, 0), feeding=True
            )
        return _Stretch(self._activities[run.row, "mixing"], max(run.mix_end or 0, 0))
