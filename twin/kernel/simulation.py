"""Runs each mixer's jobs through the plant.

Only what mixers compete for or hand to each other is an event: a cleaning station, a crew, a batch,
a transfer, and a delivery that an order waits for. The rest is worked out ahead. A request that
fails is put off to the moment when its obstacle could first be gone.
"""

from twin.compiling.decorators import inlined
from twin.kernel.dispatcher import (
    clear_events,
    defer,
    event_of,
    first_event,
    first_mixer,
    post,
    post_deferred,
    set_watching,
    wake_watchers,
)
from twin.kernel.equipment import (
    cleaners_free,
    cleaning_takes_a_crew,
    first_free_station,
    look_along,
    reset_equipment,
    take_cleaners,
    take_pipes,
)
from twin.kernel.rules import pumping_time, slot_on
from twin.kernel.steps import await_batch, reset_steps, try_mixing
from twin.kernel.storage import awaited, draw, family_of, has_room, let_draw, reset_storage
from twin.kernel.tables import Route, Tables
from twin.kernel.under_way import go_on, reset_begun
from twin.kernel.workspace import (
    CLEANING,
    END_OF_TIME,
    NEVER,
    RANK_BITS,
    TRANSFER,
    Job,
    Workspace,
)
from twin.records.population import NOT_GIVEN


@inlined
def simulate(tables: Tables, work: Workspace) -> None:
    """Sets the times of each mixer's jobs up to its current one, and when orders were complete."""
    _reset(tables, work)
    next_due = this_pass = 0
    due = _due(tables, 0)
    while True:
        this_pass += 1
        post_deferred(work)
        drawing = 0
        now = min(first_event(work) >> RANK_BITS, due)
        if now == END_OF_TIME:
            return

        while first_event(work) == now << RANK_BITS:
            mixer = first_mixer(work)
            queue = work.queues[mixer]
            if queue.tank != NOT_GIVEN:
                job = work.jobs[queue.current]
                work.stores[queue.tank].level += job.amount
                drawing = let_draw(work, job.product, drawing)
            post(work, mixer, _enter(tables, work, mixer, queue.current + 1, now))

        while due == now:
            order = tables.orders[int(tables.orders_by_due[next_due])]
            drawing = let_draw(work, order.product, drawing)
            next_due += 1
            due = _due(tables, next_due)
        for index in range(drawing):
            draw(tables, work, work.drawing[index], now)

        while first_event(work) >> RANK_BITS == now:
            mixer = first_mixer(work)
            queue, leaves = work.queues[mixer], NOT_GIVEN
            if queue.wants == TRANSFER:
                event, leaves = _try_transfer(tables, work, mixer, now, this_pass)
            elif queue.wants == CLEANING or tables.works is None:
                event = _try_cleaning(tables, work, mixer, now)
            else:
                event, leaves = try_mixing(tables, tables.works, work, mixer, now)
            if leaves != NOT_GIVEN:
                event = _enter(tables, work, mixer, queue.current + 1, leaves)
            if event >> RANK_BITS == now:  # only a transfer of length 0 leads here
                defer(work, mixer, event)
                event = NEVER
            post(work, mixer, event)


@inlined
def _due(tables: Tables, turn: int) -> int:
    if turn == len(tables.orders):
        return END_OF_TIME
    return tables.orders[int(tables.orders_by_due[turn])].draws_from


@inlined
def _reset(tables: Tables, work: Workspace) -> None:
    reset_equipment(tables, work)
    reset_storage(tables, work)
    clear_events(work)
    reset_steps(tables.works, work)
    reset_begun(tables, tables.works, work)
    for mixer in range(len(work.queues)):
        queue = work.queues[mixer]
        queue.watching, queue.deferred = NOT_GIVEN, NEVER
        event, job, time = go_on(tables.works, work, mixer)
        post(work, mixer, event if job == NOT_GIVEN else _enter(tables, work, mixer, job, time))


