"""From a population's rows to jobs, and from the jobs' times to the verdict."""

from twin.compiling.decorators import compiled, inlined
from twin.compiling.records import Records, Table
from twin.kernel.rules import cleaning_entry, cleaning_time
from twin.kernel.simulation import simulate
from twin.kernel.tables import Tables
from twin.kernel.workspace import Job, Workspace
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

    Gives up, and returns False, at a value outside `limits`.
    """
    least, most = limits[0], limits[1]
    for member in range(len(starts) - 1):
        first, stop = starts[member], starts[member + 1]
        for index in range(first, stop):
            if not (_at_most(least, rows[index]) & _at_most(rows[index], most)):
                return False
        figures, surplus = all_figures[member], surpluses[member]
        _load(tables, work, rows, first, stop, figures)
        simulate(tables, work)
        for product in range(len(tables.products)):
            surplus[product] = -tables.products[product].need
        for mixer in range(len(work.queues)):
            _judge_mixer(tables, work, rows, mixer, figures, surplus)
        _judge_orders(tables, work, figures, surplus)
        if len(times):
            _record_times(work, times)
        if len(completed):
            for order in range(len(tables.orders)):
                completed[member, tables.orders[order].position] = work.pickups[order].completed
    return True


@inlined
def _at_most(low: Row, high: Row) -> bool:
    return (
        (low.recipe <= high.recipe)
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
def _load(
    tables: Tables, work: Workspace, rows: Rows, first: int, stop: int, figures: Figures
) -> None:
    """Lays the rows out mixer by mixer."""
    queues = work.queues
    for mixer in range(len(queues)):
        queues[mixer].stop_job = 0
    for index in range(first, stop):
        queues[rows[index].mixer].stop_job += 1
    used = 0
    for mixer in range(len(queues)):
        count = queues[mixer].stop_job
        queues[mixer].first_job = queues[mixer].stop_job = used
        used += count
    for index in range(first, stop):
        row = rows[index]
        mixing = tables.mixing[row.recipe, row.mixer]
        if mixing == NOT_GIVEN:
            figures.wrong_mixer += 1
            continue
        queue, recipe = queues[row.mixer], tables.recipes[row.recipe]
        previous = tables.mixers[row.mixer].last_product
        if queue.stop_job > queue.first_job:
            previous = work.jobs[queue.stop_job - 1].product
        job = work.jobs[queue.stop_job]
        queue.stop_job += 1
        entry = cleaning_entry(tables, row.mixer, previous, recipe.product)
        job.product, job.amount, job.forbidden = recipe.product, recipe.amount, entry < 0
        job.cleaning = cleaning_time(entry) if row.cleaning < 0 else row.cleaning
        job.mixing = mixing if row.mixing < 0 else max(1, row.mixing)
        job.rank, job.own_tank, job.source = index - first + 1, row.tank, index
        job.planned_clean_start, job.planned_start = row.clean_start, row.start
        job.planned_transfer_start = row.transfer_start


@inlined
def _judge_mixer(
    tables: Tables, work: Workspace, rows: Rows, mixer: int, figures: Figures, surplus: Table
) -> None:
    queue, busy = work.queues[mixer], 0
    for index in range(queue.first_job, min(queue.current + 1, queue.stop_job)):
        job = work.jobs[index]
        planned = rows[job.source]
        figures.cleaning += job.cleaning
        figures.forbidden_sequence += job.forbidden
        if planned.start != NOT_GIVEN:
            figures.late_start += _overruns(figures, job.start - planned.start - tables.tolerance)
        if index == queue.current:
            reachable = _reachable(tables, mixer, job)
            figures.tank_full += reachable
            figures.no_route += not reachable
            break
        if planned.end != NOT_GIVEN:
            figures.late_end += _overruns(figures, job.end - planned.end - tables.tolerance)
        held = job.transfer_start - job.mix_end
        figures.hold_exceeded += _overruns(figures, held - tables.products[job.product].max_hold)
        surplus[job.product] += job.amount
        busy += job.clean_end - job.clean_start + job.end - job.start - held
    figures.waiting += queue.entered - busy
    figures.makespan = max(figures.makespan, queue.entered)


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
def _record_times(work: Workspace, times: Records[Times]) -> None:
    for mixer in range(len(work.queues)):
        queue = work.queues[mixer]
        for index in range(queue.first_job, min(queue.current + 1, queue.stop_job)):
            job = work.jobs[index]
            own = times[job.source]
            own.clean_start, own.start = job.clean_start, job.start
            own.mix_end = job.mix_end
            if index < queue.current:
                own.transfer_start, own.end = job.transfer_start, job.end
