"""From a population's rows to jobs, and from the jobs' times to the verdict."""

from twin import population as rows_of
from twin import verdict
from twin.kernel import tables as column
from twin.kernel import workspace as job_of
from twin.kernel.compiling import compiled, inlined
from twin.kernel.engine import run_jobs
from twin.kernel.rules import cleaning_time
from twin.kernel.tables import Table, Tables
from twin.kernel.views import lean
from twin.kernel.workspace import CURRENT, FINISH, FIRST_JOB, STOP_JOB, Workspace
from twin.oracle import CLEANED_FROM, MIXED_AT, MIXED_FROM, PUMPED_FROM, STORED_AT
from twin.population import NOT_GIVEN


@compiled
def score_members(
    plant: Tables,
    memory: Workspace,
    limits: Table,
    population: Table,
    starts: Table,
    scores: Table,
    times: Table,
    completed: Table,
) -> bool:
    """Fills `scores`, which comes as zeros, and `times` and `completed` unless they are empty.

    Gives up, and returns False, at a value outside `limits`.
    """
    tables, work, rows = lean(plant), lean(memory), lean(population)
    for member in range(len(starts) - 1):
        if not _within(lean(limits), rows, starts[member], starts[member + 1]):
            return False
        score = lean(scores)[member]
        _load(tables, work, rows, starts[member], starts[member + 1], score)
        run_jobs(tables, work)
        for product in range(len(tables.products)):
            score[verdict.FIRST_SURPLUS + product] = -tables.products[product, column.NEED]
        for mixer in range(len(work.mixers)):
            _judge_mixer(tables, work, rows, mixer, score)
        _judge_orders(tables, work, score)
        if len(times):
            _record_times(work, lean(times))
        if len(completed):
            for order in range(len(tables.orders)):
                position = tables.orders[order, column.ORDER_POSITION]
                completed[member, position] = work.completed[order]
    return True


@inlined
def _within(limits: Table, rows: Table, first: int, stop: int) -> bool:
    outside = False
    for row in range(first, stop):
        for index in range(rows_of.COLUMNS):
            value = rows[row, index]
            outside |= (value < limits[0, index]) | (value > limits[1, index])
    return not outside


@inlined
def _load(
    tables: Tables, work: Workspace, rows: Table, first: int, stop: int, score: Table
) -> None:
    """Lays the rows out mixer by mixer."""
    jobs, mixers = work.jobs, work.mixers
    for mixer in range(len(mixers)):
        mixers[mixer, STOP_JOB] = 0
    for row in range(first, stop):
        mixers[rows[row, rows_of.MIXER], STOP_JOB] += 1
    used = 0
    for mixer in range(len(mixers)):
        count = mixers[mixer, STOP_JOB]
        mixers[mixer, FIRST_JOB] = mixers[mixer, STOP_JOB] = used
        used += count
    for row in range(first, stop):
        recipe, mixer = rows[row, rows_of.RECIPE], rows[row, rows_of.MIXER]
        if tables.mixing[recipe, mixer] == NOT_GIVEN:
            score[verdict.WRONG_MIXER] += 1
            continue
        job, product = mixers[mixer, STOP_JOB], tables.recipes[recipe, column.RECIPE_PRODUCT]
        mixers[mixer, STOP_JOB] += 1
        previous = tables.mixers[mixer, column.LAST_PRODUCT]
        if job > mixers[mixer, FIRST_JOB]:
            previous = jobs[job - 1, job_of.PRODUCT]
        cleaning, mixing = rows[row, rows_of.CLEANING_TIME], rows[row, rows_of.MIXING_TIME]
        if cleaning < 0:
            cleaning = cleaning_time(tables, mixer, previous, product)
        jobs[job, job_of.PRODUCT] = product
        jobs[job, job_of.AMOUNT] = tables.recipes[recipe, column.RECIPE_AMOUNT]
        jobs[job, job_of.CLEAN_FOR] = cleaning
        jobs[job, job_of.MIX_FOR] = tables.mixing[recipe, mixer] if mixing < 0 else max(1, mixing)
        jobs[job, job_of.PRIORITY] = row - first + 1
        jobs[job, job_of.OWN_TANK] = rows[row, rows_of.TANK]
        jobs[job, job_of.CLEAN_AFTER] = rows[row, rows_of.CLEAN_START]
        jobs[job, job_of.MIX_AFTER] = rows[row, rows_of.START]
        jobs[job, job_of.PUMP_AFTER] = rows[row, rows_of.TRANSFER_START]
        jobs[job, job_of.SOURCE] = row


