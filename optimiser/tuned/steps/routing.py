"""Which walks suit a plant of steps, going by its rules."""

from dataclasses import replace

import numpy as np

from optimiser.options import Options
from optimiser.tuned.network.walks import Reinserting, Relinking, Walk
from optimiser.tuned.parameters import FOR_STEPS, Stage, Tuning

_MOST_WOVEN = 1_500  # rows; time and memory grow with their square
_NETWORK_HEAT = (0.4, 0.06)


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


def network_walk(options: Options, rows: int) -> type[Walk] | None:
    """None where the network would leave out too much of what decides."""
    tables = options.tables
    if len(tables.windows) or len(tables.orders) or "makespan" not in options.scenario.objectives:
        return None
    if not options.holds and (tables.steps["last"] | tables.steps["set_aside"]).all():
        return Relinking
    if paths_cross(options) and (options.holds or rows > _MOST_WOVEN):
        return None
    return Reinserting


def tuning_for(options: Options, rows: int, recipes: bool) -> Tuning:
    """`recipes` says whether any product has several."""
    walk, tables = network_walk(options, rows), options.tables
    if walk is None:
        return FOR_STEPS
    shares = tables.stations or len(tables.route_pipes) or tables.steps["stop_need"].any()
    shares = shares or (tables.works is not None and tables.works.cleaning_needs)
    in_single_file = np.bincount(options.placements["step"]).max(initial=0) <= 1
    in_single_file &= not tables.steps["set_aside"].any()
    (replays,) = FOR_STEPS.stages
    if shares or not (walk is Relinking or paths_cross(options) or in_single_file):
        return replace(FOR_STEPS, stages=(Stage(False, _NETWORK_HEAT, 0.3), replays))
    polish = FOR_STEPS.polish_share if recipes else 0.02
    stages = (replays,) * recipes + (Stage(False, _NETWORK_HEAT, 2.0),)
    return replace(FOR_STEPS, stages=stages, polish_share=polish)
