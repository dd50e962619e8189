"""A short cut from JSON rows to an oracle's rows, for programs that send thousands a second."""

from typing import Any

import numpy as np

from twin.limits import HORIZON, MAX_BATCHES
from twin.plant import Plant
from twin.population import COLUMNS, MIXER, NOT_GIVEN, START, RowCodec, Rows
from twin.units import MINUTE

_TIMES = ("clean_start", "start", "transfer_start", "end")
_BARE = frozenset({"recipe", "mixer", "priority"})
_KEYS = _BARE | {"batch", "tank", "mix_end", *_TIMES}
_NOTHING_ELSE = (NOT_GIVEN,) * (COLUMNS - 2)


def plain_rows(codec: RowCodec, plant: Plant, document: Any) -> Rows | None:
    """None at anything unusual or wrong, which the full reader then deals with."""
    if type(document) is not list or not 0 < len(document) <= MAX_BATCHES:
        return None
    try:
        rows = [
            (
                codec.recipes[row["recipe"]],
                codec.mixers[row["mixer"]],
                *(_NOTHING_ELSE if _BARE.issuperset(row) else _rest(codec, plant, row)),
            )
            for row in document
        ]
    except (KeyError, TypeError, ValueError):
        return None
    keys = [row.get("priority") for row in document]
    if keys.count(None) == len(keys):
        keys = [row[START] for row in rows]
        keys = [0] * len(rows) if NOT_GIVEN in keys else keys
    elif not all(type(key) in (int, float) and abs(key) < 1e15 for key in keys):
        return None
    rows = [rows[row] for row in sorted(range(len(rows)), key=keys.__getitem__)]
    latest: dict[int, int] = {}
    for row in rows:
        if row[START] != NOT_GIVEN:
            if latest.get(row[MIXER], 0) > row[START]:
                return None
            latest[row[MIXER]] = row[START]
    return np.array(rows, np.int64)


def _rest(codec: RowCodec, plant: Plant, row: dict[str, Any]) -> list[int]:
    name, tank = row.get("batch") or "B", row.get("tank")
    if (
        not _KEYS.issuperset(row)
        or type(name) is not str
        or len(name) > 50
        or not name.isprintable()
    ):
        raise ValueError
    if tank is not None and plant.tanks[tank].product != plant.recipes[row["recipe"]].product:
        raise ValueError
    values = [NOT_GIVEN if tank is None else codec.tanks[tank]]
    for time in map(row.get, _TIMES):
        if time is None:
            values.append(NOT_GIVEN)
            continue
        if type(time) not in (int, float) or not 0 <= time <= HORIZON / MINUTE:
            raise ValueError
        values.append(round(time * MINUTE))
        if abs(values[-1] - time * MINUTE) > 0.49:  # a tie is for exact arithmetic to round
            raise ValueError
    return [*values, NOT_GIVEN, NOT_GIVEN]
