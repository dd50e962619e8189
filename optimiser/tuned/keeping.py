"""A chain's own front: the valid plans it has met that none of the others beats."""

from optimiser.tuned import layout as at
from optimiser.tuned.layout import BASE, COUNT, KEPT_POINT, Chain, Space
from optimiser.tuned.lines import copy_batch
from twin.kernel import workspace as job_of
from twin.kernel.compiling import inlined
from twin.kernel.tables import Table
from twin.population import NOT_GIVEN


@inlined
def offer(space: Space, chain: Chain, jobs: Table, fault: float) -> None:
    """Keeps the current plan if it is worth it. Its makespan and waiting are already entered."""
    state, kept = chain.state[0], chain.kept
    slot = len(kept) - 1
    if fault:
        if state["kept"] or fault >= state["closest"]:
            return
        state["closest"] = fault
    else:
        _describe(space, chain)
        slot = _slot(chain)
        if slot < 0:
            return
        for column in range(kept.shape[1]):
            kept[slot, column] = kept[len(kept) - 1, column]
        state["target"] = min(state["target"], kept[slot, at.KEPT_MAKESPAN] - state["ambition"])

    plan, size = chain.plans[slot], 0
    for mixer in range(len(chain.lines)):
        line = chain.lines[mixer]
        for row in range(line[BASE], line[BASE] + line[COUNT]):
            copy_batch(chain.genes, row, plan, size)
            plan[size, at.PRIORITY] = (
                jobs[row, job_of.PRIORITY] if state["replaying"] else plan[size, at.ENDS]
            )
            delayed = state["replaying"] and space.holds and not fault
            plan[size, at.START] = chain.genes[row, at.START] if delayed else NOT_GIVEN
            size += 1
    if fault:
        state["closest_size"] = size
    else:
        kept[slot, at.KEPT_SIZE], kept[slot, at.KEPT_NEW] = size, 1


@inlined
def _describe(space: Space, chain: Chain) -> None:
    candidate = chain.kept[len(chain.kept) - 1]
    cleaning = surplus = 0
    for mixer in range(len(chain.lines)):
        cleaning += chain.lines[mixer, at.CLEANING]
    for product in range(len(space.products)):
        spare = chain.amounts[product, at.MADE] - space.products[product, at.NEED]
        surplus += spare
        if space.objectives[3]:
            candidate[KEPT_POINT + 3 + product] = spare
    candidate[at.KEPT_CLEANING], candidate[at.KEPT_SURPLUS] = cleaning, surplus
    candidate[KEPT_POINT] = space.objectives[0] * candidate[at.KEPT_MAKESPAN]
    candidate[KEPT_POINT + 1] = space.objectives[1] * cleaning
    candidate[KEPT_POINT + 2] = space.objectives[2] * surplus


@inlined
def _slot(chain: Chain) -> int:
    """Where the candidate belongs, or -1. Plans that it beats are struck off."""
    state, kept = chain.state[0], chain.kept
    candidate = kept[len(kept) - 1]
    free = slowest = -1
    for slot in range(state["kept"]):
        if kept[slot, at.KEPT_SIZE] < 0:
            free = slot
            continue
        better = worse = False
        for column in range(KEPT_POINT, len(candidate)):
            better |= candidate[column] < kept[slot, column]
            worse |= candidate[column] > kept[slot, column]
        if not better and not worse:
            for column in range(at.KEPT_MAKESPAN, KEPT_POINT):
                if candidate[column] != kept[slot, column]:
                    return slot if candidate[column] < kept[slot, column] else -1
        if not better:
            return -1
        if not worse:
            kept[slot, at.KEPT_SIZE], free = -1, slot
        elif slowest < 0 or kept[slot, at.KEPT_MAKESPAN] > kept[slowest, at.KEPT_MAKESPAN]:
            slowest = slot
    if free < 0 and state["kept"] < len(kept) - 1:
        state["kept"] += 1
        return int(state["kept"] - 1)
    return slowest if free < 0 else free
