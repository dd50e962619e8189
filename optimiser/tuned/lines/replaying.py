"""Handing a chain's plan to an oracle as jobs, and reading the outcome."""

from optimiser.tuned.costs import finish_cost
from optimiser.tuned.keeping import candidate_of
from optimiser.tuned.layout import Chain, Space
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, cleaning_time, next_slot, start_for
from twin.kernel.tables import Tables
from twin.kernel.workspace import BY_TRANSFER, LAST_RANK, Workspace
from twin.records.population import NOT_GIVEN


@inlined
def load_jobs(tables: Tables, space: Space, chain: Chain, work: Workspace) -> None:
    """The mixer with most work left goes first, unless a batch's bias says otherwise."""
    quantum = chain.state[0].quantum
    for mixer in range(len(chain.lines)):
        line, queue = chain.lines[mixer], work.queues[mixer]
        if not (line.stale or line.touched or space.holds):
            continue
        line.stale = line.touched  # the step may yet be taken back
        queue.first_job, queue.stop_job = line.first, line.first + line.count
        previous, rank = tables.mixers[mixer].last_product, 1
        for row in range(queue.first_job, queue.stop_job):
            batch, job = chain.batches[row], work.jobs[row]
            option = space.options[batch.option]
            urgency = (line.load - batch.end - batch.bias) // quantum
            rank = min(max(rank, LAST_RANK * 3 // 4 - urgency), LAST_RANK)
            job.product, job.amount, job.mixing = option.product, option.amount, option.mixing
            job.cleaning = cleaning_time(cleaning_entry(tables, mixer, previous, option.product))
            job.rank, job.own_tank, job.source = rank, batch.tank, batch.option
            job.planned_clean_start = job.planned_start = NOT_GIVEN
            job.planned_transfer_start = batch.transfer_start
            previous = option.product
            if tables.works is not None:
                link = work.links[row]
                link.step, link.mixer, link.leaves = option.step, mixer, BY_TRANSFER
                link.before = link.after = NOT_GIVEN


@inlined
def delay_mixing(tables: Tables, space: Space, chain: Chain, work: Workspace) -> int:
    """Starts later each batch that stands too long. Returns the overrun that this leaves.

    Mixing that still ends by the batch's transfer changes no other time. Where downtime rules that
    out, the batch gets a planned start after it, and the plan needs another replay.
    """
    overrun = 0
    for mixer in range(len(chain.lines)):
        settled = True
        for row in range(work.queues[mixer].first_job, work.queues[mixer].current):
            batch, job = chain.batches[row], work.jobs[row]
            soonest_end = (
                job.transfer_start - tables.steps[space.options[batch.option].step].max_hold
            )
            batch.start = NOT_GIVEN if job.planned_start < 0 else job.start
            if job.mix_end < soonest_end:
                end = job.transfer_start + 1
                for aim in (job.transfer_start, soonest_end):  # best of all, it does not stand
                    if end > job.transfer_start:
                        earliest = start_for(tables, mixer, aim, job.mixing)
                        batch.start, end = next_slot(tables, mixer, earliest, job.mixing)
                if end > job.transfer_start:
                    overrun += soonest_end - job.mix_end
                    if settled:
                        job.planned_start, settled = batch.start, False
    return overrun


@inlined
def read_outcome(chain: Chain, work: Workspace, overrun: int) -> tuple[float, float, int, int]:
    """The cost of the mixers' times, and the seconds by which rules are broken.

    Then a product to blame, and how many there were to choose from.
    """
    state = chain.state[0]
    cost, breach, focus, culprits = 0.0, float(overrun), -1, 0
    makespan = waiting = 0
    for mixer in range(len(chain.lines)):
        queue, load = work.queues[mixer], chain.lines[mixer].load
        finish, stuck = queue.entered, queue.stop_job - queue.current
        if stuck:
            finish = max(finish, load)
            breach += (2 + stuck) * state.scale
            focus, culprits = work.jobs[queue.current].product, culprits + 1
        makespan = max(makespan, finish)
        waiting += finish - load
        cost += finish_cost(state, finish)
    candidate = candidate_of(chain)
    candidate.makespan, candidate.waiting = makespan, waiting
    return cost, breach, focus, culprits
