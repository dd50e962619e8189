"""The rules that depend on no other batch: cleaning times, pumping times and downtime."""

from twin.kernel.compiling import called, inlined
from twin.kernel.tables import CLEANING_CLASS, FIRST_WINDOW, STOP_WINDOW, Table, Tables
from twin.units import HOUR


@inlined
def cleaning_time(tables: Tables, mixer: int, previous: int, product: int) -> int:
    if previous < 0:
        return 0
    kind = tables.mixers[mixer, CLEANING_CLASS]
    if previous == product:
        return int(tables.cleaning_rows[kind, previous, 1])
    return int(tables.cleaning[tables.cleaning_rows[kind, previous, 0], product])


@inlined
def pumping_time(amount: int, rate: int) -> int:
    return (amount * HOUR + rate - 1) // rate if rate else 0


@inlined
def next_clear(tables: Tables, mixer: int, time: int, length: int) -> int:
    """The first moment from `time` on at which an activity of this length may begin."""
    low, stop = tables.mixers[mixer, FIRST_WINDOW], tables.mixers[mixer, STOP_WINDOW]
    return _search(tables.windows, low, stop, time, length) if low < stop else time


@called
def _search(windows: Table, low: int, stop: int, time: int, length: int) -> int:
    high = stop
    while low < high:
        middle = (low + high) >> 1
        if windows[middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    while low < stop and time + length > windows[low, 0]:
        time = windows[low, 1]
        low += 1
    return time
