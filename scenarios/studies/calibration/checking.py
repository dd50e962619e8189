"""The model against records that it was not fitted to."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeVar

from scenarios.studies.calibration.records import Record
from scenarios.studies.calibration.remarks import Kind, Remarks
from twin.plant.notation import counted
from twin.plant.units import MINUTE

FOLDS = 5
_MANY_OUTLIERS = 0.15


class Sample(Protocol):
    @property
    def record(self) -> Record: ...
    @property
    def seconds(self) -> int: ...
    @property
    def old(self) -> int: ...
    @property
    def cell(self) -> Hashable: ...


Own = TypeVar("Own", bound=Sample)
Taken_contra = TypeVar("Taken_contra", bound=Sample, contravariant=True)


class Fit(Protocol[Taken_contra]):
    def predict(self, sample: Taken_contra) -> int:
        """The seconds that the calibrated model takes for it."""

    def takes(self, sample: Taken_contra) -> bool | None:
        """False for an outlier, and None where the old value is kept."""


class Point(NamedTuple):
    """One record, in minutes."""

    logged: float
    before: float
    after: float


@dataclass(frozen=True)
class Errors:
    """Means in minutes, of records that were held out of the fit. A bias is model less log."""

    count: int
    before: float
    after: float
    bias_before: float
    bias_after: float
    points: tuple[Point, ...] = field(repr=False)


def checked(
    kind: Kind,
    samples: Sequence[Own],
    whole: Fit[Own],
    fit: Callable[[Sequence[Own]], Fit[Own]],
    remarks: Remarks,
) -> Errors | None:
    """Lists the outliers of the `whole` fit, and predicts each other record without its fold."""
    verdicts = [whole.takes(sample) for sample in samples]
    _list_outliers(kind, samples, verdicts, whole, remarks)
    if not any(verdicts):
        return None
    folds, points = _folds(samples), []
    for fold in range(FOLDS):
        model = fit([sample for sample, own in zip(samples, folds, strict=True) if own != fold])
        points += [
            Point(sample.seconds / MINUTE, sample.old / MINUTE, model.predict(sample) / MINUTE)
            for sample, own, taken in zip(samples, folds, verdicts, strict=True)
            if own == fold and taken
        ]
    count = len(points)
    before, after = [p.before - p.logged for p in points], [p.after - p.logged for p in points]
    sizes = sum(map(abs, before)) / count, sum(map(abs, after)) / count
    return Errors(count, *sizes, sum(before) / count, sum(after) / count, tuple(points))


def _folds(samples: Sequence[Sample]) -> list[int]:
    """Each cell's records are dealt out in turn, beginning at a different fold for each cell."""
    turns = Counter[Hashable]()
    folds = []
    for sample in samples:
        cell = sample.cell
        turns[cell] = turns.get(cell, len(turns)) + 1
        folds.append(turns[cell] % FOLDS)
    return folds


def _list_outliers(
    kind: Kind, samples: Sequence[Own], verdicts: list[bool | None], fit: Fit[Own], remarks: Remarks
) -> None:
    for sample, verdict in zip(samples, verdicts, strict=True):
        if verdict is False:
            expected = fit.predict(sample)
            long = "too long: it may include a wait" if kind == "cleaning" else "too long"
            reason = long if sample.seconds > expected else "too short"
            remarks.set_aside(sample.record, kind, reason, sample.seconds, expected)
    outliers, judged = verdicts.count(False), len(verdicts) - verdicts.count(None)
    if outliers > max(2, _MANY_OUTLIERS * judged):
        remarks.doubts.append(
            f"{outliers:,} of {counted(judged, f'{kind} time')} were set aside as outliers. If "
            "those are ordinary work, the fitted times are not the plant's. Look through them."
        )
