"""From a population's rows to the verdict on each schedule."""

from twin.compiling.decorators import compiled, inlined
from twin.compiling.records import Records, Table
from twin.kernel.rows import are_whole_batches, load_rows
from twin.kernel.simulation import simulate
from twin.kernel.tables import Tables, Works
from twin.kernel.under_way import hold_of_begun
from twin.kernel.workspace import BY_TRANSFER, Job, Workspace
from twin.plant.limits import MAX_LATE, MAX_LATENESS
from twin.records.population import NOT_GIVEN, Row, Rows
from twin.records.scores import Figures, Times


@compiled
def score_members(
    tables: Tables,
    work: Workspace,
    limits: Rows,
    rows: Rows,
    starts: Table,
    all_figures: Records[Figures],
    surpluses: Table,
    times: Records[Times],
    completed: Table,
) -> bool:
    """Fills the figures, which come as zeros, and the rest; the last two may be empty.

    Gives up, and returns False, at a value outside `limits` or a batch that is not whole.
    """
    least, most = limits[0], limits[1]
    for member in range(len(starts) - 1):
        first, stop = starts[member], starts[member + 1]
        for index in range(first, stop):
            if not (_at_most(least, rows[index]) & _at_most(rows[index], most)):
                return False
        if not are_whole_batches(tables, tables.works, work, rows, first, stop):
            return False
        score_rows(tables, work, rows, first, stop, all_figures[member], surpluses[member])
        if len(times):
            record_times(work, times)
        if len(completed):
            for order in range(len(tables.orders)):
                completed[member, tables.orders[order].position] = work.pickups[order].completed
    return True


@inlined
def _at_most(low: Row, high: Row) -> bool:
    return (
        (low.step <= high.step)
        & (low.before <= high.before)
        & (low.mixer <= high.mixer)
        & (low.tank <= high.tank)
        & (low.clean_start <= high.clean_start)
        & (low.start <= high.start)
        & (low.transfer_start <= high.transfer_start)
        & (low.end <= high.end)
        & (low.cleaning <= high.cleaning)
        & (low.mixing <= high.mixing)
    )


@inlined
def score_rows(
    tables: Tables,
    work: Workspace,
    rows: Rows,
    first: int,
    stop: int,
    figures: Figures,
    surplus: Table,
) -> None:
    load_rows(tables, work, rows, first, stop, figures)
    simulate(tables, work)
    for product in range(len(tables.products)):
        surplus[product] = -tables.products[product].need
    for mixer in range(len(work.queues)):
        _judge_mixer(tables, work, rows, mixer, figures, surplus)
    figures.deadlock = _count_circles(tables.works, work)
    _judge_orders(tables, work, figures, surplus)


@inlined
def _judge_mixer(
    tables: Tables, work: Workspace, rows: Rows, mixer: int, figures: Figures, surplus: Table
) -> None:
    queue, entered = work.queues[mixer], 0
    for index in range(queue.first_job, min(queue.current + 1, queue.stop_job)):
        job = work.jobs[index]
        begun = tables.works is not None and job.source < 0
        start = NOT_GIVEN if begun else rows[job.source].start
        end = NOT_GIVEN if begun else rows[job.source].end
        figures.cleaning += job.cleaning
        if job.start == NOT_GIVEN:
            break
        figures.forbidden_sequence += job.forbidden
        if start != NOT_GIVEN:
            figures.late_start += _overruns(figures, job.start - start - tables.tolerance)
        last = tables.works is None or work.links[index].leaves == BY_TRANSFER
        if index == queue.current:
            reachable = _reachable(tables, mixer, job)
            figures.tank_full += last and reachable
            figures.no_route += last and not reachable
            break
        if end != NOT_GIVEN:
            figures.late_end += _overruns(figures, job.end - end - tables.tolerance)
        if last:
            surplus[job.product] += job.amount
            figures.makespan = max(figures.makespan, job.end)
            step = rows[job.source].step if tables.works is None else work.links[index].step
            _judge_batch(tables, work, index, step, entered, figures)
        entered = job.end


