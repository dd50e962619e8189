"""Simulated annealing on a draft."""

import numpy as np

from optimiser.tuned.lines.sequencing.between import move_between
from optimiser.tuned.lines.sequencing.draws import draw, scaled
from optimiser.tuned.lines.sequencing.layout import Draft, Menu, Progress
from optimiser.tuned.lines.sequencing.timing import (
    adopt_spare,
    copy_to_spare,
    load_cost,
    time_spare,
)
from optimiser.tuned.lines.sequencing.within import move_within
from twin.compiling.decorators import called, compiled, inlined

_PERIOD = 2048  # moves between two changes of the temperature and the prices
_STEERING = 0.004
_REPRICING = 0.02
_LEAST_PRICE = 0.02
_COLDEST = 1e-3


@compiled
def anneal_draft(menu: Menu, draft: Draft, steps: int) -> None:
    """It begins by timing the draft as it stands, so prices and plan may change between calls."""
    progress, sequences = draft.progress[0], draft.sequences
    for mixer in range(len(sequences)):
        own = sequences[mixer]
        copy_to_spare(draft, own.first + 1, own.first + 1, own.stop + 1)
        time_spare(menu, draft, mixer, own.first + 1, own.stop)
        adopt_spare(draft, mixer, own.first + 1, own.stop)
    _keep_if_best(draft)
    _reprice(draft)
    for _ in range(steps):
        progress.steps += 1
        if progress.steps % _PERIOD == 0:
            _steer(progress)
            _reprice(draft)
        choice, place, style, luck = draw(progress)
        mixer = scaled(choice, len(sequences))
        own = sequences[np.uint64(mixer)]
        row = own.first + 1 + scaled(place, own.stop - own.first - 1)
        if row == own.stop:
            continue
        margin = progress.temperature * menu.margins[luck]
        if style < progress.within:
            moved = move_within(menu, draft, mixer, row, margin)
        else:
            moved = move_between(menu, draft, mixer, row, margin)
        if moved:
            _keep_if_best(draft)


@inlined
def _steer(progress: Progress) -> None:
    """Warms a walk that climbs less often than it should, and cools one that climbs more.

    No temperature suits all plants: what a move costs depends on how many batches are late.
    """
    change = max(0.5, 1 + _STEERING * (progress.climbing * _PERIOD - progress.climbs))
    progress.temperature = min(max(change * progress.temperature, _COLDEST), progress.hottest)
    progress.climbs = 0


@called
def _reprice(draft: Draft) -> None:
    """A mixer's time gets dearer while it ends later than the others."""
    progress, sequences = draft.progress[0], draft.sequences
    prices = worth = 0.0
    for mixer in range(len(sequences)):
        prices += sequences[mixer].price
        worth += sequences[mixer].price * sequences[mixer].load
    progress.level = max(1.0, worth / prices)
    for mixer in range(len(sequences)):
        own = sequences[mixer]
        change = 1 + _REPRICING * (own.load / progress.level - 1)
        own.price = max(_LEAST_PRICE, change * own.price * len(sequences) / prices)
        own.load_cost = load_cost(progress, own, own.load)


@called
def _keep_if_best(draft: Draft) -> None:
    progress, sequences = draft.progress[0], draft.sequences
    makespan = cleaning = 0
    late_cost = 0.0
    for mixer in range(len(sequences)):
        own = sequences[mixer]
        makespan, cleaning = max(makespan, own.load), cleaning + own.cleaning
        late_cost += draft.slots[own.stop].late_cost
    cost = late_cost + progress.makespan_worth * makespan + progress.cleaning_worth * cleaning
    if cost < progress.least:
        progress.least, progress.makespan, progress.late_cost = cost, makespan, late_cost
        for mixer in range(len(sequences)):
            own = sequences[mixer]
            own.load_cost, draft.best_stops[mixer] = load_cost(progress, own, own.load), own.stop
            for row in range(own.first + 1, own.stop):
                draft.best[row] = draft.slots[row]
