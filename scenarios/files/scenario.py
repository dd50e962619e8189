"""Loading and saving scenarios, in whichever form."""

import dataclasses
import logging
import os
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from scenarios.files.cells.faults import Faults
from scenarios.files.choices import Columns, choices_of, refuse_doubts, refuse_unused
from scenarios.files.formats.sources import (
    is_workbook,
    read_bytes,
    read_document,
    without_collecting,
)
from scenarios.files.orders.reading import read_orders
from scenarios.files.output import json_text, refuse_source, write_atomically
from scenarios.files.schema.scenario import scenario_document, scenario_from
from scenarios.files.size_checks import check_sizes, doubt_huge_orders
from scenarios.files.tables.background import Choices, HiddenRows
from scenarios.files.tables.vocabulary import keyword
from scenarios.files.workbook.reading import workbook_document
from twin.errors import InputError, nearest_hint
from twin.plant.notation import listed
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario, allowing_late
from twin.replays import require_scenario

EXAMPLES = {
    path.stem: path for path in sorted((Path(__file__).parent.parent / "examples").glob("*.toml"))
}


def scenario_path(source: str | os.PathLike[str]) -> Path:
    """A file of that name comes before a bundled example."""
    path, name = Path(source), os.fspath(source)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return path
    if name in EXAMPLES:
        return EXAMPLES[name]
    if path.name == name and not path.suffix and not os.path.lexists(path):
        raise InputError(
            f"{name}: is neither a file nor an example. {nearest_hint(name, EXAMPLES)}"
        )
    return path


def load_scenario(
    source: str | os.PathLike[str],
    *,
    orders: str | os.PathLike[str] | None = None,
    columns: Columns | None = None,
    sheet: str | None = None,
    hidden_rows: HiddenRows | None = None,
    skip_other_goods: bool = False,
    strict: bool = False,
    allow_late: bool = False,
) -> Scenario:
    """Read a TOML, JSON or workbook file, or a bundled example by name. Raises InputError.

    `orders` is a CSV or workbook that replaces the scenario's own. The rest are commands' flags.
    """
    choices = choices_of(columns, sheet, hidden_rows, skip_other_goods)
    scenario = read_scenario(source, orders, choices)
    refuse_unused(choices.columns, scenario.readings)
    refuse_doubts(scenario.readings if strict else ())
    return allowing_late(scenario) if allow_late else scenario


@without_collecting()
def read_scenario(
    source: str | os.PathLike[str],
    orders: str | os.PathLike[str] | None,
    choices: Choices,
    own_orders: bool = True,
) -> Scenario:
    """Without `own_orders` and without a file of them, it has none."""
    own_orders = own_orders and orders is None
    path, faults = scenario_path(source), Faults(os.fspath(source))
    content = read_bytes(path)
    if is_workbook(content):
        document: object = workbook_document(content, faults, choices, own_orders)
    else:
        document = read_document(path, content)
    scenario = scenario_from(document, faults, own_orders)
    anew = {(keyword(choice.header), choice.table) for choice in choices.columns}
    saved = (c for c in scenario.columns if (keyword(c.header), c.table) not in anew)
    choices = choices._replace(columns=(*saved, *choices.columns))
    scenario, files = dataclasses.replace(scenario, columns=choices.columns), [faults]
    if orders is not None:
        files.append(Faults(os.fspath(orders)))
        others = read_orders(Path(orders), scenario, files[-1], choices)
        scenario = dataclasses.replace(scenario, orders=others)
    return _finished(scenario, files)


def _finished(scenario: Scenario, files: list[Faults]) -> Scenario:
    """The orders are from the last of the files."""
    doubt_huge_orders(scenario, files[-1])
    scenario = dataclasses.replace(scenario, readings=tuple(file.reading() for file in files))
    check_sizes(scenario, files[0].source, files[-1].source)
    return scenario


def with_more_orders(scenario: Scenario, path: Path, choices: Choices) -> Scenario:
    """One that has no name of its own is numbered on from the scenario's."""
    faults, taken = Faults(os.fspath(path)), {order.name for order in scenario.orders}
    choices = choices._replace(columns=scenario.columns + choices.columns)
    unused = (name for n in count(len(scenario.orders) + 1) if (name := f"Order {n}") not in taken)
    more = tuple(
        dataclasses.replace(order, name=next(unused)) if order.name == f"Order {n}" else order
        for n, order in enumerate(read_orders(path, scenario, faults, choices), 1)
    )
    known = {(order.name, order.product) for order in scenario.orders}
    if twice := [order.name for order in more if (order.name, order.product) in known]:
        faults.doubt("", f"has {listed(twice)} again, which would be made twice. Take that out.")
    doubt_huge_orders(dataclasses.replace(scenario, orders=more), faults)
    readings = (*scenario.readings, faults.reading())
    scenario = dataclasses.replace(scenario, orders=scenario.orders + more, readings=readings)
    check_sizes(scenario, faults.source, faults.source)
    return allowing_late(scenario) if scenario.late_allowed else scenario


def build_scenario(document: Mapping[str, object]) -> Scenario:
    """A scenario from a dictionary with the keys of a scenario file. Raises InputError."""
    faults = Faults("scenario")
    return _finished(scenario_from(document, faults), [faults])


def checked_scenario(document: object, source: str, inherited: tuple[Reading, ...]) -> Scenario:
    """Of a changed document, which keeps the readings of the files that it came from."""
    faults = Faults(source)
    scenario = scenario_from(document, faults)
    own = (Reading(source, (), tuple(faults.doubts), ()),) if faults.doubts else ()
    scenario = dataclasses.replace(scenario, readings=inherited + own)
    check_sizes(scenario, source, source)
    return scenario


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write .toml, .json or .xlsx, by the path's ending. The file reads back equal."""
    require_scenario(scenario)
    refuse_source(Path(path), scenario.readings[1:])
    for doubt in scenario.doubts:
        logging.getLogger("batchtwin").warning(f"In doubt, and written as it was read: {doubt}")
    write_atomically(Path(path), scenario_bytes(scenario, Path(path)))


def scenario_name(given: str) -> str:
    """For a file in the form of the one given."""
    suffix = Path(given).suffix.lower()
    return "scenario" + {".toml": suffix, ".json": suffix, "": ".toml"}.get(suffix, ".xlsx")


def scenario_bytes(scenario: Scenario, path: Path) -> bytes:
    match path.suffix.lower():
        case ".toml":
            import tomli_w

            return tomli_w.dumps(scenario_document(scenario)).encode()
        case ".json":
            return json_text(scenario_document(scenario)).encode()
        case ".xlsx":
            from scenarios.files.workbook.writing import scenario_workbook

            return scenario_workbook(scenario)
    raise InputError(f"{path}: the name must end in .xlsx, .toml or .json.")
