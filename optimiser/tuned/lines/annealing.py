"""Simulated annealing on one chain, written so that either oracle can do the replays."""

from optimiser.tuned.chance import uniform
from optimiser.tuned.changes import differs, settle
from optimiser.tuned.costs import count_on_time, expected_finish, finish_cost, shift_on_time
from optimiser.tuned.deciding import (
    begin_step,
    draw_threshold,
    end_step,
    weigh_amounts,
    weigh_replay,
)
from optimiser.tuned.keeping import candidate_of
from optimiser.tuned.layout import Chain, Space, State
from optimiser.tuned.lines.moves import propose
from optimiser.tuned.lines.replaying import delay_mixing, load_jobs, read_outcome
from optimiser.tuned.lines.sequences import measure
from twin.compiling.decorators import compiled, inlined
from twin.kernel.simulation import simulate
from twin.kernel.tables import Tables
from twin.kernel.workspace import Workspace

_MOST_REPLAYS_OF_ONE_PLAN = 60
_CHOOSINESS = 0.005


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
    begin_step(tables, space, chain)
    choosy = _is_choosy(state)
    hopeful = state.fresh or (propose(tables, space, chain, choosy) and differs(chain))
    draw_threshold(state)
    delta, timing, wrong = 0.0, 0.0, state.wrong
    forbidden = 0 if state.fresh else state.forbidden
    if hopeful:
        delta, wrong = weigh_amounts(space, chain)
        for index in range(len(lines) if state.fresh else state.touched):
            mixer = index if state.fresh else int(chain.touched[index])
            line = lines[mixer]
            measure(tables, space, chain, mixer)
            delta += state.cleaning_price * (line.cleaning - line.old_cleaning)
            forbidden += line.forbidden - (0 if state.fresh else line.old_forbidden)
            timing += finish_cost(state, expected_finish(line))
            timing -= finish_cost(state, line.old_load + line.old_count * line.overhead)
        delta += state.forbidden_price * (forbidden - state.forbidden)
        state.evaluations += not state.replaying
        hope = state.replaying * state.slack + state.breach_price * state.breach + state.delay_cost
        hope = -state.least_gain if choosy else hope
        hopeful = state.fresh or delta + timing <= state.threshold + hope
        state.least_gain += _CHOOSINESS * state.scale * (choosy and hopeful)
        hopeful |= forbidden < state.least_forbidden and not wrong and state.kept > 0
    if not hopeful:
        settle(space, chain, False)
        return False
    state.delta, state.wrong_after = delta + (0.0 if state.replaying else timing), wrong
    state.forbidden_after = forbidden
    return True


@inlined
def _is_choosy(state: State) -> bool:
    """Where replays are dear, most moves get one only if the loads promise more than for others.

    The rest are for what the loads cannot see.
    """
    if not (state.replay_share and state.replaying) or state.hastening or state.fresh:
        return False
    eased = state.least_gain - _CHOOSINESS * state.scale * state.replay_share
    state.least_gain = max(-state.slack, eased)
    return uniform(state) > state.replay_share * (4 if state.breach else 0.5)


@inlined
def _needs_replay(tables: Tables, space: Space, chain: Chain, work: Workspace) -> bool:
    state = chain.state[0]
    if not state.pending:
        return True
    state.overrun = delay_mixing(tables, space, chain, work) if space.holds else 0
    return bool(state.overrun and state.pending < _MOST_REPLAYS_OF_ONE_PLAN)


@inlined
def _decide(tables: Tables, space: Space, chain: Chain, work: Workspace) -> None:
    state, lines = chain.state[0], chain.lines
    breach, broken = 0.0, state.wrong_after > 0
    if state.replaying:
        outcome = read_outcome(chain, work, state.overrun)
        accept, breach, broken = weigh_replay(tables, chain, work, outcome)
        if accept:
            for mixer in range(len(lines)):
                line = lines[mixer]
                lost = max(0, work.queues[mixer].entered - line.load)
                line.overhead = lost // max(1, line.count)
    else:
        accept = _accepted_by_loads(tables, space, chain)
        # Summing up a plan takes a look at every mixer, so with many only some plans are offered.
        broken |= bool(state.kept and not state.fresh and state.steps % (1 + len(lines) // 64 * 16))
        if accept and not (broken and state.kept):
            breach = _sum_up_loads(tables, chain)
            broken |= breach > 0
    end_step(space, chain, work, accept, breach, broken)


@inlined
def _accepted_by_loads(tables: Tables, space: Space, chain: Chain) -> bool:
    state, lines = chain.state[0], chain.lines
    if state.fresh:
        for order in range(len(tables.orders)):
            chain.marks[order].on_time = chain.marks[order].stored = 0
        for mixer in range(len(lines)):
            count_on_time(tables, space, chain, lines[mixer], chain.batches, lines[mixer].count, 1)
    elif len(tables.orders):
        for attempt in range(2):  # the second takes the first back
            late = shift_on_time(tables, space, chain, 1 - 2 * attempt) * state.scale
            if attempt:
                return False
            if state.delta + late <= state.threshold:
                break
    return True


@inlined
def _sum_up_loads(tables: Tables, chain: Chain) -> float:
    """Enters the candidate's figures, and returns how many deadlines it misses."""
    lines, makespan, missed = chain.lines, 0, 0.0
    for mixer in range(len(lines)):
        makespan = max(makespan, expected_finish(lines[mixer]))
    candidate = candidate_of(chain)
    candidate.makespan = makespan
    candidate.waiting = candidate.lateness = candidate.overdue = 0
    for order in range(len(tables.orders)):
        missed += chain.marks[order].on_time < chain.marks[order].need
    return missed
