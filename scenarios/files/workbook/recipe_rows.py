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

_OF_THE_RECIPE = ("name", "product", "amount")
_OF_THE_STEP = ("step", "feed", "rest", "set_aside", "max_hold")
_OF_SEVERAL_STEPS = ("feed", "set_aside", "max_hold")
_OF_A_NEED = ("crew", "count", "for")


def recipes_in(rows: list[Record], faults: Faults) -> list[Record]:
    recipes: list[list[list[Record]]] = []  # each one's steps, and each step's rows
    for row in rows:
        steps = recipes[-1] if recipes else []
        if not (steps and _agrees(row, steps[0][0], _OF_THE_RECIPE)):
            recipes.append([[row]])
        elif _goes_on(row, steps[-1]):
            steps[-1].append(row)
        elif "step" in row or "step" in steps[0][0]:
            steps.append([row])
        else:
            recipes.append([[row]])
    return [_recipe(steps, faults) for steps in recipes]


def _text(row: Record, field: str) -> str | None:
    return folded(str(cell.value)) if isinstance(cell := row.get(field), Cell) else None


def _agrees(row: Record, first: Record, fields: tuple[str, ...]) -> bool:
    return all(_text(row, field) in (None, _text(first, field)) for field in fields)


def _goes_on(row: Record, step: list[Record]) -> bool:
    if not _agrees(row, step[0], _OF_THE_STEP):
        return False
    if "mixers" not in row and "duration" not in row:
        return "crew" in row
    listed = {_text(own, "mixers") for own in step if own is step[0] or "mixers" in own}
    timed = "duration" in row and "duration" in step[0]
    return timed and "mixers" in row and not {None, _text(row, "mixers")} & listed


def _part(row: Record, fields: tuple[str, ...]) -> Record:
    part = Record((field, row[field]) for field in fields if field in row)
    part.place, part.number = row.place, row.number
    return part


def _step(rows: list[Record]) -> Record:
    step = _part(rows[0], (*_OF_THE_STEP, "mixers", "duration"))
    if len(timed := [row for row in rows if "mixers" in row]) > 1:
        step["durations"] = {row["mixers"]: row["duration"] for row in timed}
        del step["mixers"], step["duration"]
    needs: list[Record] = []
    for row in rows:
        need = _part(row, _OF_A_NEED)
        # A row for other mixers may repeat the step's need.
        repeated = "mixers" in row and any(
            all(_text(need, field) == _text(own, field) for field in _OF_A_NEED) for own in needs
        )
        needs += [need] * bool(need and not repeated)
    if needs:
        step["needs"] = needs
    if "step" in step:
        step["name"] = step.pop("step")
    return step


def _recipe(rows: list[list[Record]], faults: Faults) -> Record:
    recipe, steps = _part(rows[0][0], _OF_THE_RECIPE), [_step(own) for own in rows]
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
