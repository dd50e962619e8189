"""The mean and spread of lognormal times, among which some are wrong."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from math import dist, erfc, exp, hypot, log, pi, sqrt
from statistics import median
from typing import NamedTuple

from twin.plant.limits import MAX_DURATION
from twin.plant.units import MINUTE

LEAST_RECORDS = 5

# Even on both sides of the logarithm, this takes 1 clean record in 2,000 and leaves the mean.
_CUT = 3.5
_LEAST_SCALE = 0.03  # or in a log of equal times, any other time would be an outlier
_USUAL_WEIGHT = 10  # records
_MEDIAN_DEVIATION = 0.6745  # of a normal distribution
_WIDEST_USUAL = 0.25
_FAR = log(2)
_MANY = 30  # records, from which the lowest third has a shape of its own


class Noise(NamedTuple):
    resolution: int  # of the log's times, in seconds
    usual: float  # the spread of logarithms, for where there are too few to tell
    waits: bool = False  # whether many records may be too long


class Moments(NamedTuple):
    """Of logarithms."""

    size: int
    mean: float
    squares: float  # about the mean

    @staticmethod
    def of(logs: Sequence[float]) -> "Moments":
        mean = sum(logs) / max(1, len(logs))
        return Moments(len(logs), mean, dist(logs, [mean] * len(logs)) ** 2)

    @property
    def deviation(self) -> float:
        return sqrt(self.squares / max(1, self.size - 1))


class Estimate(NamedTuple):
    size: int  # without outliers
    mean: float
    cv: float
    low: float  # what lies outside these two is an outlier
    high: float

    def takes(self, value: float) -> bool:
        return self.low <= value <= self.high


def logs_of(values: Iterable[float]) -> list[float]:
    """Sorted. A time of 0 has none, and is always an outlier."""
    ordered = sorted(values)
    return list(map(log, ordered[bisect_right(ordered, 0) :]))


def within(logs: list[float], limits: tuple[float, float]) -> list[float]:
    return logs[bisect_left(logs, limits[0]) : bisect_right(logs, limits[1])]


def noise_of(
    cells: Iterable[Sequence[float]], resolution: int, guess: float, waits: bool = False
) -> Noise:
    scale = _lower_scale if waits else _scale
    scales = [scale(logs) for logs in map(logs_of, cells) if len(logs) >= LEAST_RECORDS]
    usual = median(scales) if scales else guess or 0.1
    # Where most records have a wait, even their lower half shows it.
    return Noise(resolution, min(usual, _WIDEST_USUAL) if waits else usual, waits)


def limits_of(logs: list[float], noise: Noise) -> tuple[float, float]:
    """Between which the sorted logarithms are believed."""
    if noise.waits:
        return _limits_from_below(logs, noise)
    first = _around(median(logs), _scale(logs), len(logs), noise)
    kept = Moments.of(within(logs, first))  # more exact, once the worst are gone
    return _around(kept.mean, kept.deviation, kept.size, noise)


def estimate(
    values: Sequence[float], noise: Noise, bounds: Iterable[float] = ()
) -> Estimate | None:
    """None if there are too few. Of further times, only the upper `bounds` are known."""
    if len(logs := logs_of(values)) < LEAST_RECORDS:
        return None
    limits = limits_of(logs, noise)
    low, high = map(exp, limits)
    kept = [value for value in values if low <= value <= high]
    if len(kept) < LEAST_RECORDS:
        return None
    mean = sum(kept) / len(kept)
    rounding = noise.resolution**2 / 6  # the variance that two rounded moments add
    variance = dist(kept, [mean] * len(kept)) ** 2 / (len(kept) - 1) - rounding
    cv = sqrt(max(0, variance)) / mean
    if cv and (near := within(logs_of(bounds), limits)):
        shift, stretch = _with_bounds(Moments.of(within(logs, limits)), near)
        mean, cv = mean * shift, cv * stretch
    return Estimate(len(kept), mean, cv, low, high)


def pooled_cv(estimates: Iterable[Estimate]) -> float | None:
    own = list(estimates)
    weight = sum(e.size - 1 for e in own)
    return (
        min(3, round(sqrt(sum((e.size - 1) * e.cv**2 for e in own) / weight), 3)) if own else None
    )


def tidy(seconds: float) -> int:
    """To a tenth of a minute where that loses little, as people will read it in the file."""
    step = 6 if seconds >= 10 * MINUTE else 1
    return min(max(1, step * round(seconds / step)), MAX_DURATION)


def _scale(logs: list[float]) -> float:
    centre = median(logs)
    return median([abs(own - centre) for own in logs]) / _MEDIAN_DEVIATION


def _lower_scale(logs: list[float]) -> float:
    """From the lower half alone, without what is far too short."""
    centre = median(logs)
    gaps = [centre - own for own in logs[: max(1, len(logs) // 2)]]
    reach = max(_FAR, _CUT * median(gaps) / _MEDIAN_DEVIATION)
    near = [gap for gap in gaps if gap <= reach]
    return hypot(*near) / sqrt(len(near))


def _around(centre: float, scale: float, size: int, noise: Noise) -> tuple[float, float]:
    # A few records may lie close together by chance.
    blend = sqrt((size * scale**2 + _USUAL_WEIGHT * noise.usual**2) / (size + _USUAL_WEIGHT))
    rounding = min(0.5, noise.resolution / 2 / exp(centre))
    unsure = 1 + 3 / (size + _USUAL_WEIGHT)  # near to Student's t
    reach = _CUT * max(unsure * scale, unsure * blend, rounding, _LEAST_SCALE)
    return centre - reach, centre + reach


def _limits_from_below(logs: list[float], noise: Noise) -> tuple[float, float]:
    """Waiting only lengthens, so the short records show the spread, and the rest must fit it."""
    kept = logs[: len(logs) // 3] if len(logs) >= _MANY else logs
    for _ in range(20):
        limits = _around(median(kept), _lower_scale(kept), len(kept), noise)
        if (now := within(logs, limits)) == kept or not now:
            break
        kept = now
    return limits


def _with_bounds(exact: Moments, bounds: list[float]) -> tuple[float, float]:
    """Factors for the mean and the spread, by expectation and maximisation.

    A short cleaning is more often followed by a wait, so the records without one are too long.
    """
    counts = Counter(round(bound, 2) for bound in bounds)
    size = exact.size + len(bounds)
    mean, first = exact.mean, sqrt(exact.squares / exact.size)
    if not (deviation := first):
        return 1, 1
    for _ in range(200):
        total, squares = exact.size * exact.mean, exact.squares + exact.size * exact.mean**2
        for bound, count in counts.items():
            z = max(-8, (bound - mean) / deviation)
            ratio = sqrt(2 / pi) * exp(-z * z / 2) / erfc(-z / sqrt(2))
            expected = mean - deviation * ratio
            total += count * expected
            squares += count * (expected**2 + deviation**2 * (1 - z * ratio - ratio**2))
        last, mean = mean, total / size
        deviation = sqrt(max(1e-12, squares / size - mean**2))
        if abs(mean - last) < 1e-5:
            break
    return exp(mean - exact.mean + (deviation**2 - first**2) / 2), deviation / first
