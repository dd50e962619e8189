"""Which members of a pool, such as the mixers of a group, really differ from the rest."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from math import exp, log, sqrt
from statistics import NormalDist, median
from typing import TypeVar

from scenarios.studies.calibration.robust import Moments, Noise, limits_of, logs_of, within

Key = TypeVar("Key", bound=Hashable)

_FALSE_ALARM = 0.01  # the chance that a pool of like members is split
_LEAST_DIFFERENCE = 0.02  # a long log proves differences that are of no use
_SURE_SIGNS = 3  # standard deviations of a sign test


def differing(members: Mapping[Key, Sequence[float]], noise: Noise, least: int) -> list[Key]:
    """Those with at least `least` records whose mean is not that of the remaining ones."""
    if len(members) < 2 or max(map(len, members.values())) < least:
        return []
    if not (everything := logs_of(chain.from_iterable(members.values()))):
        return []
    common, rest = limits_of(everything, noise), {}
    for key, values in members.items():
        # By the pool's limits, all records of a member that differs much would be outliers.
        logs = logs_of(values)
        if kept := within(logs, limits_of(logs, noise) if len(logs) >= least else common):
            rest[key] = Moments.of(kept)
    freedom = sum(own.size - 1 for own in rest.values())
    if not freedom:
        return []
    deviation = max(1e-3, sqrt(sum(own.squares for own in rest.values()) / freedom))
    z = NormalDist().inv_cdf(1 - _FALSE_ALARM / 2 / len(rest))
    threshold = z * (1 + (z * z + 1) / (4 * freedom))  # near to Student's t
    apart = []
    while len(rest) > 1:
        scores = _scores(rest, least)
        # Of the last two, each differs as much from the other. The larger stands for the pool.
        worst = max(scores, key=lambda key: (round(scores[key], 9), -rest[key].size), default=None)
        if worst is None or scores[worst] < threshold * deviation:
            break
        apart.append(worst)
        del rest[worst]
    return apart


def _scores(members: Mapping[Key, Moments], least: int) -> dict[Key, float]:
    size = sum(own.size for own in members.values())
    total = sum(own.size * own.mean for own in members.values())
    scores = {}
    for key, own in members.items():
        gap = abs(own.mean - (total - own.size * own.mean) / (size - own.size))
        if own.size >= least and gap > _LEAST_DIFFERENCE:
            scores[key] = gap / sqrt(1 / own.size + 1 / (size - own.size))
    return scores


def habits(pools: Iterable[Mapping[str, Sequence[float]]], noise: Noise) -> dict[str, float]:
    """A factor for each mixer that is slower, or faster, than its like in step after step.

    With many recipes, no single step has the records to show that.
    """
    middles = [
        {mixer: median(logs) for mixer, own in pool.items() if (logs := logs_of(own))}
        for pool in pools
    ]
    apart: list[str] = []
    while True:
        gaps, scores = _gaps(middles, apart), {}
        for mixer, own in gaps.items():
            signs = abs(sum((gap > 0) - (gap < 0) for gap in own)) / sqrt(len(own))
            if mixer not in apart and signs > _SURE_SIGNS:
                scores[mixer] = abs(median(own))
        if max(scores.values(), default=0) <= _LEAST_DIFFERENCE:
            break
        apart.append(max(scores, key=scores.__getitem__))
    plain = Noise(0, noise.usual)
    factors = {}
    for mixer in (mixer for mixer in apart if mixer in gaps):
        own = sorted(gaps[mixer])
        factors[mixer] = exp(Moments.of(within(own, limits_of(own, plain))).mean)
    return {m: factor for m, factor in factors.items() if abs(log(factor)) > _LEAST_DIFFERENCE}


def _gaps(middles: list[dict[str, float]], apart: list[str]) -> dict[str, list[float]]:
    gaps = defaultdict(list)
    for pool in middles:
        usual = {mixer: middle for mixer, middle in pool.items() if mixer not in apart}
        total = sum(usual.values())
        for mixer, middle in pool.items():
            if others := len(usual) - (mixer in usual):
                gaps[mixer].append(round(middle - (total - usual.get(mixer, 0)) / others, 9))
    return gaps
