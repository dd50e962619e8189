"""What mixers share: cleaning stations, crews and pipes."""

from twin.compiling.decorators import inlined
from twin.kernel.tables import Need, Route, Tables, Works
from twin.kernel.workspace import Workspace
from twin.records.population import NOT_GIVEN


@inlined
def reset_equipment(tables: Tables, work: Workspace) -> None:
    for index in range(len(work.pipes)):
        pipe = work.pipes[index]
        pipe.busy_until = pipe.taken_in_pass = 0
        pipe.carried = tables.carried[index]
    for station in range(len(work.stations)):
        work.stations[station] = 0


@inlined
def reset_crews(works: Works, work: Workspace) -> None:
    for index in range(len(work.crews)):
        use, crew = work.crews[index], works.crews[index]
        use.shift, use.taken, use.stop_booking = crew.first_shift, 0, crew.first_booking


@inlined
def crews_free(works: Works, work: Workspace, first_need: int, stop_need: int, now: int) -> int:
    """Now, if these needs can be taken; else the first moment at which that could change."""
    for index in range(first_need, stop_need):
        need = works.needs[index]
        use = work.crews[need.crew]
        while works.shifts[use.shift].until <= now:
            use.shift += 1
        shift, booking = works.shifts[use.shift], works.crews[need.crew].first_booking
        change = shift.until
        while booking < use.stop_booking:
            if work.bookings[booking].until <= now:
                use.taken -= work.bookings[booking].number
                use.stop_booking -= 1
                work.bookings[booking] = work.bookings[use.stop_booking]
            else:
                change = min(change, work.bookings[booking].until)
                booking += 1
        if need.together > shift.present - use.taken:
            return change if need.together <= shift.present else shift.until
    return now


@inlined
def take_crew(work: Workspace, need: Need, until: int) -> None:
    use = work.crews[need.crew]
    booking = work.bookings[use.stop_booking]
    booking.until, booking.number = until, need.number
    use.taken += need.number
    use.stop_booking += 1


@inlined
def cleaners_free(works: Works | None, work: Workspace, now: int) -> int:
    if works is None:
        return now
    return crews_free(works, work, len(works.needs) - works.cleaning_needs, len(works.needs), now)


@inlined
def take_cleaners(works: Works | None, work: Workspace, until: int) -> None:
    if works is None:
        return
    if works.cleaning_needs:
        take_crew(work, works.needs[len(works.needs) - 1], until)


@inlined
def cleaning_takes_a_crew(works: Works | None) -> int:
    if works is None:
        return 0
    return works.cleaning_needs


@inlined
def first_free_station(work: Workspace) -> int:
    station = 0
    for other in range(1, len(work.stations)):
        if work.stations[other] < work.stations[station]:
            station = other
    return station


@inlined
def look_along(
    tables: Tables, work: Workspace, route: Route, product: int, now: int, this_pass: int
) -> tuple[bool, int, int]:
    """Whether the route is taken, when it is free, and the flush that the product needs."""
    free, flush, held = now, 0, False
    for index in range(route.first_pipe, route.stop_pipe):
        part = tables.route_pipes[index]
        pipe = work.pipes[part.pipe]
        free = max(free, pipe.busy_until)
        held |= pipe.taken_in_pass == this_pass
        if pipe.carried != product and pipe.carried != NOT_GIVEN:
            flush = max(flush, part.flush)
    return free > now or held, free, flush


@inlined
def take_pipes(
    tables: Tables, work: Workspace, route: Route, product: int, until: int, this_pass: int
) -> None:
    for index in range(route.first_pipe, route.stop_pipe):
        pipe = work.pipes[tables.route_pipes[index].pipe]
        pipe.busy_until, pipe.taken_in_pass, pipe.carried = until, this_pass, product
