"""Cleaning times. What shares a time in the scenario is pooled, unless it really differs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from scenarios.studies.calibration.changeovers import Changeover, Succession
from scenarios.studies.calibration.entries import Entries, Entry, with_times
from scenarios.studies.calibration.logbook import Logbook
from scenarios.studies.calibration.pooling import differing
from scenarios.studies.calibration.robust import (
    LEAST_RECORDS,
    Estimate,
    estimate,
    noise_of,
    pooled_cv,
    tidy,
)
from twin.plant.scenario import Cleaning, CleaningRule
from twin.plant.units import to_minutes

_WIDEST = 0.6  # a wider spread is taken to be that of waiting, and not of cleaning
_LEAST_SHARE = 0.25  # of the records, that must agree

Pair = tuple[str, str]


class CleaningTime(NamedTuple):
    """Of one entry of the scenario, or of an exception to it. Times are minutes."""

    entry: str  # such as "default", "rule 2" or "matrix 1"; "none" where it had no cleaning
    previous: str | None  # None: all of the entry's pairs that have no time of their own
    following: str | None
    mixers: str | None  # the group or mixer, if it has a time of its own
    records: int  # without outliers
    waited: int  # further records, in which mixing was held up by something else
    duration: float
    cv: float
    old: float
    fitted: bool
    reason: str  # why not


class _Scope(NamedTuple):
    entry: Entry
    pair: Pair | None = None
    group: str | None = None


class _Part(NamedTuple):
    cells: list[Succession]
    estimate: Estimate | None
    reason: str


class CleaningFit:
    def __init__(
        self,
        book: Logbook,
        entries: Entries,
        bounded: Sequence[Changeover],
        samples: Sequence[Changeover],
    ) -> None:
        self._plant, self._entries = book.plant, entries
        self._values, self._bounds = _by_cell(samples), _by_cell(bounded)
        pools: dict[_Scope, list[Succession]] = defaultdict(list)
        for cell in self._values | self._bounds:
            entry = entries.of(cell)
            # That one product needs cleaning after all says nothing about another.
            pools[_Scope(entry, None if entry.old else cell[1:])].append(cell)
        pairs = (self._by(lambda cell: cell[1:], cells).values() for cells in pools.values())
        guess = self._plant.scenario.variability.cleaning or 0.2
        self._noise = noise_of(chain.from_iterable(pairs), book.resolution, guess, waits=True)
        self._parts = {
            scope: self._part(cells)
            for pool in pools.items()
            for scope, cells in self._divided(*pool)
            if any(self._all(cells, self._values)) or any(self._all(cells, self._bounds))
        }
        self._fits = {scope: part.estimate for scope, part in self._parts.items() if part.estimate}
        self._known: dict[Succession, Estimate | None] = {}

    def predict(self, sample: Changeover) -> int:
        fit = self._fit_of(sample.cell)
        return sample.old if fit is None else tidy(fit.mean)

    def takes(self, sample: Changeover) -> bool | None:
        fit = self._fit_of(sample.cell)
        return None if fit is None or not sample.seconds else fit.takes(sample.seconds)

    @property
    def cv(self) -> float | None:
        return pooled_cv(self._fits.values())

    def times(self) -> Iterator[CleaningTime]:
        scenario = self._plant.scenario
        for scope in sorted(self._parts, key=lambda s: (s.entry, s.pair or (), s.group or "")):
            (cells, fit, reason), entry = self._parts[scope], scope.entry
            pair: tuple[str | None, str | None] = scope.pair or (None, None)
            if entry.form == "rule":
                pair = cells[0][1:]
            yield CleaningTime(
                entry.name,
                *pair,
                mixers=scope.group,
                records=fit.size if fit else sum(map(bool, self._all(cells, self._values))),
                waited=len(self._all(cells, self._bounds)),
                duration=to_minutes(tidy(fit.mean) if fit else entry.old),
                cv=round(fit.cv, 4) if fit else scenario.variability.cleaning,
                old=to_minutes(entry.old),
                fitted=fit is not None,
                reason=reason,
            )

    def cleaning(self) -> Cleaning:
        whole = {s.entry: tidy(fit.mean) for s, fit in self._fits.items() if s == _Scope(s.entry)}
        cleaning = with_times(self._plant.scenario.cleaning, whole)
        return replace(cleaning, rules=(*cleaning.rules, *self._exceptions(whole)))

    def _exceptions(self, whole: dict[Entry, int]) -> Iterator[CleaningRule]:
        """Each names its mixers, since on others the pair may be forbidden or have its own rule."""
        mixers = self._plant.mixers
        divided = {scope.entry for scope in self._parts if scope != _Scope(scope.entry)}
        logged = {c[1:] for c in self._values | self._bounds if self._entries.of(c) in divided}
        for pair in sorted(logged):
            by_time = defaultdict(list)
            for mixer in mixers:
                entry = self._entries.of(cell := Succession(mixer, *pair))
                time = tidy(fit.mean) if (fit := self._fit_of(cell)) else entry.old
                if time != whole.get(entry, entry.old):
                    by_time[time].append(mixer)
            for time, names in by_time.items():
                yield CleaningRule(*pair, time, None if len(names) == len(mixers) else tuple(names))

    def _fit_of(self, cell: Succession) -> Estimate | None:
        """The narrowest that holds for it."""
        if cell not in self._known:
            entry, pair, group = self._entries.of(cell), cell[1:], self._group(cell)
            scopes = [_Scope(entry, *s) for s in ((pair, group), (pair, None), (None, group), ())]
            parts = (self._parts[scope] for scope in scopes if scope in self._parts)
            self._known[cell] = next((part.estimate for part in parts), None)
        return self._known[cell]

    def _group(self, cell: Succession) -> str:
        return self._plant.mixers[cell.mixer].group or cell.mixer

    def _divided(
        self, scope: _Scope, cells: list[Succession]
    ) -> Iterator[tuple[_Scope, list[Succession]]]:
        """First by the pair of products, then by the group of mixers."""
        pairs = set(differing(self._by(lambda c: c[1:], cells), self._noise, LEAST_RECORDS))
        by_pair = defaultdict(list)
        for cell in cells:
            by_pair[scope._replace(pair=cell[1:]) if cell[1:] in pairs else scope].append(cell)
        for narrower, own in by_pair.items():
            groups = differing(self._by(self._group, own), self._noise, LEAST_RECORDS)
            by_group = defaultdict(list)
            for cell in own:
                group = self._group(cell)
                by_group[narrower._replace(group=group if group in groups else None)].append(cell)
            yield from by_group.items()

    def _by(
        self, key: Callable[[Succession], Hashable], cells: list[Succession]
    ) -> dict[Hashable, list[float]]:
        members: dict[Hashable, list[float]] = defaultdict(list)
        for cell in cells:
            members[key(cell)] += self._values.get(cell, ())
        return members

    def _part(self, cells: list[Succession]) -> _Part:
        values, bounds = self._all(cells, self._values), self._all(cells, self._bounds)
        fit = estimate(values, self._noise, bounds)
        if fit is None:
            return _Part(cells, None, "too few records" + " without a wait" * bool(bounds))
        if 2 * values.count(0) > len(values) + len(bounds):
            return _Part(cells, None, "mostly not cleaned")
        if fit.cv > _WIDEST or fit.size < _LEAST_SHARE * len(values):
            return _Part(cells, None, "too scattered to tell cleaning from waiting")
        return _Part(cells, fit, "")

    @staticmethod
    def _all(cells: list[Succession], by_cell: dict[Succession, list[float]]) -> list[float]:
        return [value for cell in cells for value in by_cell.get(cell, ())]


def _by_cell(samples: Sequence[Changeover]) -> dict[Succession, list[float]]:
    cells: dict[Succession, list[float]] = {}
    for sample in samples:
        cells.setdefault(sample.cell, []).append(sample.seconds)
    return cells
