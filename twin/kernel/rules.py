"""The rules that depend on no other batch: cleaning times, pumping times and downtime."""

from twin.compiling.decorators import called, inlined
from twin.compiling.records import Records
from twin.kernel.tables import Mixer, Tables, Window
from twin.plant.units import HOUR


@inlined
def cleaning_entry(tables: Tables, mixer: int, previous: int, product: int) -> int:
    """Negative if the succession is forbidden."""
    if previous < 0:
        return 0
    after = tables.cleaning_after[tables.mixers[mixer].cleaning_class, previous]
    if previous == product:
        return after.same_product
    return int(tables.cleaning[after.row, product])


@inlined
def cleaning_time(entry: int) -> int:
    return max(entry, ~entry)


@inlined
def pumping_time(amount: int, rate: int) -> int:
    return (amount * HOUR + rate - 1) // rate if rate else 0


@inlined
def next_slot(tables: Tables, mixer: int, time: int, length: int) -> tuple[int, int]:
    """The start and end of an activity of this length that begins as early as it may."""
    if len(tables.windows):
        return _search(tables.windows, tables.mixers[mixer], time, length)
    return time, time + length


@called
def _search(windows: Records[Window], own: Mixer, time: int, length: int) -> tuple[int, int]:
    stop = first_open(windows, own.first_window, own.first_closed, time)
    closed = first_open(windows, own.first_closed, own.first_pause, time)
    while True:
        if closed < own.first_pause and time + min(length, 1) > windows[closed].start:
            time = max(time, windows[closed].end)
            closed += 1
            continue
        end, pause = time + length, first_open(windows, own.first_pause, own.stop_window, time)
        while pause < own.stop_window and end > windows[pause].start:
            end += windows[pause].end - windows[pause].start
            pause += 1
        if stop == own.first_closed or end <= windows[stop].start:
            return time, end
        time = max(time, windows[stop].end)
        stop += 1


@inlined
def first_open(windows: Records[Window], low: int, high: int, time: int) -> int:
    """The first of these windows that is not over at `time`."""
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low
