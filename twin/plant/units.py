"""The twin counts in whole seconds and whole millionths of the scenario's unit."""

MINUTE = 60
HOUR = 3600
DAY = 86_400
MILLIONTHS = 1_000_000
THOUSANDTHS = 1_000  # of an order's weight
WEIGHTED_MINUTE = THOUSANDTHS * MINUTE  # lateness is counted in thousandths times seconds


def to_minutes(seconds: int) -> float:
    return seconds / MINUTE


def to_units(millionths: int) -> float:
    return millionths / MILLIONTHS


def to_lateness(weighted_seconds: int) -> float:
    return weighted_seconds / WEIGHTED_MINUTE


def ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
