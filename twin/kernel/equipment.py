"""The equipment that mixers share: cleaning stations and pipes."""

from twin.compiling.decorators import inlined
from twin.kernel.tables import Route, Tables
from twin.kernel.workspace import Workspace
from twin.records.population import NOT_GIVEN


@inlined
def reset_equipment(work: Workspace) -> None:
    for index in range(len(work.pipes)):
        pipe = work.pipes[index]
        pipe.busy_until = pipe.taken_in_pass = 0
        pipe.carried = NOT_GIVEN
    for station in range(len(work.stations)):
        work.stations[station] = 0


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
