"""Work that began before time 0: each entry is a job that is past its start."""

from twin.compiling.decorators import inlined
from twin.kernel.dispatcher import event_of
from twin.kernel.tables import Tables, Works
from twin.kernel.workspace import (
    BY_FEED,
    BY_TRANSFER,
    NEVER,
    RANK_BITS,
    SET_ASIDE,
    TRANSFER,
    Workspace,
)
from twin.records.population import NOT_GIVEN


@inlined
def reserve_jobs(works: Works | None, work: Workspace) -> None:
    if works is None:
        return
    for index in range(len(works.begun)):
        if works.begun[index].mixer != NOT_GIVEN:
            work.queues[works.begun[index].mixer].stop_job += 1


@inlined
def load_begun(tables: Tables, works: Works | None, work: Workspace, rows: int, used: int) -> None:
    """Each is first in its queue. Those without a mixer get the jobs from `used` on."""
    if works is None:
        return
    for index in range(len(works.begun)):
        begun, place = works.begun[index], work.places[rows + index]
        if begun.mixer == NOT_GIVEN:
            place.job, used = used, used + 1
        else:
            place.job = work.queues[begun.mixer].stop_job
            work.queues[begun.mixer].stop_job += 1
        job, link, step = work.jobs[place.job], work.links[place.job], tables.steps[begun.step]
        work.begun[index], place.batch = place.job, rows + begun.latest
        job.product, job.amount, job.own_tank = step.product, step.amount, begun.tank
        job.cleaning = job.forbidden = 0
        job.rank, job.source = min(begun.behind, rows) + begun.turn + 1, ~index
        job.planned_transfer_start = begun.transfer_start
        link.step, link.mixer, link.batch = begun.step, begun.mixer, place.batch
        link.before = link.after = NOT_GIVEN
        link.leaves = SET_ASIDE if step.set_aside or begun.end != NOT_GIVEN else BY_FEED
        link.leaves = BY_TRANSFER if step.last else link.leaves


@inlined
def begun_ahead(works: Works | None, place: int, known: int) -> int:
    """How many entries come before this place in the row order; `known` do before the last."""
    if works is None:
        return 0
    while known < len(works.behinds) and works.behinds[known] <= place:
        known += 1
    return known


@inlined
def hold_of_begun(works: Works | None, index: int) -> int:
    if works is None:
        return 0
    return works.begun[index].max_hold


@inlined
def reset_begun(tables: Tables, works: Works | None, work: Workspace) -> None:
    """Their times, and all that they hold."""
    if works is None:
        return
    for station in range(min(len(work.stations), len(works.cleanings))):
        work.stations[station] = works.cleanings[station]
    for index in range(len(works.begun)):
        begun, own = works.begun[index], int(work.begun[index])
        job, link = work.jobs[own], work.links[own]
        job.start, job.mix_end, link.ready = 0, begun.until, begun.ready
        job.end = max(begun.until, 0) if begun.end == NOT_GIVEN else begun.end
        if begun.end != NOT_GIVEN and link.leaves == BY_TRANSFER:
            job.transfer_start = begun.ready  # how long it stood is past mending
            work.stores[begun.tank].committed += job.amount
            work.stores[begun.tank].product = job.product
            for turn in range(begun.first_pipe, begun.stop_pipe):
                pipe = work.pipes[tables.route_pipes[turn].pipe]
                pipe.busy_until, pipe.carried = max(pipe.busy_until, begun.end), job.product


@inlined
def go_on(works: Works | None, work: Workspace, mixer: int) -> tuple[int, int, int]:
    """The mixer's first event; or else the job that it takes first, and when."""
    queue = work.queues[mixer]
    if works is None:
        return NEVER, queue.first_job, 0
    if queue.first_job == queue.stop_job or work.jobs[queue.first_job].source >= 0:
        return NEVER, queue.first_job, works.clean_until[mixer]
    job, link = work.jobs[queue.first_job], work.links[queue.first_job]
    begun = works.begun[~job.source]
    queue.current, queue.entered, queue.wants = queue.first_job, 0, TRANSFER
    if link.leaves == BY_FEED:
        return NEVER, NOT_GIVEN, 0
    if link.leaves != BY_TRANSFER:
        return NEVER, queue.first_job + 1, job.end
    if begun.end == NOT_GIVEN:
        return event_of(job, max(0, link.ready, job.planned_transfer_start)), NOT_GIVEN, 0
    queue.tank = begun.tank
    return begun.end << RANK_BITS, NOT_GIVEN, 0
