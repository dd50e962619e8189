"""Seconds and millionths as values for a file, which read back the same."""

from datetime import datetime
from decimal import Decimal

from twin.plant.clock import Clock, occurs_twice
from twin.plant.units import MILLIONTHS, MINUTE


def minutes(seconds: int) -> int | float:
    return seconds // MINUTE if seconds % MINUTE == 0 else seconds / MINUTE


def units(millionths: int) -> int | float | str:
    """As text, where a spreadsheet's 15 digits would not hold it."""
    if millionths % MILLIONTHS == 0:
        return millionths // MILLIONTHS
    return millionths / MILLIONTHS if millionths < 10**15 else str(Decimal(millionths).scaleb(-6))


def wall_time(clock: Clock, seconds: int) -> datetime:
    """What the plant's clocks show; with its UTC offset only in an hour that occurs twice."""
    moment = clock.moment(seconds)
    return moment if occurs_twice(moment) else moment.replace(tzinfo=None)
