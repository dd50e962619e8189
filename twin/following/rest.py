"""The rows that have not begun, as a schedule for the plant's new state."""

from dataclasses import replace

from twin.findings.jams import Jams
from twin.following.account import Account
from twin.following.rows import Followed, batch_of
from twin.following.simulation import Following
from twin.model.simulation import simulate
from twin.plant.clearing import clearing_order
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import (
    Batch,
    Schedule,
    batch_order,
    links_of,
    rows_of_batch,
    without_contradictions,
)
from twin.records.timeline import BatchRun


def rest_of(past: Following, as_planned: bool) -> Schedule:
    """In the plan's own order of lines, and with its priorities if the row order is the same.

    With `as_planned`, unreported rows that the facts have pushed past each other change back.
    """
    left = [(past.rows[run.row], run) for run in past.runs if run.start is None]
    free = [n for n, (row, _) in enumerate(left) if as_planned and row.planned and not row.facts]
    for place, own in zip(free, sorted((left[n] for n in free), key=_old_rank), strict=True):
        left[place] = own
    ranks = list(map(_old_rank, left))
    same = ranks == sorted(ranks) and all(row.batch.priority is not None for row, _ in left)
    rows = []
    for place, (row, run) in enumerate(left):
        batch = _counted_from(batch_of(row), past.present)
        batch = replace(batch, clean_start=None) if run.clean_start is not None else batch
        rows.append(((_line(row), run.row), batch if same else replace(batch, priority=place)))
    return without_contradictions(tuple(batch for _, batch in sorted(rows, key=lambda r: r[0])))


def _old_rank(pair: tuple[Followed, BatchRun]) -> int:
    return pair[0].planned.rank if pair[0].planned else -1


def _line(row: Followed) -> float:
    return row.planned.row if row.planned else float("inf")


def _counted_from(batch: Batch, now: int) -> Batch:
    """What was planned for earlier is overdue, and so planned for now."""
    clean, start, transfer, end = (
        None if time is None else max(0, time - now)
        for time in (batch.clean_start, batch.start, batch.transfer_start, batch.end)
    )
    return replace(batch, clean_start=clean, start=start, transfer_start=transfer, end=end)


def unjammed(scenario: Scenario, planned: Schedule, rest: Schedule, account: Account) -> Schedule:
    """If the plan's order is now a deadlock: the one that the facts led to, else batch by batch."""
    plant = Plant.of(scenario)
    if not scenario.stepped or not Jams(simulate(plant, planned)).circles:
        return planned
    account.assumed.append("The plan's order would now end in a deadlock, so the rest has another.")
    if rest != planned and not Jams(simulate(plant, rest)).circles:
        return rest
    links = links_of(plant, rest)
    going_on = {
        index: [row for row in rows_of_batch(links, len(rest) + index) if row < len(rest)]
        for index, begun in enumerate(plant.begun)
        if begun.goes_on
    }
    ways = {index: [[rest[row].mixer] for row in rows] for index, rows in going_on.items()}
    order = [row for index, _ in clearing_order(plant, ways) for row in going_on[index]]
    firsts = (row for row in batch_order(rest) if links[row].before is None)
    order += [row for first in firsts for row in rows_of_batch(links, first)]
    places = {row: place for place, row in enumerate(order)}
    return without_contradictions(
        tuple(replace(batch, priority=places[row]) for row, batch in enumerate(rest))
    )


def plainest(scenario: Scenario, rest: Schedule) -> Scenario:
    """Without the entries' places in the row order, unless they change the replay."""
    if not any(entry.behind for entry in scenario.under_way):
        return scenario
    plain = replace(scenario, under_way=tuple(replace(e, behind=0) for e in scenario.under_way))
    own, other = (
        [(run.times, run.tank, run.pipes) for run in simulate(Plant.of(s), rest).runs]
        for s in (scenario, plain)
    )
    return plain if own == other else scenario
