"""What following the plant has to tell."""

from dataclasses import dataclass, field

from twin.errors import InputError
from twin.plant.notation import Notation

_MOST_FAULTS = 50


@dataclass
class Account:
    say: Notation
    now: int
    assumed: list[str] = field(default_factory=list)
    departures: list[str] = field(default_factory=list)  # facts that the model would not allow
    doubts: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def refuse(self, message: str, *places: str) -> None:
        where = " and ".join(dict.fromkeys(filter(None, places))) or "actuals"
        self.faults.append(f"{where}: {message}")

    def doubt(self, message: str, place: str) -> None:
        self.doubts.append(f"{place or 'actuals'}: {message}")

    def raise_any(self) -> None:
        if self.faults:
            raise InputError(*list(dict.fromkeys(self.faults))[:_MOST_FAULTS])
