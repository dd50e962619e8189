"""Simulated annealing on a draft."""

import numpy as np

from optimiser.tuned.lines.sequencing.between import move_between
from optimiser.tuned.lines.sequencing.draws import draw, scaled
from optimiser.tuned.lines.sequencing.layout import Draft, Menu
from optimiser.tuned.lines.sequencing.timing import (
    adopt_spare,
    copy_to_spare,
    load_cost,
    time_spare,
)
from optimiser.tuned.lines.sequencing.within import move_within
from twin.compiling.decorators import called, compiled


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
    for _ in range(steps):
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


@called
def _keep_if_best(draft: Draft) -> None:
    progress, sequences = draft.progress[0], draft.sequences
    makespan = cleaning = 0
    late_cost = 0.0
    for mixer in range(len(sequences)):
        own = sequences[mixer]
        makespan, cleaning = max(makespan, own.load), cleaning + own.cleaning
        late_cost += draft.slots[own.stop].late_cost
    cost = progress.time_price * len(sequences) * makespan + progress.cleaning_price * cleaning
    if cost + late_cost < progress.least:
        progress.least, progress.makespan = cost + late_cost, makespan
        progress.late_cost, progress.target = late_cost, makespan - progress.ambition
        for mixer in range(len(sequences)):
            own = sequences[mixer]
            own.load_cost, draft.best_stops[mixer] = load_cost(progress, own.load), own.stop
            for row in range(own.first + 1, own.stop):
                draft.best[row] = draft.slots[row]
