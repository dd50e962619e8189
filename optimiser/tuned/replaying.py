"""Handing a chain's plan to an oracle as jobs, and reading the outcome."""

from optimiser.tuned.chance import uniform
from optimiser.tuned.costs import finish_cost
from optimiser.tuned.keeping import candidate_of
from optimiser.tuned.layout import Chain, Space
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_time, next_clear
from twin.kernel.tables import Tables
from twin.kernel.workspace import LAST_RANK, Workspace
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
            job.cleaning = cleaning_time(tables, mixer, previous, option.product)
            job.rank, job.own_tank, job.source = rank, batch.tank, batch.option
            job.planned_clean_start = job.planned_start = NOT_GIVEN
            job.planned_transfer_start = batch.transfer_start
            previous = option.product


@inlined
def delay_mixing(tables: Tables, chain: Chain, work: Workspace) -> int:
    """Starts later each batch that stands too long. Returns the overrun that this leaves.

    Mixing that still ends by the batch's transfer changes no other time. Where downtime rules that
    out, the batch gets a planned start after it, and the plan needs another replay.
    """
    overrun = 0
    for mixer in range(len(chain.lines)):
        settled = True
        for row in range(work.queues[mixer].first_job, work.queues[mixer].current):
            batch, job = chain.batches[row], work.jobs[row]
            latest = job.transfer_start - job.mixing
            earliest = latest - tables.products[job.product].max_hold
            batch.start = NOT_GIVEN if job.planned_start < 0 else job.start
            if job.start < earliest:
                batch.start = next_clear(tables, mixer, earliest, job.mixing)
                if batch.start > latest:
                    overrun += earliest - job.start
                    if settled:
                        job.planned_start, settled = batch.start, False
    return overrun


@inlined
def read_outcome(
    tables: Tables, chain: Chain, work: Workspace, overrun: int
) -> tuple[float, float, int]:
    """The cost of the times, the seconds by which rules are broken, and a product to blame."""
    state = chain.state[0]
    cost, lateness, focus, culprits = 0.0, float(overrun), -1, 0
    makespan = waiting = 0
    for mixer in range(len(chain.lines)):
        queue, load = work.queues[mixer], chain.lines[mixer].load
        finish, stuck = queue.entered, queue.stop_job - queue.current
        if stuck:
            finish = max(finish, load)
            lateness += (2 + stuck) * state.scale
            focus, culprits = work.jobs[queue.current].product, culprits + 1
        makespan = max(makespan, finish)
        waiting += finish - load
        cost += finish_cost(state, finish)
    for index in range(len(tables.orders)):
        order, completed = tables.orders[index], work.completed[index]
        if completed == NOT_GIVEN or completed > order.due:
            late = (makespan if completed == NOT_GIVEN else completed) - order.due
            lateness += 0.1 * state.scale + max(0, late)
            culprits += 1
            if uniform(state) * culprits < 1:
                focus = order.product
    candidate = candidate_of(chain)
    candidate.makespan, candidate.waiting = makespan, waiting
    return cost, lateness, focus
