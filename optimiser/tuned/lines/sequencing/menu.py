"""The tables that all quick walks on one plant share."""

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Options
from optimiser.tuned.lines.sequencing.layout import DRAWS, IMPOSSIBLE, Menu
from twin.compiling.records import SmallTable, Table

_MOST_ENTRIES = 20_000_000
_FORBIDDEN = 2**24  # seconds, which no walk will spend on a cleaning
_LONGER_STRETCH = 0.15  # the chance of one batch more
_LONGER_REACH = 0.87
_MIXER_DRAWS = 128
_QUICKNESS = 2.7  # at 1, a slow mixer is drawn as often as a quick one


def fits_in_memory(options: Options) -> bool:
    classes, products = options.tables.cleaning_after.shape
    return bool(
        max(classes * (products + 1) ** 2, 10 * options.tables.mixing.size) <= _MOST_ENTRIES
    )


class Kinds:
    """A plant's options, by what they make."""

    def __init__(self, options: Options) -> None:
        table, lengths = options.table, options.lengths
        sizes = np.unique(table["amount"], return_inverse=True)[1]
        made = table["product"] * len(table) + sizes
        self.of_option: Table = np.unique(made, return_inverse=True)[1]
        shape = self.of_option.max() + 1, len(options.of_mixer)
        self.options = np.full(shape, -1)  # kind by mixer
        self.options[self.of_option, table["mixer"]] = np.arange(len(table))
        times = np.where(
            self.options < 0, IMPOSSIBLE, lengths[self.options].clip(0, IMPOSSIBLE - 1)
        )
        margins = -np.log((np.arange(DRAWS) + 0.5) / DRAWS)
        self.menu = Menu(
            _cleaning(options),
            len(options.need) + 1,
            times.astype(np.int32),
            _mixers_to_draw(times),
            1 + (margins / -np.log(_LONGER_STRETCH)).astype(np.int64),
            1 + (margins / -np.log(_LONGER_REACH)).astype(np.int64),
            margins,
        )


def _cleaning(options: Options) -> SmallTable:
    classes, products = options.tables.cleaning_after.shape
    matrices = np.zeros((classes, products + 1, products + 1), np.int32)
    used, examples = np.unique(options.tables.mixers["cleaning_class"], return_index=True)
    for number, mixer in zip(used, examples, strict=True):
        matrices[number, :, :-1] = options.cleaning_matrix(mixer).clip(0, _FORBIDDEN)
    return matrices.ravel()


def _mixers_to_draw(times: Table) -> NDArray[np.int16]:
    """Equally quick mixers are ranked in another order for each kind, so all get their turn."""
    turns = np.random.default_rng(0).random(times.shape)
    ranked = np.argsort(times + turns, axis=1)
    able = (times < IMPOSSIBLE).sum(axis=1)
    draws = max(_MIXER_DRAWS, 4 * times.shape[1])
    ranks = able[:, None] * ((np.arange(draws) + 0.5) / draws) ** _QUICKNESS
    return np.take_along_axis(ranked, ranks.astype(np.int64), axis=1).astype(np.int16)
