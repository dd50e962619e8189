"""The neighbourhood: one random change to a plan, and the repair of the amounts after it."""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.changes import count_amount, product_at, set_batch, touch
from optimiser.tuned.costs import expected_finish
from optimiser.tuned.layout import BEST_PLACE, Chain, Space
from optimiser.tuned.lines.sequences import apply_edit, best_cut
from twin.compiling.decorators import inlined
from twin.kernel.tables import UNLIMITED, Tables
from twin.records.population import NOT_GIVEN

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
    SHIFT,  # batches take another place in their line, whatever the cleaning
) = range(11)

_WHOLE_CAMPAIGN = 0.3
_PASS_ON = 0.35  # in an exchange, the other batches go to a third mixer
_REPAIR = 0.5
_MOST_REPAIRS = 4
_MANY_CHOICES = 64


@inlined
def propose(tables: Tables, space: Space, chain: Chain, choosy: bool) -> bool:
    """False if the move came to nothing; it must then be taken back like any other."""
    state = chain.state[0]
    kinds = space.replay_moves if state.replaying else space.load_moves
    if state.hastening and state.replaying:
        kinds = space.hastening_moves
    kind = kinds[below(state, len(kinds))]
    focus = state.focus if state.focus >= 0 and not choosy and uniform(state) < 0.4 else -1
    mixer, place = _pick_batch(space, chain, focus)
    state.edits = 0
    if kind == ADD or place < 0:
        _add(space, chain, below(state, len(space.targets)))
    elif kind <= REMOVE:
        _plan_edits(space, chain, kind, mixer, place)
    elif kind == REORDER:
        _reorder(tables, space, chain, mixer, place)
    elif kind == SHIFT:
        _shift(chain, mixer, place)
    elif kind == TRADE_TAILS:
        if not _trade_tails(space, chain, mixer, place):
            return False
    else:
        _retime(tables, space, chain, kind, mixer, place)

    thorough = uniform(state) < _REPAIR
    for _ in range(_MOST_REPAIRS + 1):
        for index in range(state.edits):
            if not apply_edit(tables, space, chain, chain.edits[index]):
                return False
        state.edits = 0
        _plan_repair(space, chain, thorough)
        if not state.edits:
            break
    return bool(state.touched)


@inlined
def _edit(
    chain: Chain, mixer: int, take_at: int, take: int, option: int, put: int, put_at: int
) -> None:
    edit = chain.edits[chain.state[0].edits]
    chain.state[0].edits += 1
    edit.mixer, edit.take_at, edit.take_count = mixer, take_at, take
    edit.put_option, edit.put_count, edit.put_at = option, put, put_at


