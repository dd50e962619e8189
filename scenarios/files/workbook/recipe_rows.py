"""Recipes as the rows of a sheet, and back.

A row is a step. Under it, further rows give other mixers their time, or add a need.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import cast

from scenarios.files.cells.faults import Cell, Faults, Record, shown
from scenarios.files.cells.names import folded
from scenarios.files.schema.fields import Document
from scenarios.files.tables.contents import NO
from scenarios.files.tables.doubts.steps import review_steps
from scenarios.files.tables.rows import Table

_OF_THE_RECIPE = ("name", "product", "amount")
_OF_THE_STEP = ("step", "feed", "rest", "set_aside", "max_hold")
_OF_SEVERAL_STEPS = ("feed", "set_aside", "max_hold")
_OF_A_NEED = ("crew", "count", "for")
_TIMING = ("mixers", "duration")
_DASHES = ("-", "\u2013", "\u2014")
_DITTOS = ('"', "''", "\u3003")


def recipes_in(table: Table, rows: list[Record]) -> list[Record]:
    recipes: list[list[list[Record]]] = []  # each one's steps, and each step's rows
    for row in rows:
        for field in (f for f in (*_OF_THE_STEP, *_OF_A_NEED) if _says_nothing(row, f)):
            del row[field]
        steps = recipes[-1] if recipes else []
        if not (steps and _agrees(row, steps[0][0], _OF_THE_RECIPE)):
            recipes.append([[row]])
        elif _agrees(row, steps[-1][0], ("step",)) and _goes_on(row, steps[-1]):
            steps[-1].append(row)
        elif "step" in row or "step" in steps[0][0]:
            steps.append([row])
        else:
            recipes.append([[row]])
    review_steps(table, recipes)
    return [_recipe(steps, table.faults) for steps in recipes]


def _text(row: Record, field: str) -> str | None:
    return folded(str(cell.value)) if isinstance(cell := row.get(field), Cell) else None


def _says_nothing(row: Record, field: str) -> bool:
    """A step's name is carried down, so a ditto mark does as well as none."""
    return _text(row, field) in (_DASHES + _DITTOS if field == "step" else _DASHES)


def _agrees(row: Record, first: Record, fields: tuple[str, ...]) -> bool:
    return all(_text(row, field) in (None, _text(first, field)) for field in fields)


def _is_like(need: Record, other: Record) -> bool:
    return _agrees(need, other, _OF_A_NEED) and _agrees(other, need, _OF_A_NEED)


def _goes_on(row: Record, step: list[Record]) -> bool:
    if any(_agrees(row, own, _TIMING) for own in step) and "crew" in row:
        return True
    listed = {_text(own, "mixers") for own in step if own is step[0] or "mixers" in own}
    timed = "duration" in row and "duration" in step[0]
    return timed and "mixers" in row and not {None, _text(row, "mixers")} & listed


def _part(row: Record, fields: tuple[str, ...]) -> Record:
    part = Record((field, row[field]) for field in fields if field in row)
    part.place, part.number = row.place, row.number
    return part


def _step(rows: list[Record], faults: Faults) -> Record:
    step = _part(rows[0], (*_OF_THE_STEP, *_TIMING))
    timed, needs = rows[:1], list[Record]()
    for row in rows:
        for field in (field for field in _OF_THE_STEP if not _agrees(row, rows[0], (field,))):
            if "step" in step or field not in _OF_SEVERAL_STEPS:
                (faults.add if "step" in step else faults.doubt)(
                    cast(Cell, row[field]).place,
                    f"{shown(row[field])} differs from row {rows[0].number}, but a step has one "
                    f"{field} on all its mixers. Give it in the first row, or name another step.",
                )
        other_mixers = not any(_agrees(row, own, _TIMING) for own in timed)
        timed += [row] * other_mixers
        need = _part(row, _OF_A_NEED)
        if not need or (other_mixers and any(_is_like(need, own) for own in needs)):
            continue
        needs.append(need)
        if other_mixers:
            faults.doubt(
                row.place,
                "its need is added to those above, and all hold on each of the step's mixers. If "
                "that is meant, give it a row of its own. If not, make a recipe for each mixer.",
            )
    if len(timed) > 1:
        step["durations"] = {row["mixers"]: row["duration"] for row in timed}
        del step["mixers"], step["duration"]
    if needs:
        step["needs"] = needs
    if "step" in step:
        step["name"] = step.pop("step")
    return step


def _recipe(rows: list[list[Record]], faults: Faults) -> Record:
    recipe, steps = _part(rows[0][0], _OF_THE_RECIPE), [_step(own, faults) for own in rows]
    if len(steps) > 1:
        for step in (step for step in steps if "name" not in step):
            faults.add(step.place, "'step' is missing, though the recipe's other rows have one.")
            step["name"] = f"row {step.number}"
        recipe["steps"] = steps
        return recipe
    for field in (f for f in _OF_SEVERAL_STEPS if (_text(steps[0], f) or "") not in NO):
        cell = cast(Cell, steps[0][field])
        home = "Give it on the sheet 'Products'" if field == "max_hold" else "Clear it"
        faults.doubt(
            cell.place,
            f"{shown(cell)} is ignored, as the recipe has only one step. {home}, or add the "
            "other steps in the rows below.",
        )
    recipe.update((f, v) for f, v in steps[0].items() if f not in ("name", *_OF_SEVERAL_STEPS))
    return recipe


def recipe_rows(recipes: list[Document]) -> Iterator[Document]:
    for recipe in recipes:
        made = {field: recipe[field] for field in _OF_THE_RECIPE}
        for step in recipe.get("steps", [recipe]):
            named = made | {"step": None if step is recipe else step["name"]}
            by_time = groupby(step.get("durations", {}).items(), lambda pair: pair[1])
            times = [{"duration": time, "mixers": [m for m, _ in own]} for time, own in by_time]
            needs = step.get("needs", [])
            yield step | named | next(iter(times), {}) | next(iter(needs), {})
            yield from (named | more for more in (*times[1:], *needs[1:]))
