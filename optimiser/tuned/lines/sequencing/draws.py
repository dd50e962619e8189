"""Several random choices from one random number, which would else be the dearest part of a move."""

import numpy as np

from optimiser.tuned.lines.sequencing.layout import DRAWS, Progress
from twin.compiling.decorators import inlined

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@inlined
def draw(progress: Progress) -> tuple[int, int, int, int]:
    """Two numbers for `scaled`, and two below DRAWS."""
    progress.random += _STEP
    bits = progress.random
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    all_four = int(np.int64(bits >> np.uint64(4)))
    wide, narrow = 2**20 - 1, DRAWS - 1
    return all_four >> 40, all_four >> 20 & wide, all_four >> 10 & narrow, all_four & narrow


@inlined
def scaled(number: int, stop: int) -> int:
    return number * stop >> 20
