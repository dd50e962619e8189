"""The way in: a scenario, its schedule and the reports give the plant's state at a later time."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from twin.findings.jams import Jams
from twin.following.account import Account
from twin.following.amending import able_plant, amended, drawing_orders, within_facts
from twin.following.matching import Matcher
from twin.following.ordering import check_overlaps, in_reported_order, put_behind, set_latest_times
from twin.following.repeats import doubt_repeats
from twin.following.rest import plainest, rest_of, unjammed
from twin.following.rows import Followed, Steps, schedule_of
from twin.following.simulation import Following
from twin.following.state import state_of
from twin.following.telling import Teller
from twin.model.rows import new_runs
from twin.plant.actuals import Actuals, LevelReport
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, last_number, readings_of
from twin.plant.units import to_minutes
from twin.records.timeline import BatchRun, Timeline
from twin.replays import Replay, planned_timeline, unadvised_replay

_LEAST_SHARE = 0.5  # of its mixing time must fit, for an unreported step to have gone first
_CAREFUL_ROUNDS = 12  # in which only the earliest misfits give way, as others may follow from them
_MOST_MOVES = 6  # of one batch


class Outcome(NamedTuple):
    """Plan against actual for one row. Minutes count from the new start: the past is negative."""

    batch: str
    step: str | None
    state: Literal["done", "under way", "scrapped", "overdue"]
    reported: bool  # else its times are the twin's
    planned_mixer: str | None  # None if it was not planned
    mixer: str | None
    planned_start: float | None
    start: float | None
    planned_end: float | None
    end: float | None


@dataclass(frozen=True)
class Advance:
    """The plant at a later time, which is minute 0 of `scenario` and `schedule`."""

    scenario: Scenario = field(repr=False)
    schedule: Schedule = field(repr=False)  # the rows that have not begun
    as_planned: Schedule = field(repr=False)  # the same in the old order, even if that is stuck
    minutes: float  # since the old start
    assumed: tuple[str, ...]
    departures: tuple[str, ...]  # what happened, though the model would not have allowed it
    outcomes: tuple[Outcome, ...] = field(repr=False)  # of the rows that have begun, or should have

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.scenario.doubts

    @cached_property
    def replay(self) -> Replay:
        """Of the rest, against its planned times."""
        return unadvised_replay(self.scenario, self.schedule)


def advance_to(scenario: Scenario, schedule: Schedule, now: int, actuals: Actuals) -> Advance:
    plant, account = Plant.of(scenario), Account(Notation(scenario, now), now)
    planned = planned_timeline(scenario, schedule)
    matcher = Matcher(plant, schedule, planned, account)
    matcher.take_in(actuals.steps)
    account.raise_any()
    batches, levels = matcher.batches, _levels(plant, actuals, account)
    running = amended(scenario, batches, actuals, account)
    order, entries = in_reported_order(batches), _entries(batches)
    check_overlaps(entries + order, scenario.tolerance, account)
    account.raise_any()

    pickups = {report.order: report for report in actuals.pickups}
    drawing = replace(running, orders=drawing_orders(running, pickups, now))
    past, timeline = _followed(drawing, batches, order, levels, set(pickups), account)
    Teller(plant, past, timeline, account).tell(replace(actuals, levels=tuple(levels)))
    doubt_repeats(scenario, actuals, account)
    later, planned_order = state_of(running, past, pickups, account), rest_of(past, as_planned=True)
    doubts = [Reading("", (), tuple(account.doubts), ())] * bool(account.doubts)
    later = replace(
        later,
        # Above 0 it also tells the next advance that there was one before.
        last_batch_number=max(1, last_number(later, (row.name for row in matcher.dropped))),
        readings=(*scenario.readings, *readings_of(schedule), *actuals.readings, *doubts),
    )
    rest = planned_order
    if actuals.steps and not Jams(planned).circles:
        rest = unjammed(later, rest, rest_of(past, as_planned=False), account)
    outcomes = [_outcome(row, run, now) for row, run in zip(past.rows, past.runs, strict=True)]
    return Advance(
        plainest(later, rest),
        rest,
        planned_order,
        to_minutes(now),
        tuple(account.assumed),
        tuple(account.departures),
        tuple(sorted(filter(None, outcomes), key=lambda own: own.start or own.planned_start or 0)),
    )


def _levels(plant: Plant, actuals: Actuals, account: Account) -> list[LevelReport]:
    """Those from before the start are in the scenario's stocks already."""
    for level in actuals.levels:
        if (level.time or 0) > account.now:
            time, now = account.say.time(level.time or 0), account.say.time(account.now)
            account.refuse(f"the level is measured at {time}, but it is only {now}.", level.place)
        elif level.tank is None and level.product not in plant.packed:
            account.refuse(f"{level.product} is kept in tanks. Name the tank.", level.place)
    return [level for level in actuals.levels if (level.time or 0) >= 0]


