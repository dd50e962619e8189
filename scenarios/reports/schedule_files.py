"""A replayed schedule as a CSV and as a workbook. Both read back to the same timeline."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from scenarios.files.cells.names import guarded
from scenarios.files.cells.writing import minutes, units
from scenarios.files.output import json_text, refuse_source, write_atomically
from scenarios.reports.changes import change_lines
from scenarios.reports.plan_rows import plan_fields, plan_rows
from scenarios.reports.results import replay_json
from scenarios.reports.tables import late_count, percent
from scenarios.reports.time_cells import TimeCells
from scenarios.studies.cautions import cautions
from scenarios.studies.orders import order_lines
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.plant.plant import Plant
from twin.plant.units import THOUSANDTHS
from twin.replays import Replay, once_per_replay, require_replay


def _orders(replay: Replay) -> Iterator[list[object]]:
    time = TimeCells(replay)
    for order, pickup, least, why in order_lines(replay):
        weight = None if order.weight is None else order.weight / THOUSANDTHS
        delays = (round(minutes(s), 2) if s else None for s in (pickup.delay, least))
        completed = "never" if pickup.completed is None else time(pickup.completed)
        what = [order.name, order.product, units(order.amount), weight]
        yield [*what, time(pickup.due), completed, *delays, why or None]


def save_schedule(replay: Replay, path: str | os.PathLike[str]) -> None:
    """Write a replayed schedule with its times: .csv, .xlsx or .json, by the path's ending."""
    require_replay(replay)
    refuse_source(Path(path), replay.scenario.readings)
    path = Path(path)
    match path.suffix.lower():
        case ".csv":
            write_atomically(path, schedule_csv(replay).encode())
        case ".xlsx":
            write_atomically(path, schedule_workbook(replay))
        case ".json":
            write_atomically(path, json_text(replay_json(replay)).encode())
        case _:
            raise InputError(f"{path}: the name must end in .csv, .xlsx or .json.")


@once_per_replay
def schedule_csv(replay: Replay) -> str:
    return csv_text(plan_fields(replay), plan_rows(replay))


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """With a byte-order mark where it is needed: without one, Excel garbles what is not ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    for row in rows:
        writer.writerow(guarded(value) if isinstance(value, str) else value for value in row)
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def schedule_workbook(
    replay: Replay,
    summary: Sequence[tuple[str, object]] = (),
    doubts: Sequence[str] | None = None,
    later: Advance | None = None,
) -> bytes:
    """`later` is what a replanning began from."""
    from scenarios.files.formats.workbooks.writing import (
        Book,
        Header,
        Menu,
        Title,
    )  # loads openpyxl
    from scenarios.reports.floor_sheets import route_cards, work_lists
    from scenarios.reports.plan_sheets import plan_sheet, reports_header, under_way_sheet
    from scenarios.reports.replanning_sheets import changes_sheet, outcomes_sheet

    scenario, timeline, time = replay.scenario, replay.timeline, TimeCells(replay)
    unit, book, changes = scenario.unit, Book(), change_lines(later, replay)
    doubts = replay.doubts if doubts is None else doubts
    released = "only if the files were read rightly: see the doubts" if doubts else "yes"
    late = late_count(replay)
    rows: list[Sequence[object]] = [
        Title([scenario.name or "Schedule"]),
        ["Can be released", released if replay.valid else "NO: see the findings"],
        *(["Doubt", doubt] for doubt in doubts),
        *(["Take care", caution] for caution in cautions(replay)),
        *[["Changes", replay.changes]] * (replay.changes is not None),
        *[["Late orders", late]] * bool(late),
        *(
            []
            if replay.on_time is None
            else [["Least sure order on time", percent(replay.on_time)]]
        ),
        *[["Lateness", round(replay.lateness, 2)]] * scenario.flexible,
        ["Makespan (min)", round(replay.makespan, 2)],
        *([["From", time(0)], ["To", time(timeline.makespan)]] if scenario.start else []),
        ["Batches", timeline.batches],
        ["Cleaning (min)", round(replay.cleaning, 2)],
        ["Waiting (min)", round(replay.waiting, 2)],
        *summary,
        *(["Not as the model has it", said] for said in (later.departures if later else ())),
        *(["Assumed", said] for said in (later.assumed if later else ())),
        [],
        Header(["product", f"surplus ({unit})"]),
        *replay.surplus.items(),
    ]
    plant, menus = Plant.of(scenario), {}
    names: list[str] = []
    for key, own in (("recipe", plant.recipes), ("mixer", plant.mixers), ("tank", plant.tanks)):
        if own:
            menus[key] = Menu("Summary", 0, len(rows) + len(names) + 1, len(own))
            names += own
    book.add("Summary", rows, hidden=[[name] for name in names])
    if later:
        book.add("Changes", changes_sheet(changes, time))
    book.add("Plan", plan_sheet(replay, menus))
    if scenario.under_way:
        book.add("Under way", under_way_sheet(replay, menus))
    book.add("Reports", [reports_header(replay, menus)])
    if later:
        book.add("Plan against actual", outcomes_sheet(later, time))

    book.add("Work lists", work_lists(replay, time, changes))
    if any(run.step for run in timeline.runs):
        book.add("Route cards", route_cards(replay, time, changes))

    if timeline.pickups:
        times = [f"due{time.unit}", f"complete{time.unit}", "late (min)", "late in any plan (min)"]
        header = Header(["order", "product", f"amount ({unit})", "weight", *times, "why"])
        book.add("Orders", [header, *_orders(replay)])

    capacities = {tank.name: units(tank.capacity) for tank in scenario.tanks}
    levels: list[Sequence[object]] = [
        Header(
            [
                f"time{time.unit}",
                "tank",
                "product",
                *(f"{c} ({unit})" for c in ("change", "level", "capacity")),
                "by",
            ]
        )
    ]
    for change in timeline.levels:
        by = "opening stock" if change.batch is None else timeline.runs[change.batch].name
        by = by if change.order is None else scenario.orders[change.order].name
        amounts = [units(change.change), units(change.level), capacities.get(change.tank or "")]
        levels.append([time(change.time), change.tank, change.product, *amounts, by])
    book.add("Tank levels", levels)
    findings = [[time(f.second), f.kind, f.subject, f.message[:30_000]] for f in replay.findings]
    book.add("Findings", [Header([f"time{time.unit}", "kind", "subject", "finding"]), *findings])
    return book.content()
