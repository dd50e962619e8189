"""Loading and saving scenarios, in whichever form."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path

from scenarios.files.cells.faults import Faults
from scenarios.files.orders import read_orders
from scenarios.files.output import json_text, write_atomically
from scenarios.files.schema.scenario import scenario_document, scenario_from
from scenarios.files.size_checks import check_sizes
from scenarios.files.tables.sources import is_workbook, read_bytes, read_document
from twin.errors import InputError, nearest_hint
from twin.plant.scenario import Scenario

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
    source: str | os.PathLike[str], *, orders: str | os.PathLike[str] | None = None
) -> Scenario:
    """Read a TOML, JSON or workbook file, or a bundled example by name. Raises InputError.

    `orders` is a CSV or workbook that replaces the scenario's own.
    """
    path, faults = scenario_path(source), Faults(os.fspath(source))
    content = read_bytes(path)
    if is_workbook(content):
        from scenarios.files.workbook_reading import workbook_document

        document: object = workbook_document(content, faults)
    else:
        document = read_document(path, content)
    scenario = scenario_from(document, faults, own_orders=orders is None)
    if orders is not None:
        scenario = dataclasses.replace(scenario, orders=read_orders(Path(orders), scenario))
    check_sizes(scenario, faults.source, os.fspath(orders or source))
    return scenario


def build_scenario(document: Mapping[str, object]) -> Scenario:
    """A scenario from a dictionary with the keys of a scenario file. Raises InputError."""
    return checked_scenario(document, "scenario")


def checked_scenario(document: object, source: str) -> Scenario:
    scenario = scenario_from(document, Faults(source))
    check_sizes(scenario, source, source)
    return scenario


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write .toml, .json or .xlsx, by the path's ending. The file reads back equal."""
    path, document = Path(path), scenario_document(scenario)
    match path.suffix.lower():
        case ".toml":
            import tomli_w

            write_atomically(path, tomli_w.dumps(document).encode())
        case ".json":
            write_atomically(path, json_text(document).encode())
        case ".xlsx":
            from scenarios.files.workbook_writing import scenario_workbook

            write_atomically(path, scenario_workbook(scenario))
        case _:
            raise InputError(f"{path}: the name must end in .xlsx, .toml or .json.")
