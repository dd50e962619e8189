"""The neighbourhood: one random change to a plan, and the repair of the amounts after it."""

from optimiser import options as option_of
from optimiser.tuned import layout as at
from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import BASE, BEST_PLACE, COUNT, OPTION, Chain, Space
from optimiser.tuned.lines import (
    apply_edit,
    best_cut,
    copy_batch,
    count_amount,
    product_at,
    set_batch,
    touch,
)
from twin.kernel.compiling import inlined
from twin.kernel.tables import ROUTE_TANK, Tables
from twin.population import NOT_GIVEN

(
    RELOCATE,  # batches go to another mixer
    EXCHANGE,  # two mixers trade batches
    REPLACE,  # batches give way to another product or size
    ADD,
    REMOVE,
    REORDER,  # within one line
    TRADE_TAILS,
    PRIORITISE,
    CHOOSE_TANK,
    DELAY,
) = range(10)

_WHOLE_CAMPAIGN = 0.3
_PASS_ON = 0.35  # in an exchange, the other batches go to a third mixer
_REPAIR = 0.5
_MOST_REPAIRS = 4


@inlined
def propose(tables: Tables, space: Space, chain: Chain) -> bool:
    """False if the move came to nothing; it must then be taken back like any other."""
    state = chain.state[0]
    kind = space.moves[state["replaying"], below(state, space.moves.shape[1])]
    focus = state["focus"] if state["focus"] >= 0 and uniform(state) < 0.4 else -1
    mixer, place = _pick_batch(space, chain, focus)
    state["edits"] = 0
    if kind == ADD or place < 0:
        _add(space, chain, below(state, len(space.products)))
    elif kind <= REMOVE:
        _plan_edits(space, chain, kind, mixer, place)
    elif kind == REORDER:
        _reorder(tables, space, chain, mixer, place)
    elif kind == TRADE_TAILS:
        if not _trade_tails(space, chain, mixer, place):
            return False
    else:
        _retime(tables, space, chain, kind, mixer, place)

    thorough = uniform(state) < _REPAIR
    for _ in range(_MOST_REPAIRS + 1):
        for index in range(state["edits"]):
            if not apply_edit(tables, space, chain, chain.edits[index]):
                return False
        state["edits"] = 0
        _plan_repair(space, chain, thorough)
        if not state["edits"]:
            break
    return bool(state["touched"])


@inlined
def _edit(
    chain: Chain, mixer: int, take_at: int, take: int, option: int, put: int, put_at: int
) -> None:
    edit = chain.edits[chain.state[0]["edits"]]
    chain.state[0]["edits"] += 1
    edit[at.EDIT_MIXER], edit[at.TAKE_AT], edit[at.TAKE_COUNT] = mixer, take_at, take
    edit[at.PUT_OPTION], edit[at.PUT_COUNT], edit[at.PUT_AT] = option, put, put_at


@inlined
def _pick_batch(space: Space, chain: Chain, product: int) -> tuple[int, int]:
    """A mixer and a place on it, or place -1. Without a product, late mixers are preferred."""
    state, lines = chain.state[0], chain.lines
    if product >= 0:
        option = _pick_option(space, chain, product, 1.0)
        mixer = 0 if option < 0 else space.options[option, option_of.MIXER]
        count = lines[mixer, COUNT]
        place = below(state, count)
        for _ in range(count):
            if product_at(space.options, chain.genes, lines[mixer, BASE] + place) == product:
                return mixer, place
            place = place - 1 if place else count - 1
        return mixer, -1
    mixer, latest = 0, -1
    for _ in range(4 if uniform(state) < 0.4 else 1):
        rival = below(state, len(lines))
        end = lines[rival, at.LOAD] + lines[rival, COUNT] * lines[rival, at.OVERHEAD]
        if end > latest:
            mixer, latest = rival, end
    return mixer, below(state, lines[mixer, COUNT]) if lines[mixer, COUNT] else -1


@inlined
def _pick_option(space: Space, chain: Chain, product: int, familiar: float) -> int:
    """With the chance `familiar`, one on a mixer that makes the product already. -1 if none."""
    state, first = chain.state[0], space.products[product, at.FIRST_CHOICE]
    count = space.products[product, at.STOP_CHOICE] - first
    if not count:
        return -1
    if uniform(state) < familiar:
        for _ in range(min(2 * count, 200)):
            option = space.choices[first + below(state, count)]
            if chain.running[space.options[option, option_of.MIXER], product]:
                return int(option)
    rank = uniform(state)
    if uniform(state) < (0.5 if space.products[product, at.FLEXIBLE] else 0.9):
        rank *= rank * rank
    return int(space.choices[first + int(rank * count)])


