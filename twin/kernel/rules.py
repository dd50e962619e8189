"""The rules that depend on no other batch: cleaning times, pumping times and downtime."""

from twin.compiling.decorators import called, inlined
from twin.compiling.records import Records
from twin.kernel.tables import Tables, Window
from twin.plant.units import HOUR


@inlined
def cleaning_time(tables: Tables, mixer: int, previous: int, product: int) -> int:
    if previous < 0:
        return 0
    after = tables.cleaning_after[tables.mixers[mixer].cleaning_class, previous]
    if previous == product:
        return after.same_product
    return int(tables.cleaning[after.row, product])


@inlined
def pumping_time(amount: int, rate: int) -> int:
    return (amount * HOUR + rate - 1) // rate if rate else 0


@inlined
def next_clear(tables: Tables, mixer: int, time: int, length: int) -> int:
    """The first moment from `time` on at which an activity of this length may begin."""
    low, stop = tables.mixers[mixer].first_window, tables.mixers[mixer].stop_window
    return _search(tables.windows, low, stop, time, length) if low < stop else time


@called
def _search(windows: Records[Window], low: int, stop: int, time: int, length: int) -> int:
    high = stop
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    while low < stop and time + length > windows[low].start:
        time = windows[low].end
        low += 1
    return time
