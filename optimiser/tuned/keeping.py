"""A chain's own front: of the least late plans that it has met, those that no other beats."""

from optimiser.tuned.layout import Chain, Kept, Space, State
from twin.compiling.decorators import inlined
from twin.compiling.records import Records
from twin.kernel.workspace import Job
from twin.records.population import NOT_GIVEN


@inlined
def candidate_of(chain: Chain) -> Kept:
    return chain.kept[len(chain.kept) - 1]


@inlined
def offer(space: Space, chain: Chain, jobs: Records[Job], fault: float, broken: bool) -> None:
    """Keeps the current plan if it is worth it. The figures of its times are already entered.

    It is `broken` if it has a fault other than late orders and forbidden successions.
    """
    state = chain.state[0]
    slot = last = len(chain.kept) - 1
    if broken:
        if state.kept or fault >= state.closest:
            return
        state.closest = fault
    else:
        if not _stands_as_well(chain):
            return
        _describe(space, chain)
        slot = _slot(space, chain)
        if slot < 0:
            return
        chain.kept[slot] = chain.kept[last]
        for product in range(chain.surpluses.shape[1]):
            chain.surpluses[slot, product] = chain.surpluses[last, product]
        if not fault:
            state.target = int(min(state.target, chain.kept[slot].makespan - state.ambition))

    size, delayed = 0, state.replaying and space.holds and not broken
    for mixer in range(len(chain.lines)):
        line = chain.lines[mixer]
        for row in range(line.first, line.first + line.count):
            chain.plans[slot, size] = chain.batches[row]
            batch = chain.plans[slot, size]
            batch.priority = jobs[row].rank if state.replaying else batch.end
            batch.start = batch.start if delayed else NOT_GIVEN
            size += 1
    if broken:
        state.closest_size = size
    else:
        chain.kept[slot].batches, chain.kept[slot].new = size, 1


@inlined
def _stands_as_well(chain: Chain) -> bool:
    """As the kept plans. If it stands better, they are all struck off."""
    state, candidate = chain.state[0], candidate_of(chain)
    candidate.forbidden = state.forbidden_after
    worse = candidate.forbidden - state.least_forbidden or candidate.overdue - state.least_overdue
    if worse < 0:
        state.least_forbidden, state.least_overdue = candidate.forbidden, candidate.overdue
        state.kept, state.target = 0, 2**62
    return worse <= 0


@inlined
def _describe(space: Space, chain: Chain) -> None:
    cleaning = surplus = 0
    for mixer in range(len(chain.lines)):
        cleaning += chain.lines[mixer].cleaning
    for product in range(len(space.targets)):
        spare = chain.outputs[product].made - space.targets[product].need
        surplus += spare
        if space.for_each_surplus:
            chain.surpluses[len(chain.kept) - 1, product] = spare
    candidate = candidate_of(chain)
    candidate.cleaning, candidate.surplus = cleaning, surplus


@inlined
def _better_in_any(space: Space, chain: Chain, slot: int, other: int) -> bool:
    one, two = chain.kept[slot], chain.kept[other]
    better = space.for_makespan & (one.makespan < two.makespan)
    better |= space.for_lateness & (one.lateness < two.lateness)
    better |= space.for_cleaning & (one.cleaning < two.cleaning)
    better |= space.for_surplus & (one.surplus < two.surplus)
    better |= space.for_changes & (one.changes < two.changes)
    for product in range(chain.surpluses.shape[1]):
        better |= chain.surpluses[slot, product] < chain.surpluses[other, product]
    return better


@inlined
def _wins_the_tie(one: Kept, two: Kept) -> bool:
    if one.makespan != two.makespan:
        return one.makespan < two.makespan
    if one.surplus != two.surplus:
        return one.surplus < two.surplus
    if one.lateness != two.lateness:
        return one.lateness < two.lateness
    if one.cleaning != two.cleaning:
        return one.cleaning < two.cleaning
    return one.waiting < two.waiting


@inlined
def _drawback(state: State, plan: Kept) -> int:
    """The plan with the greatest gives way when there is no room."""
    return plan.lateness if state.hastening else plan.makespan


@inlined
def _slot(space: Space, chain: Chain) -> int:
    """Where the candidate belongs, or -1. Plans that it beats are struck off."""
    state, kept, last = chain.state[0], chain.kept, len(chain.kept) - 1
    free = slowest = -1
    for slot in range(state.kept):
        if kept[slot].batches < 0:
            free = slot
            continue
        worse = _better_in_any(space, chain, slot, last)
        if not _better_in_any(space, chain, last, slot):
            return slot if not worse and _wins_the_tie(kept[last], kept[slot]) else -1
        if not worse:
            kept[slot].batches, free = -1, slot
        elif slowest < 0 or _drawback(state, kept[slot]) > _drawback(state, kept[slowest]):
            slowest = slot
    if free < 0 and state.kept < last:
        state.kept += 1
        return state.kept - 1
    return slowest if free < 0 else free
