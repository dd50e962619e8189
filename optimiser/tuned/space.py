"""What all walks on one scenario share, and the plans that they start from."""

import numpy as np

from optimiser.options import Options
from optimiser.tuned import moves
from optimiser.tuned.layout import Plan, Space, Target
from twin.compiling.records import Table, records
from twin.kernel.tables import Span

_MOVE_SLOTS = 256


def build_space(options: Options) -> Space:
    table, tables = options.table, options.tables
    shape = mixers, products = len(tables.mixers), len(tables.products)
    keys = table["mixer"] * products + table["product"]
    edges = np.searchsorted(keys, np.arange(mixers * products + 1)).astype(np.int32)
    spans = records(Span, shape, first=edges[:-1].reshape(shape), stop=edges[1:].reshape(shape))
    pace = options.lengths / table["amount"]
    choices = np.lexsort((pace, table["product"]))
    firsts = np.searchsorted(table["product"][choices], np.arange(products + 1))
    typical = [sum(sizes) // len(sizes) if sizes else 1 for sizes in options.sizes]
    flexible = np.array([len(sizes) > 1 for sizes in options.sizes]) & (options.need > 0)
    wanted = options.scenario.objectives
    return Space(
        options=table,
        spans=spans,
        choices=choices.astype(np.int64),
        targets=records(
            Target,
            products,
            first_choice=firsts[:-1],
            stop_choice=firsts[1:],
            need=options.need,
            most=options.most,
            typical=typical,
            flexible=flexible,
        ),
        load_moves=_moves(options, bool(flexible.any()), replays=False),
        replay_moves=_moves(options, bool(flexible.any()), replays=True),
        hastening_moves=_moves(options, bool(flexible.any()), replays=True, hastening=True),
        for_lateness="lateness" in wanted,
        for_makespan="makespan" in wanted,
        for_cleaning="cleaning" in wanted,
        for_surplus="surplus" in wanted,
        for_each_surplus="surplus_per_product" in wanted,
        holds=options.holds,
    )


def _moves(options: Options, flexible: bool, replays: bool, hastening: bool = False) -> Table:
    tables = options.tables
    contended = replays and bool(tables.stations or len(tables.route_pipes) or len(tables.orders))
    tanks = replays and options.several_tanks
    weights = {
        moves.RELOCATE: 25,
        moves.EXCHANGE: 35,
        moves.REPLACE: 14 * flexible,
        moves.ADD: 5 if flexible or options.forbids else 0.5,
        moves.REMOVE: 5 if flexible or options.forbids else 0.5,
        moves.REORDER: 14,
        moves.TRADE_TAILS: 7 if flexible else 1,
        moves.PRIORITISE: (1 + 2 * hastening) * (contended or tanks),
        moves.CHOOSE_TANK: 4 * tanks,
        moves.DELAY: 0.5 * (contended or tanks),
        moves.SHIFT: 35 * hastening,
    }
    shares = np.cumsum(list(weights.values())) / sum(weights.values())
    return np.array(list(weights))[
        np.searchsorted(shares, (np.arange(_MOVE_SLOTS) + 0.5) / _MOVE_SLOTS)
    ]


def line_rooms(options: Options, seeds: list[Plan]) -> Table:
    """How many batches each line may hold: well above its share of any seed."""
    count = len(options.tables.mixers)
    mixers = options.table["mixer"]
    longest = np.max(
        [np.bincount(mixers[seed["option"]], minlength=count) for seed in seeds], axis=0
    )
    average = max(map(len, seeds)) // max(1, len(np.unique(mixers)))
    return np.where(np.bincount(mixers, minlength=count), 3 * np.maximum(longest, average) + 12, 0)
