"""Times that are given as a flag or an argument, in the forms that files have."""

from collections.abc import Callable
from datetime import datetime

from scenarios.files.cells.faults import Cell, Entry, Faults
from scenarios.files.cells.quantities import Quantities
from twin.plant.scenario import Scenario

Time = float | str | datetime  # a number is minutes from the start


def moment_of(scenario: Scenario, value: Time, name: str) -> int:
    return _seconds_in(value, name, Quantities.of(scenario).time)


def length_of(value: float | str | None, name: str) -> int:
    return 0 if value is None else _seconds_in(value, name, Quantities(decimal_mark=".").duration)


def _seconds_in(value: object, name: str, read: Callable[[Cell], int]) -> int:
    faults = Faults(name)
    seconds = Entry(faults, {"time": Cell(value, "")}, "", None).required("time", read)
    faults.raise_any()
    return seconds or 0
