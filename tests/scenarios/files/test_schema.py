import dataclasses
import re
from pathlib import Path

import pytest

from scenarios.files.schema.fields import Kind, ListOf, Style, Table
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.schema.schedule import BATCH

MANUAL = Path(__file__).parents[3] / "docs" / "fields.md"


def tables(top):
    yield (), top
    for path, field in top.walk():
        if not isinstance(field.kind, Kind):
            yield (*path, field.name), getattr(field.kind, "table", field.kind)


def manual_rows(top):
    for path, table in tables(top):
        for field in (*table.fields, *table.beside):
            kind, default = field.kind, table.defaults.get(field.name)
            words = {ListOf: "list", Table: "table"}.get(type(kind)) or kind.words
            usual = "needed" if field.name in table.required else ""
            if isinstance(kind, Kind) and default not in (None, "", ()):
                usual = kind.write(Style(None, False), default)
                usual = (
                    {None: "", False: "false"}[usual] if usual is None or usual is False else usual
                )
                usual = ", ".join(usual) if isinstance(usual, list) else str(usual)
            name = f"`{'.'.join((*path, field.name))}`" + " (column)" * (field in table.beside)
            yield f"| {name} | {words} | {usual} | {field.help} |"


def test_the_manuals_field_tables_are_the_schemas():
    written = re.findall(r"^\| `.*", MANUAL.read_text("utf-8"), re.MULTILINE)
    assert sorted(written) == sorted([*manual_rows(SCENARIO), *manual_rows(BATCH)])


@pytest.mark.parametrize(
    "table", [t for top in (SCENARIO, BATCH) for _, t in tables(top)], ids=lambda t: t.noun
)
def test_every_field_of_a_frozen_type_is_declared(table):
    frozen = {field.name for field in dataclasses.fields(table.type) if field.compare}
    assert set(table.attributes.values()) == frozen
