"""The neighbourhood: one random change to the list, and the repair of the amounts after it."""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.changes import count_amount, product_at, touch
from optimiser.tuned.layout import Chain, Space
from optimiser.tuned.steps.committed import changed_row, option_on, put_back
from optimiser.tuned.steps.layout import NEW_LOTS, Trial
from optimiser.tuned.steps.lists import (
    between_batches,
    deal,
    drop,
    first_row_of,
    lift,
    new_batch,
)
from optimiser.tuned.steps.timing import shift_batch, shift_step, sort_by_time
from twin.compiling.decorators import inlined
from twin.kernel.tables import UNLIMITED, Tables
from twin.records.population import NOT_GIVEN

(
    MOVE_BATCH,
    MOVE_CAMPAIGN,  # neighbouring batches of one product
    MOVE_STEPS,  # a batch's steps from one on, or up to one, pass other batches
    SWAP,  # two batches change places
    OTHER_MIXER,
    TRADE_MIXERS,  # two mixers trade a step each, or all from there on
    DEAL,  # a stretch gets its mixers anew
    CHOOSE_TANK,
    SHIFT_STEP,  # these three are for a list in order of time
    SHIFT_MIXER,
    SHIFT_BATCH,
    PUT_BACK,  # as the old plan has it
    REPLACE,  # another recipe
    ADD,
    REMOVE,
) = range(15)

_CRITICAL = 0.7  # the chance that a move takes a row of the critical chain
_CHANGED = 0.35  # and in replanning, one that has changed already
_DEALT = 0.6  # the chance that moved steps get their mixers anew
_MOST_DEALT = 24  # rows behind them that do too


@inlined
def propose(tables: Tables, space: Space, chain: Chain, trial: Trial) -> None:
    state, line = chain.state[0], chain.lines[0]
    kind = space.replay_moves[below(state, len(space.replay_moves))]
    touch(chain, 0)
    row = _pick_row(space, chain, state.focus if uniform(state) < 0.3 else NOT_GIVEN)
    if 0 < trial.critical[0] <= line.count and not state.hastening and uniform(state) < _CRITICAL:
        row = min(trial.critical[1 + below(state, trial.critical[0])], line.count - 1)
    if space.for_changes and uniform(state) < _CHANGED:
        row = changed_row(space, chain, trial)
    first = stop = 0
    chain.batches[row].transfer_start = NOT_GIVEN
    if kind >= REPLACE or not line.count:
        first, stop = _change_amounts(tables, space, chain, trial, kind if line.count else ADD, row)
    elif kind <= SWAP:
        first, stop = _reorder(space, chain, trial, kind, row)
    elif kind == PUT_BACK:
        put_back(space, chain, trial)
    elif kind >= SHIFT_STEP:
        if kind == SHIFT_BATCH:
            shift_batch(chain, row)
        else:
            shift_step(space, chain, row, kind == SHIFT_MIXER)
        sort_by_time(chain, trial)
    elif kind == DEAL:
        first, stop = row, row + 1
    elif kind == CHOOSE_TANK:
        _choose_tank(tables, space, chain, row)
    else:
        _change_mixer(space, chain, row, kind == TRADE_MIXERS)
    if stop > first:
        if kind == DEAL or uniform(state) < 0.3:
            stop = min(line.count, stop + below(state, _MOST_DEALT))
        deal(tables, space, chain, trial, first, stop)


@inlined
def _pick_row(space: Space, chain: Chain, product: int) -> int:
    """One of this product, if there is any."""
    count = chain.lines[0].count
    row = below(chain.state[0], count)
    if product != NOT_GIVEN:
        seen = 0
        for other in range(count):
            if product_at(space, chain.batches, other) == product:
                seen += 1
                row = other if below(chain.state[0], seen) == 0 else row
    return row


@inlined
def _near(chain: Chain, row: int) -> int:
    """A place; each order of magnitude of distance is about as likely as any other."""
    state, count = chain.state[0], chain.lines[0].count
    distance = int((count + 2.0) ** (uniform(state) ** 0.7))
    place = row + distance if uniform(state) < 0.5 else row - distance
    return place if 0 <= place <= count else below(state, count + 1)


