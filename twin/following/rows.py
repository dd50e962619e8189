"""The rows of a plan with what is known of each."""

from dataclasses import dataclass, field, replace

from twin.plant.actuals import StepReport
from twin.plant.scenario import UnderWay
from twin.plant.schedule import Batch, Schedule
from twin.records.timeline import BatchRun


@dataclass(eq=False)
class Followed:
    """A row, or an entry that was under way at the start."""

    batch: Batch  # with its name, and the recipe, mixer and tank that were reported
    number: int  # of its step
    planned: BatchRun | None = None  # as the plan alone replays; None if it was not planned
    entry: UnderWay | None = None
    report: StepReport | None = None
    facts: dict[str, int] = field(default_factory=dict)  # by moment; up to now
    estimates: dict[str, int] = field(default_factory=dict)
    by: dict[str, int] = field(default_factory=dict)  # what the facts leave as the latest times
    scrapped: bool = False  # whether its batch ends with it
    waiting: bool = False  # whether it is said not to have begun

    @property
    def name(self) -> str:
        return self.batch.name or ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.batch.step})" if self.batch.step else self.name

    @property
    def place(self) -> str:
        return self.report.place if self.report else ""

    def told(self, moment: str) -> int | None:
        """A fact or an estimate."""
        return self.facts.get(moment, self.estimates.get(moment))


Steps = list[Followed]  # of one batch, in order


def schedule_of(rows: list[Followed]) -> Schedule:
    """In that row order, and with estimates as planned times."""
    return tuple(replace(batch_of(row), priority=place) for place, row in enumerate(rows))


def batch_of(row: Followed) -> Batch:
    expected = {m: time for m, time in row.estimates.items() if m != "mix_end"}
    if "start" in expected and "end" not in expected and row.batch.end is not None:
        expected["end"] = row.batch.end + max(0, expected["start"] - (row.batch.start or 0))
    return replace(row.batch, **expected)  # type: ignore[arg-type]
