"""Replaying a schedule in the twin: the one entry point for validation."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import NamedTuple, TypeVar, cast

from twin.errors import InputError, require
from twin.findings.advice import PAUSE_ADVICE, understaffed
from twin.findings.finding import Finding
from twin.findings.wording import explain
from twin.model.simulation import simulate
from twin.plant.limits import HORIZON
from twin.plant.plant import Plant
from twin.plant.reading import Reading, doubts_of
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, readings_of
from twin.plant.schedule_checks import schedule_faults
from twin.plant.units import DAY, to_lateness, to_minutes, to_units
from twin.records.timeline import Timeline

Result = TypeVar("Result")


class OrderOutcome(NamedTuple):
    """In minutes. An order without a due time is never drawn, and so never completed."""

    name: str
    product: str
    due: float | None
    completed: float | None


@dataclass(frozen=True, repr=False)
class Replay:
    """What happened when a schedule ran. Figures are in minutes and the scenario's unit."""

    scenario: Scenario
    schedule: Schedule
    timeline: Timeline
    findings: tuple[Finding, ...]
    changes: int | None = None  # after replanning: rows added, dropped, moved or reordered
    on_time: float | None = None  # after a search with a confidence: the least chance of an order

    def __repr__(self) -> str:
        shown = ("valid", "makespan", "total_surplus", "findings", "doubts")
        return f"Replay({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    @property
    def valid(self) -> bool:
        return not self.findings

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.scenario.readings + readings_of(self.schedule)

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(self.readings)

    @property
    def makespan(self) -> float:
        return to_minutes(self.timeline.makespan)

    @property
    def cleaning(self) -> float:
        return to_minutes(self.timeline.cleaning)

    @property
    def waiting(self) -> float:
        return to_minutes(self.timeline.waiting)

    @property
    def lateness(self) -> float:
        """Weight times minutes late, over the flexible orders that were completed."""
        return to_lateness(self.timeline.lateness)

    @property
    def orders(self) -> tuple[OrderOutcome, ...]:
        completed = {pickup.order: pickup.completed for pickup in self.timeline.pickups}
        return tuple(
            OrderOutcome(
                order.name,
                order.product,
                *(None if s is None else to_minutes(s) for s in (order.due, completed.get(index))),
            )
            for index, order in enumerate(self.scenario.orders)
        )

    @property
    def surplus(self) -> dict[str, float]:
        return {product: to_units(amount) for product, amount in self.timeline.surplus.items()}

    @property
    def total_surplus(self) -> float:
        return to_units(sum(self.timeline.surplus.values()))

    @cached_property
    def timed_schedule(self) -> Schedule:
        """The schedule with what happened as its plan. If valid, it replays to the same times."""
        return tuple(
            Batch(
                run.recipe,
                run.mixer,
                run.name,
                run.rank if batch.priority is None else batch.priority,
                run.tank,
                run.times[0],
                run.start,
                run.transfer_start,
                run.end,
                run.step,
                batch.pinned,
            )
            for batch, run in zip(self.schedule, self.timeline.runs, strict=False)
        )


def once_per_replay(function: Callable[[Replay], Result]) -> Callable[[Replay], Result]:
    """For what several reports draw on. It is kept with the replay, as a cached property is."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def remembering(replay: Replay) -> Result:
        if key not in vars(replay):
            vars(replay)[key] = function(replay)
        return cast(Result, vars(replay)[key])

    return remembering


def replay(scenario: Scenario, schedule: Schedule) -> Replay:
    """Run a schedule in the SimPy model and check it. Raises InputError if it is bad input."""
    timeline = planned_timeline(scenario, schedule)
    findings = explain(Plant.of(scenario), schedule, timeline, simulate)
    return Replay(scenario, schedule, timeline, findings)


def unadvised_replay(scenario: Scenario, schedule: Schedule) -> Replay:
    """Its findings propose no times or amounts, which would take a second to try."""
    timeline = planned_timeline(scenario, schedule)
    findings = explain(Plant.of(scenario), schedule, timeline, simulate, advise=False)
    return Replay(scenario, schedule, timeline, findings)


def planned_timeline(scenario: Scenario, schedule: Schedule) -> Timeline:
    """A replay without the findings, which take longer to word than to find."""
    require_scenario(scenario)
    require_schedule(schedule)
    plant = Plant.of(scenario)
    check_rows(plant, schedule)
    timeline = simulate(plant, schedule)
    _check_horizon(plant, timeline)
    return timeline


def within_horizon(scenario: Scenario, schedule: Schedule) -> Replay:
    """For a search's own schedule: without the batches that find no gap in the downtime.

    Where a pin does not hold, its planned starts may be out of order.
    """
    plant = Plant.of(scenario)
    pinned = any(row.pinned for row in schedule)
    check_rows(plant, tuple(replace(row, start=None) for row in schedule) if pinned else schedule)
    while plant.past_horizon((timeline := simulate(plant, schedule)).last_end):
        late = (timeline.runs[a.batch] for a in timeline.activities if plant.past_horizon(a.end))
        batches = [steps for run in late if not (steps := timeline.steps_of(run))[0].under_way]
        if not (beyond := {step.row for steps in batches for step in steps}):
            _check_horizon(plant, timeline)
        schedule = tuple(batch for row, batch in enumerate(schedule) if row not in beyond)
    return Replay(scenario, schedule, timeline, explain(plant, schedule, timeline, simulate))


def check_rows(plant: Plant, schedule: Schedule) -> None:
    faults = [
        f"schedule{rows and f', {rows}'}: {fault.message}"
        for fault in schedule_faults(plant, schedule)
        for rows in [" and ".join(f"row {row + 1}" for row in fault.rows)]
    ]
    if faults:
        raise InputError(*faults)


def _check_horizon(plant: Plant, timeline: Timeline) -> None:
    """Past the horizon, endless downtime would silently stop counting."""
    if plant.endless and plant.past_horizon(timeline.last_end):
        beyond = (a for a in timeline.activities if plant.past_horizon(a.end))
        first = min(beyond, key=lambda activity: activity.start)
        run = timeline.runs[first.batch]
        advice = f"Each step must fit between two stops. {PAUSE_ADVICE}"
        if plant.rosters:
            advice = f"Its crews must be on shift when it may begin. {advice}"
        if short := understaffed(plant, plant.recipes[run.recipe]):
            advice = f"Step {short}" if run.step else f"Recipe {short}"
        raise InputError(
            f"schedule, row {first.batch + 1}: the {first.phase} of {run.label} on {first.mixer} "
            f"finds no gap in the repeating downtime within {HORIZON // DAY:,} days. {advice}."
        )


def require_scenario(scenario: object) -> None:
    require(scenario, Scenario, "load_scenario or build_scenario")


def require_replay(replayed: object) -> None:
    require(replayed, Replay, "replay, or a Result's `chosen`")


def require_schedule(schedule: object) -> None:
    """Any other iterable of batches will do."""
    if isinstance(schedule, str) or not isinstance(schedule, Iterable):
        raise TypeError(
            "needs a Schedule, from load_schedule or a Replay's `schedule`, "
            f"but got {type(schedule).__name__}."
        )
