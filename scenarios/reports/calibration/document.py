"""A calibration as a JSON document: minutes, and rates in the scenario's unit an hour."""

from collections.abc import Iterable
from typing import NamedTuple

from scenarios.studies.calibration.study import Calibration

FORMAT = 1
_KEYS = {"records": "count", "pooled_records": "pooled_count"}  # a tuple has a `count` of its own

Json = dict[str, object]


def calibration_json(result: Calibration) -> Json:
    spread = result.scenario.variability
    return {
        "format": FORMAT,
        "doubts": list(result.doubts),
        "rows": result.rows,
        "recipes": _entries(result.recipes),
        "cleaning": _entries(result.cleaning),
        "pipes": _entries(result.pipes),
        "variability": {"mixing": spread.mixing, "cleaning": spread.cleaning},
        "errors": {
            kind: {
                "count": own.count,
                "before": own.before,
                "after": own.after,
                "bias_before": own.bias_before,
                "bias_after": own.bias_after,
            }
            for kind, own in result.errors.items()
        },
        "outliers": _entries(result.outliers),
        "gaps": _entries(result.gaps),
    }


def _entries(entries: Iterable[NamedTuple]) -> list[Json]:
    return [
        {
            _KEYS.get(key, key): list(value) if isinstance(value, tuple) else value
            for key, value in entry._asdict().items()
        }
        for entry in entries
    ]
