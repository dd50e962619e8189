"""What a replay reports of each broken rule."""

from dataclasses import dataclass, field

from twin.findings.remedies import Remedy
from twin.plant.units import to_minutes
from twin.records.scores import Kind


@dataclass(frozen=True)
class Finding:
    """One reason why a schedule cannot be released."""

    kind: Kind
    subject: str  # the batch, order or product
    second: int
    message: str
    batch: int | None = None  # the row where it shows
    equipment: tuple[str, ...] = ()
    causes: tuple[int, ...] = ()  # rows of the other batches that brought it about
    remedies: tuple[Remedy, ...] = field(default=(), compare=False, repr=False)

    @property
    def time(self) -> float:
        """Minutes from the start."""
        return to_minutes(self.second)
