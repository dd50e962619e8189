"""What sequences cost, and making a candidate the current one."""

import numpy as np

from optimiser.tuned.lines.sequencing.layout import Draft, Menu, Progress, Sequence
from twin.compiling.decorators import called, inlined


@inlined
def cleaning_between(menu: Menu, own: Sequence, previous: int, following: int) -> int:
    # An unsigned index spares numba's test for a negative one.
    return int(menu.cleaning[np.uint64(own.matrix + previous * menu.width + following)])


@inlined
def load_cost(progress: Progress, own: Sequence, load: int) -> float:
    """A steep curve through the common level, and the excess over the time to beat."""
    width = progress.level / progress.stiffness
    ratio = max(0.0, 1 + (load - progress.level) / width)
    cube = ratio * ratio * ratio
    smooth = own.price * width * (1 / 12) * (cube * cube) * (cube * cube)
    excess = max(0, load - progress.makespan + progress.time_step)
    return progress.time_price * (smooth + progress.excess_price * excess)


@inlined
def shift_at_least(draft: Draft, first: int, stop: int, shift: int) -> float:
    """A bound on what it costs to shift these slots in time, as lateness is convex."""
    before, last = draft.slots[np.uint64(first - 1)], draft.slots[np.uint64(stop - 1)]
    return max(shift * (last.late_price - before.late_price), before.late_cost - last.late_cost)


@inlined
def shift_cost(draft: Draft, first: int, stop: int, shift: int) -> float:
    cost = draft.slots[first - 1].late_cost - draft.slots[stop - 1].late_cost
    for row in range(first, stop):
        slot = draft.slots[np.uint64(row)]
        cost += slot.price * max(0, slot.end + shift - slot.due)
    return cost


@called
def copy_to_spare(draft: Draft, at: int, first: int, stop: int) -> int:
    """Returns where the next slots go."""
    for row in range(first, stop):
        draft.spare[at + row - first] = draft.slots[row]
    return at + max(0, stop - first)


@called
def time_spare(menu: Menu, draft: Draft, mixer: int, first: int, stop: int) -> float:
    """Times a candidate that differs from `first` on, to its closing slot. Returns its lateness."""
    own, before = draft.sequences[mixer], draft.slots[first - 1]
    previous, time = before.product, before.end
    late_price, late_cost = before.late_price, before.late_cost
    for row in range(first, stop + 1):
        slot = draft.spare[row]
        slot.cleaning = cleaning_between(menu, own, previous, slot.product)
        if row < stop:
            time += slot.cleaning + menu.lengths[slot.kind, mixer]
        late_price += slot.price * (time > slot.due)
        late_cost += slot.price * max(0, time - slot.due)
        slot.end, slot.late_price, slot.late_cost = time, late_price, late_cost
        previous = slot.product
    return late_cost


@called
def adopt_spare(draft: Draft, mixer: int, first: int, stop: int) -> None:
    own = draft.sequences[mixer]
    for row in range(first, own.stop):
        own.cleaning -= draft.slots[row].cleaning
    for row in range(first, stop + 1):
        draft.slots[row] = draft.spare[row]
        own.cleaning += draft.slots[row].cleaning
    own.stop, own.load = stop, draft.slots[stop].end
    own.load_cost = load_cost(draft.progress[0], own, own.load)
