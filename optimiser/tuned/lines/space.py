"""What all walks on one scenario share, and the plans that they start from."""

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import aims_of, move_table, targets_of
from optimiser.tuned.layout import Plan, Space
from optimiser.tuned.lines import moves
from twin.compiling.records import Table, records
from twin.kernel.tables import Span


def build_space(options: Options) -> Space:
    table, tables = options.table, options.tables
    shape = mixers, products = len(tables.mixers), len(tables.products)
    keys = table["mixer"] * products + table["product"]
    edges = np.searchsorted(keys, np.arange(mixers * products + 1)).astype(np.int32)
    spans = records(Span, shape, first=edges[:-1].reshape(shape), stop=edges[1:].reshape(shape))
    pace = options.lengths / table["amount"]
    choices = np.lexsort((pace, table["product"]))
    targets = targets_of(options, table["product"][choices])
    flexible = bool(targets["flexible"].any())
    loads, replays = (_moves(options, flexible, replays) for replays in (False, True))
    hastening = _moves(options, flexible, replays=True, hastening=True)
    choices = choices.astype(np.int64)
    return Space(table, spans, choices, targets, loads, replays, hastening, *aims_of(options))


def _moves(options: Options, flexible: bool, replays: bool, hastening: bool = False) -> Table:
    tables = options.tables
    contended = replays and bool(tables.stations or len(tables.route_pipes) or len(tables.orders))
    contended |= replays and tables.works is not None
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
    return move_table(weights)


def line_rooms(options: Options, seeds: list[Plan]) -> Table:
    """How many batches each line may hold: well above its share of any seed."""
    count = len(options.tables.mixers)
    mixers = options.table["mixer"]
    longest = np.max(
        [np.bincount(mixers[seed["option"]], minlength=count) for seed in seeds], axis=0
    )
    average = max(map(len, seeds)) // max(1, len(np.unique(mixers)))
    return np.where(np.bincount(mixers, minlength=count), 3 * np.maximum(longest, average) + 12, 0)
