"""Runs each mixer's jobs through the plant.

Only what mixers compete for is an event: a cleaning station, a transfer, and a delivery that an
order waits for. The rest is worked out ahead. A request that fails is put off to the moment when
its obstacle could first be gone.
"""

from twin.kernel.compiling import inlined
from twin.kernel.rules import next_clear, pumping_time
from twin.kernel.tables import (
    CAPACITY,
    FIRST_ORDER,
    FIRST_PIPE,
    FIRST_TANK,
    ORDER_AMOUNT,
    ORDER_DUE,
    ORDER_IN_TURN,
    ORDER_PRODUCT,
    ROUTE_RATE,
    ROUTE_TANK,
    STOCK,
    STOP_ORDER,
    STOP_PIPE,
    STOP_TANK,
    TANK_IN_TURN,
    Tables,
)
from twin.kernel.workspace import (
    AMOUNT,
    BUSY_IN_STEP,
    BUSY_UNTIL,
    CARRIED,
    CLEAN_AFTER,
    CLEAN_FOR,
    CLEANED,
    CURRENT,
    FILL,
    FINISH,
    FIRST_JOB,
    INTO_TANK,
    LEVEL,
    MAY_DRAW,
    MIX_AFTER,
    MIX_FOR,
    MIXED,
    NEVER,
    NEXT_ORDER,
    OWN_TANK,
    PHASE,
    PRIORITY,
    PRIORITY_BITS,
    PRODUCT,
    PUMP_AFTER,
    PUMPED,
    STILL_WANTED,
    STOP_JOB,
    STORED,
    WATCHERS,
    WATCHING,
    Workspace,
)
from twin.population import NOT_GIVEN

_WANTS_STATION, _WANTS_TRANSFER = range(2)
_END_OF_TIME = NEVER >> PRIORITY_BITS


@inlined
def run_jobs(tables: Tables, work: Workspace) -> None:
    """Sets the times of each mixer's jobs up to CURRENT, and when each order was complete."""
    _reset(tables, work)
    events, orders = work.events, tables.orders
    next_due = deferred = step = now = 0
    while True:
        step += 1
        for index in range(deferred):
            _post(work, work.deferred[index, 0], work.deferred[index, 1])
        deferred = drawing = 0
        now = events[1] >> PRIORITY_BITS
        if next_due < len(orders):
            now = min(now, orders[orders[next_due, ORDER_IN_TURN], ORDER_DUE])
        if now == _END_OF_TIME:
            return

        while events[1] == now << PRIORITY_BITS:
            mixer = _first_mixer(work)
            job = work.mixers[mixer, CURRENT]
            work.tanks[work.mixers[mixer, INTO_TANK], LEVEL] += work.jobs[job, AMOUNT]
            drawing = _may_draw(work, work.jobs[job, PRODUCT], drawing)
            _post(work, mixer, _enter(tables, work, mixer, job + 1, now))

        while next_due < len(orders) and orders[orders[next_due, ORDER_IN_TURN], ORDER_DUE] == now:
            drawing = _may_draw(
                work, orders[orders[next_due, ORDER_IN_TURN], ORDER_PRODUCT], drawing
            )
            next_due += 1
        for index in range(drawing):
            _draw(tables, work, work.drawing[index], now)

        while events[1] >> PRIORITY_BITS == now:
            mixer = _first_mixer(work)
            if work.mixers[mixer, PHASE] == _WANTS_STATION:
                event = _try_cleaning(tables, work, mixer, now)
            else:
                event = _try_transfer(tables, work, mixer, now, step)
            if event >> PRIORITY_BITS == now:  # only a transfer of length 0 leads here
                work.deferred[deferred, 0], work.deferred[deferred, 1] = mixer, event
                deferred += 1
                event = NEVER
            _post(work, mixer, event)


