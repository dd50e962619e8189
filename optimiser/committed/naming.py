"""From a search's rows to a schedule: a batch that stays keeps its name, and no other gets it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from optimiser.committed.commitments import Commitments, batches_in
from twin.compiling.records import Table
from twin.plant.changes import changes_between
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, last_number, links_of, unused_names
from twin.records.population import NOT_GIVEN, Rows


def written_up(old: Commitments, rows: Rows, origins: Table | None = None) -> Schedule:
    """Like batches are one as good as another, so they are matched anew if that changes less."""
    plant, schedule = Plant.of(old.scenario), old.codec.schedule(rows)
    batches = _by_turn(plant, schedule)
    known = np.full(len(rows), NOT_GIVEN) if origins is None else origins
    fixed = np.where(np.isin(known, old.required), known, NOT_GIVEN)
    ways = [known] * (origins is not None) + [_by_likeness(old, schedule, batches, fixed)]
    named = [_named(old, schedule, batches, way) for way in ways]
    if len(named) == 1:
        return named[0]
    return min(named, key=lambda own: len(changes_between(plant, old.schedule, own)))


def _by_turn(plant: Plant, schedule: Schedule) -> list[list[int]]:
    """Roughly in order of time, after those under way."""
    links, busy = links_of(plant, schedule), dict.fromkeys(plant.mixers, 0)
    places = {mixer: place for place, mixer in enumerate(plant.mixers)}
    turns = []
    for batch, link in zip(schedule, links, strict=False):
        turns.append((not link.step, busy[batch.mixer], places[batch.mixer]))
        busy[batch.mixer] += plant.mixing_times[batch.recipe][link.step][batch.mixer]
    return sorted(batches_in(plant, schedule), key=lambda rows: turns[rows[0]])


def _by_likeness(old: Commitments, new: Schedule, batches: list[list[int]], fixed: Table) -> Table:
    """Batches of one recipe, in turn: first those on the same mixers, then on the same first."""
    origins, olds = fixed.copy(), [b for b in old.batches if not old.given[b[0]].required]
    for mixers in (None, 1, 0) if olds else ():
        free: dict[object, list[list[int]]] = defaultdict(list)
        taken = set(origins.tolist())
        for rows in reversed([rows for rows in olds if rows[0] not in taken]):
            free[_likeness(old.schedule, rows, mixers)].append(rows)
        for rows in sorted(batches):
            if origins[rows[0]] == NOT_GIVEN and (like := free[_likeness(new, rows, mixers)]):
                origins[rows] = like.pop()
    return origins


def _likeness(schedule: Schedule, rows: list[int], mixers: int | None) -> object:
    return schedule[rows[0]].recipe, *(schedule[row].mixer for row in rows[:mixers])


def _named(old: Commitments, new: Schedule, batches: list[list[int]], origins: Table) -> Schedule:
    """Batch by batch. The priorities stay."""
    scenario, names = old.scenario, [row.name for row in old.schedule]
    unused = unused_names(replace(scenario, last_batch_number=last_number(scenario, names)), names)
    nameless = not (scenario.stepped or names or scenario.under_way or scenario.last_batch_number)
    written = []
    for rows in batches:
        if origins[rows[0]] == NOT_GIVEN:
            name = None if nameless else next(unused)
            written += [replace(new[row], name=name) for row in rows]
        else:
            olds = zip(rows, (old.schedule[origin] for origin in origins[rows]), strict=True)
            written += [replace(new[row], name=was.name, pinned=was.pinned) for row, was in olds]
    return tuple(written)
