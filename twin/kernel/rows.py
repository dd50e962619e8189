"""From a schedule's rows to each mixer's queue of jobs, linked into batches."""

from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, cleaning_time
from twin.kernel.tables import Tables, Works
from twin.kernel.under_way import begun_ahead, load_begun, reserve_jobs
from twin.kernel.workspace import BY_FEED, BY_TRANSFER, SET_ASIDE, STAYS, Workspace
from twin.records.population import NOT_GIVEN, Rows
from twin.records.scores import Figures

_LEFT_OUT = -2


@inlined
def load_rows(
    tables: Tables, work: Workspace, rows: Rows, first: int, stop: int, figures: Figures
) -> None:
    """Lays the rows out mixer by mixer. They must make whole batches."""
    queues = work.queues
    for mixer in range(len(queues)):
        queues[mixer].stop_job = 0
    for index in range(first, stop):
        queues[rows[index].mixer].stop_job += 1
    reserve_jobs(tables.works, work)
    used = ahead = 0
    for mixer in range(len(queues)):
        count = queues[mixer].stop_job
        queues[mixer].first_job = queues[mixer].stop_job = used
        used += count
    load_begun(tables, tables.works, work, stop - first, used)
    _leave_out_misplaced(tables, tables.works, work, rows, first, stop)
    for index in range(first, stop):
        row = rows[index]
        mixing = tables.mixing[row.step, row.mixer]
        if mixing == NOT_GIVEN:
            figures.wrong_mixer += 1
            continue
        queue, step = queues[row.mixer], tables.steps[row.step]
        previous = tables.mixers[row.mixer].last_product
        cleaned = tables.works is not None and tables.mixers[row.mixer].cleaned_for == step.product
        if queue.stop_job > queue.first_job:
            previous, cleaned = work.jobs[queue.stop_job - 1].product, False
        if tables.works is not None:
            batch = work.places[index - first].batch
            if work.places[batch].job == _LEFT_OUT:
                continue
            if queue.stop_job > queue.first_job and work.links[queue.stop_job - 1].batch == batch:
                previous = NOT_GIVEN
            link, work.places[index - first].job = work.links[queue.stop_job], queue.stop_job
            link.step, link.mixer, link.batch = row.step, row.mixer, batch
            link.before = link.after = NOT_GIVEN
            link.leaves = BY_TRANSFER if step.last else SET_ASIDE if step.set_aside else BY_FEED
        job = work.jobs[queue.stop_job]
        queue.stop_job += 1
        entry = cleaning_entry(tables, row.mixer, previous, step.product)
        job.product, job.amount, job.forbidden = step.product, step.amount, entry < 0
        job.cleaning = cleaning_time(entry) * (not cleaned) if row.cleaning < 0 else row.cleaning
        job.mixing = mixing if row.mixing < 0 else max(1, row.mixing)
        ahead = begun_ahead(tables.works, index - first, ahead)
        job.rank, job.own_tank, job.source = index - first + ahead + 1, row.tank, index
        job.planned_clean_start, job.planned_start = row.clean_start, row.start
        job.planned_transfer_start = row.transfer_start
    _link(tables.works, work, rows, first, stop)


@inlined
def _leave_out_misplaced(
    tables: Tables, works: Works | None, work: Workspace, rows: Rows, first: int, stop: int
) -> None:
    """Names each row's batch after the place of its first step or entry, and marks it there."""
    if works is None:
        return
    for place in range(stop - first):
        work.places[place].job = NOT_GIVEN
    for place in range(stop - first):
        row, batch = rows[first + place], place
        while place <= batch < stop - first and rows[first + batch].before != NOT_GIVEN:
            batch = _place_of(rows[first + batch].before, stop - first)
        batch = work.places[batch].batch if batch < place else batch
        work.places[place].batch = batch
        if tables.mixing[row.step, row.mixer] == NOT_GIVEN:
            work.places[batch].job = _LEFT_OUT


@inlined
def _place_of(before: int, rows: int) -> int:
    """The entries under way come after the rows."""
    return before if before >= 0 else rows - 2 - before


@inlined
def _link(works: Works | None, work: Workspace, rows: Rows, first: int, stop: int) -> None:
    if works is None:
        return
    for place in range(stop - first):
        job, before = work.places[place].job, rows[first + place].before
        if job >= 0 and before != NOT_GIVEN:
            source = work.links[job].before = work.places[_place_of(before, stop - first)].job
            link = work.links[source]
            link.after = job
            if link.leaves == BY_FEED and job == source + 1 and link.mixer == work.links[job].mixer:
                link.leaves = STAYS


@inlined
def are_whole_batches(
    tables: Tables, works: Works | None, work: Workspace, rows: Rows, first: int, stop: int
) -> bool:
    """Whether each step but a first follows its recipe's step before, and each is followed once."""
    if works is None:
        return True
    unfollowed = 0
    for place in range(stop - first):
        work.places[place].job = 0
    for entry in range(len(works.begun)):
        work.places[stop - first + entry].job = 1 - works.begun[entry].goes_on
        unfollowed += works.begun[entry].goes_on
    for index in range(first, stop):
        row, step = rows[index], tables.steps[rows[index].step]
        unfollowed += 1 - step.last
        if (row.before != NOT_GIVEN) != (step.number > 0) or row.before >= stop - first:
            return False
        if step.number:
            earlier = work.places[_place_of(row.before, stop - first)]
            if row.before < 0:
                source = works.begun[-2 - row.before].step
            else:
                source = rows[first + row.before].step
            if earlier.job or source != row.step - 1:
                return False
            earlier.job = 1
            unfollowed -= 1
    return not unfollowed
