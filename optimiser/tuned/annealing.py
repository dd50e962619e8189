"""Simulated annealing on one chain, written so that either oracle can do the replays."""

import math

from optimiser.tuned.chance import uniform
from optimiser.tuned.costs import (
    adapt_prices,
    amount_cost,
    count_on_time,
    expected_finish,
    finish_cost,
    miss,
    shift_on_time,
)
from optimiser.tuned.keeping import candidate_of, offer
from optimiser.tuned.layout import Chain, Space
from optimiser.tuned.lines import differs, measure, settle
from optimiser.tuned.moves import propose
from optimiser.tuned.replaying import delay_mixing, load_jobs, read_outcome
from twin.compiling.decorators import compiled, inlined
from twin.kernel.simulation import simulate
from twin.kernel.tables import Tables
from twin.kernel.workspace import Workspace

_MOST_REPLAYS_OF_ONE_PLAN = 60


@compiled
def anneal(tables: Tables, space: Space, chain: Chain, work: Workspace, kernel: bool) -> bool:
    """Steps until `stop_at`, and returns False.

    Without `kernel` it returns True for each replay: run the workspace's jobs, then call it again.
    It begins by taking the chain as it stands, so prices and plan may change between bursts.
    """
    state = chain.state[0]
    while True:
        if not state.pending:
            if state.steps >= state.stop_at:
                state.fresh = 1
                return False
            if not _next_candidate(tables, space, chain):
                continue
            if state.replaying:
                load_jobs(tables, space, chain, work)
        if state.replaying and _needs_replay(tables, space, chain, work):
            state.pending += 1
            if not kernel:
                return True
            simulate(tables, work)
        else:
            _decide(tables, space, chain, work)


@inlined
def _next_candidate(tables: Tables, space: Space, chain: Chain) -> bool:
    """False if the move fell at the first hurdle: the lines that it touches."""
    state, lines = chain.state[0], chain.lines
    state.steps += 1
    if state.steps % state.period == 0:
        adapt_prices(tables, space, chain)
    hopeful = state.fresh or (propose(tables, space, chain) and differs(chain))
    state.threshold = -state.temperature * math.log(1 - uniform(state))
    delta, timing, wrong = 0.0, 0.0, state.wrong
    if hopeful:
        for index in range(state.changed):
            product = int(chain.changed[index])
            target, output = space.targets[product], chain.outputs[product]
            made, old = output.made, output.old_made
            if made != old:
                delta += amount_cost(target, output, made) - amount_cost(target, output, old)
                wrong += (miss(target, made) > 0) - (miss(target, old) > 0)
        for index in range(len(lines) if state.fresh else state.touched):
            mixer = index if state.fresh else int(chain.touched[index])
            line = lines[mixer]
            measure(tables, space, chain, mixer)
            delta += state.cleaning_price * (line.cleaning - line.old_cleaning)
            timing += finish_cost(state, expected_finish(line))
            timing -= finish_cost(state, line.old_load + line.old_count * line.overhead)
        state.evaluations += not state.replaying
        hope = state.replaying * state.slack + state.late_price * state.lateness
        hopeful = state.fresh or delta + timing <= state.threshold + hope
    if not hopeful:
        settle(space, chain, False)
        return False
    state.delta, state.wrong_after = delta + (0.0 if state.replaying else timing), wrong
    return True


@inlined
def _needs_replay(tables: Tables, space: Space, chain: Chain, work: Workspace) -> bool:
    state = chain.state[0]
    if not state.pending:
        return True
    state.overrun = delay_mixing(tables, chain, work) if space.holds else 0
    return bool(state.overrun and state.pending < _MOST_REPLAYS_OF_ONE_PLAN)


@inlined
def _decide(tables: Tables, space: Space, chain: Chain, work: Workspace) -> None:
    state, lines = chain.state[0], chain.lines
    delta, lateness = state.delta, 0.0
    if state.replaying:
        state.evaluations += 1
        cost, lateness, focus = read_outcome(tables, chain, work, state.overrun)
        delta += cost - state.timing_cost + state.late_price * (lateness - state.lateness)
        accept = state.fresh > 0 or delta <= state.threshold
        if accept:
            state.timing_cost, state.lateness, state.focus = cost, lateness, focus
            for mixer in range(len(lines)):
                line = lines[mixer]
                lost = max(0, work.queues[mixer].entered - line.load)
                line.overhead = lost // max(1, line.count)
    else:
        accept = _accepted_by_loads(tables, space, chain)
        for order in range(len(tables.orders) if accept else 0):
            lateness += chain.on_time[order] < space.due_needs[order]
    if accept or state.replaying:
        offer(space, chain, work.jobs, lateness / state.scale + 100 * state.wrong_after)
    if accept:
        state.wrong = state.wrong_after
    settle(space, chain, accept)
    state.pending = state.fresh = 0


@inlined
def _accepted_by_loads(tables: Tables, space: Space, chain: Chain) -> bool:
    state, lines = chain.state[0], chain.lines
    if state.fresh:
        for order in range(len(tables.orders)):
            chain.on_time[order] = 0
        for mixer in range(len(lines)):
            count_on_time(tables, space, chain, lines[mixer], chain.batches, lines[mixer].count, 1)
    elif len(tables.orders):
        for attempt in range(2):  # the second takes the first back
            late = shift_on_time(tables, space, chain, 1 - 2 * attempt) * state.scale
            if attempt:
                return False
            if state.delta + state.late_price * late <= state.threshold:
                break
    makespan = 0
    for mixer in range(len(lines)):
        makespan = max(makespan, expected_finish(lines[mixer]))
    candidate = candidate_of(chain)
    candidate.makespan, candidate.waiting = makespan, 0
    return True
