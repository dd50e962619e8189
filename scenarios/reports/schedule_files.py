"""A replayed schedule as a CSV and as a workbook. Both read back to the same timeline."""

import csv
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.files.cells.names import guarded
from scenarios.files.cells.writing import minutes, units
from scenarios.files.output import json_text, refuse_source, write_atomically
from scenarios.files.schema.actuals import BY_THE_CLOCK, FLOOR, REPORT
from scenarios.files.schema.schedule import BATCH
from scenarios.reports.results import replay_json
from scenarios.reports.tables import late_count
from scenarios.reports.time_cells import TimeCells
from scenarios.studies.cautions import cautions
from scenarios.studies.orders import order_lines
from twin.compiling.records import fields_of
from twin.errors import InputError
from twin.plant.actuals import MOMENTS
from twin.plant.plant import Plant
from twin.plant.units import THOUSANDTHS
from twin.records.scores import Times
from twin.replays import Replay, once_per_replay, require_replay

if TYPE_CHECKING:
    from scenarios.files.formats.workbooks.writing import Header, Menu

_TIMES = fields_of(Times)
_CLOCK_FIELDS = (*MOMENTS, "time", "down_until")
_REPORTED = (
    *("batch", "step", "recipe", "mixer", "tank", *MOMENTS, "scrapped"),
    *("product", "level", "order", "collected", "amount", "time", "down_until"),
)


def _names(replay: Replay) -> list[str]:
    unused = {*_TIMES, *["step"] * (not replay.scenario.stepped)}
    return [name for name in BATCH.by_name if name not in unused]


@once_per_replay
def _plan(replay: Replay) -> list[list[object]]:
    time, fields = TimeCells(replay), _names(replay)
    names_of, times_of = (
        attrgetter(*(BATCH.attributes[name] for name in fields)),
        attrgetter(*_TIMES),
    )
    rows, tank = [], fields.index("tank")
    for run, given, timed in zip(
        replay.timeline.runs, replay.schedule, replay.timed_schedule, strict=True
    ):
        row = [*names_of(timed), *map(time, times_of(run)), run.product, units(run.amount)]
        row[tank] = run.tank or given.tank
        rows.append(row)
    return rows


def _orders(replay: Replay) -> Iterator[list[object]]:
    time = TimeCells(replay)
    for order, pickup, least, why in order_lines(replay):
        weight = None if order.weight is None else order.weight / THOUSANDTHS
        delays = (round(minutes(s), 2) if s else None for s in (pickup.delay, least))
        completed = "never" if pickup.completed is None else time(pickup.completed)
        what = [order.name, order.product, units(order.amount), weight]
        yield [*what, time(pickup.due), completed, *delays, why or None]


def floor_header(replay: Replay, header: "Header", menus: Mapping[str, "Menu"]) -> "Header":
    """With the empty columns in which the floor reports on each row."""
    return _with_blanks(replay, header, FLOOR, menus)


def _reports_header(replay: Replay, empty: "Header", menus: Mapping[str, "Menu"]) -> "Header":
    fields = (name for name in _REPORTED if name != "step" or replay.scenario.stepped)
    return _with_blanks(replay, empty, {f: (f, REPORT.by_name[f].help) for f in fields}, menus)


def _with_blanks(
    replay: Replay,
    header: "Header",
    columns: Mapping[str, tuple[str, str]],
    menus: Mapping[str, "Menu"],
) -> "Header":
    """`columns` are a title and help for each field."""
    time_unit, helps, lists = TimeCells(replay).unit, dict(header.help), dict(header.menus)
    titles, dates = list(header), []
    for at, (field, (title, text)) in enumerate(columns.items(), len(header)):
        timed, counted = field in _CLOCK_FIELDS, field in ("level", "amount")
        titles.append(title + time_unit * timed + f" ({replay.scenario.unit})" * counted)
        helps[at] = text.removesuffix(BY_THE_CLOCK) if time_unit else text
        lists |= {at: menus[field]} if field in menus else {}
        dates += [at] * (timed and not time_unit)
    return type(header)(titles, helps, lists, dates)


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
    """With a byte-order mark where it is needed: without one, Excel garbles what is not ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([*_names(replay), *_TIMES, "product", "amount"])
    for row in _plan(replay):
        writer.writerow(guarded(value) if isinstance(value, str) else value for value in row)
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def schedule_workbook(
    replay: Replay, summary: Sequence[tuple[str, object]] = (), doubts: Sequence[str] | None = None
) -> bytes:
    from scenarios.files.formats.workbooks.writing import (
        Book,
        Header,
        Menu,
        Title,
    )  # loads openpyxl
    from scenarios.reports.floor_sheets import route_cards, work_lists

    scenario, timeline, time = replay.scenario, replay.timeline, TimeCells(replay)
    unit, book, fields = scenario.unit, Book(), _names(replay)
    doubts = replay.doubts if doubts is None else doubts
    released = "only if the files were read rightly: see the doubts" if doubts else "yes"
    late = late_count(replay)
    rows: list[Sequence[object]] = [
        Title([scenario.name or "Schedule"]),
        ["Can be released", released if replay.valid else "NO: see the findings"],
        *(["Doubt", doubt] for doubt in doubts),
        *(["Take care", caution] for caution in cautions(replay)),
        *[["Late orders", late]] * bool(late),
        *[["Lateness", round(replay.lateness, 2)]] * scenario.flexible,
        ["Makespan (min)", round(replay.makespan, 2)],
        *([["From", time(0)], ["To", time(timeline.makespan)]] if scenario.start else []),
        ["Batches", timeline.batches],
        ["Cleaning (min)", round(replay.cleaning, 2)],
        ["Waiting (min)", round(replay.waiting, 2)],
        *summary,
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
    helps = {
        at: BATCH.by_name[key].help
        for at, key in enumerate((*fields, *_TIMES))
        if key in BATCH.by_name
    }
    times = [step + time.unit for step in _TIMES]
    lists = {fields.index(key): menu for key, menu in menus.items()}
    header = Header([*fields, *times, "product", f"amount ({unit})"], helps, lists)
    book.add("Plan", [floor_header(replay, header, menus), *_plan(replay)])
    book.add("Reports", [_reports_header(replay, Header([]), menus)])

    book.add("Work lists", list(work_lists(replay, time)))
    if any(run.step for run in timeline.runs):
        book.add("Route cards", list(route_cards(replay, time)))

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
