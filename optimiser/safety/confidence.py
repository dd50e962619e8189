"""The confidence as a user gives it."""

from contextlib import suppress
from numbers import Real

from twin.errors import InputError


def checked_confidence(given: object) -> float | None:
    """A share or a percentage. None is no confidence at all."""
    if given is None:
        return None
    share = float(given) if isinstance(given, Real) else 0.0
    if isinstance(given, str):
        text = given.strip()
        with suppress(ValueError):
            share = round(float(text[:-1]) / 100, 12) if text.endswith("%") else float(text)
    if not 0 < share < 1:
        raise InputError(
            f"confidence: {given!r} is not a share above 0 and below 1, such as 0.9 or 90%."
        )
    return share
