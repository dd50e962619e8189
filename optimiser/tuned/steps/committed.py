"""A walk's part in the commitments: what must stay, what it breaks, and the way back."""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import Batch, Chain, Space
from optimiser.tuned.steps.layout import Trial
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables
from twin.records.population import NOT_GIVEN

_TRIES = 12  # to draw a row that has changed


@inlined
def option_on(space: Space, option: int, mixer: int) -> int:
    """The same step on this mixer, if it can run there."""
    span = space.spans[0, space.options[option].step]
    for other in range(span.first, span.stop):
        if space.options[other].mixer == mixer:
            return other
    return option


@inlined
def resumes(trial: Trial, batch: Batch) -> bool:
    """Whether the row's step before is under way."""
    return batch.origin != NOT_GIVEN and trial.given[batch.origin].before != NOT_GIVEN


@inlined
def pinned_start(trial: Trial, batch: Batch) -> int:
    return NOT_GIVEN if batch.origin == NOT_GIVEN else trial.given[batch.origin].start


@inlined
def keep_commitments(space: Space, chain: Chain, trial: Trial) -> bool:
    """Puts pins back, and the batches under way into their mixers. False if any is gone."""
    lacking = trial.required
    for index in range(chain.lines[0].count if lacking else 0):
        batch = chain.batches[index]
        if batch.origin != NOT_GIVEN:
            old = trial.given[batch.origin]
            lacking -= old.required
            if old.pinned and space.options[batch.option].mixer != old.mixer:
                batch.option = option_on(space, batch.option, old.mixer)
            if old.source != NOT_GIVEN:
                trial.vessels[old.source].holder = batch.lot
    return not lacking


@inlined
def broken_commitments(tables: Tables, chain: Chain, trial: Trial) -> int:
    """The seconds by which pins are late, and by which work under way stands too long."""
    figures, late = trial.figures[0], 0
    overstood = figures.overrun - figures.overdue
    for index in range(chain.lines[0].count):
        planned, start = trial.rows[index].start, trial.times[index].start
        if planned != NOT_GIVEN and trial.times[index].end != NOT_GIVEN:
            overstood -= max(0, start - planned - tables.tolerance)
            late += (start - planned) * (pinned_start(trial, chain.batches[index]) != NOT_GIVEN)
    return late + max(0, overstood - chain.state[0].overrun)


@inlined
def put_back(space: Space, chain: Chain, trial: Trial) -> None:
    """A row, or its whole batch, returns to its old mixer and behind its old neighbour there."""
    state, batches, count = chain.state[0], chain.batches, chain.lines[0].count
    row = 0
    for _ in range(_TRIES):
        row = below(state, count)
        if (origin := batches[row].origin) != NOT_GIVEN:
            moved = space.options[batches[row].option].mixer != trial.given[origin].mixer
            if moved or (row and abs(batches[row - 1].origin - origin) > 2):
                break
    if batches[row].origin == NOT_GIVEN:
        return
    lot, whole, origin = batches[row].lot, uniform(state) < 0.7, batches[row].origin
    done = NOT_GIVEN
    while True:
        row = NOT_GIVEN
        for other in range(count):
            own = batches[other]
            wanted = own.lot == lot and own.origin > done and (whole or own.origin == origin)
            if wanted and (row == NOT_GIVEN or own.origin < batches[row].origin):
                row = other
        if row == NOT_GIVEN:
            return
        done = batches[row].origin
        _return_row(space, chain, trial, row)


@inlined
def _return_row(space: Space, chain: Chain, trial: Trial, row: int) -> None:
    batches, origin = chain.batches, chain.batches[row].origin
    batches[row].option = option_on(space, batches[row].option, trial.given[origin].mixer)
    batches[row].tank, place, nearest = NOT_GIVEN, 0, NOT_GIVEN
    for other in range(chain.lines[0].count):
        if nearest < batches[other].origin < origin:
            place, nearest = other + (other < row), batches[other].origin
    trial.lifted[0], way = batches[row], 1 if place > row else -1
    for other in range(row, place, way):
        batches[other] = batches[other + way]
    batches[place] = trial.lifted[0]
