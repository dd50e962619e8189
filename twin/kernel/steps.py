"""Mixing that depends on other mixers: for the batch from its step before, or for a crew."""

from twin.compiling.decorators import inlined
from twin.kernel.dispatcher import defer, event_of, post
from twin.kernel.equipment import crews_free, reset_crews, take_crew
from twin.kernel.rules import end_of_part, slot_on
from twin.kernel.tables import Tables, Works
from twin.kernel.workspace import (
    BATCH,
    BY_FEED,
    BY_TRANSFER,
    MIXING,
    NEVER,
    RANK_BITS,
    SET_ASIDE,
    STAYS,
    TRANSFER,
    Workspace,
)
from twin.records.population import NOT_GIVEN


@inlined
def reset_steps(works: Works | None, work: Workspace) -> None:
    if works is None:
        return
    reset_crews(works, work)
    for mixer in range(len(work.queues)):
        for index in range(work.queues[mixer].first_job, work.queues[mixer].stop_job):
            job = work.jobs[index]
            job.start = job.mix_end = job.transfer_start = job.end = NOT_GIVEN


@inlined
def await_batch(works: Works | None, work: Workspace, mixer: int, time: int) -> int:
    """The mixer could begin at this time. Returns its next event."""
    if works is None:
        return NEVER
    queue = work.queues[mixer]
    before = work.links[queue.current].before
    if before != NOT_GIVEN:
        if work.jobs[before].start == NOT_GIVEN:
            queue.wants, queue.clean_from = BATCH, time
            return NEVER
        time = max(time, work.links[before].ready)
    queue.wants = MIXING
    return event_of(work.jobs[queue.current], time)


@inlined
def try_mixing(
    tables: Tables, works: Works | None, work: Workspace, mixer: int, now: int
) -> tuple[int, int]:
    """The mixer's next event, or else when the job leaves it."""
    if works is None:
        return NEVER, NOT_GIVEN
    queue = work.queues[mixer]
    job, link = work.jobs[queue.current], work.links[queue.current]
    step = tables.steps[link.step]
    time = crews_free(works, work, step.first_need, step.stop_need, now)
    time, end = slot_on(tables, queue, mixer, time, job.mixing)
    if time > now:
        return event_of(job, time), NOT_GIVEN
    job.start, job.mix_end, link.ready = now, end, end + step.rest
    for index in range(step.first_need, step.stop_need):
        need = works.needs[index]
        take_crew(work, need, end_of_part(tables, mixer, now, end, job.mixing, need.length))
    if link.before != NOT_GIVEN:
        _take_over(
            work, link.before, now, end_of_part(tables, mixer, now, end, job.mixing, step.feed)
        )
    if link.leaves == BY_TRANSFER:
        queue.wants = TRANSFER
        return event_of(job, max(link.ready, job.planned_transfer_start)), NOT_GIVEN
    _announce(work, link.after, link.ready)
    if link.leaves == SET_ASIDE:
        job.end = end
    return NEVER, NOT_GIVEN if link.leaves == BY_FEED else end


@inlined
def _take_over(work: Workspace, source: int, now: int, fed: int) -> None:
    """The batch's next step has begun."""
    link = work.links[source]
    if link.leaves == STAYS:
        work.jobs[source].end = now
    elif link.leaves == BY_FEED:
        work.jobs[source].end, work.queues[link.mixer].tank = fed, NOT_GIVEN
        if fed == now:
            defer(work, link.mixer, fed << RANK_BITS)
        else:
            post(work, link.mixer, fed << RANK_BITS)


@inlined
def _announce(work: Workspace, index: int, ready: int) -> None:
    """Tells the mixer of a batch's next step, if that is waiting for it."""
    mixer = work.links[index].mixer
    queue = work.queues[mixer]
    if queue.current == index and queue.wants == BATCH:
        queue.wants = MIXING
        post(work, mixer, event_of(work.jobs[index], max(ready, queue.clean_from)))
