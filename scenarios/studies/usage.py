"""What limits the plant: where the time went in one replay, and what set its makespan."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from twin.model.equipment import station_name
from twin.plant.plant import Plant
from twin.records.timeline import Activity, Cause, Wait
from twin.replays import Replay

WORK = {"mixing": "mixing", "cleaning": "cleaning", "transfer": "pumping"}
BLOCKS = ("station", "pipe", "tank", "no_route", "downtime", "planned", "release")


class Link(NamedTuple):
    """A step on the chain that sets the makespan, or a wait that no other step explains."""

    what: str  # a step, or the wait's cause
    batch: int
    start: int
    end: int
    equipment: str


@dataclass(frozen=True)
class Usage:
    """Seconds up to `horizon`, the end of the last activity. A mixer's entries add up to it."""

    horizon: int
    mixers: dict[str, Counter[str]]  # by WORK's values, BLOCKS, "down" and "idle"
    pipes: dict[str, int]
    stations: dict[str, int]
    peaks: dict[str, int]  # by tank
    waits: list[Wait]  # with the real cause where a planned time only followed from it
    chain: list[Link]

    @property
    def utilisation(self) -> float:
        """The share of the mixers' time in which they mix, are cleaned or pump."""
        busy = sum(times[work] for times in self.mixers.values() for work in WORK.values())
        return busy / (self.horizon * len(self.mixers)) if self.horizon else 0.0


def usage_of(replay: Replay) -> Usage:
    scenario, timeline, plant = replay.scenario, replay.timeline, Plant.of(replay.scenario)
    horizon = timeline.last_end
    history = _History(replay)
    waits = [history.explained(wait) for wait in timeline.waits]
    mixers: dict[str, Counter[str]] = {name: Counter() for name in plant.mixers}
    pipes = dict.fromkeys((pipe.name for pipe in scenario.pipes), 0)
    usable_stations = min(scenario.cleaning.stations or 0, len(mixers))
    stations = dict.fromkeys(map(station_name, range(1, usable_stations + 1)), 0)
    for step, _, mixer, start, end, equipment in timeline.activities:
        calendar = plant.calendars[mixer]
        paused = calendar.pauses.within(start, end)
        mixers[mixer][WORK[step]] += end - start - paused
        mixers[mixer]["down"] -= calendar.down.within(start, end) - paused  # it ran unattended
        for name in equipment:
            (pipes if step == "transfer" else stations)[name] += end - start

    def down(mixer: str, start: int, end: int) -> int:
        return plant.calendars[mixer].down.within(start, end)

    for wait in waits:
        mixer, end = timeline.runs[wait.batch].mixer, horizon if wait.end is None else wait.end
        if (end := min(end, horizon)) > wait.start:
            mixers[mixer][wait.cause] += end - wait.start - down(mixer, wait.start, end)
    for mixer, times in mixers.items():
        times["down"] += down(mixer, 0, horizon)
        times["idle"] = horizon - times.total()
    peaks = dict.fromkeys(plant.tanks, 0)
    for change in timeline.levels:
        if change.tank is not None:
            peaks[change.tank] = max(peaks[change.tank], change.level)
    return Usage(horizon, mixers, pipes, stations, peaks, waits, history.chain(waits))


class _History:
    def __init__(self, replay: Replay) -> None:
        self._runs = replay.timeline.runs
        self._calendars = Plant.of(replay.scenario).calendars
        self._tanks = Plant.of(replay.scenario).tanks
        self._ending: dict[int, list[Activity]] = defaultdict(list)
        self._own: dict[int, list[Activity]] = defaultdict(list)
        for activity in replay.timeline.activities:
            self._ending[activity.end].append(activity)
            self._own[activity.batch].append(activity)
        self._before_draw: dict[tuple[int, str | None], int] = {}
        for change in replay.timeline.levels:
            if change.order is not None:
                self._before_draw.setdefault(
                    (change.time, change.tank), change.level - change.change
                )

    def explained(self, wait: Wait) -> Wait:
        """A timed schedule plans each step for when it became possible, which hides why."""
        if wait.cause != "planned" or wait.end is None:
            return wait
        run = self._runs[wait.batch]
        needs = {"transfer": run.pipes, "cleaning": (run.station,)}.get(wait.step, ())
        for other in self._ending.get(wait.end, ()):
            shared = [name for name in other.equipment if name in needs]
            if other.step == wait.step and other.batch != wait.batch and shared:
                cause: Cause = "pipe" if wait.step == "transfer" else "station"
                return wait._replace(cause=cause, equipment=shared[0], holder=other.batch)
        level = self._before_draw.get((wait.end, run.tank)) if wait.step == "transfer" else None
        if run.tank and level is not None and level + run.amount > self._tanks[run.tank].capacity:
            return wait._replace(cause="tank", equipment=run.tank)
        if self._calendars[run.mixer].down.met(wait.end - 1, wait.end):
            return wait._replace(cause="downtime", equipment=run.mixer)
        return wait

    def chain(self, waits: list[Wait]) -> list[Link]:
        """From the last transfer back: to whatever ended just when each step could begin."""
        last_wait = {(wait.batch, wait.step): wait for wait in waits}
        done = [run for run in self._runs if run.end is not None]
        last = max(done, key=lambda run: run.end or 0, default=None)
        activity = None if last is None else self._own[last.row][-1]
        links, seen = [], set()
        while activity is not None and activity not in seen:
            seen.add(activity)
            step, batch, mixer, start, end, _ = activity
            for paused, resumed in reversed(
                list(self._calendars[mixer].pauses.between(start, end))
            ):
                links += [Link(step, batch, resumed, end, mixer)] * (end > resumed)
                links.append(Link("downtime", batch, paused, resumed, mixer))
                end = paused
            if end > start:
                links.append(Link(step, batch, start, end, mixer))
            wait, before = last_wait.get((batch, step)), self._before(activity)
            holders = () if wait is None or wait.holder is None else self._own[wait.holder]
            freed = next(
                (other for other in holders if other.end == start and other.step == step), None
            )
            if wait is not None and freed is None:
                since = 0 if before is None else before.end
                links.append(Link(wait.cause, batch, since, start, wait.equipment or mixer))
            activity = freed or before
        return links[::-1]

    def _before(self, activity: Activity) -> Activity | None:
        """On the same mixer."""
        own, previous = self._own[activity.batch], self._runs[activity.batch].previous
        if place := own.index(activity):
            return own[place - 1]
        return None if previous is None else self._own[previous][-1]
