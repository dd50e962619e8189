"""Handing a chain's plan to an oracle as jobs, and reading the outcome."""

from optimiser import options as option_of
from optimiser.tuned import layout as at
from optimiser.tuned.chance import uniform
from optimiser.tuned.costs import finish_cost
from optimiser.tuned.layout import BASE, COUNT, Chain, Space
from twin.kernel import workspace as job_of
from twin.kernel.compiling import inlined
from twin.kernel.rules import cleaning_time, next_clear
from twin.kernel.tables import LAST_PRODUCT, MAX_HOLD, ORDER_DUE, ORDER_PRODUCT, Tables
from twin.kernel.workspace import CURRENT, FINISH, FIRST_JOB, LAST_PRIORITY, STOP_JOB, Workspace
from twin.population import NOT_GIVEN


@inlined
def load_jobs(tables: Tables, space: Space, chain: Chain, work: Workspace) -> None:
    """The mixer with most work left goes first, unless a batch's bias says otherwise."""
    genes, jobs, quantum = chain.genes, work.jobs, chain.state[0]["quantum"]
    for mixer in range(len(chain.lines)):
        line = chain.lines[mixer]
        if not (line[at.STALE] or line[at.TOUCHED] or space.holds):
            continue
        line[at.STALE] = line[at.TOUCHED]  # the step may yet be taken back
        work.mixers[mixer, FIRST_JOB] = line[BASE]
        work.mixers[mixer, STOP_JOB] = line[BASE] + line[COUNT]
        previous, priority = tables.mixers[mixer, LAST_PRODUCT], 1
        for job in range(line[BASE], line[BASE] + line[COUNT]):
            option = space.options[genes[job, at.OPTION]]
            product = option[option_of.PRODUCT]
            urgency = (line[at.LOAD] - genes[job, at.ENDS] - genes[job, at.BIAS]) // quantum
            priority = min(max(priority, LAST_PRIORITY * 3 // 4 - urgency), LAST_PRIORITY)
            jobs[job, job_of.PRODUCT] = product
            jobs[job, job_of.AMOUNT] = option[option_of.AMOUNT]
            jobs[job, job_of.CLEAN_FOR] = cleaning_time(tables, mixer, previous, product)
            jobs[job, job_of.MIX_FOR] = option[option_of.MIXING]
            jobs[job, job_of.PRIORITY] = priority
            jobs[job, job_of.OWN_TANK] = genes[job, at.TANK]
            jobs[job, job_of.CLEAN_AFTER] = jobs[job, job_of.MIX_AFTER] = NOT_GIVEN
            jobs[job, job_of.PUMP_AFTER] = genes[job, at.PUMP_AFTER]
            jobs[job, job_of.SOURCE] = genes[job, at.OPTION]
            previous = product


@inlined
def delay_mixing(tables: Tables, chain: Chain, work: Workspace) -> int:
    """Starts later each batch that stands too long. Returns the overrun that this leaves.

    Mixing that still ends by the batch's transfer changes no other time. Where downtime rules that
    out, the batch gets a planned start after it, and the plan needs another replay.
    """
    jobs, overrun = work.jobs, 0
    for mixer in range(len(chain.lines)):
        settled = True
        for job in range(work.mixers[mixer, FIRST_JOB], work.mixers[mixer, CURRENT]):
            start, length = jobs[job, job_of.MIXED], jobs[job, job_of.MIX_FOR]
            latest = jobs[job, job_of.PUMPED] - length
            earliest = latest - tables.products[jobs[job, job_of.PRODUCT], MAX_HOLD]
            chain.genes[job, at.START] = NOT_GIVEN if jobs[job, job_of.MIX_AFTER] < 0 else start
            if start < earliest:
                later = chain.genes[job, at.START] = next_clear(tables, mixer, earliest, length)
                if later > latest:
                    overrun += earliest - start
                    if settled:
                        jobs[job, job_of.MIX_AFTER], settled = later, False
    return overrun


@inlined
def read_outcome(
    tables: Tables, chain: Chain, work: Workspace, overrun: int
) -> tuple[float, float, int]:
    """The cost of the times, the seconds by which rules are broken, and a product to blame."""
    state, candidate = chain.state[0], chain.kept[len(chain.kept) - 1]
    cost, lateness, focus, culprits = 0.0, float(overrun), -1, 0
    makespan = waiting = 0
    for mixer in range(len(chain.lines)):
        finish, load = work.mixers[mixer, FINISH], chain.lines[mixer, at.LOAD]
        stuck = work.mixers[mixer, STOP_JOB] - work.mixers[mixer, CURRENT]
        if stuck:
            finish = max(finish, load)
            lateness += (2 + stuck) * state["scale"]
            focus, culprits = work.jobs[work.mixers[mixer, CURRENT], job_of.PRODUCT], culprits + 1
        makespan = max(makespan, finish)
        waiting += finish - load
        cost += finish_cost(state, finish)
    for order in range(len(tables.orders)):
        completed, due = work.completed[order], tables.orders[order, ORDER_DUE]
        if completed == NOT_GIVEN or completed > due:
            lateness += 0.1 * state["scale"] + max(
                0, (makespan if completed < 0 else completed) - due
            )
            culprits += 1
            if uniform(state) * culprits < 1:
                focus = tables.orders[order, ORDER_PRODUCT]
    candidate[at.KEPT_MAKESPAN], candidate[at.KEPT_WAITING] = makespan, waiting
    return cost, lateness, focus
