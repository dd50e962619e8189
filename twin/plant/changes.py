"""What a new schedule changes in an old one. A row is known by its batch and its step."""

from bisect import bisect_left
from collections import Counter, defaultdict
from typing import Literal, NamedTuple

from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, batch_order, names_of


class Change(NamedTuple):
    kind: Literal["added", "dropped", "moved", "reordered"]
    old: int | None  # its row in each schedule
    new: int | None


def changes_between(plant: Plant, old: Schedule, new: Schedule) -> list[Change]:
    """Of the rows that keep their mixer, as few as can be count as put in another order."""
    old_rows, new_rows = _rows_by_key(plant, old), _rows_by_key(plant, new)
    origins = {row: old_rows.get(key) for key, row in new_rows.items()}
    ranks = {row: rank for rank, row in enumerate(batch_order(old))}
    changes = [Change("dropped", row, None) for key, row in old_rows.items() if key not in new_rows]
    staying: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for row in batch_order(new):
        if (origin := origins[row]) is None:
            changes.append(Change("added", None, row))
        elif old[origin].mixer != new[row].mixer:
            changes.append(Change("moved", origin, row))
        else:
            staying[new[row].mixer].append((origin, row))
    for pairs in staying.values():
        in_order = longest_rise([ranks[origin] for origin, _ in pairs])
        changes += [Change("reordered", *pair) for n, pair in enumerate(pairs) if n not in in_order]
    return changes


def _rows_by_key(plant: Plant, schedule: Schedule) -> dict[tuple[object, ...], int]:
    seen, rows = Counter[object](), dict[tuple[object, ...], int]()
    for row, (name, batch) in enumerate(zip(names_of(plant, schedule), schedule, strict=True)):
        key = name, batch.recipe, batch.step
        seen[key] += 1
        rows[*key, seen[key]] = row
    return rows


def longest_rise(values: list[int]) -> set[int]:
    """The places of a longest rising subsequence, by patience sorting."""
    ends: list[int] = []
    before: list[int | None] = []
    for place, value in enumerate(values):
        length = bisect_left(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [place]
    places, last = set(), ends[-1] if ends else None
    while last is not None:
        places.add(last)
        last = before[last]
    return places