@inlined
def _reset(tables: Tables, work: Workspace) -> None:
    for pipe in range(len(work.pipes)):
        work.pipes[pipe, BUSY_UNTIL] = work.pipes[pipe, BUSY_IN_STEP] = 0
        work.pipes[pipe, CARRIED] = NOT_GIVEN
    for tank in range(len(work.tanks)):
        work.tanks[tank, FILL] = work.tanks[tank, LEVEL] = tables.tanks[tank, STOCK]
    for product in range(len(work.products)):
        work.products[product, NEXT_ORDER] = tables.products[product, FIRST_ORDER]
        work.products[product, STILL_WANTED] = work.products[product, WATCHERS] = 0
    for station in range(len(work.stations)):
        work.stations[station] = 0
    for order in range(len(work.completed)):
        work.completed[order] = NOT_GIVEN
    leaves = len(work.events) >> 1
    for mixer in range(leaves):
        event = NEVER
        if mixer < len(work.mixers):
            work.mixers[mixer, WATCHING] = NOT_GIVEN
            event = _enter(tables, work, mixer, work.mixers[mixer, FIRST_JOB], 0)
        work.events[leaves + mixer] = event
    for node in range(leaves - 1, 0, -1):
        work.events[node] = min(work.events[2 * node], work.events[2 * node + 1])


@inlined
def _post(work: Workspace, mixer: int, event: int) -> None:
    node = (len(work.events) >> 1) + mixer
    work.events[node] = event
    while node > 1:
        event = min(event, work.events[node ^ 1])
        node >>= 1
        work.events[node] = event


@inlined
def _first_mixer(work: Workspace) -> int:
    node, leaves, first = 1, len(work.events) >> 1, work.events[1]
    while node < leaves:
        node = 2 * node + (work.events[2 * node] != first)
    return node - leaves


@inlined
def _event(work: Workspace, job: int, time: int) -> int:
    return int(time << PRIORITY_BITS | work.jobs[job, PRIORITY])


@inlined
def _enter(tables: Tables, work: Workspace, mixer: int, job: int, time: int) -> int:
    """The mixer is free for this job. Returns its first event."""
    work.mixers[mixer, CURRENT], work.mixers[mixer, FINISH] = job, time
    if job == work.mixers[mixer, STOP_JOB]:
        return NEVER
    length = work.jobs[job, CLEAN_FOR]
    work.jobs[job, CLEANED] = NOT_GIVEN
    if length:
        time = max(time, work.jobs[job, CLEAN_AFTER])
        if tables.stations:
            work.mixers[mixer, PHASE] = _WANTS_STATION
            return _event(work, job, time)
        work.jobs[job, CLEANED] = next_clear(tables, mixer, time, length)
        time = work.jobs[job, CLEANED] + length
    return _mix(tables, work, mixer, job, time)


@inlined
def _try_cleaning(tables: Tables, work: Workspace, mixer: int, now: int) -> int:
    job = work.mixers[mixer, CURRENT]
    length = work.jobs[job, CLEAN_FOR]
    station = 0
    for other in range(1, len(work.stations)):
        if work.stations[other] < work.stations[station]:
            station = other
    time = next_clear(tables, mixer, max(now, work.stations[station]), length)
    if time > now:
        return _event(work, job, time)
    work.jobs[job, CLEANED] = now
    work.stations[station] = now + length
    return _mix(tables, work, mixer, job, now + length)


@inlined
def _mix(tables: Tables, work: Workspace, mixer: int, job: int, time: int) -> int:
    length = work.jobs[job, MIX_FOR]
    start = next_clear(tables, mixer, max(time, work.jobs[job, MIX_AFTER]), length)
    work.jobs[job, MIXED] = start
    work.mixers[mixer, PHASE] = _WANTS_TRANSFER
    return _event(work, job, max(start + length, work.jobs[job, PUMP_AFTER]))


