"""What a calibration has to say besides its figures."""

from collections import defaultdict
from typing import Literal, NamedTuple

from scenarios.studies.calibration.records import Record
from twin.plant.notation import counted
from twin.plant.units import to_minutes

Kind = Literal["mixing", "cleaning", "pumping"]


class Outlier(NamedTuple):
    """A row, or one time in it, that was set aside. Figures are minutes."""

    place: str
    batch: str
    recipe: str | None
    step: str | None
    mixer: str | None
    kind: Kind | Literal["row"]
    reason: str
    logged: float | None
    expected: float | None


class Gap(NamedTuple):
    """Records from which nothing could be learnt."""

    kind: Kind | Literal["row"]
    records: int
    message: str
    column: str | None  # that would help


class Lack(NamedTuple):
    kind: Kind | Literal["row"]
    reason: str
    column: str | None = None


class Remarks:
    def __init__(self) -> None:
        self.doubts: list[str] = []
        self._outliers: list[tuple[int, Outlier]] = []
        self._lacks: dict[Lack, list[Record]] = defaultdict(list)

    def set_aside(
        self,
        record: Record,
        kind: Kind | Literal["row"],
        reason: str,
        logged: float | None = None,
        expected: float | None = None,
    ) -> None:
        """The times are seconds."""
        row, recipe = record.row, record.recipe.name if record.recipe else record.row.recipe
        logged, expected = (None if t is None else to_minutes(round(t)) for t in (logged, expected))
        whose = row.place, row.batch, recipe, row.step, record.mixer
        self._outliers.append((record.moment, Outlier(*whose, kind, reason, logged, expected)))

    def lacks(self, record: Record, lack: Lack) -> None:
        self._lacks[lack].append(record)

    @property
    def outliers(self) -> tuple[Outlier, ...]:
        return tuple(outlier for _, outlier in sorted(self._outliers, key=lambda pair: pair[0]))

    @property
    def gaps(self) -> tuple[Gap, ...]:
        gaps = []
        for (kind, reason, column), records in self._lacks.items():
            what = "Nothing" if kind == "row" else f"No {kind} time"
            message = f"{what} was taken from {some(records)}: {reason}."
            message += f" Filling in '{column}' would help." * bool(column)
            gaps.append(Gap(kind, len(records), message, column))
        return tuple(sorted(gaps, key=lambda gap: -gap.records))


def some(records: list[Record]) -> str:
    """How many, and where the first is."""
    first = records[0].row
    place = first.place or f"batch {first.batch}"
    return f"{counted(len(records), 'row')} ({'first: ' * (len(records) > 1)}{place})"
