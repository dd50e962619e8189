"""Which entry of a scenario gives a cleaning time, and how to put another time there."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from scenarios.studies.calibration.changeovers import Succession
from twin.plant.plant import Plant
from twin.plant.scenario import FORBIDDEN, Cleaning


class Entry(NamedTuple):
    """A rule, the cells of a matrix that have one time, or the default."""

    form: Literal["rule", "matrix", "default", "none"]
    number: int  # of the rule or matrix, from 1
    old: int

    @property
    def name(self) -> str:
        return f"{self.form} {self.number}" if self.number else self.form


class Entries:
    def __init__(self, plant: Plant) -> None:
        self._plant, cleaning = plant, plant.scenario.cleaning
        self._rules = defaultdict(list)
        for number, rule in enumerate(cleaning.rules, 1):
            self._rules[rule.previous, rule.following].append((number, rule))
        self._matrices = [(n, set(m.products), m) for n, m in enumerate(cleaning.matrices, 1)]
        self._known: dict[Succession, Entry] = {}

    def of(self, cell: Succession) -> Entry:
        if cell not in self._known:
            self._known[cell] = self._find(cell)
        return self._known[cell]

    def _find(self, cell: Succession) -> Entry:
        plant, old = self._plant, self._plant.cleaning_time(*cell)
        if plant.forbids(*cell):
            return Entry("none", 0, FORBIDDEN)
        if old == 0:
            return Entry("none", 0, 0)
        for number, rule in reversed(self._rules.get(cell[1:], ())):
            if plant.named(rule.mixers, cell.mixer):
                return Entry("rule", number, old)
        for number, products, matrix in reversed(self._matrices):
            if products.issuperset(cell[1:]) and plant.named(matrix.mixers, cell.mixer):
                return Entry("matrix", number, old)
        return Entry("default", 0, old)


def with_times(cleaning: Cleaning, times: Mapping[Entry, int]) -> Cleaning:
    """A forbidden succession is never fitted, so it stays."""
    rules = tuple(
        replace(rule, duration=times.get(Entry("rule", number, rule.duration), rule.duration))
        for number, rule in enumerate(cleaning.rules, 1)
    )
    matrices = []
    for number, matrix in enumerate(cleaning.matrices, 1):
        own = {entry.old: time for entry, time in times.items() if entry[:2] == ("matrix", number)}
        rows = tuple(tuple(own.get(time, time) for time in row) for row in matrix.durations)
        matrices.append(replace(matrix, durations=rows))
    default = times.get(Entry("default", 0, cleaning.default), cleaning.default)
    return replace(cleaning, default=default, rules=rules, matrices=tuple(matrices))
