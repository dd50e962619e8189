"""Counts changes as `twin.plant.changes` lists them, at the kernel's speed."""

from optimiser.committed.commitments import Given
from twin.compiling.decorators import compiled, inlined
from twin.compiling.records import Records, Table
from twin.records.population import NOT_GIVEN, Rows


@inlined
def count_changes(
    given: Records[Given], rows: Rows, origins: Table, first: int, stop: int, piles: Table
) -> int:
    """Patience sorting finds the most rows that are in their old order on each mixer.

    `piles` has room for the given rows, and after them for each mixer's number of piles.
    """
    changes = len(given) + stop - first
    for index in range(len(given), len(piles)):
        piles[index] = 0
    for index in range(first, stop):
        origin = origins[index]
        if origin == NOT_GIVEN:
            continue
        changes -= 1
        old = given[origin]
        if old.mixer == rows[index].mixer:
            place = top = old.pile + piles[len(given) + old.mixer]
            while place > old.pile and piles[place - 1] > origin:
                place -= 1
            piles[place] = origin
            piles[len(given) + old.mixer] += place == top
            changes -= place == top
    return changes


@compiled
def count_for_members(
    given: Records[Given], rows: Rows, origins: Table, starts: Table, piles: Table, counts: Table
) -> None:
    for member in range(len(counts)):
        first, stop = starts[member], starts[member + 1]
        counts[member] = count_changes(given, rows, origins, first, stop, piles)
