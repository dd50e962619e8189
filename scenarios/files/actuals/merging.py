"""Several rows about one step as one report."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from scenarios.files.cells.faults import Cell, Faults, Record, shown
from twin.plant.actuals import MOMENTS, StepReport

_FACTS = ("recipe", "mixer", "tank", *MOMENTS)


class Row(NamedTuple):
    report: StepReport
    record: Record
    is_event: bool
    not_scrapped: bool  # it says so, rather than nothing


def merged(rows: Iterable[Row], faults: Faults) -> tuple[StepReport, ...]:
    """What contradicts itself is a fault."""
    groups: dict[tuple[str, str | None], list[Row]] = {}
    for row in rows:
        groups.setdefault((row.report.batch, row.report.step), []).append(row)
    return tuple(_agreed(group, faults) for group in groups.values())


def _agreed(rows: list[Row], faults: Faults) -> StepReport:
    report, first = _joined(rows), dict[str, Row]()
    subject = f"batch '{report.batch}'" + f", step '{report.step}'" * bool(report.step)
    for row in rows:
        for fact in (fact for fact in _FACTS if getattr(row.report, fact) is not None):
            other = first.setdefault(fact, row)
            if getattr(other.report, fact) != getattr(row.report, fact):
                values = f"{_written(other, fact)} and {_written(row, fact)}"
                faults.add(_places(other, row), f"{subject} has two values for {fact}: {values}.")
    lost = next((row for row in rows if row.report.scrapped), None)
    if lost and (kept := next((row for row in rows if row.not_scrapped), None)):
        faults.add(_places(lost, kept), f"{subject} is both scrapped and not.")
    for (early, before), (late, after) in pairwise(report.times.items()):
        if after < before:
            faults.add(
                _places(first[early], first[late]),
                f"{subject} has its {late} {_written(first[late], late)} before its {early} "
                f"{_written(first[early], early)}.",
            )
    return report


def as_logged(rows: Iterable[Row]) -> tuple[StepReport, ...]:
    """Only events are joined: those of one name, until it begins again."""
    groups, events = [], []
    for row in rows:
        if row.is_event and row.report.times:
            events.append(row)
        else:
            groups.append([row])
    running: dict[tuple[str, str | None], list[Row]] = {}
    for row in sorted(events, key=lambda own: (min(own.report.times.values()), _stage(own))):
        key = row.report.batch, row.report.step
        if key in running and _goes_on(running[key], row):
            running[key].append(row)
        else:
            groups.append([row])
            running[key] = groups[-1]
    return tuple(map(_joined, groups))


def _stage(row: Row) -> int:
    return MOMENTS.index(next(iter(row.report.times)))


def _goes_on(group: list[Row], row: Row) -> bool:
    last = group[-1]
    return (_stage(last) < _stage(row) or last.report.times == row.report.times) and all(
        len({getattr(own.report, fact) for own in (*group[:5], row)} - {None}) < 2
        for fact in ("recipe", "mixer")
    )


def _joined(rows: list[Row]) -> StepReport:
    if len(rows) == 1:
        return rows[0].report
    facts = {
        fact: value
        for row in reversed(rows)
        for fact in _FACTS
        if (value := getattr(row.report, fact)) is not None
    }
    scrapped = any(row.report.scrapped for row in rows)
    waiting = any(row.report.waiting for row in rows) and facts.keys().isdisjoint(MOMENTS)
    return replace(rows[0].report, **facts, scrapped=scrapped, waiting=waiting and not scrapped)


def _written(row: Row, fact: str) -> str:
    cell = row.record.get(fact)
    return shown(cell if isinstance(cell, Cell) else getattr(row.report, fact))


def _places(*rows: Row) -> str:
    return " and ".join(dict.fromkeys(row.record.place for row in rows))
