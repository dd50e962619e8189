"""What all walks on one scenario share, and the plans that they start from."""

import numpy as np

from optimiser import options as option_of
from optimiser.options import Options
from optimiser.tuned import layout as at
from optimiser.tuned import moves
from optimiser.tuned.layout import Space
from twin.kernel import tables as column
from twin.kernel.tables import Table

_MOVE_SLOTS = 256


def build_space(options: Options) -> Space:
    table, tables = options.table, options.tables
    mixers, products = len(tables.mixers), len(tables.products)
    keys = table[:, option_of.MIXER] * products + table[:, option_of.PRODUCT]
    edges = np.searchsorted(keys, np.arange(mixers * products + 1)).astype(np.int32)
    spans = np.stack([edges[:-1], edges[1:]], axis=1).reshape(mixers, products, 2)
    pace = (table[:, option_of.MIXING] + table[:, option_of.PUMPING]) / table[:, option_of.AMOUNT]
    choices = np.lexsort((pace, table[:, option_of.PRODUCT]))
    firsts = np.searchsorted(table[choices, option_of.PRODUCT], np.arange(products + 1))
    typical = [sum(sizes) // len(sizes) if sizes else 1 for sizes in options.sizes]
    flexible = np.array([len(sizes) > 1 for sizes in options.sizes]) & (options.need > 0)
    holds = bool((tables.products[:, column.MAX_HOLD] < column.UNLIMITED).any())
    wanted = options.scenario.objectives
    return Space(
        table,
        spans,
        choices.astype(np.int64),
        np.column_stack([firsts[:-1], firsts[1:], options.need, options.most, typical, flexible]),
        _due_needs(options),
        np.array([_moves(options, bool(flexible.any()), replays) for replays in (False, True)]),
        np.array(
            [name in wanted for name in ("makespan", "cleaning", "surplus", "surplus_per_product")],
            np.int64,
        ),
        holds,
    )


def _due_needs(options: Options) -> Table:
    needs = dict.fromkeys(range(len(options.need)), 0)
    names = {name: index for index, name in enumerate(options.plant.products)}
    for tank in options.scenario.tanks:
        needs[names[tank.product]] -= tank.stock
    running = []
    for _, product, amount, _, _ in options.tables.orders.tolist():
        needs[product] += amount
        running.append(needs[product])
    return np.array(running, np.int64)


def _moves(options: Options, flexible: bool, replays: bool) -> Table:
    tables = options.tables
    contended = replays and bool(tables.stations or len(tables.route_pipes) or len(tables.orders))
    tanks = replays and options.several_tanks
    weights = {
        moves.RELOCATE: 25,
        moves.EXCHANGE: 35,
        moves.REPLACE: 14 * flexible,
        moves.ADD: 5 if flexible else 0.5,
        moves.REMOVE: 5 if flexible else 0.5,
        moves.REORDER: 14,
        moves.TRADE_TAILS: 7 if flexible else 1,
        moves.PRIORITISE: 1 * (contended or tanks),
        moves.CHOOSE_TANK: 4 * tanks,
        moves.DELAY: 0.5 * (contended or tanks),
    }
    shares = np.cumsum(list(weights.values())) / sum(weights.values())
    return np.array(list(weights))[
        np.searchsorted(shares, (np.arange(_MOVE_SLOTS) + 0.5) / _MOVE_SLOTS)
    ]


def line_rooms(options: Options, seeds: list[at.Plan]) -> Table:
    """How many batches each line may hold: well above its share of any seed."""
    count = len(options.tables.mixers)
    mixers = options.table[:, option_of.MIXER]
    longest = np.max(
        [np.bincount(mixers[seed[:, at.OPTION]], minlength=count) for seed in seeds], axis=0
    )
    average = max(map(len, seeds)) // max(1, len(np.unique(mixers)))
    return np.where(np.bincount(mixers, minlength=count), 3 * np.maximum(longest, average) + 12, 0)