@inlined
def _enter(tables: Tables, work: Workspace, mixer: int, index: int, time: int) -> int:
    """The mixer is free for this job. Returns its first event."""
    queue = work.queues[mixer]
    queue.current, queue.entered = index, time
    if index == queue.stop_job:
        return NEVER
    job = work.jobs[index]
    job.clean_start = job.clean_end = NOT_GIVEN
    if tables.works is not None:
        work.links[index].entered = time
    if job.cleaning:
        time = max(time, job.planned_clean_start)
        if tables.stations | cleaning_takes_a_crew(tables.works):
            queue.wants = CLEANING
            return event_of(job, time)
        job.clean_start, time = slot_on(tables, work.queues[mixer], mixer, time, job.cleaning)
        job.clean_end = time
    return _mix(tables, work, mixer, job, time)


@inlined
def _try_cleaning(tables: Tables, work: Workspace, mixer: int, now: int) -> int:
    job, station = work.jobs[work.queues[mixer].current], first_free_station(work)
    time = max(now, work.stations[station]) if tables.stations else now
    time = max(time, cleaners_free(tables.works, work, now))
    time, end = slot_on(tables, work.queues[mixer], mixer, time, job.cleaning)
    if time > now:
        return event_of(job, time)
    job.clean_start, job.clean_end = now, end
    if tables.stations:
        work.stations[station] = end
    take_cleaners(tables.works, work, end)
    return _mix(tables, work, mixer, job, end)


@inlined
def _mix(tables: Tables, work: Workspace, mixer: int, job: Job, time: int) -> int:
    """The mixer is clean. Where mixing depends on no other mixer, it is worked out ahead."""
    queue = work.queues[mixer]
    time = max(time, job.planned_start, tables.products[job.product].release)
    if tables.works is not None:
        return await_batch(tables.works, work, mixer, time)
    job.start, job.mix_end = slot_on(tables, work.queues[mixer], mixer, time, job.mixing)
    queue.wants = TRANSFER
    return event_of(job, max(job.mix_end, job.planned_transfer_start))


@inlined
def _try_transfer(
    tables: Tables, work: Workspace, mixer: int, now: int, this_pass: int
) -> tuple[int, int]:
    """The mixer's next event, or else when the job leaves it."""
    job = work.jobs[work.queues[mixer].current]
    product, amount, own_tank = job.product, job.amount, job.own_tank
    routes = tables.route_spans[mixer, product]
    best, least, until, retry, watch = -1, NEVER, now, END_OF_TIME, False
    for index in range(routes.first, routes.stop):
        route = tables.routes[index]
        if own_tank != NOT_GIVEN and route.tank != own_tank:
            continue
        changes = tables.works is not None and work.stores[route.tank].product != product
        if not has_room(tables, work, route.tank, amount, changes):
            watch = True
            continue
        taken, free, flush = look_along(tables, work, route, product, now, this_pass)
        if taken:
            retry = min(retry, free)
            continue
        if changes:
            flush = max(flush, tables.tanks[route.tank].flush)
        length = flush + pumping_time(amount, route.rate)
        clear, end = slot_on(tables, work.queues[mixer], mixer, now, length)
        if clear > now:
            retry = min(retry, clear)
            watch |= flush > 0  # it may fit once another batch has done the flushing
        elif 2 * length + changes < least:
            best, least, until = index, 2 * length + changes, end

    set_watching(work, mixer, family_of(tables, product), watch and best < 0)
    if best < 0:
        return NEVER if retry == END_OF_TIME else event_of(job, retry), NOT_GIVEN
    return _transfer(tables, work, mixer, tables.routes[best], now, until, this_pass)


@inlined
def _transfer(
    tables: Tables, work: Workspace, mixer: int, route: Route, now: int, end: int, this_pass: int
) -> tuple[int, int]:
    queue, store = work.queues[mixer], work.stores[route.tank]
    job = work.jobs[queue.current]
    job.transfer_start, job.end = now, end
    store.committed += job.amount
    take_pipes(tables, work, route, job.product, end, this_pass)
    if end > now and len(tables.windows):
        # Spared a flush, another batch may fit before a stop: the tank's at once, a pipe's later.
        family, turn = family_of(tables, job.product), event_of(job, now)
        wake_watchers(work, family, end if store.product == job.product else now, turn, mixer)
    store.product = job.product
    if awaited(tables, work, job.product):
        queue.tank = route.tank
        return end << RANK_BITS, NOT_GIVEN
    return NEVER, end