@inlined
def _pick_batch(space: Space, chain: Chain, product: int) -> tuple[int, int]:
    """A mixer and a place on it, or place -1. Without a product, late mixers are preferred."""
    state, lines = chain.state[0], chain.lines
    if product >= 0:
        option = _pick_option(space, chain, product, 1.0)
        mixer = 0 if option < 0 else space.options[option].mixer
        count = lines[mixer].count
        place = below(state, count)
        for _ in range(count):
            if product_at(space, chain.batches, lines[mixer].first + place) == product:
                return mixer, place
            place = place - 1 if place else count - 1
        return mixer, -1
    mixer, latest = 0, -1
    for _ in range(max(4, len(lines) // 24) if uniform(state) < 0.4 else 1):
        rival = below(state, len(lines))
        end = expected_finish(lines[rival])
        if end > latest:
            mixer, latest = rival, end
    if not lines[mixer].count:
        return mixer, -1
    place = below(state, lines[mixer].count)
    option = chain.batches[lines[mixer].first + place].option
    chain.seen[space.options[option].product, state.steps % chain.seen.shape[1]] = option
    return mixer, place


@inlined
def _pick_option(space: Space, chain: Chain, product: int, familiar: float) -> int:
    """With the chance `familiar`, one on a mixer that makes the product already. -1 if none."""
    state, first = chain.state[0], space.targets[product].first_choice
    count = space.targets[product].stop_choice - first
    if not count:
        return -1
    if uniform(state) < familiar:
        many = count > _MANY_CHOICES  # then few of them are in use
        for _ in range(chain.seen.shape[1] if many else 2 * count):
            if many:
                option = int(chain.seen[product, below(state, chain.seen.shape[1])])
            else:
                option = int(space.choices[first + below(state, count)])
            if option >= 0 and chain.running[space.options[option].mixer, product]:
                return option
    rank = uniform(state)
    if uniform(state) < (0.5 if space.targets[product].flexible else 0.9):
        rank *= rank * rank
    return int(space.choices[first + int(rank * count)])


@inlined
def _option_like(space: Space, chain: Chain, mixer: int, model: int) -> int:
    """The mixer's option for the same product: of the same size if it has one. -1 if none."""
    product = space.options[model].product
    first, stop = space.spans[mixer, product].first, space.spans[mixer, product].stop
    if stop - first <= 1:
        return first if stop > first else -1
    for option in range(first, stop):
        if space.options[option].amount == space.options[model].amount:
            return option
    return first + below(chain.state[0], stop - first)


@inlined
def _stretch(space: Space, chain: Chain, mixer: int, place: int, whole: bool) -> tuple[int, int]:
    """The first place and the length of one batch, or of the campaign around it."""
    if not whole:
        return place, 1
    base, batches = chain.lines[mixer].first, chain.batches
    product = product_at(space, batches, base + place)
    first, stop = place, place + 1
    while first and product_at(space, batches, base + first - 1) == product:
        first -= 1
    while stop < chain.lines[mixer].count and product_at(space, batches, base + stop) == product:
        stop += 1
    return first, stop - first


@inlined
def _equivalent(space: Space, chain: Chain, old: int, count: int, new: int) -> int:
    """About as much of the product, in batches of another size."""
    exact = count * space.options[old].amount / space.options[new].amount
    return max(1, int(min(exact, 1e6) + uniform(chain.state[0])))


@inlined
def _plan_edits(space: Space, chain: Chain, kind: int, mixer: int, place: int) -> None:
    state, options = chain.state[0], space.options
    whole = uniform(state) < _WHOLE_CAMPAIGN
    own = chain.batches[chain.lines[mixer].first + place].option
    product = options[own].product
    first, count = _stretch(space, chain, mixer, place, whole)
    if kind == REMOVE:
        _edit(chain, mixer, place, 1, 0, 0, 0)
        return
    if kind == REPLACE:
        other = below(state, len(space.targets))
        if uniform(state) < 0.6:
            row = chain.lines[mixer].first + below(state, chain.lines[mixer].count)
            other = product_at(space, chain.batches, row)
        low, stop = space.spans[mixer, other].first, space.spans[mixer, other].stop
        if stop > low:
            _edit(chain, mixer, first, count, low + below(state, stop - low), count, BEST_PLACE)
        return

    familiar = 0.5 * space.targets[product].flexible
    target = _pick_option(space, chain, product, familiar)
    receiver = options[target].mixer
    there = chain.lines[receiver].count
    put = _equivalent(space, chain, own, count, target)
    if kind == RELOCATE or receiver == mixer or not there:
        anywhere = uniform(state) < (0.6 if state.hastening else 0.3 if state.breach else 0.05)
        _edit(chain, mixer, first, count, 0, 0, 0)
        _edit(
            chain, receiver, 0, 0, target, put, below(state, there + 1) if anywhere else BEST_PLACE
        )
        return
    onward = uniform(state) < _PASS_ON
    place = _best_to_take(space, chain, mixer, receiver, 1 if onward else 3)
    their_first, their_count = _stretch(space, chain, receiver, place, whole)
    theirs = chain.batches[chain.lines[receiver].first + their_first].option
    back = _option_like(space, chain, mixer, theirs)
    if onward:
        back = _pick_option(space, chain, options[theirs].product, familiar)
    if back < 0:
        return
    put_back = _equivalent(space, chain, theirs, their_count, back)
    if uniform(state) < 0.5:  # each line keeps its number of batches, and so about its load
        put, put_back = their_count, count
    _edit(chain, mixer, first, count, 0, 0, 0)
    in_place = state.hastening and uniform(state) < 0.6
    there, here = (their_first, first) if in_place else (BEST_PLACE, BEST_PLACE)
    _edit(chain, receiver, their_first, their_count, target, put, there)
    _edit(chain, options[back].mixer, 0, 0, back, put_back, here)


@inlined
def _best_to_take(space: Space, chain: Chain, mixer: int, giver: int, tries: int) -> int:
    """Of a few places on the giver, the one whose batch loses least time by moving to the mixer."""
    best, least = 0, 2**62
    for _ in range(tries):
        place = below(chain.state[0], chain.lines[giver].count)
        theirs = space.options[chain.batches[chain.lines[giver].first + place].option]
        if space.targets[theirs.product].flexible:
            return place  # times say little where the amounts differ too
        span = space.spans[mixer, theirs.product]
        loss = 2**61
        if span.first < span.stop:
            loss = space.options[span.first].mixing - theirs.mixing
        if loss < least:
            best, least = place, loss
    return best


@inlined
def _add(space: Space, chain: Chain, product: int) -> None:
    option = _pick_option(space, chain, product, 0.8)
    if option >= 0:
        _edit(chain, space.options[option].mixer, 0, 0, option, 1, BEST_PLACE)


@inlined
def _plan_repair(space: Space, chain: Chain, thorough: bool) -> None:
    """One edit for the first changed product that is short, or has a batch to spare."""
    for index in range(chain.state[0].changed):
        product = int(chain.changed[index])
        made = chain.outputs[product].made
        spare = made - space.targets[product].need
        if spare < 0 and (thorough or not space.targets[product].flexible):
            _add(space, chain, product)
            return
        if spare > 0 and thorough and made > chain.outputs[product].old_made:
            mixer, place = _pick_batch(space, chain, product)
            option = chain.batches[chain.lines[mixer].first + max(place, 0)].option
            if place >= 0 and space.options[option].amount <= spare:
                _edit(chain, mixer, place, 1, 0, 0, 0)
                return


@inlined
def _reorder(tables: Tables, space: Space, chain: Chain, mixer: int, place: int) -> None:
    """Two neighbouring stretches change places; mostly they are whole campaigns."""
    state, base = chain.state[0], chain.lines[mixer].first
    whole = uniform(state) < 0.75
    other = below(state, chain.lines[mixer].count)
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
        chain.batches[base + first + index] = chain.saved[base + source]
        chain.batches[base + first + index].transfer_start = NOT_GIVEN


@inlined
def _shift(chain: Chain, mixer: int, place: int) -> None:
    """Two batches change places, or one and those between them."""
    state, line = chain.state[0], chain.lines[mixer]
    one, other = line.first + place, line.first + below(state, line.count)
    touch(chain, mixer)
    step = 1 if other > one else -1
    if uniform(state) < 0.4:
        chain.batches[one] = chain.saved[other]
    else:
        for row in range(one, other, step):
            chain.batches[row] = chain.saved[row + step]
    chain.batches[other] = chain.saved[one]
    for row in range(one, other + step, step):
        chain.batches[row].transfer_start = NOT_GIVEN


@inlined
def _trade_tails(space: Space, chain: Chain, mixer: int, place: int) -> bool:
    """Two mixers trade everything from about the same time on."""
    lines, state = chain.lines, chain.state[0]
    product = product_at(space, chain.batches, lines[mixer].first + place)
    other = space.options[_pick_option(space, chain, product, 0.0)].mixer
    if other == mixer:
        return False
    cut, _ = _stretch(space, chain, mixer, place, uniform(state) < 0.8)
    other_cut = min(
        cut * lines[other].count // lines[mixer].count + below(state, 2), lines[other].count
    )
    for side in range(2):
        touch(chain, other if side else mixer)
    for side in range(2):
        giver, given = (other, other_cut) if side else (mixer, cut)
        taker, kept = (mixer, cut) if side else (other, other_cut)
        lines[taker].count = kept
        for row in range(lines[giver].first + given, lines[giver].first + lines[giver].old_count):
            option = _option_like(space, chain, taker, chain.saved[row].option)
            if option < 0 or lines[taker].count == lines[taker].room:
                return False
            count_amount(space, chain, chain.saved[row].option, -1)
            count_amount(space, chain, option, 1)
            set_batch(chain.batches[lines[taker].first + lines[taker].count], option)
            lines[taker].count += 1
    return True


@inlined
def _retime(tables: Tables, space: Space, chain: Chain, kind: int, mixer: int, place: int) -> None:
    state, batches, line = chain.state[0], chain.batches, chain.lines[mixer]
    row = line.first + place
    touch(chain, mixer)
    if kind == PRIORITISE:
        bias = int((uniform(state) - uniform(state)) * 3 * state.scale)
        for later in range(row, row + 1 if uniform(state) < 0.5 else line.first + line.count):
            batches[later].bias = bias
    elif kind == CHOOSE_TANK:
        span = tables.route_spans[mixer, product_at(space, batches, row)]
        route = span.first + below(state, span.stop - span.first + 1)
        tank = tables.routes[min(route, span.stop - 1)].tank
        named = route < span.stop and tables.tanks[tank].capacity < UNLIMITED
        batches[row].tank = tank if named else NOT_GIVEN
    elif batches[row].transfer_start != NOT_GIVEN:
        batches[row].transfer_start = NOT_GIVEN
    else:
        ready = batches[row].end - space.options[batches[row].option].pumping
        wait = uniform(state) ** 3 * state.scale
        batches[row].transfer_start = (ready + place * line.overhead + int(wait)) // 60 * 60 + 60
