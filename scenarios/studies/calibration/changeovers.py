"""What a log shows of each cleaning. It has no end of cleaning, only the start of mixing."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from scenarios.studies.calibration.logbook import LAG, Logbook
from scenarios.studies.calibration.records import Record
from scenarios.studies.calibration.remarks import Lack, some
from twin.plant.downtime import Calendar, Roster, Window
from twin.plant.scenario import ALL

_NO_BEGINNING = Lack(
    "cleaning", "the time between two batches includes standing idle", "clean_start"
)
_NO_START = Lack("cleaning", "the log does not say when mixing began", "start")
_NO_MIXER = Lack("cleaning", "the product before is not known", "mixer")
_NO_ARRIVAL = Lack(
    "cleaning", "the mixer may have waited for the batch's step before to end", "mix_end"
)


class Succession(NamedTuple):
    mixer: str
    previous: str
    following: str


class Changeover(NamedTuple):
    record: Record
    seconds: int  # 0 if the mixer was not cleaned
    old: int
    cell: Succession


def changeovers(book: Logbook) -> tuple[list[Changeover], list[Changeover]]:
    """Those after which nothing was seen in the way, and those that only took at most so long."""
    plant, rosters = book.plant, _rosters(book)
    time_of, forbids = cache(plant.cleaning_time), cache(plant.forbids)
    exact, bounded, forbidden = [], [], []
    for record in book.sound:
        row, previous, product = record.row, record.previous, record.product
        if record.mixer is None and row.clean_start is not None:
            book.remarks.lacks(record, _NO_MIXER)
        if not (record.mixer and product and previous and previous.product):
            continue
        if _same_batch(previous, record):
            continue
        cell = Succession(record.mixer, previous.product, product)
        old, calendar = time_of(*cell), book.past.calendars[record.mixer]
        if forbids(*cell):
            forbidden.append(record)
        elif row.clean_start is None or row.clean_start == row.start:
            if old:
                book.remarks.lacks(record, _NO_BEGINNING)
            else:
                exact.append(Changeover(record, 0, 0, cell))
        elif row.start is None:
            book.remarks.lacks(record, _NO_START)
        elif (arrival := _arrival(book, record)) is None:
            book.remarks.lacks(record, _NO_ARRIVAL)
        elif seconds := book.worked(record, "cleaning", calendar, row.clean_start, row.start):
            clear = max([arrival + LAG, *_hindrances(book, record, calendar, rosters, row.start)])
            if clear < row.start:
                exact.append(Changeover(record, seconds, old, cell))
            else:
                seconds += clear - row.start - calendar.pauses.within(row.start, clear)
                bounded.append(Changeover(record, seconds, old, cell))
    if forbidden:
        book.remarks.doubts.append(
            f"A succession that the scenario forbids is in {some(forbidden)}. It stays forbidden. "
            "If batches are missing from the log, other cleanings are put down to the wrong pair."
        )
    return exact, bounded


def _same_batch(previous: Record, record: Record) -> bool:
    earlier = record.before
    while earlier is not None and earlier is not previous:
        earlier = earlier.before
    return earlier is not None


def _arrival(book: Logbook, record: Record) -> int | None:
    """From when the batch was there to be mixed."""
    if record.number == 0:
        # A release is for the orders to come, and held nothing up that began before it.
        release = book.plant.products[record.product or ""].release
        return release if 0 < release <= (record.row.start or 0) + book.resolution else -ALL
    before = record.before
    if before is None or not before.sound or (end := book.mix_end(before)) is None:
        return None
    return end + before.step.rest


def _hindrances(
    book: Logbook, record: Record, calendar: Calendar, rosters: dict[str, Roster], start: int
) -> Iterator[int]:
    """Moments up to which something other than the cleaning would explain the start."""
    for _, end in calendar.down.between(start - LAG, start):
        yield end + LAG
    for crew, count in record.step.crew_counts.items():
        since = start - book.resolution
        own = _cleaning_span(book, record) if crew == book.plant.scenario.cleaning.crew else None
        if rosters[crew].at(since)[0] + bool(own and since < own[1]) < count:
            yield start


def _cleaning_span(book: Logbook, record: Record) -> Window | None:
    """As well as it can be told before the fit."""
    row, before = record.row, record.previous.product if record.previous else None
    if row.clean_start is None or row.start is None or not (record.mixer and record.product):
        return None
    length = book.plant.cleaning_time(record.mixer, before, record.product)
    return row.clean_start, min(row.start, row.clean_start + length)


def _rosters(book: Logbook) -> dict[str, Roster]:
    """How many of each crew were there and free."""
    taken = {crew: list(away) for crew, away in book.past.absences.items()}
    cleaners = book.plant.scenario.cleaning.crew
    for record in book.sound if taken else ():
        start, calendar = record.row.start, book.calendar(record)
        if cleaners is not None and (span := _cleaning_span(book, record)):
            taken[cleaners].append((span, 1))
        if start is None or calendar is None:
            continue
        end = record.times[-1] if record.row.mix_end is None else record.row.mix_end
        for need in record.step.needs:
            until = min(end, calendar.end_of(start, need.length))
            taken[need.crew].append(((start, max(start, until)), need.count))
    return {crew.name: Roster(crew.size, taken[crew.name]) for crew in book.plant.scenario.crews}