@inlined
def _option_like(space: Space, chain: Chain, mixer: int, model: int) -> int:
    """The mixer's option for the same product: of the same size if it has one. -1 if none."""
    product = space.options[model, option_of.PRODUCT]
    first, stop = space.spans[mixer, product, 0], space.spans[mixer, product, 1]
    if stop - first <= 1:
        return int(first) if stop > first else -1
    for option in range(first, stop):
        if space.options[option, option_of.AMOUNT] == space.options[model, option_of.AMOUNT]:
            return option
    return int(first + below(chain.state[0], stop - first))


@inlined
def _stretch(space: Space, chain: Chain, mixer: int, place: int, whole: bool) -> tuple[int, int]:
    """The first place and the length of one batch, or of the campaign around it."""
    if not whole:
        return place, 1
    base, genes = chain.lines[mixer, BASE], chain.genes
    product = product_at(space.options, genes, base + place)
    first, stop = place, place + 1
    while first and product_at(space.options, genes, base + first - 1) == product:
        first -= 1
    while (
        stop < chain.lines[mixer, COUNT]
        and product_at(space.options, genes, base + stop) == product
    ):
        stop += 1
    return first, stop - first


@inlined
def _equivalent(space: Space, chain: Chain, old: int, count: int, new: int) -> int:
    """About as much of the product, in batches of another size."""
    exact = count * space.options[old, option_of.AMOUNT] / space.options[new, option_of.AMOUNT]
    return max(1, int(min(exact, 1e6) + uniform(chain.state[0])))


@inlined
def _plan_edits(space: Space, chain: Chain, kind: int, mixer: int, place: int) -> None:
    state, options = chain.state[0], space.options
    whole = uniform(state) < _WHOLE_CAMPAIGN
    own = chain.genes[chain.lines[mixer, BASE] + place, OPTION]
    product = options[own, option_of.PRODUCT]
    first, count = _stretch(space, chain, mixer, place, whole)
    if kind == REMOVE:
        _edit(chain, mixer, place, 1, 0, 0, 0)
        return
    if kind == REPLACE:
        other = below(state, len(space.products))
        if uniform(state) < 0.6:
            row = chain.lines[mixer, BASE] + below(state, chain.lines[mixer, COUNT])
            other = product_at(options, chain.genes, row)
        low, stop = space.spans[mixer, other, 0], space.spans[mixer, other, 1]
        if stop > low:
            _edit(chain, mixer, first, count, low + below(state, stop - low), count, BEST_PLACE)
        return

    familiar = 0.5 * space.products[product, at.FLEXIBLE]
    target = _pick_option(space, chain, product, familiar)
    receiver = options[target, option_of.MIXER]
    there = chain.lines[receiver, COUNT]
    put = _equivalent(space, chain, own, count, target)
    if kind == RELOCATE or receiver == mixer or not there:
        anywhere = uniform(state) < (0.3 if state["lateness"] else 0.05)
        _edit(chain, mixer, first, count, 0, 0, 0)
        _edit(
            chain, receiver, 0, 0, target, put, below(state, there + 1) if anywhere else BEST_PLACE
        )
        return
    onward = uniform(state) < _PASS_ON
    place = _best_to_take(space, chain, mixer, receiver, 1 if onward else 3)
    their_first, their_count = _stretch(space, chain, receiver, place, whole)
    theirs = chain.genes[chain.lines[receiver, BASE] + their_first, OPTION]
    back = _option_like(space, chain, mixer, theirs)
    if onward:
        back = _pick_option(space, chain, options[theirs, option_of.PRODUCT], familiar)
    if back < 0:
        return
    put_back = _equivalent(space, chain, theirs, their_count, back)
    if uniform(state) < 0.5:  # each line keeps its number of batches, and so about its load
        put, put_back = their_count, count
    _edit(chain, mixer, first, count, 0, 0, 0)
    _edit(chain, receiver, their_first, their_count, target, put, BEST_PLACE)
    _edit(chain, options[back, option_of.MIXER], 0, 0, back, put_back, BEST_PLACE)


@inlined
def _best_to_take(space: Space, chain: Chain, mixer: int, giver: int, tries: int) -> int:
    """Of a few places on the giver, the one whose batch loses least time by moving to the mixer."""
    best, least = 0, 2**62
    for _ in range(tries):
        place = below(chain.state[0], chain.lines[giver, COUNT])
        theirs = space.options[chain.genes[chain.lines[giver, BASE] + place, OPTION]]
        if space.products[theirs[option_of.PRODUCT], at.FLEXIBLE]:
            return place  # times say little where the amounts differ too
        span = space.spans[mixer, theirs[option_of.PRODUCT]]
        loss = 2**61
        if span[0] < span[1]:
            loss = space.options[span[0], option_of.MIXING] - theirs[option_of.MIXING]
        if loss < least:
            best, least = place, loss
    return best


