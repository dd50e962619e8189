"""For plants whose batches cross each other's paths: the list is kept in order of time.

A row's `priority` is then its start in the last replay, and a move gives rows other times.
"""

import math

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import Chain, Space
from optimiser.tuned.steps.layout import Trial
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables
from twin.records.population import NOT_GIVEN


@inlined
def sort_by_time(chain: Chain, trial: Trial) -> None:
    """Stable, and quick where little is out of order."""
    batches = chain.batches
    for row in range(1, chain.lines[0].count):
        time, place = batches[row].priority, row
        if batches[row - 1].priority > time:
            trial.lifted[0] = batches[row]
            while place and batches[place - 1].priority > time:
                batches[place] = batches[place - 1]
                place -= 1
            batches[place] = trial.lifted[0]


@inlined
def find_critical(tables: Tables, space: Space, chain: Chain, trial: Trial) -> None:
    """From the row that ends last, back to whichever it waited for: its batch, or its mixer."""
    batches, count, row = chain.batches, 0, 0
    for other in range(chain.lines[0].count):
        row = other if batches[other].end >= batches[row].end else row
    while row != NOT_GIVEN:
        count += 1
        trial.critical[count] = row
        option, source, previous = space.options[batches[row].option], NOT_GIVEN, NOT_GIVEN
        wanted = 1 + (tables.steps[option.step].number > 0)
        for other in range(row - 1, -1, -1):
            if source == NOT_GIVEN and batches[other].lot == batches[row].lot:
                source, wanted = other, wanted - 1
            if previous == NOT_GIVEN and space.options[batches[other].option].mixer == option.mixer:
                previous, wanted = other, wanted - 1
            if not wanted:
                break
        if previous != NOT_GIVEN and source != NOT_GIVEN:
            mixed = batches[source].priority + space.options[batches[source].option].mixing
            later = batches[previous].end - mixed - tables.steps[option.step - 1].rest
            previous = previous if later + (uniform(chain.state[0]) < 0.5) > 0 else NOT_GIVEN
        if previous != NOT_GIVEN:
            source, step = previous, tables.steps[space.options[batches[previous].option].step]
            for other in range(previous + 1, previous if step.set_aside | step.last else row):
                if batches[other].lot == batches[previous].lot:  # it was blocked until this began
                    source = other
                    break
        row = source
    trial.critical[0] = count


@inlined
def shift_step(space: Space, chain: Chain, row: int, other_mixer: bool) -> None:
    """It passes a few rows on its mixer, or on another. Its batch's other steps make way."""
    state, batches, count = chain.state[0], chain.batches, chain.lines[0].count
    batch, passes = batches[row], 1 + int(-0.8 * math.log(1 - uniform(state)))
    span = space.spans[0, space.options[batch.option].step]
    choices = span.stop - span.first
    if other_mixer and choices > 1:
        turn = batch.option - span.first + 1 + below(state, choices - 1)
        batch.option, batch.tank, passes = span.first + turn % choices, NOT_GIVEN, passes - 1
    way = 1 if uniform(state) < 0.5 else -1
    mixer, time, other = space.options[batch.option].mixer, batch.priority, row + way
    while passes and 0 <= other < count:
        if space.options[batches[other].option].mixer == mixer:
            time, passes = batches[other].priority + way, passes - 1
        other += way
    for own in range(row, count if way > 0 else -1, way):
        if batches[own].lot == batch.lot and way * (time - batches[own].priority) > 0:
            batches[own].priority = time


@inlined
def shift_batch(chain: Chain, row: int) -> None:
    """All its steps, or those on one side of this one, by the same time."""
    state, batches = chain.state[0], chain.batches
    reach = state.scale * (state.reference / state.scale) ** uniform(state)
    shift, whole = int(reach * (2 * uniform(state) - 1)), uniform(state) < 0.5
    for own in range(chain.lines[0].count):
        if batches[own].lot == batches[row].lot and (whole or (own - row) * shift >= 0):
            batches[own].priority += shift


@inlined
def make_way(chain: Chain, trial: Trial, row: int, holder: int) -> bool:
    """Brings forward the next step of the batch that blocks the row's mixer. False in a circle."""
    batches, count = chain.batches, chain.lines[0].count
    if trial.lots[holder].pulled == row:
        return False
    trial.lots[holder].pulled, other = row, row + 1
    while other < count and batches[other].lot != holder:
        other += 1
    trial.lifted[0] = batches[other]
    for place in range(other, row, -1):
        batches[place] = batches[place - 1]
    batches[row] = trial.lifted[0]
    return True
