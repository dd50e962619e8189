"""A short cut from a line of JSON to an oracle's rows, for thousands of lines a second."""

import json
from operator import itemgetter
from typing import Any

import numpy as np

from twin.limits import HORIZON, MAX_BATCHES
from twin.plant import Plant
from twin.population import (
    CLEAN_START,
    END,
    MIXER,
    NOT_GIVEN,
    RECIPE,
    START,
    TANK,
    RowCodec,
    Rows,
    blank_rows,
)
from twin.scenario import Scenario
from twin.units import MINUTE

_TIMES = ("clean_start", "start", "transfer_start", "end")
_KEYS = frozenset({"recipe", "mixer", "priority", "batch", "tank", "mix_end", *_TIMES})
_NUMBERS = frozenset({int, float})
_NUMBERS_OR_NULL = _NUMBERS | {type(None)}


class PlainRows:
    """Works a column at a time, on rows that all have the same keys and exact names."""

    def __init__(self, scenario: Scenario) -> None:
        self._codec, plant = RowCodec(scenario), Plant.of(scenario)
        self._tanks: dict[str | None, int] = dict([(None, NOT_GIVEN), *self._codec.tanks.items()])
        self._makes = {name: recipe.product for name, recipe in plant.recipes.items()}
        self._holds = {name: tank.product for name, tank in plant.tanks.items()}

    def read(self, line: bytes) -> Rows | None:
        """None at anything unusual or wrong, which the full reader then deals with."""
        try:
            document = json.loads(line)
            keys = list(document[0])
            # Fewer keys than colons: some row has more of them, or has one twice.
            alike = len(keys) * len(document) == line.count(b":")
            if not (alike and _KEYS.issuperset(keys) and len(document) <= MAX_BATCHES):
                return None
            columns = zip(*map(itemgetter(*keys), document), strict=True)
            return self._rows(dict(zip(keys, columns, strict=True)))
        except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
            return None

    def _rows(self, columns: dict[str, tuple[Any, ...]]) -> Rows | None:
        recipes, nothing = columns["recipe"], (None,) * len(columns["recipe"])
        rows = blank_rows(len(recipes))
        rows[:, RECIPE] = itemgetter(*recipes)(self._codec.recipes)
        rows[:, MIXER] = itemgetter(*columns["mixer"])(self._codec.mixers)
        if (names := columns.get("batch", nothing)) != nothing:
            text = "".join(names)
            if not (text.isascii() and text.isprintable() and max(map(len, names)) < 50):
                return None
        if (tanks := columns.get("tank", nothing)) != nothing:
            rows[:, TANK] = itemgetter(*tanks)(self._tanks)
            pairs = set(zip(tanks, recipes, strict=True))
            if any(tank and self._holds[tank] != self._makes[recipe] for tank, recipe in pairs):
                return None
        timed = not columns.keys().isdisjoint(_TIMES)
        if timed:
            rows[:, CLEAN_START : END + 1] = _seconds([columns.get(key, nothing) for key in _TIMES])
        if (priorities := columns.get("priority", nothing)) != nothing:
            keys = np.array(priorities, float)
            if not (_NUMBERS.issuperset(map(type, priorities)) and abs(keys).max() < 1e15):
                return None
            rows = rows[keys.argsort(kind="stable")]
        elif timed and rows[:, START].min() != NOT_GIVEN:
            rows = rows[rows[:, START].argsort(kind="stable")]
        return None if timed and _contradictory(rows) else rows


def _seconds(columns: list[tuple[Any, ...]]) -> Rows:
    values = sum(columns, ())
    if not _NUMBERS_OR_NULL.issuperset(map(type, values)):
        raise TypeError
    exact = np.array(values, float) * MINUTE  # null becomes NaN, which fails every comparison
    rounded = exact.round()
    # A tie is for exact arithmetic to round.
    good = (exact >= 0) & (exact <= HORIZON) & (abs(rounded.clip(0, HORIZON) - exact) < 0.49)
    if np.count_nonzero(good) + values.count(None) != len(values):
        raise ValueError
    return np.where(good, rounded, NOT_GIVEN).astype(np.int64).reshape(len(columns), -1).T


def _contradictory(rows: Rows) -> bool:
    latest: dict[int, int] = {}
    for mixer, start in zip(rows[:, MIXER].tolist(), rows[:, START].tolist(), strict=True):
        if start != NOT_GIVEN:
            if latest.get(mixer, 0) > start:
                return True
            latest[mixer] = start
    return False
