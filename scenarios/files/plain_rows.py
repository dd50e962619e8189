"""A short cut from a line of JSON to an oracle's rows, for thousands of lines a second."""

import json
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from twin.compiling.records import Table
from twin.plant.limits import HORIZON
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import linked, row_order
from twin.plant.schedule_checks import Columns, column_faults
from twin.plant.units import MINUTE
from twin.records.population import NOT_GIVEN, PLANNED_TIMES, RowCodec, Rows, blank_rows, link_rows

_KEYS = frozenset(
    {"recipe", "mixer", "priority", "batch", "step", "tank", "mix_end", *PLANNED_TIMES}
)
_NUMBERS = frozenset({int, float})
_NUMBERS_OR_NULL = _NUMBERS | {type(None)}


class PlainRows:
    """Works a column at a time, on rows that all have the same keys and exact names.

    It only converts values. What makes a schedule bad input is for `column_faults` to say.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._codec, self._plant = RowCodec(scenario), Plant.of(scenario)
        self._tanks: dict[str | None, int] = dict([(None, NOT_GIVEN), *self._codec.tanks.items()])

    def read(self, line: bytes) -> Rows | None:
        """None at anything unusual or wrong, which the full reader then deals with."""
        try:
            document = json.loads(line)
            keys = list(document[0])
            # Fewer keys than colons: some row has more of them, or has one twice.
            alike = len(keys) * len(document) == line.count(b":")
            if not (alike and _KEYS.issuperset(keys)):
                return None
            columns = zip(*map(itemgetter(*keys), document), strict=True)
            return self._rows(dict(zip(keys, columns, strict=True)))
        except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
            return None

    def _rows(self, given: dict[str, tuple[Any, ...]]) -> Rows | None:
        recipes, mixers = given["recipe"], given["mixer"]
        nothing = (None,) * len(recipes)
        names, priorities, tanks = (given.get(k, nothing) for k in ("batch", "priority", "tank"))
        if (names != nothing and not _plain(names)) or (
            priorities != nothing and not _exact(priorities)
        ):
            return None
        if "step" in given and len(set(names)) != len({str(name).lower() for name in names}):
            return None
        rows = blank_rows(len(recipes))
        rows["step"] = itemgetter(*recipes)(self._codec.first_steps)
        rows["mixer"] = itemgetter(*mixers)(self._codec.mixers)
        if tanks != nothing:
            rows["tank"] = itemgetter(*tanks)(self._tanks)
        starts: Sequence[int | None] = nothing
        if not given.keys().isdisjoint(PLANNED_TIMES):
            times = _seconds([given.get(key, nothing) for key in PLANNED_TIMES])
            for key, column in zip(PLANNED_TIMES, times, strict=True):
                rows[key] = column
            starts = [None if start == NOT_GIVEN else start for start in rows["start"].tolist()]
        steps, transfers = (given.get(key, nothing) for key in ("step", "transfer_start"))
        columns = Columns(recipes, mixers, names, priorities, tanks, starts, steps, transfers)
        if any(column_faults(self._plant, columns)):
            return None
        order = row_order(priorities, starts)
        rows = rows[order]
        if self._plant.step_numbers:
            in_order = ([column[row] for row in order] for column in (recipes, names, steps))
            link_rows(rows, linked(self._plant, *in_order))
        return rows


def _plain(names: tuple[Any, ...]) -> bool:
    text = "".join(names)
    tidy = all(name == " ".join(name.split()) for name in names) if " " in text else True
    return tidy and text.isascii() and text.isprintable() and max(map(len, names)) < 50


def _exact(numbers: tuple[Any, ...]) -> bool:
    return _NUMBERS.issuperset(map(type, numbers)) and sum(map(abs, numbers)) < 1e15


def _seconds(columns: list[tuple[Any, ...]]) -> Table:
    values = sum(columns, ())
    if not _NUMBERS_OR_NULL.issuperset(map(type, values)):
        raise TypeError
    exact = np.array(values, float) * MINUTE  # null becomes NaN, which fails every comparison
    rounded = exact.round()
    # A tie is for exact arithmetic to round.
    good = (exact >= 0) & (exact <= HORIZON) & (abs(rounded.clip(0, HORIZON) - exact) < 0.49)
    if np.count_nonzero(good) + values.count(None) != len(values):
        raise ValueError
    return np.where(good, rounded, NOT_GIVEN).astype(np.int64).reshape(len(columns), -1)