def _entries(batches: list[Steps]) -> list[Followed]:
    entries = (row for steps in batches for row in steps if row.entry)
    return sorted(entries, key=lambda row: row.planned.row if row.planned else 0)


def _followed(
    scenario: Scenario,
    batches: list[Steps],
    order: list[Followed],
    levels: list[LevelReport],
    collected: set[int],
    account: Account,
) -> tuple[Following, Timeline]:
    """An unreported step for which the facts leave no time was not run, and goes behind them."""
    entries, batch_of = _entries(batches), {row: steps for steps in batches for row in steps}
    scenario = replace(scenario, under_way=tuple(row.entry for row in entries if row.entry))
    plant, moves, rounds = able_plant(scenario, batches), Counter[Followed](), 0
    while True:
        rows, rounds = order + entries, rounds + 1
        set_latest_times(rows, new_runs(plant, schedule_of(order))[0], account.now)
        past = Following(plant.varied(within_facts(scenario, rows)), rows, account.now, collected)
        timeline = past.up_to_now(levels)
        misfits = [
            own for own in _misfits(past, batch_of) if moves[batch_of[own[0]][0]] < _MOST_MOVES
        ]
        if not misfits:
            break
        first = min(row.by["mix_end"] for row, _ in misfits)
        for row, other in reversed(misfits):
            if row.by["mix_end"] == first or rounds > _CAREFUL_ROUNDS:
                put_behind(order, _unreported(batch_of[row]), batch_of[other])
                moves[batch_of[row][0]] += 1
    if moves:
        account.assumed.append(
            "Taken to come later than planned, as the reports leave no time for them: "
            f"{listed(sorted(row.name for row in moves), 12)}."
        )
    return past, timeline


def _unreported(steps: Steps) -> Steps:
    """Those after the last that is known to have begun."""
    known = [n for n, row in enumerate(steps) if row.entry or row.scrapped or row.facts]
    return steps[max(known, default=-1) + 1 :]


def _misfits(past: Following, batch_of: dict[Followed, Steps]) -> list[tuple[Followed, Followed]]:
    """Each with the row on its mixer that left it no time."""
    misfits = []
    for queue in past.queues:
        squeezed: list[Followed] = []
        for run in queue:
            row = past.rows[run.row]
            if "mix_end" in row.by and row in _unreported(batch_of[row]):
                length = past.plant.mixing_times[run.recipe][run.number][run.mixer]
                if (
                    row.estimates
                    or row.waiting
                    or (run.mix_end or 0) - (run.start or 0) < _LEAST_SHARE * length
                ):
                    squeezed.append(row)
                    continue
            misfits += [(own, row) for own in squeezed if batch_of[own] is not batch_of[row]]
            squeezed = []
    return misfits


def _outcome(row: Followed, run: BatchRun, now: int) -> Outcome | None:
    was = row.planned
    planned_start, planned_end = (was.times[1], was.end) if was else (None, None)
    if run.start is None and (planned_start is None or planned_start >= now):
        return None
    start, end = row.facts.get("start", run.times[1]), row.told("end")
    times = planned_start, start, planned_end, run.end if end is None else end
    return Outcome(
        run.name,
        run.step,
        "scrapped"
        if row.scrapped
        else "overdue"
        if run.start is None
        else "under way"
        if run.end is None
        else "done",
        bool(row.facts or row.estimates or row.scrapped or row.waiting),
        (was.mixer or None) if was else None,
        run.mixer or None,
        *(None if time is None else to_minutes(time - now) for time in times),
    )
