"""The errors that callers are meant to catch."""

import difflib
import heapq
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. `faults` has one message for each thing that is wrong."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class OracleDisagreementError(RuntimeError):
    """The compiled kernel and the SimPy model differ on a schedule: a fault in batchtwin."""


def require(value: object, kind: type, where: str) -> None:
    """For the public API, where a path or the wrong kind of result is an easy slip."""
    if not isinstance(value, kind):
        raise TypeError(f"needs a {kind.__name__}, from {where}, but got {type(value).__name__}.")


def nearest_hint(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    wanted = name.casefold()[:80]
    pairs = {wanted[index : index + 2] for index in range(len(wanted))}
    # difflib is too slow for thousands of names, so it only ranks those with most in common.
    likely = heapq.nlargest(40, by_folded, key=lambda other: sum(p in other for p in pairs))
    nearest = difflib.get_close_matches(wanted, likely, n=1, cutoff=0)
    return f"Did you mean '{by_folded[nearest[0]]}'?" if nearest else "There are none."