@inlined
def _judge_batch(
    tables: Tables, work: Workspace, index: int, step: int, entered: int, figures: Figures
) -> None:
    """From its last step back: how long a batch that reached storage has stood."""
    job = work.jobs[index]
    moved = job.transfer_start
    while True:
        stood = moved - (job.mix_end if tables.works is None else work.links[index].ready)
        figures.waiting += stood
        if tables.works is not None and job.source < 0:
            limit = hold_of_begun(tables.works, ~job.source)
            figures.hold_exceeded += _overruns(figures, stood - limit)
            return
        figures.hold_exceeded += _overruns(figures, stood - tables.steps[step].max_hold)
        if tables.works is None or not tables.steps[step].number:
            break
        moved, index, step = job.start, work.links[index].before, step - 1
        job = work.jobs[index]
    if tables.works is not None:
        entered = work.links[index].entered
    figures.waiting += job.start - entered - (job.clean_end - job.clean_start)


@inlined
def _count_circles(works: Works | None, work: Workspace) -> int:
    if works is None:
        return 0
    circles = 0
    for mixer in range(len(work.queues)):
        work.queues[mixer].visit = NOT_GIVEN
    for origin in range(len(work.queues)):
        mixer = origin
        while mixer != NOT_GIVEN and work.queues[mixer].visit == NOT_GIVEN:
            work.queues[mixer].visit = origin
            mixer = _awaited_mixer(work, mixer)
        circles += mixer != NOT_GIVEN and work.queues[mixer].visit == origin
    return circles


@inlined
def _awaited_mixer(work: Workspace, mixer: int) -> int:
    """That of the first step of its current batch that has not begun."""
    index = work.queues[mixer].current
    if index == work.queues[mixer].stop_job:
        return NOT_GIVEN
    while work.links[index].before != NOT_GIVEN:
        index = work.links[index].before
    while index != NOT_GIVEN and work.jobs[index].start != NOT_GIVEN:
        index = work.links[index].after
    return NOT_GIVEN if index == NOT_GIVEN else work.links[index].mixer


@inlined
def _judge_orders(tables: Tables, work: Workspace, figures: Figures, surplus: Table) -> None:
    for product in range(len(tables.products)):
        if surplus[product] < 0:
            figures.shortfall += 1
            figures.missing -= surplus[product]
    for index in range(len(tables.orders)):
        order, completed = tables.orders[index], work.pickups[index].completed
        if completed == NOT_GIVEN:
            figures.late_order += 1
        elif order.weight == NOT_GIVEN:
            figures.late_order += _overruns(figures, completed - order.due)
            figures.overdue += completed - order.due
        else:
            figures.lateness = with_lateness(figures.lateness, order.weight, completed - order.due)


@inlined
def with_lateness(total: int, weight: int, delay: int) -> int:
    return min(total + weight * min(delay, MAX_LATE), MAX_LATENESS)


@inlined
def _overruns(figures: Figures, seconds: int) -> bool:
    figures.overrun += max(0, seconds)
    return seconds > 0


@inlined
def _reachable(tables: Tables, mixer: int, job: Job) -> bool:
    routes = tables.route_spans[mixer, job.product]
    for index in range(routes.first, routes.stop):
        if job.own_tank == NOT_GIVEN or tables.routes[index].tank == job.own_tank:
            return True
    return False


@inlined
def record_times(work: Workspace, times: Records[Times]) -> None:
    for mixer in range(len(work.queues)):
        queue = work.queues[mixer]
        for index in range(queue.first_job, min(queue.current + 1, queue.stop_job)):
            job = work.jobs[index]
            if job.source < 0:
                continue
            own = times[job.source]
            own.clean_start, own.start = job.clean_start, job.start
            own.mix_end = job.mix_end
            if index < queue.current:
                own.transfer_start, own.end = job.transfer_start, job.end
