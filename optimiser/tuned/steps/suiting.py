"""Which quick walk suits a plant of steps, and how much time it gets. Both go by the rules."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np

from optimiser.options import Options
from optimiser.tuned.layout import Chain, Plan, Space
from optimiser.tuned.network.walks import Reinserting, Relinking
from optimiser.tuned.parameters import (
    FOR_COMMITMENTS,
    FOR_GAPS,
    FOR_HOLDS,
    FOR_NETWORKS,
    FOR_REPLANNING,
    FOR_SKETCHES,
    FOR_WHOLE_NETWORKS,
    Tuning,
)
from optimiser.tuned.sketch.walks import Sketching

_MOST_WOVEN = 1_500  # rows; time and memory grow with their square


class QuickWalk(Protocol):
    def burst(self, steps: int, heat: float) -> Plan | None:
        """Returns a plan if it has one that is worth a replay."""


NewWalk = Callable[[Options, Space, Chain, Plan], QuickWalk]


def walk_and_tuning(options: Options, recipes: bool) -> tuple[NewWalk | None, Tuning]:
    """`recipes` says whether any product has several."""
    if options.committed:
        return None, FOR_REPLANNING if options.counts_changes else FOR_COMMITMENTS
    tables, steps, crossing = options.tables, options.tables.steps, paths_cross(options)
    timeless = not (len(tables.windows) or len(tables.orders))
    timeless &= "makespan" in options.scenario.objectives
    shared = tables.stations or len(tables.route_pipes) or options.scenario.crews
    tuning = FOR_NETWORKS if shared or recipes else FOR_WHOLE_NETWORKS
    if timeless and not options.holds and (steps["last"] | steps["set_aside"]).all():
        return Relinking, tuning
    if crossing:
        if timeless and not options.holds and options.plant.usual_rows <= _MOST_WOVEN:
            return partial(Reinserting, crossing=True), tuning
        return partial(Sketching, crossing=True), FOR_HOLDS if options.holds else FOR_GAPS
    one_way = np.bincount(options.placements["step"]).max(initial=0) <= 1
    if timeless and one_way and not (shared or recipes or steps["set_aside"].any()):
        return partial(Reinserting, crossing=False), tuning
    return Sketching, FOR_SKETCHES


def paths_cross(options: Options) -> bool:
    """Whether many batches go back against the way that most take through the mixers."""
    table, steps = options.placements, options.tables.steps
    recipes = np.cumsum(steps["number"] == 0) - 1
    places = ((steps["number"] + 0.5) / np.bincount(recipes)[recipes])[table["step"]]
    usual = np.bincount(table["mixer"], places) / np.bincount(table["mixer"]).clip(1)
    own = np.bincount(table["step"], usual[table["mixer"]], len(steps))
    own = own / np.bincount(table["step"], minlength=len(steps)).clip(1)
    onward = np.diff(own)[(steps["number"][1:] > 0) & (own[1:] > 0)]
    return bool(len(onward) and (onward <= 0).mean() > 0.2)