@inlined
def _try_transfer(tables: Tables, work: Workspace, mixer: int, now: int, step: int) -> int:
    job = work.mixers[mixer, CURRENT]
    product, amount = work.jobs[job, PRODUCT], work.jobs[job, AMOUNT]
    own_tank = work.jobs[job, OWN_TANK]
    best, shortest, retry, watch = -1, NEVER, _END_OF_TIME, False
    for route in range(
        tables.route_spans[mixer, product, 0], tables.route_spans[mixer, product, 1]
    ):
        tank = tables.routes[route, ROUTE_TANK]
        if own_tank != NOT_GIVEN and tank != own_tank:
            continue
        if work.tanks[tank, FILL] + amount > tables.tanks[tank, CAPACITY]:
            watch = True
            continue
        free, flush, held = now, 0, False
        for index in range(tables.routes[route, FIRST_PIPE], tables.routes[route, STOP_PIPE]):
            pipe = tables.route_pipes[index, 0]
            free = max(free, work.pipes[pipe, BUSY_UNTIL])
            held |= work.pipes[pipe, BUSY_IN_STEP] == step
            carried = work.pipes[pipe, CARRIED]
            if carried != product and carried != NOT_GIVEN:
                flush = max(flush, tables.route_pipes[index, 1])
        if free > now or held:
            retry = min(retry, free)
            continue
        length = flush + pumping_time(amount, tables.routes[route, ROUTE_RATE])
        clear = next_clear(tables, mixer, now, length)
        if clear > now:
            retry = min(retry, clear)
            watch |= flush > 0  # it may fit once another batch has done the flushing
        elif length < shortest:
            best, shortest = route, length

    _set_watching(work, mixer, product, watch and best < 0)
    if best < 0:
        return NEVER if retry == _END_OF_TIME else _event(work, job, retry)
    return _transfer(tables, work, mixer, best, now, now + shortest, step)


@inlined
def _transfer(
    tables: Tables, work: Workspace, mixer: int, route: int, now: int, end: int, step: int
) -> int:
    job = work.mixers[mixer, CURRENT]
    product, tank = work.jobs[job, PRODUCT], tables.routes[route, ROUTE_TANK]
    work.jobs[job, PUMPED], work.jobs[job, STORED] = now, end
    work.tanks[tank, FILL] += work.jobs[job, AMOUNT]
    for index in range(tables.routes[route, FIRST_PIPE], tables.routes[route, STOP_PIPE]):
        pipe = tables.route_pipes[index, 0]
        work.pipes[pipe, BUSY_UNTIL], work.pipes[pipe, BUSY_IN_STEP] = end, step
        work.pipes[pipe, CARRIED] = product
    if end > now and len(tables.windows):
        _wake_watchers(work, product, end)
    if work.products[product, NEXT_ORDER] < tables.products[product, STOP_ORDER]:
        work.mixers[mixer, INTO_TANK] = tank
        return end << PRIORITY_BITS
    return _enter(tables, work, mixer, job + 1, end)


@inlined
def _set_watching(work: Workspace, mixer: int, product: int, watching: bool) -> None:
    """A watching mixer tries again when its product is drawn or pumped by another."""
    work.products[product, WATCHERS] += watching - (work.mixers[mixer, WATCHING] == product)
    work.mixers[mixer, WATCHING] = product if watching else NOT_GIVEN


@inlined
def _wake_watchers(work: Workspace, product: int, time: int) -> None:
    if work.products[product, WATCHERS]:
        for mixer in range(len(work.mixers)):
            if work.mixers[mixer, WATCHING] == product:
                event = _event(work, work.mixers[mixer, CURRENT], time)
                _post(work, mixer, min(event, work.events[(len(work.events) >> 1) + mixer]))


@inlined
def _may_draw(work: Workspace, product: int, drawing: int) -> int:
    if work.products[product, MAY_DRAW]:
        return drawing
    work.products[product, MAY_DRAW] = 1
    work.drawing[drawing] = product
    return drawing + 1


@inlined
def _draw(tables: Tables, work: Workspace, product: int, now: int) -> None:
    work.products[product, MAY_DRAW] = 0
    order, wanted = work.products[product, NEXT_ORDER], work.products[product, STILL_WANTED]
    if order == tables.products[product, STOP_ORDER] or tables.orders[order, ORDER_DUE] > now:
        return
    while order < tables.products[product, STOP_ORDER] and tables.orders[order, ORDER_DUE] <= now:
        wanted = wanted or tables.orders[order, ORDER_AMOUNT]
        for turn in range(
            tables.products[product, FIRST_TANK], tables.products[product, STOP_TANK]
        ):
            tank = tables.tanks[turn, TANK_IN_TURN]
            taken = min(wanted, work.tanks[tank, LEVEL])
            work.tanks[tank, LEVEL] -= taken
            work.tanks[tank, FILL] -= taken
            wanted -= taken
        if wanted:
            break
        work.completed[order] = now
        order += 1
    work.products[product, NEXT_ORDER], work.products[product, STILL_WANTED] = order, wanted
    _wake_watchers(work, product, now)
