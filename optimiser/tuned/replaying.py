"""Handing a chain's plan to an oracle as jobs, and reading the outcome."""

from optimiser.tuned.chance import uniform
from optimiser.tuned.costs import finish_cost
from optimiser.tuned.keeping import candidate_of
from optimiser.tuned.layout import NO_DEADLINE, Chain, Space
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, cleaning_time, first_open, next_slot
from twin.kernel.scoring import with_lateness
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
            job.cleaning = cleaning_time(cleaning_entry(tables, mixer, previous, option.product))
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
            soonest_end = job.transfer_start - tables.products[job.product].max_hold
            batch.start = NOT_GIVEN if job.planned_start < 0 else job.start
            if job.mix_end < soonest_end:
                end = job.transfer_start + 1
                for aim in (job.transfer_start, soonest_end):  # best of all, it does not stand
                    if end > job.transfer_start:
                        earliest = _start_for(tables, mixer, aim, job.mixing)
                        batch.start, end = next_slot(tables, mixer, earliest, job.mixing)
                if end > job.transfer_start:
                    overrun += soonest_end - job.mix_end
                    if settled:
                        job.planned_start, settled = batch.start, False
    return overrun


@inlined
def _start_for(tables: Tables, mixer: int, end: int, length: int) -> int:
    """The first start from which work of this length is not over before `end`."""
    own, windows, last = tables.mixers[mixer], tables.windows, end - 1
    start = last - length
    pause = min(first_open(windows, own.first_pause, own.stop_window, last), own.stop_window - 1)
    while pause >= own.first_pause and windows[pause].end > start:
        start -= max(0, min(windows[pause].end, last) - windows[pause].start)
        pause -= 1
    return start + 1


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


@inlined
def read_orders(
    tables: Tables, chain: Chain, work: Workspace, focus: int, culprits: int
) -> tuple[float, float, int]:
    """The cost of their delays, the seconds by which deadlines are missed, and whom to blame."""
    state, candidate = chain.state[0], candidate_of(chain)
    cost = missed = 0.0
    lateness = overdue = 0
    for index in range(len(tables.orders)):
        order, term, completed = (
            tables.orders[index],
            chain.terms[index],
            work.pickups[index].completed,
        )
        never = completed == NOT_GIVEN
        if never:
            completed = max(candidate.makespan, order.due)
        if order.weight == NOT_GIVEN:
            overdue += completed - order.due
        else:
            lateness = with_lateness(lateness, order.weight, completed - order.due)
        cost += term.price * max(0, completed - term.earliest)
        blamed = never or completed > term.deadline
        if blamed:
            missed += 0.1 * state.scale + max(0, completed - term.deadline)
        if blamed or (state.hastening and completed > term.earliest):
            culprits += 1
            if uniform(state) * culprits < 1:
                focus = order.product
    candidate.lateness, candidate.overdue = lateness, overdue
    return cost, missed, focus


@inlined
def follow(tables: Tables, chain: Chain, work: Workspace) -> bool:
    """If the candidate is less overdue than any so far, its times become the deadlines."""
    state = chain.state[0]
    if candidate_of(chain).overdue >= state.least_overdue or not state.kept:
        return False
    if state.forbidden_after > state.least_forbidden:
        return False
    for index in range(len(tables.orders)):
        if chain.terms[index].deadline != NO_DEADLINE:
            chain.terms[index].deadline = work.pickups[index].completed
    return True
