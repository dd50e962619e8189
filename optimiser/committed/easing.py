"""Pins and holds that no plan keeps: naming them, and searching as if they were a little looser."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from twin.plant.limits import MAX_DURATION
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, links_of, names_of
from twin.replays import Replay


def past_saving(scenario: Scenario) -> dict[int, int]:
    """The entries under way that have stood too long already, each with a limit that is none."""
    return {
        index: MAX_DURATION
        for index, begun in enumerate(Plant.of(scenario).begun)
        if begun.max_hold is not None and begun.entry.end is None and -begun.ready > begun.max_hold
    }


def overstood(nearest: Replay) -> dict[int, int]:
    """The entries that stand too long in it, and how long."""
    timeline = nearest.timeline
    entries = enumerate(timeline.runs[len(nearest.schedule) :])
    return {index: timeline.stood(run) for index, run in entries if timeline.overstood(run)}


def with_holds(scenario: Scenario, limits: dict[int, int]) -> Scenario:
    entries = enumerate(scenario.under_way)
    eased = (replace(own, max_hold=limits[n]) if n in limits else own for n, own in entries)
    return replace(scenario, under_way=tuple(eased)) if limits else scenario


def with_pins_of(plant: Plant, schedule: Schedule, other: Schedule) -> Schedule:
    """Each pinned row that has a start gets that of the same row in the other schedule."""
    pairs = zip(names_of(plant, other), other, strict=True)
    starts = {(name, row.step, row.mixer): row.start for name, row in pairs if row.pinned}
    return tuple(
        row if start is None or row.start is None else replace(row, start=start)
        for name, row in zip(names_of(plant, schedule), schedule, strict=True)
        for start in [starts.get((name, row.step, row.mixer)) if row.pinned else None]
    )


def broken_pins(nearest: Replay) -> list[str]:
    """A note, if it has any."""
    say, tolerance = Notation(nearest.scenario), nearest.scenario.tolerance
    broken = [
        f"{run.label}, pinned for {say.time(row.start)}, "
        + ("never starts" if run.start is None else f"starts at {say.time(run.start)}")
        for row, run in zip(nearest.schedule, nearest.timeline.runs, strict=False)
        if row.pinned and row.start is not None
        if run.start is None or run.start > row.start + tolerance
    ]
    said = f"No plan was found in which all pins hold. In the nearest, {'; '.join(broken[:12])}."
    return [f"{said} Take those pins off, or plan them later."] * bool(broken)


def clashing_pins(plant: Plant, plan: Schedule) -> list[str]:
    """Those that plainly cannot hold: by their mixer's downtime or work, or by one another."""
    say, tolerance, reasons = Notation(plant.scenario), plant.scenario.tolerance, []
    busy = {own.entry.mixer: (own.entry.until, own.entry.batch) for own in plant.begun}
    pins: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for name, row, link in zip(names_of(plant, plan), plan, links_of(plant, plan), strict=False):
        length = plant.mixing_times[row.recipe][link.step].get(row.mixer)
        if not row.pinned or row.start is None or length is None:
            continue
        label, calendar = f"{name} ({row.step})" if row.step else name, plant.calendars[row.mixer]
        pins[row.mixer].append((row.start, calendar.done_by(row.start, length), label))
        until, other = busy.get(row.mixer, (0, ""))
        for time, why in (
            (until, f"{other} is under way there"),
            (calendar.next_clear(row.start, length), "the downtime keeps it from starting"),
            (plant.products[plant.recipes[row.recipe].product].release, "it is not released"),
        ):
            if time > row.start + tolerance:
                pin = f"The pin of {label} on {row.mixer} at {say.time(row.start)} cannot hold"
                reasons.append(f"{pin}: {why} until {say.time(time)}.")
    for mixer, own in pins.items():
        for (begins, end, first), (start, other_end, second) in pairwise(sorted(own)):
            if end > start + tolerance and other_end > begins + tolerance:
                reasons.append(
                    f"The pins of {listed([first, second])} cannot both hold: {mixer} mixes the "
                    f"first until {say.time(end)}, and the second is for {say.time(start)}."
                )
    return reasons
