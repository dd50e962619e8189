"""A stretch goes to another mixer. It may push one out there, which goes back or on to a third."""

import numpy as np

from optimiser.tuned.lines.sequencing.draws import draw, scaled
from optimiser.tuned.lines.sequencing.layout import IMPOSSIBLE, Change, Draft, Menu, Sequence
from optimiser.tuned.lines.sequencing.timing import (
    adopt_spare,
    cleaning_between,
    copy_to_spare,
    load_cost,
    time_spare,
)
from twin.compiling.decorators import inlined


@inlined
def move_between(menu: Menu, draft: Draft, mixer: int, row: int, margin: float) -> bool:
    """Judged in stages, each dearer than the one before: by lengths, cleaning, and lateness."""
    progress, changes = draft.progress[0], draft.changes
    count = _choose(menu, draft, mixer, row)
    cost = hope = 0.0
    for index in range(count):
        change = changes[index]
        if not _weigh_lengths(menu, draft, change, changes[index - 1 if index else count - 1]):
            return False
        cost += change.cost
        hope += draft.slots[np.uint64(draft.sequences[change.mixer].stop)].late_cost
    for index in range(count):
        if cost > margin + hope:
            return False
        change, giver = changes[index], changes[index - 1 if index else count - 1]
        cost -= change.cost
        _weigh_cleaning(menu, draft, change, giver, margin + hope - cost)
        cost += change.cost
    cost -= hope
    for index in range(count):
        if cost > margin:
            return False
        cost += _compose(menu, draft, changes[index], changes[index - 1 if index else count - 1])
    if not count or cost > margin:
        return False
    progress.climbs += cost > progress.temperature
    for index in range(count):
        change, giver = changes[index], changes[index - 1 if index else count - 1]
        stop = _new_stop(draft, change, giver)
        adopt_spare(draft, change.mixer, min(change.first, change.put_at), stop)
    return True


@inlined
def _choose(menu: Menu, draft: Draft, mixer: int, row: int) -> int:
    """Fills in which stretches leave, and returns on how many mixers; 0 if it came to nothing."""
    progress, changes, slots = draft.progress[0], draft.changes, draft.slots
    home, stop = mixer, row
    for index in range(len(changes)):
        place, choice, length, onward = draw(progress)
        own, change = draft.sequences[np.uint64(mixer)], changes[index]
        if index and progress.dated:  # a batch belongs at about the same time on any mixer
            row = _row_at(draft, own, slots[np.uint64(row - 1)].end) + scaled(place, 5) - 2
            row = min(max(row, own.first + 1), own.stop)
        elif index:
            row = own.first + 1 + scaled(place, own.stop - own.first - 1)
        stop = min(row + menu.stretches[length], own.stop)
        if index and (place % 3 == 0 or index == len(changes) - 1):
            stop = row
        change.mixer, change.first, change.stop = mixer, row, stop
        if row == stop or (index and onward >= progress.onward):
            return index + 1
        mixer = menu.mixers[slots[np.uint64(row)].kind, scaled(choice, menu.mixers.shape[1])]
        if index and mixer == home:
            return index + 1
        for earlier in range(index + 1):
            if changes[earlier].mixer == mixer:
                return 0
    return 0


@inlined
def _row_at(draft: Draft, own: Sequence, time: int) -> int:
    row = own.first + 1
    while row < own.stop and draft.slots[np.uint64(row)].end <= time:
        row += 1
    return row


@inlined
def _new_stop(draft: Draft, change: Change, giver: Change) -> int:
    own = draft.sequences[np.uint64(change.mixer)]
    return own.stop + giver.stop - giver.first - (change.stop - change.first)


@inlined
def _weigh_lengths(menu: Menu, draft: Draft, change: Change, giver: Change) -> bool:
    """As if the new neighbours needed no cleaning. False if the stretch cannot come."""
    own, slots = draft.sequences[np.uint64(change.mixer)], draft.slots
    load = own.load - slots[np.uint64(change.stop - 1)].end + slots[np.uint64(change.first - 1)].end
    cleaning = -slots[np.uint64(change.stop)].cleaning if change.first < change.stop else 0
    for row in range(giver.first, giver.stop):
        length = menu.lengths[slots[np.uint64(row)].kind, np.uint64(change.mixer)]
        if length == IMPOSSIBLE:
            return False
        load += length
        if row > giver.first:
            previous, product = slots[np.uint64(row - 1)].product, slots[np.uint64(row)].product
            cleaning += cleaning_between(menu, own, previous, product)
    change.load = load + cleaning
    for row in range(change.first, change.stop):
        cleaning -= slots[np.uint64(row)].cleaning
    change.cleaning = cleaning
    change.cost = _cost_with(draft, change, 0)
    return _new_stop(draft, change, giver) <= own.limit


@inlined
def _cost_with(draft: Draft, change: Change, cleaning: int) -> float:
    progress, own = draft.progress[0], draft.sequences[np.uint64(change.mixer)]
    cost = load_cost(progress, own, change.load + cleaning) - own.load_cost
    return cost + progress.cleaning_price * (change.cleaning + cleaning)


@inlined
def _weigh_cleaning(menu: Menu, draft: Draft, change: Change, giver: Change, margin: float) -> None:
    """The stretch comes where the other left, or where it adds least cleaning."""
    own, slots = draft.sequences[np.uint64(change.mixer)], draft.slots
    before, after = slots[np.uint64(change.first - 1)], slots[np.uint64(change.stop)]
    closed = least = cleaning_between(menu, own, before.product, after.product)
    change.put_at = change.first
    if giver.first < giver.stop:
        head, tail = slots[np.uint64(giver.first)].product, slots[np.uint64(giver.stop - 1)].product
        least = cleaning_between(menu, own, before.product, head)
        least += cleaning_between(menu, own, tail, after.product)
        if change.first == change.stop:
            closed, least = 0, least - closed
        if closed < least and not draft.progress[0].dated:
            worth_it = _cost_with(draft, change, closed) <= margin
            for row in range(own.first + 1, own.stop + 1 if worth_it else 0):
                slot = slots[np.uint64(row)]
                added = cleaning_between(menu, own, slots[np.uint64(row - 1)].product, head)
                added += cleaning_between(menu, own, tail, slot.product) - slot.cleaning + closed
                if added < least and not change.first <= row <= change.stop:
                    least, change.put_at = added, row
    change.cost = _cost_with(draft, change, least)


@inlined
def _compose(menu: Menu, draft: Draft, change: Change, giver: Change) -> float:
    """Writes the candidate out, and returns the cost of its lateness."""
    first, stop, put_at = change.first, change.stop, change.put_at
    at = begins = min(first, put_at)
    for low, high in (
        (stop, put_at),
        (giver.first, giver.stop),
        (put_at, first),
        (max(stop, put_at), draft.sequences[change.mixer].stop + 1),
    ):
        at = copy_to_spare(draft, at, low, high)
    return time_spare(menu, draft, change.mixer, begins, at - 1)