@inlined
def _judge_mixer(tables: Tables, work: Workspace, rows: Table, mixer: int, score: Table) -> None:
    jobs, held = work.jobs, work.mixers[mixer, CURRENT]
    busy = 0
    for job in range(work.mixers[mixer, FIRST_JOB], min(held + 1, work.mixers[mixer, STOP_JOB])):
        row, product = jobs[job, job_of.SOURCE], jobs[job, job_of.PRODUCT]
        start, mixing = jobs[job, job_of.MIXED], jobs[job, job_of.MIX_FOR]
        score[verdict.CLEANING] += jobs[job, job_of.CLEAN_FOR]
        if rows[row, rows_of.START] != NOT_GIVEN:
            _overrun(score, verdict.LATE_START, start - rows[row, rows_of.START] - tables.tolerance)
        if job == held:
            reachable = _reachable(tables, mixer, product, jobs[job, job_of.OWN_TANK])
            score[verdict.TANK_FULL if reachable else verdict.NO_ROUTE] += 1
            break
        pumped, end = jobs[job, job_of.PUMPED], jobs[job, job_of.STORED]
        if rows[row, rows_of.END] != NOT_GIVEN:
            _overrun(score, verdict.LATE_END, end - rows[row, rows_of.END] - tables.tolerance)
        max_hold = tables.products[product, column.MAX_HOLD]
        _overrun(score, verdict.HOLD_EXCEEDED, pumped - start - mixing - max_hold)
        score[verdict.FIRST_SURPLUS + product] += jobs[job, job_of.AMOUNT]
        busy += jobs[job, job_of.CLEAN_FOR] + mixing + end - pumped
    score[verdict.WAITING] += work.mixers[mixer, FINISH] - busy
    score[verdict.MAKESPAN] = max(score[verdict.MAKESPAN], work.mixers[mixer, FINISH])


@inlined
def _judge_orders(tables: Tables, work: Workspace, score: Table) -> None:
    for product in range(len(tables.products)):
        if score[verdict.FIRST_SURPLUS + product] < 0:
            score[verdict.SHORTFALL] += 1
            score[verdict.MISSING] -= score[verdict.FIRST_SURPLUS + product]
    for order in range(len(tables.orders)):
        if work.completed[order] == NOT_GIVEN:
            score[verdict.LATE_ORDER] += 1
        else:
            late = work.completed[order] - tables.orders[order, column.ORDER_DUE]
            _overrun(score, verdict.LATE_ORDER, late)


@inlined
def _overrun(score: Table, kind: int, seconds: int) -> None:
    if seconds > 0:
        score[kind] += 1
        score[verdict.OVERRUN] += seconds


@inlined
def _reachable(tables: Tables, mixer: int, product: int, own_tank: int) -> bool:
    for route in range(
        tables.route_spans[mixer, product, 0], tables.route_spans[mixer, product, 1]
    ):
        if own_tank == NOT_GIVEN or tables.routes[route, column.ROUTE_TANK] == own_tank:
            return True
    return False


@inlined
def _record_times(work: Workspace, times: Table) -> None:
    jobs = work.jobs
    for mixer in range(len(work.mixers)):
        held = work.mixers[mixer, CURRENT]
        for job in range(
            work.mixers[mixer, FIRST_JOB], min(held + 1, work.mixers[mixer, STOP_JOB])
        ):
            row = jobs[job, job_of.SOURCE]
            times[row, CLEANED_FROM] = jobs[job, job_of.CLEANED]
            times[row, MIXED_FROM] = jobs[job, job_of.MIXED]
            times[row, MIXED_AT] = jobs[job, job_of.MIXED] + jobs[job, job_of.MIX_FOR]
            if job < held:
                times[row, PUMPED_FROM] = jobs[job, job_of.PUMPED]
                times[row, STORED_AT] = jobs[job, job_of.STORED]
