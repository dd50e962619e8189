"""Two stretches of one mixer change places."""

import numpy as np

from optimiser.tuned.lines.sequencing.draws import draw, scaled
from optimiser.tuned.lines.sequencing.layout import DRAWS, Draft, Menu, Sequence
from optimiser.tuned.lines.sequencing.timing import (
    adopt_spare,
    cleaning_between,
    copy_to_spare,
    load_cost,
    shift_at_least,
    shift_cost,
    time_spare,
)
from twin.compiling.decorators import inlined

# The first stretch is from `a` up to `b`, and the second from `c` up to `d`.
Cuts = tuple[int, int, int, int]

_MOST_TRIES = 14


@inlined
def move_within(menu: Menu, draft: Draft, mixer: int, row: int, margin: float) -> bool:
    own, progress = draft.sequences[mixer], draft.progress[0]
    if progress.dated:
        a, b, c, d = _cuts_for_lateness(menu, draft, own, row)
    else:
        a, b, c, d = _cuts_for_cleaning(menu, draft, own, row)
    if not own.first < a < b <= c < d <= own.stop:
        return False
    slots = draft.slots
    begins = slots[np.uint64(a - 1)].end
    second = begins + _link(menu, draft, own, a, c) - _start(draft, c)
    first = slots[np.uint64(d - 1)].end + second
    between = 0
    if b < c:
        between = first + _link(menu, draft, own, d, b) - _start(draft, b)
        first = slots[np.uint64(c - 1)].end + between
    first += _link(menu, draft, own, c if b < c else d, a) - _start(draft, a)
    rest = slots[np.uint64(b - 1)].end + first + _link(menu, draft, own, b, d) - _start(draft, d)
    cost = (
        load_cost(progress, own, own.load + rest) - own.load_cost + progress.cleaning_price * rest
    )
    if progress.dated:
        pieces = (a, b, first), (b, c, between), (d, own.stop, rest), (c, d, second)
        for low, high, shift in pieces:
            cost += shift_at_least(draft, low, high, shift)
        for low, high, shift in pieces:
            if cost > margin:
                return False
            cost += shift_cost(draft, low, high, shift) - shift_at_least(draft, low, high, shift)
    if cost > margin:
        return False
    progress.climbs += cost > progress.temperature
    at = a
    for low, high in ((c, d), (b, c), (a, b), (d, own.stop + 1)):
        at = copy_to_spare(draft, at, low, high)
    time_spare(menu, draft, mixer, a, own.stop)
    adopt_spare(draft, mixer, a, own.stop)
    return True


@inlined
def _start(draft: Draft, row: int) -> int:
    """When the slot's cleaning is over."""
    return draft.slots[np.uint64(row - 1)].end + draft.slots[np.uint64(row)].cleaning


@inlined
def _link(menu: Menu, draft: Draft, own: Sequence, cut: int, row: int) -> int:
    """The cleaning if this slot came at the cut."""
    previous, following = draft.slots[np.uint64(cut - 1)], draft.slots[np.uint64(row)]
    return cleaning_between(menu, own, previous.product, following.product)


@inlined
def _cuts_for_lateness(menu: Menu, draft: Draft, own: Sequence, row: int) -> Cuts:
    """A short stretch goes to another place, or changes places with the short stretch there.

    Each cut is the one of a few that needs least cleaning: at random, hardly any move would gain.
    """
    progress = draft.progress[0]
    place, stride, style, length = draw(progress)
    trades, backwards = style < progress.trades, style & 1
    count, reach = own.stop - own.first, menu.reaches[length]
    row += backwards
    other, least = row, 2**62
    for _ in range(1 + (style >> 1) % _MOST_TRIES):
        place = (place + stride) % 2**20
        cut = own.first + 1 + scaled(place, count)
        added = -draft.slots[np.uint64(cut)].cleaning
        if trades or not backwards:
            added += _link(menu, draft, own, cut, row)
        if trades or backwards:
            added += _link(menu, draft, own, row, cut)
        if added < least and cut != row:
            other, least = cut, added
    step = 1 - 2 * backwards
    if trades:
        other_end = other + step * menu.stretches[stride % DRAWS]
        if not own.first < other_end <= own.stop:
            return 0, 0, 0, 0
    else:
        other_end = other
    end, least = row, 2**62
    for distance in range(1 + reach // 3, reach + 1):
        cut = row + step * distance
        if not own.first < cut <= own.stop:
            break
        if trades:
            added = _link(menu, draft, own, cut, other_end) + _link(
                menu, draft, own, other_end, cut
            )
        elif backwards:
            added = _link(menu, draft, own, other, cut) + _link(menu, draft, own, cut, row)
        else:
            added = _link(menu, draft, own, cut, other) + _link(menu, draft, own, row, cut)
        added -= draft.slots[np.uint64(cut)].cleaning
        if added < least:
            end, least = cut, added
    a, b = min(row, end), max(row, end)
    c, d = min(other, other_end), max(other, other_end)
    if trades:
        return (a, b, c, d) if a < c else (c, d, a, b)
    return (a, b, b, c) if a < c else (c, a, a, b)


@inlined
def _cuts_for_cleaning(menu: Menu, draft: Draft, own: Sequence, row: int) -> Cuts:
    """Three cuts: one new succession must gain by itself, and the last cut is then the best.

    Of three changes that gain together, some first one does (Lin and Kernighan).
    """
    place, _, slack, _ = draw(draft.progress[0])
    cut = own.first + 1 + scaled(place, own.stop - own.first)
    added = _link(menu, draft, own, cut, row) - draft.slots[np.uint64(cut)].cleaning
    if cut == row or added > draft.progress[0].temperature * menu.margins[slack]:
        return 0, 0, 0, 0
    best, least, third = 0, 2**62, row
    while True:
        third = third + 1 if third < own.stop else own.first + 1
        if third == cut:
            break
        added = _link(menu, draft, own, row, third) + _link(menu, draft, own, third, cut)
        added -= draft.slots[np.uint64(third)].cleaning
        if added < least:
            best, least = third, added
    low, high = min(cut, row, best), max(cut, row, best)
    middle = cut + row + best - low - high
    return low, middle, middle, high
