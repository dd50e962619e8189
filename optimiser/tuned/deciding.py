"""Whether a chain takes a step: the part that does not depend on the form of its plan."""

import math

from optimiser.tuned.chance import uniform
from optimiser.tuned.changes import settle
from optimiser.tuned.costs import adapt_prices, amount_cost, miss
from optimiser.tuned.keeping import candidate_of, offer
from optimiser.tuned.layout import NO_DEADLINE, Chain, Space, State
from twin.compiling.decorators import inlined
from twin.kernel.scoring import with_lateness
from twin.kernel.tables import Tables
from twin.kernel.workspace import Workspace
from twin.records.population import NOT_GIVEN


@inlined
def begin_step(tables: Tables, space: Space, chain: Chain) -> None:
    state = chain.state[0]
    state.steps += 1
    if state.steps % state.period == 0:
        adapt_prices(tables, space, chain)


@inlined
def draw_threshold(state: State) -> None:
    """How much worse the candidate may be."""
    state.threshold = -state.temperature * math.log(1 - uniform(state))


@inlined
def weigh_amounts(space: Space, chain: Chain) -> tuple[float, int]:
    """What the step's change of amounts costs, and how many products are then wrong."""
    delta, wrong = 0.0, chain.state[0].wrong
    for index in range(chain.state[0].changed):
        product = int(chain.changed[index])
        target, output = space.targets[product], chain.outputs[product]
        made, old = output.made, output.old_made
        if made != old:
            delta += amount_cost(target, output, made) - amount_cost(target, output, old)
            wrong += (miss(target, made) > 0) - (miss(target, old) > 0)
    return delta, wrong


@inlined
def weigh_replay(
    tables: Tables, chain: Chain, work: Workspace, outcome: tuple[float, float, int, int]
) -> tuple[bool, float, bool]:
    """Whether to accept, the seconds by which rules are broken, and whether it cannot be kept.

    The outcome is the cost of the mixers' times, their breach, a product to blame, and how many
    there were to choose from.
    """
    state, (cost, breach, focus, culprits) = chain.state[0], outcome
    state.evaluations += 1
    broken = state.wrong_after > 0 or breach > 0
    delay_cost, missed, focus = _read_orders(tables, chain, work, focus, culprits)
    cost, breach = cost + delay_cost, breach + missed
    delta = state.delta + cost - state.timing_cost
    delta += state.breach_price * (breach - state.breach)
    accept = state.fresh > 0 or delta <= state.threshold
    accept |= state.kept > 0 and state.forbidden_after < state.least_forbidden and not broken
    if state.following and not (broken or state.fresh) and _follow(tables, chain, work):
        accept, breach = True, 0.0
    if accept:
        state.timing_cost, state.delay_cost = cost, delay_cost
        state.breach, state.focus = breach, focus
    return accept, breach, broken


@inlined
def end_step(
    space: Space, chain: Chain, work: Workspace, accept: bool, breach: float, broken: bool
) -> None:
    state = chain.state[0]
    if accept or state.replaying:
        offer(space, chain, work.jobs, breach / state.scale + 100 * state.wrong_after, broken)
    if accept:
        state.wrong, state.forbidden = state.wrong_after, state.forbidden_after
    settle(space, chain, accept)
    state.pending = state.fresh = 0


@inlined
def _read_orders(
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
def _follow(tables: Tables, chain: Chain, work: Workspace) -> bool:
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
