"""The rules that depend on no other batch: cleaning times, pumping times and downtime."""

from twin.compiling.decorators import called, inlined
from twin.compiling.records import Records
from twin.kernel.tables import Mixer, Tables, Window
from twin.kernel.workspace import NEVER, Queue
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
        start, end, _ = _search(tables.windows, tables.mixers[mixer], time, length)
        return start, end
    return time, time + length


@inlined
def slot_on(tables: Tables, queue: Queue, mixer: int, time: int, length: int) -> tuple[int, int]:
    """The same, but mostly without a search."""
    if not len(tables.windows) or queue.open_from <= time < queue.open_until - length:
        return time, time + length
    start, end, queue.open_until = _search(tables.windows, tables.mixers[mixer], time, length)
    queue.open_from = start
    return start, end


@inlined
def end_of_part(tables: Tables, mixer: int, start: int, end: int, length: int, part: int) -> int:
    """Of the first part of an activity of this length, which runs from `start` to `end`."""
    if part >= length:
        return end
    return start + part if end - start == length else next_slot(tables, mixer, start, part)[1]


@inlined
def start_for(tables: Tables, mixer: int, end: int, length: int) -> int:
    """The first start from which work of this length is not over before `end`."""
    own, windows, last = tables.mixers[mixer], tables.windows, end - 1
    start = last - length
    pause = min(first_open(windows, own.first_pause, own.stop_window, last), own.stop_window - 1)
    while pause >= own.first_pause and windows[pause].end > start:
        start -= max(0, min(windows[pause].end, last) - windows[pause].start)
        pause -= 1
    return start + 1


@called
def _search(windows: Records[Window], own: Mixer, time: int, length: int) -> tuple[int, int, int]:
    """The slot, and when the next window begins."""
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
            until = windows[stop].start if stop < own.first_closed else NEVER
            return (
                time,
                end,
                min(until, windows[closed].start) if closed < own.first_pause else until,
            )
        time = max(time, windows[stop].end)
        stop += 1


@inlined
def first_open(windows: Records[Window], low: int, high: int, time: int) -> int:
    """The first of these windows that is not over at `time`."""
    reach = 1  # calendars repeat for years, and most plans are over within days
    while low + reach <= high and windows[low + reach - 1].end <= time:
        low += reach
        reach += reach
    high = min(high, low + reach - 1)
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low
