"""Runs each mixer's jobs through the plant.

Only what mixers compete for is an event: a cleaning station, a transfer, and a delivery that an
order waits for. The rest is worked out ahead. A request that fails is put off to the moment when
its obstacle could first be gone.
"""

from twin.compiling.decorators import inlined
from twin.kernel.dispatcher import (
    END_OF_TIME,
    clear_events,
    event_of,
    first_event,
    first_mixer,
    post,
    set_watching,
    wake_watchers,
)
from twin.kernel.equipment import first_free_station, look_along, reset_equipment, take_pipes
from twin.kernel.rules import next_slot, pumping_time
from twin.kernel.storage import awaited, draw, has_room, let_draw, reset_storage
from twin.kernel.tables import Route, Tables
from twin.kernel.workspace import NEVER, RANK_BITS, Job, Workspace
from twin.records.population import NOT_GIVEN

_CLEANING, _TRANSFER = range(2)


@inlined
def simulate(tables: Tables, work: Workspace) -> None:
    """Sets the times of each mixer's jobs up to its current one, and when orders were complete."""
    _reset(tables, work)
    next_due = deferred = this_pass = 0
    while True:
        this_pass += 1
        for index in range(deferred):
            post(work, work.deferred[index].mixer, work.deferred[index].event)
        deferred = drawing = 0
        now = min(first_event(work) >> RANK_BITS, _due(tables, next_due))
        if now == END_OF_TIME:
            return

        while first_event(work) == now << RANK_BITS:
            mixer = first_mixer(work)
            queue = work.queues[mixer]
            job = work.jobs[queue.current]
            work.stores[queue.tank].level += job.amount
            drawing = let_draw(work, job.product, drawing)
            post(work, mixer, _enter(tables, work, mixer, queue.current + 1, now))

        while _due(tables, next_due) == now:
            order = tables.orders[int(tables.orders_by_due[next_due])]
            drawing = let_draw(work, order.product, drawing)
            next_due += 1
        for index in range(drawing):
            draw(tables, work, work.drawing[index], now)

        while first_event(work) >> RANK_BITS == now:
            mixer = first_mixer(work)
            if work.queues[mixer].wants == _CLEANING:
                event = _try_cleaning(tables, work, mixer, now)
            else:
                event = _try_transfer(tables, work, mixer, now, this_pass)
            if event >> RANK_BITS == now:  # only a transfer of length 0 leads here
                work.deferred[deferred].mixer, work.deferred[deferred].event = mixer, event
                deferred += 1
                event = NEVER
            post(work, mixer, event)


@inlined
def _due(tables: Tables, turn: int) -> int:
    if turn == len(tables.orders):
        return END_OF_TIME
    return tables.orders[int(tables.orders_by_due[turn])].draws_from


@inlined
def _reset(tables: Tables, work: Workspace) -> None:
    reset_equipment(work)
    reset_storage(tables, work)
    clear_events(work)
    for mixer in range(len(work.queues)):
        queue = work.queues[mixer]
        queue.watching = NOT_GIVEN
        post(work, mixer, _enter(tables, work, mixer, queue.first_job, 0))


@inlined
def _enter(tables: Tables, work: Workspace, mixer: int, index: int, time: int) -> int:
    """The mixer is free for this job. Returns its first event."""
    queue = work.queues[mixer]
    queue.current, queue.entered = index, time
    if index == queue.stop_job:
        return NEVER
    job = work.jobs[index]
    job.clean_start = job.clean_end = NOT_GIVEN
    if job.cleaning:
        time = max(time, job.planned_clean_start)
        if tables.stations:
            queue.wants = _CLEANING
            return event_of(job, time)
        job.clean_start, time = next_slot(tables, mixer, time, job.cleaning)
        job.clean_end = time
    return _mix(tables, work, mixer, job, time)


@inlined
def _try_cleaning(tables: Tables, work: Workspace, mixer: int, now: int) -> int:
    job, station = work.jobs[work.queues[mixer].current], first_free_station(work)
    time, end = next_slot(tables, mixer, max(now, work.stations[station]), job.cleaning)
    if time > now:
        return event_of(job, time)
    job.clean_start = now
    work.stations[station] = job.clean_end = end
    return _mix(tables, work, mixer, job, end)


@inlined
def _mix(tables: Tables, work: Workspace, mixer: int, job: Job, time: int) -> int:
    time = max(time, job.planned_start, tables.products[job.product].release)
    job.start, job.mix_end = next_slot(tables, mixer, time, job.mixing)
    work.queues[mixer].wants = _TRANSFER
    return event_of(job, max(job.mix_end, job.planned_transfer_start))


@inlined
def _try_transfer(tables: Tables, work: Workspace, mixer: int, now: int, this_pass: int) -> int:
    job = work.jobs[work.queues[mixer].current]
    product, amount, own_tank = job.product, job.amount, job.own_tank
    routes = tables.route_spans[mixer, product]
    best, shortest, until, retry, watch = -1, NEVER, now, END_OF_TIME, False
    for index in range(routes.first, routes.stop):
        route = tables.routes[index]
        if own_tank != NOT_GIVEN and route.tank != own_tank:
            continue
        if not has_room(tables, work, route.tank, amount):
            watch = True
            continue
        taken, free, flush = look_along(tables, work, route, product, now, this_pass)
        if taken:
            retry = min(retry, free)
            continue
        length = flush + pumping_time(amount, route.rate)
        clear, end = next_slot(tables, mixer, now, length)
        if clear > now:
            retry = min(retry, clear)
            watch |= flush > 0  # it may fit once another batch has done the flushing
        elif length < shortest:
            best, shortest, until = index, length, end

    set_watching(work, mixer, product, watch and best < 0)
    if best < 0:
        return NEVER if retry == END_OF_TIME else event_of(job, retry)
    return _transfer(tables, work, mixer, tables.routes[best], now, until, this_pass)


@inlined
def _transfer(
    tables: Tables, work: Workspace, mixer: int, route: Route, now: int, end: int, this_pass: int
) -> int:
    queue = work.queues[mixer]
    job = work.jobs[queue.current]
    job.transfer_start, job.end = now, end
    work.stores[route.tank].committed += job.amount
    take_pipes(tables, work, route, job.product, end, this_pass)
    if end > now and len(tables.windows):
        wake_watchers(work, job.product, end)
    if awaited(tables, work, job.product):
        queue.tank = route.tank
        return end << RANK_BITS
    return _enter(tables, work, mixer, queue.current + 1, end)