@inlined
def _reorder(space: Space, chain: Chain, trial: Trial, kind: int, row: int) -> tuple[int, int]:
    """Returns the stretch that is to get its mixers anew."""
    state, batches, line = chain.state[0], chain.batches, chain.lines[0]
    lot, first, stop = batches[row].lot, 0, line.count
    home = first_row_of(chain, lot)
    place, other = _near(chain, home), NOT_GIVEN
    if kind == MOVE_CAMPAIGN:
        product, first, stop, lot = product_at(space, batches, row), row, row, NOT_GIVEN
        while first and product_at(space, batches, first - 1) == product:
            first -= 1
        while stop < line.count and product_at(space, batches, stop) == product:
            stop += 1
    elif kind == MOVE_STEPS:
        first, stop = (row, stop) if uniform(state) < 0.5 else (first, row + 1)
        place = _near(chain, row)
        if uniform(state) < 0.4:
            first, stop = row, row + 1
    elif kind == SWAP:
        other = batches[min(place, line.count - 1)].lot
        if other == lot:
            return 0, 0
        if first_row_of(chain, other) < home:
            lot, other, home = other, lot, first_row_of(chain, other)
        _trade_steps(space, chain, lot, other)
    count = 0
    for turn in range(2 if kind == SWAP else 1):
        count = lift(chain, trial, first, stop, other if turn else lot)
        if kind == SWAP:
            place = home if turn else first_row_of(chain, other)
        elif kind == MOVE_STEPS and uniform(state) < 0.5:
            place = min(place, line.count)
        else:
            place = between_batches(chain, place)
        drop(chain, trial, count, place)
    dealt = uniform(state) < (0.2 if kind >= MOVE_STEPS else _DEALT)
    return place, place + count * dealt


@inlined
def _trade_steps(space: Space, chain: Chain, lot: int, other: int) -> None:
    """Each step of the two batches takes a mixer of the other batch, where it can."""
    count, batches = chain.lines[0].count, chain.batches
    for side in range(2):
        taker, giver = (other, lot) if side else (lot, other)
        for row in range(count):
            for given in range(count if batches[row].lot == taker else 0):
                if batches[given].lot == giver:
                    mixer = space.options[chain.saved[given].option].mixer
                    batches[row].option = option_on(space, batches[row].option, mixer)


@inlined
def _change_mixer(space: Space, chain: Chain, row: int, trade: bool) -> None:
    state, batches = chain.state[0], chain.batches
    option = batches[row].option
    span, own = space.spans[0, space.options[option].step], space.options[option].mixer
    choices = span.stop - span.first
    chosen = span.first + (option - span.first + 1 + below(state, choices - 1)) % choices
    other = space.options[chosen].mixer
    batches[row].option, batches[row].tank = chosen, NOT_GIVEN
    tails = trade and uniform(state) < 0.5
    for later in range(row + 1, chain.lines[0].count if trade else 0):
        mixer = space.options[batches[later].option].mixer
        if mixer == other or (tails and mixer == own):
            batches[later].option = option_on(space, batches[later].option, own + other - mixer)
            batches[later].tank = NOT_GIVEN
            if not tails:
                return


@inlined
def _choose_tank(tables: Tables, space: Space, chain: Chain, row: int) -> None:
    option = space.options[chain.batches[row].option]
    if option.amount:
        span = tables.route_spans[option.mixer, option.product]
        route = span.first + below(chain.state[0], span.stop - span.first + 1)
        tank = tables.routes[min(route, span.stop - 1)].tank
        named = route < span.stop and tables.tanks[tank].capacity < UNLIMITED
        chain.batches[row].tank = tank if named else NOT_GIVEN


@inlined
def _change_amounts(
    tables: Tables, space: Space, chain: Chain, trial: Trial, kind: int, row: int
) -> tuple[int, int]:
    """Takes a batch out, puts one in, or both; then more, until the product's need is just met.

    Returns the stretch of the new ones, which stand together.
    """
    state, line = chain.state[0], chain.lines[0]
    product = below(state, len(space.targets))
    lot, place = NOT_GIVEN, between_batches(chain, row)
    if kind != ADD:
        product, lot = product_at(space, chain.batches, row), chain.batches[row].lot
        place = first_row_of(chain, lot)
    target, output = space.targets[product], chain.outputs[product]
    choices, added, adding = target.stop_choice - target.first_choice, 0, kind != REMOVE
    for turn in range(NEW_LOTS if choices else 0):
        if lot != NOT_GIVEN:
            count = lift(chain, trial, 0, line.count, lot)
            count_amount(space, chain, trial.lifted[count - 1].option, -1)
            place = first_row_of(chain, len(chain.batches)) if added else place
        if adding:
            step = space.choices[target.first_choice + below(state, choices)]
            count = new_batch(tables, space, chain, trial, step, len(chain.batches) + turn)
            if line.count + count > line.room:
                count_amount(space, chain, trial.lifted[count - 1].option, -1)
                break
            drop(chain, trial, count, place + added)
            added += count
        lot, adding = NOT_GIVEN, output.made < target.need
        if kind == REMOVE or (kind == ADD and not turn and uniform(state) < 0.3):
            break
        if not adding:
            lot = _spare_lot(space, chain, product, output.made - target.need)
            if lot == NOT_GIVEN:
                break
    return place, place + added


@inlined
def _spare_lot(space: Space, chain: Chain, product: int, spare: int) -> int:
    """Any of the product's old batches that its orders can do without."""
    lot, seen = NOT_GIVEN, 0
    for row in range(chain.lines[0].count):
        batch = chain.batches[row]
        option = space.options[batch.option]
        if (
            option.product == product
            and 0 < option.amount <= spare
            and batch.lot < len(chain.batches)
        ):
            seen += 1
            lot = batch.lot if below(chain.state[0], seen) == 0 else lot
    return lot
