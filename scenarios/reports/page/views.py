"""One replay as the page's script takes it. Times are seconds, and amounts are in the unit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from scenarios.reports import tables
from scenarios.reports.changes import ChangeLine
from scenarios.reports.page.drawing import junctions
from scenarios.reports.palette import product_colour
from scenarios.reports.readings import accounts
from scenarios.reports.rows import row_marks
from scenarios.reports.stages import stages_of
from scenarios.reports.under_way import under_way_lines
from scenarios.studies.usage import Usage, at_work, full_spans, loose_cleanings, usage_of
from twin.findings.cause_wording import CauseWriter
from twin.findings.finding import Finding
from twin.plant.clock import Clock
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario
from twin.plant.units import DAY, HOUR, to_units
from twin.records.timeline import BatchRun
from twin.replays import Replay

Data = dict[str, Any]

_MOST_STOPS = 400  # for each mixer


def view_of(replay: Replay, colours: dict[str, int], changes: Sequence[ChangeLine]) -> Data:
    """`colours` numbers the products, and is shared so that they look alike in every view."""
    scenario, timeline, usage = replay.scenario, replay.timeline, usage_of(replay)
    horizon, plant = tables.horizon_of(replay), Plant.of(scenario)
    stages, causes = stages_of(plant), CauseWriter(timeline, Notation(scenario, horizon))
    for product in scenario.products:
        colours.setdefault(product.name, len(colours))
    marks = row_marks(replay, changes)
    return {
        "horizon": horizon,
        "underWay": under_way_lines(plant),
        "looseCleanings": loose_cleanings(replay),
        "colours": [[p.name, product_colour(colours[p.name])] for p in scenario.products],
        "mixers": [
            {
                "name": mixer,
                "cleanUntil": plant.mixers[mixer].clean_until,
                "stage": stage,
                "down": [
                    [*span, effect]
                    for effect, windows in plant.calendars[mixer].by_effect.items()
                    for span in islice(windows.between(0, horizon), _MOST_STOPS)
                ],
            }
            for mixer, stage in stages.items()
        ],
        "batches": [
            {
                "name": run.name,
                "recipe": run.recipe,
                "product": run.product,
                "amount": to_units(run.amount),
                "mixer": run.mixer,
                "tank": run.tank,
                "pipes": run.pipes,
                "station": run.station,
                "cleaning": _span(run.clean_start, run.clean_end),
                "mixing": _span(run.start, run.mix_end),
                "pumping": _span(run.transfer_start, run.end),
                "flush": run.flush,
                **full_spans(timeline, run),
                **({"marks": marks[run.row]} if run.row in marks else {}),
                **(_step(replay, causes, run) if run.step else {}),
            }
            for run in timeline.runs
        ],
        "waits": [
            [
                w.batch,
                w.start,
                w.end,
                tables.PARTS[w.cause],
                w.equipment,
                w.holder,
                w.phase == "transfer",
            ]
            for w in usage.waits
        ],
        "crews": [
            {
                "name": crew.name,
                "size": crew.size,
                "shifts": list(islice(plant.rosters[crew.name].between(0, horizon), _MOST_STOPS)),
                "use": at_work(timeline, crew.name),
                "bookings": [own[1:5] for own in timeline.bookings if own.crew == crew.name],
            }
            for crew in scenario.crews
        ],
        "stores": _stores(replay),
        "pickups": [
            {
                "name": order.name,
                "product": order.product,
                "amount": to_units(order.amount),
                "due": p.due,
                "completed": p.completed,
                "late": p.late,
            }
            for p in timeline.pickups
            for order in [scenario.orders[p.order]]
        ],
        "findings": list(map(finding_data, replay.findings)),
        "sharedPipes": _shared_pipes(replay, usage),
        "stations": list(usage.stations),
        "pipes": [[pipe.name, pipe.source, pipe.target] for pipe in scenario.pipes],
        "junctions": junctions(scenario, list(stages)),
        "usage": _usage(replay, usage),
    }


def finding_data(finding: Finding) -> Data:
    return {
        "kind": finding.kind,
        "message": finding.message,
        "time": finding.second,
        "batch": finding.batch,
        "causes": finding.causes,
        "subject": finding.subject,
        "equipment": finding.equipment,
    }


def _step(replay: Replay, causes: CauseWriter, run: BatchRun) -> Data:
    """What only a step of several has."""
    timeline = replay.timeline
    data: Data = {"step": run.step, "before": run.before, "after": run.after}
    if run.leaves == "set_aside" and run.mix_end is not None:
        data["aside"] = [run.mix_end, timeline.moved_on(run)]
    if run.after is not None and timeline.stood(run) and (reason := causes.standing(run)):
        data["why"] = causes.describe(reason)
    return data


def _span(start: int | None, end: int | None) -> list[int] | None:
    return None if start is None or end is None else [start, end]


def _stores(replay: Replay) -> list[Data]:
    tanks = Plant.of(replay.scenario).tanks
    levels: dict[tuple[str | None, str], list[list[object]]] = defaultdict(list)
    for change in replay.timeline.levels:
        own = levels[change.tank, tanks[change.tank].product if change.tank else change.product]
        swings = change.tank and tanks[change.tank].also
        own.append([change.time, to_units(change.level), *[change.product] * bool(swings)])
    return [
        {
            "name": tank or product,
            "product": product,
            "also": tanks[tank].also if tank else (),
            "capacity": to_units(tanks[tank].capacity) if tank else None,
            "levels": steps,
        }
        for (tank, product), steps in levels.items()
    ]


def _shared_pipes(replay: Replay, usage: Usage) -> list[str]:
    """Those that several mixers use; not one that only ever flows together with a busier one."""
    users = defaultdict(set)
    companions: dict[str, frozenset[str]] = {}
    for run in replay.timeline.runs:
        for pipe in run.pipes:
            users[pipe].add(run.mixer)
            companions[pipe] = companions.get(pipe, frozenset(run.pipes)).intersection(run.pipes)
    shown: set[str] = set()
    by_use = sorted(
        replay.scenario.pipes, key=lambda p: (-usage.pipes[p.name], not p.rate, not p.flush)
    )
    for name in (pipe.name for pipe in by_use):
        if len(users[name]) > 1 and not companions[name] & shown:
            shown.add(name)
    return [name for name in usage.pipes if name in shown]


def _usage(replay: Replay, usage: Usage) -> Data:
    return {
        "horizon": usage.horizon,
        "mixers": [
            [
                name,
                [[part, tables.PARTS[part], times[part]] for part in tables.PARTS if times[part]],
            ]
            for name, times in usage.mixers.items()
        ],
        "busy": [
            [name, busy] for name, busy in (*usage.pipes.items(), *usage.stations.items()) if busy
        ],
        "chain": [
            [tables.PARTS[link.what], link.batch, link.start, link.end, link.equipment]
            for link in usage.chain
        ],
        "crews": tables.crews_text(usage),
        "chainText": tables.chain_text(usage),
    }


def read_data(readings: Sequence[Reading]) -> list[object]:
    return [[title, table._asdict(), remarks] for title, table, remarks in accounts(readings)]


def clock_of(scenario: Scenario, since: int, horizon: int) -> list[list[int]] | None:
    """From each of these seconds on, add that many to get the wall time as seconds since 1970."""
    clock = Clock.of(scenario)
    if clock is None:
        return None

    def shift(second: int) -> int:
        wall = clock.moment(second).replace(tzinfo=UTC)
        return round((wall - datetime.fromtimestamp(0, UTC)).total_seconds()) - second

    since = max(since, -400 * DAY) // DAY * DAY
    shifts = [[since, shift(since)]]
    for day in range(since, min(horizon, 4000 * DAY) + HOUR, DAY):
        if shift(day + DAY) != shifts[-1][1]:
            change = next(s for s in range(day, day + DAY + 1, 60) if shift(s) != shifts[-1][1])
            shifts.append([change, shift(change)])
    return shifts


def changed_equipment(before: Scenario, after: Scenario) -> Data:
    """Mixers, pipes and tanks by name. A mixer has also changed if its recipes or downtime have."""

    def described(scenario: Scenario) -> dict[tuple[str, str], object]:
        plant = Plant.of(scenario)
        things: dict[tuple[str, str], object] = {("pipe", p.name): p for p in scenario.pipes}
        things |= {("tank", tank.name): tank for tank in scenario.tanks}
        for mixer in scenario.mixers:
            times = [
                (recipe, step[mixer.name])
                for recipe, steps in plant.mixing_times.items()
                for step in steps
                if mixer.name in step
            ]
            things["mixer", mixer.name] = (
                astuple(mixer),
                times,
                {
                    effect: own.spans
                    for effect, own in plant.calendars[mixer.name].by_effect.items()
                },
            )
        return things

    old, new = described(before), described(after)
    return {
        "marks": [
            [*key, "changed" if key in old else "new"] for key in new if old.get(key) != new[key]
        ],
        "removed": [" ".join(key) for key in old if key not in new],
    }
