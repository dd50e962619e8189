"""A walk's part in the commitments: what must stay, what it breaks, and the way back."""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import Batch, Chain, Space
from optimiser.tuned.steps.layout import Trial
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables
from twin.plant.limits import MAX_BATCHES
from twin.records.population import NOT_GIVEN

_NEAR = 2  # places in the old plan, between neighbours that are in turn


@inlined
def option_on(space: Space, option: int, mixer: int) -> int:
    """The same step on this mixer, if it can run there."""
    span = space.spans[0, space.options[option].step]
    for other in range(span.first, span.stop):
        if space.options[other].mixer == mixer:
            return other
    return option


@inlined
def _is_old(trial: Trial, batch: Batch) -> bool:
    return trial.committed and batch.origin != NOT_GIVEN


@inlined
def resumes(trial: Trial, batch: Batch) -> bool:
    """Whether the row's step before is under way."""
    return _is_old(trial, batch) and trial.given[batch.origin].before != NOT_GIVEN


@inlined
def pinned_start(trial: Trial, batch: Batch) -> int:
    return trial.given[batch.origin].start if _is_old(trial, batch) else NOT_GIVEN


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
    row = changed_row(space, chain, trial)
    if chain.batches[row].origin == NOT_GIVEN:
        return
    lot, whole = chain.batches[row].lot, uniform(chain.state[0]) < 0.7
    row = _next_of(chain, lot, NOT_GIVEN) if whole else row
    while row != NOT_GIVEN:
        origin = int(chain.batches[row].origin)
        _return_row(space, chain, trial, row)
        row = _next_of(chain, lot, origin) if whole else NOT_GIVEN


@inlined
def changed_row(space: Space, chain: Chain, trial: Trial) -> int:
    """One that is new, on another mixer or out of turn, if there is any. It moves on for free."""
    state, batches, count = chain.state[0], chain.batches, chain.lines[0].count
    chosen, seen, only_new = below(state, count), 0, uniform(state) < 0.4
    for row in range(count):
        origin = batches[row].origin
        changed = origin == NOT_GIVEN
        if not (changed or only_new):
            changed = space.options[batches[row].option].mixer != trial.given[origin].mixer
            changed |= abs(batches[max(row - 1, 0)].origin - origin) > _NEAR
        seen += changed
        if changed and not below(state, seen):
            chosen = row
    return chosen


@inlined
def _next_of(chain: Chain, lot: int, origin: int) -> int:
    """The lot's row that comes next after this origin in the old plan."""
    found, least = NOT_GIVEN, MAX_BATCHES
    for row in range(chain.lines[0].count):
        batch = chain.batches[row]
        if batch.lot == lot and origin < batch.origin < least:
            found, least = row, int(batch.origin)
    return found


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
