"""Changing the list of steps, and choosing mixers for a stretch of it."""

from optimiser.options import BARRED
from optimiser.tuned.chance import below, uniform
from optimiser.tuned.changes import count_amount, set_batch
from optimiser.tuned.layout import Chain, Space
from optimiser.tuned.steps.committed import resumes
from optimiser.tuned.steps.layout import Trial
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, next_slot
from twin.kernel.tables import Tables
from twin.records.population import NOT_GIVEN

_NOISE = 0.3  # of a typical step's time, in choosing a mixer


@inlined
def lift(chain: Chain, trial: Trial, first: int, stop: int, lot: int) -> int:
    """Takes the lot's rows, or all with NOT_GIVEN, out of a stretch. Returns how many."""
    line, lifted = chain.lines[0], 0
    for row in range(first, line.count):
        if row < stop and (lot == NOT_GIVEN or chain.batches[row].lot == lot):
            trial.lifted[lifted] = chain.batches[row]
            lifted += 1
        else:
            chain.batches[row - lifted] = chain.batches[row]
    line.count -= lifted
    return lifted


@inlined
def drop(chain: Chain, trial: Trial, count: int, place: int) -> None:
    line = chain.lines[0]
    for row in range(line.count - 1, place - 1, -1):
        chain.batches[row + count] = chain.batches[row]
    for index in range(count):
        chain.batches[place + index] = trial.lifted[index]
    line.count += count


@inlined
def between_batches(chain: Chain, place: int) -> int:
    """The nearest place before this one that parts no neighbouring steps of a batch."""
    place = min(max(place, 0), chain.lines[0].count)
    batches = chain.batches
    while 0 < place < chain.lines[0].count and batches[place].lot == batches[place - 1].lot:
        place -= 1
    return place


@inlined
def first_row_of(chain: Chain, lot: int) -> int:
    row = 0
    while chain.batches[row].lot != lot:
        row += 1
    return row


@inlined
def new_batch(tables: Tables, space: Space, chain: Chain, trial: Trial, step: int, lot: int) -> int:
    """Lifted, from its first step on, on any mixers. Returns the number of its rows."""
    count = 0
    while True:
        span = space.spans[0, step + count]
        set_batch(trial.lifted[count], span.first + below(chain.state[0], span.stop - span.first))
        trial.lifted[count].lot, trial.lifted[count].end = lot, 0
        count += 1
        if tables.steps[step + count - 1].last:
            count_amount(space, chain, span.first, 1)
            return count


@inlined
def deal(tables: Tables, space: Space, chain: Chain, trial: Trial, first: int, stop: int) -> None:
    """Each row of a stretch gets the mixer on which it would end soonest, crews aside.

    The rows before it are taken to keep the times of the last replay.
    """
    state, vessels = chain.state[0], trial.vessels
    for mixer in range(len(vessels)):
        vessels[mixer] = trial.opening[mixer]
    for row in range(stop):
        batch = chain.batches[row]
        option, lot = space.options[batch.option], trial.lots[batch.lot]
        step, source = tables.steps[option.step], NOT_GIVEN
        if not step.number:
            lot.ready = tables.products[step.product].release
        elif resumes(trial, batch):
            lot.ready, source = trial.given[batch.origin].ready, trial.given[batch.origin].source
        elif not tables.steps[option.step - 1].set_aside:
            source = space.options[chain.batches[lot.row].option].mixer
            vessels[source].holder = NOT_GIVEN
        if row >= first:
            span, least, begins = space.spans[0, option.step], 1e30, 0
            for other in range(span.first, span.stop):
                own = space.options[other]
                vessel = vessels[own.mixer]
                cleaning = cleaning_entry(tables, own.mixer, vessel.product, step.product)
                time = max(lot.ready, vessel.free + max(cleaning, 0))
                start, end = next_slot(tables, own.mixer, time, own.mixing)
                barred = BARRED * ((cleaning < 0) + 2 * (vessel.holder != NOT_GIVEN))
                cost = end + barred + cleaning / 2 + _NOISE * state.scale * uniform(state)
                if cost < least:
                    least, begins, batch.option, batch.end = cost, start, other, end
            option = space.options[batch.option]
            if source != NOT_GIVEN:
                vessels[source].free = begins + min(step.feed, option.mixing)
            lot.ready, batch.tank = batch.end + step.rest, NOT_GIVEN
            if not step.set_aside:
                batch.end = lot.ready + option.pumping
        else:
            lot.ready = batch.end + step.rest * step.set_aside
        vessel, lot.row = vessels[option.mixer], row
        vessel.free, vessel.product = batch.end, step.product
        vessel.holder = NOT_GIVEN if step.last or step.set_aside else batch.lot
