"""The twin counts in whole seconds and whole millionths of the scenario's unit."""

MINUTE = 60
HOUR = 3600
DAY = 86_400
MILLIONTHS = 1_000_000


def to_minutes(seconds: int) -> float:
    return seconds / MINUTE


def to_units(millionths: int) -> float:
    return millionths / MILLIONTHS


def ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
