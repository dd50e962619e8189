"""Random numbers inside compiled code. Each chain has its own stream (SplitMix64)."""

import numpy as np

from optimiser.tuned.layout import State
from twin.compiling.decorators import inlined

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@inlined
def uniform(state: State) -> float:
    state.random += _STEP
    bits = state.random
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inlined
def below(state: State, stop: int) -> int:
    return int(uniform(state) * stop)