@inlined
def _add(space: Space, chain: Chain, product: int) -> None:
    option = _pick_option(space, chain, product, 0.8)
    if option >= 0:
        _edit(chain, space.options[option, option_of.MIXER], 0, 0, option, 1, BEST_PLACE)


@inlined
def _plan_repair(space: Space, chain: Chain, thorough: bool) -> None:
    """One edit for the first changed product that is short, or has a batch to spare."""
    for index in range(chain.state[0]["changed"]):
        product = chain.changed[index]
        made = chain.amounts[product, at.MADE]
        spare = made - space.products[product, at.NEED]
        if spare < 0 and (thorough or not space.products[product, at.FLEXIBLE]):
            _add(space, chain, product)
            return
        if spare > 0 and thorough and made > chain.amounts[product, at.OLD_MADE]:
            mixer, place = _pick_batch(space, chain, product)
            option = chain.genes[chain.lines[mixer, BASE] + max(place, 0), OPTION]
            if place >= 0 and space.options[option, option_of.AMOUNT] <= spare:
                _edit(chain, mixer, place, 1, 0, 0, 0)
                return


@inlined
def _reorder(tables: Tables, space: Space, chain: Chain, mixer: int, place: int) -> None:
    """Two neighbouring stretches change places; mostly they are whole campaigns."""
    state, base = chain.state[0], chain.lines[mixer, BASE]
    whole = uniform(state) < 0.75
    other = below(state, chain.lines[mixer, COUNT])
    first, _ = _stretch(space, chain, mixer, min(place, other), whole)
    last, length = _stretch(space, chain, mixer, max(place, other), whole)
    stop = last + length
    middle, length = _stretch(space, chain, mixer, first + below(state, stop - first), whole)
    if middle == first:
        middle += length
    if uniform(state) < 0.6:
        middle = best_cut(tables, space, chain, mixer, first, stop, middle)
    touch(chain, mixer)
    for index in range(stop - first):
        source = middle + index if middle + index < stop else middle + index - (stop - first)
        copy_batch(chain.saved, base + source, chain.genes, base + first + index)
        chain.genes[base + first + index, at.PUMP_AFTER] = NOT_GIVEN


@inlined
def _trade_tails(space: Space, chain: Chain, mixer: int, place: int) -> bool:
    """Two mixers trade everything from about the same time on."""
    lines, state = chain.lines, chain.state[0]
    product = product_at(space.options, chain.genes, lines[mixer, BASE] + place)
    other = space.options[_pick_option(space, chain, product, 0.0), option_of.MIXER]
    if other == mixer:
        return False
    cut, _ = _stretch(space, chain, mixer, place, uniform(state) < 0.8)
    other_cut = min(
        cut * lines[other, COUNT] // lines[mixer, COUNT] + below(state, 2), lines[other, COUNT]
    )
    for side in range(2):
        touch(chain, other if side else mixer)
    for side in range(2):
        giver, given = (other, other_cut) if side else (mixer, cut)
        taker, kept = (mixer, cut) if side else (other, other_cut)
        lines[taker, COUNT] = kept
        for row in range(
            lines[giver, BASE] + given, lines[giver, BASE] + lines[giver, at.OLD_COUNT]
        ):
            option = _option_like(space, chain, taker, chain.saved[row, OPTION])
            if option < 0 or lines[taker, COUNT] == lines[taker, at.ROOM]:
                return False
            count_amount(space.options, chain, chain.saved[row, OPTION], -1)
            count_amount(space.options, chain, option, 1)
            set_batch(chain.genes, lines[taker, BASE] + lines[taker, COUNT], option)
            lines[taker, COUNT] += 1
    return True


@inlined
def _retime(tables: Tables, space: Space, chain: Chain, kind: int, mixer: int, place: int) -> None:
    state, genes, line = chain.state[0], chain.genes, chain.lines[mixer]
    row = line[BASE] + place
    touch(chain, mixer)
    if kind == PRIORITISE:
        bias = int((uniform(state) - uniform(state)) * 3 * state["scale"])
        for later in range(row, row + 1 if uniform(state) < 0.5 else line[BASE] + line[COUNT]):
            genes[later, at.BIAS] = bias
    elif kind == CHOOSE_TANK:
        span = tables.route_spans[mixer, product_at(space.options, genes, row)]
        route = span[0] + below(state, span[1] - span[0] + 1)
        genes[row, at.TANK] = tables.routes[route, ROUTE_TANK] if route < span[1] else NOT_GIVEN
    elif genes[row, at.PUMP_AFTER] != NOT_GIVEN:
        genes[row, at.PUMP_AFTER] = NOT_GIVEN
    else:
        ready = genes[row, at.ENDS] - space.options[genes[row, OPTION], option_of.PUMPING]
        wait = uniform(state) ** 3 * state["scale"]
        genes[row, at.PUMP_AFTER] = (ready + place * line[at.OVERHEAD] + int(wait)) // 60 * 60 + 60
