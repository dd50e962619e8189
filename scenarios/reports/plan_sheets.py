"""The tables that are read back: the plan, the work under way, and the floor's reports."""

from collections.abc import Mapping, Sequence

from scenarios.files.cells.writing import units
from scenarios.files.formats.workbooks.writing import Header, Menu
from scenarios.files.schema.actuals import BY_THE_CLOCK, FLOOR, REPORT
from scenarios.files.schema.schedule import BATCH
from scenarios.reports.plan_rows import plan_fields, plan_rows
from scenarios.reports.time_cells import TimeCells
from twin.plant.actuals import MOMENTS
from twin.replays import Replay

Sheet = list[Sequence[object]]

_CLOCK_FIELDS = (*MOMENTS, "time", "down_until")
_REPORTED = (
    *("batch", "step", "recipe", "mixer", "tank", *MOMENTS, "scrapped"),
    *("product", "level", "order", "collected", "amount", "time", "down_until"),
)


def plan_sheet(replay: Replay, menus: Mapping[str, Menu]) -> Sheet:
    fields = plan_fields(replay)
    helps = {at: BATCH.by_name[key].help for at, key in enumerate(fields) if key in BATCH.by_name}
    lists = {fields.index(key): menu for key, menu in menus.items()}
    header = Header(_titles(replay, fields), helps, lists)
    return [_floor_header(replay, header, menus), *plan_rows(replay)]


def under_way_sheet(replay: Replay, menus: Mapping[str, Menu]) -> Sheet:
    time, stepped = TimeCells(replay), replay.scenario.stepped
    fields = [
        "batch",
        *["step"] * stepped,
        "recipe",
        "mixer",
        "tank",
        *MOMENTS[2:],
        "product",
        "amount",
    ]
    rows = [
        [
            *(run.name, *[run.step] * stepped, run.recipe, run.mixer or None, run.tank),
            *map(time, run.times[2:]),
            *(run.product, units(run.amount)),
        ]
        for run in replay.timeline.runs
        if run.under_way
    ]
    return [_floor_header(replay, Header(_titles(replay, fields)), menus), *rows]


def _titles(replay: Replay, fields: Sequence[str]) -> list[str]:
    units = dict.fromkeys(MOMENTS, TimeCells(replay).unit) | {
        "amount": f" ({replay.scenario.unit})"
    }
    return [field + units.get(field, "") for field in fields]


def _floor_header(replay: Replay, header: Header, menus: Mapping[str, Menu]) -> Header:
    """With the empty columns in which the floor reports on each row."""
    return _with_blanks(replay, header, FLOOR, menus)


def reports_header(replay: Replay, menus: Mapping[str, Menu]) -> Header:
    fields = (name for name in _REPORTED if name != "step" or replay.scenario.stepped)
    return _with_blanks(replay, Header([]), {f: (f, REPORT.by_name[f].help) for f in fields}, menus)


def _with_blanks(
    replay: Replay,
    header: Header,
    columns: Mapping[str, tuple[str, str]],
    menus: Mapping[str, Menu],
) -> Header:
    """`columns` are a title and help for each field."""
    time_unit, helps, lists = TimeCells(replay).unit, dict(header.help), dict(header.menus)
    titles, dates = list(header), []
    for at, (field, (title, text)) in enumerate(columns.items(), len(header)):
        timed, counted = field in _CLOCK_FIELDS, field in ("level", "amount")
        titles.append(title + time_unit * timed + f" ({replay.scenario.unit})" * counted)
        helps[at] = text.removesuffix(BY_THE_CLOCK) if time_unit else text
        lists |= {at: menus[field]} if field in menus else {}
        dates += [at] * (timed and not time_unit)
    return Header(titles, helps, lists, dates)
