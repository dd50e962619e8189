"""What limits the plant: where the time went in one replay, and what set its makespan."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from scenarios.studies.chain import Link, critical_chain
from twin.findings.causes import wait_length
from twin.model.equipment import station_name
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun, Timeline, Wait
from twin.replays import Replay, once_per_replay

WORK = {"mixing": "mixing", "cleaning": "cleaning", "transfer": "pumping"}
FULL = ("resting", "feeding")  # a mixed batch is in it, as its recipe says
BLOCKS = ("station", "pipe", "tank", "no_route", "downtime", "planned", "release", "crew", "next")


class CrewUsage(NamedTuple):
    """In seconds, each counted for everyone at work, on shift or waiting."""

    busy: int
    present: int
    waited: int  # by steps and cleanings


class LooseCleaning(NamedTuple):
    """A cleaning that is going on at time 0, and that no row makes use of."""

    mixer: str
    end: int
    station: str | None


@dataclass(frozen=True)
class Usage:
    """Seconds up to `horizon`, the end of the last activity. A mixer's entries add up to it."""

    horizon: int
    mixers: dict[str, Counter[str]]  # by WORK's values, FULL, BLOCKS, "down" and "idle"
    pipes: dict[str, int]
    stations: dict[str, int]
    peaks: dict[str, int]  # by tank
    crews: dict[str, CrewUsage]
    waits: list[Wait]  # without those of an empty mixer for its batch, which is idle time
    chain: list[Link]

    @property
    def utilisation(self) -> float:
        """The share of the mixers' time in which they mix, are cleaned or pump."""
        busy = sum(times[work] for times in self.mixers.values() for work in WORK.values())
        return busy / (self.horizon * len(self.mixers)) if self.horizon else 0.0


@once_per_replay
def usage_of(replay: Replay) -> Usage:
    scenario, timeline, plant = replay.scenario, replay.timeline, Plant.of(replay.scenario)
    horizon = last_end(replay)
    waits = [wait for wait in timeline.waits if wait.cause != "batch"]
    mixers: dict[str, Counter[str]] = {name: Counter() for name in plant.mixers}
    pipes = dict.fromkeys((pipe.name for pipe in scenario.pipes), 0)
    usable_stations = min(scenario.cleaning.stations or 0, len(mixers))
    stations = dict.fromkeys(map(station_name, range(1, usable_stations + 1)), 0)
    work = [(a.phase, a.mixer, a.start, a.end, a.equipment) for a in timeline.activities]
    for mixer, end, station in loose_cleanings(replay):
        work.append(("cleaning", mixer, 0, end, (station,) if station else ()))
    for phase, mixer, start, end, equipment in work:
        calendar = plant.calendars[mixer]
        paused = calendar.pauses.within(start, end)
        mixers[mixer][WORK[phase]] += end - start - paused
        mixers[mixer]["down"] -= calendar.down.within(start, end) - paused  # it ran unattended
        for name in equipment:
            busy = pipes if phase == "transfer" else stations
            busy[name] = busy.get(name, 0) + end - start  # facts may take a station too many

    def down(mixer: str, start: int, end: int) -> int:
        return plant.calendars[mixer].down.within(start, end)

    for wait in waits:
        mixer, end = timeline.runs[wait.batch].mixer, horizon if wait.end is None else wait.end
        if (end := min(end, horizon)) > wait.start:
            mixers[mixer][wait.cause] += end - wait.start - down(mixer, wait.start, end)
    for run in timeline.runs:
        for part, (start, end) in full_spans(timeline, run).items():
            if (end := min(end, horizon)) > start:
                mixers[run.mixer][part] += end - start
                mixers[run.mixer]["down"] -= down(run.mixer, start, end)
    for mixer, times in mixers.items():
        times["down"] += down(mixer, 0, horizon)
        times["idle"] = horizon - times.total()
    peaks = dict.fromkeys(plant.tanks, 0)
    for change in timeline.levels:
        if change.tank is not None:
            peaks[change.tank] = max(peaks[change.tank], change.level)
    crews = _crews(plant, timeline, horizon)
    return Usage(
        horizon, mixers, pipes, stations, peaks, crews, waits, critical_chain(plant, timeline)
    )


@once_per_replay
def loose_cleanings(replay: Replay) -> list[LooseCleaning]:
    """A timeline has no record of them. The mixers take the stations in the scenario's order."""
    scenario = replay.scenario
    own = {run.mixer for run in replay.timeline.runs if cleaned_under_way(run)}
    limited = scenario.cleaning.stations is not None
    return [
        LooseCleaning(mixer.name, mixer.clean_until, station_name(number) if limited else None)
        for number, mixer in enumerate((m for m in scenario.mixers if m.clean_until), 1)
        if mixer.name not in own
    ]


def cleaned_under_way(run: BatchRun) -> bool:
    """Whether the row's cleaning began before time 0."""
    return run.clean_end is not None and not run.cleaning


def last_end(replay: Replay) -> int:
    """Of any activity."""
    return max([replay.timeline.last_end, *(own.end for own in loose_cleanings(replay))])


def full_spans(timeline: Timeline, run: BatchRun) -> dict[str, tuple[int, int]]:
    """When the batch rests in the row's mixer, and when it is drawn from there; from time 0 on."""
    spans = {}
    if run.leaves != "set_aside" and not run.gone_on:
        spans["resting"] = run.mix_end, run.ready
    if run.leaves == "feed":
        spans["feeding"] = timeline.moved_on(run), run.end
    return {
        part: (max(start, 0), end)
        for part, (start, end) in spans.items()
        if run.mixer and start is not None and end is not None and end > max(start, 0)
    }


def at_work(timeline: Timeline, crew: str) -> list[tuple[int, int]]:
    """How many of a crew, from each time on."""
    turns = Counter({0: 0})
    for booking in (booking for booking in timeline.bookings if booking.crew == crew):
        turns[booking.start] += booking.number
        turns[booking.end] -= booking.number
    times = sorted(turns)
    return list(zip(times, accumulate(turns[time] for time in times), strict=True))


def _crews(plant: Plant, timeline: Timeline, horizon: int) -> dict[str, CrewUsage]:
    busy, waited = Counter[str](), Counter[str | None]()
    for booking in timeline.bookings:
        busy[booking.crew] += booking.number * (booking.end - booking.start)
    for wait in (wait for wait in timeline.waits if wait.cause == "crew"):
        waited[wait.equipment] += wait_length(wait)
    return {
        crew: CrewUsage(
            busy[crew],
            sum(count * (end - start) for start, end, count in roster.between(0, horizon)),
            waited[crew],
        )
        for crew, roster in plant.rosters.items()
    }
