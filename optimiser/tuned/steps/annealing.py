"""Simulated annealing on a list of steps. Every candidate is replayed, by either oracle."""

from optimiser.committed.counting import count_changes
from optimiser.tuned.changes import differs, settle
from optimiser.tuned.costs import finish_cost
from optimiser.tuned.deciding import (
    begin_step,
    draw_threshold,
    end_step,
    weigh_amounts,
    weigh_replay,
)
from optimiser.tuned.keeping import candidate_of
from optimiser.tuned.layout import Chain, Space
from optimiser.tuned.steps.committed import (
    broken_commitments,
    keep_commitments,
    pinned_start,
    resumes,
)
from optimiser.tuned.steps.layout import Trial
from optimiser.tuned.steps.moves import propose
from optimiser.tuned.steps.timing import find_critical, make_way, sort_by_time
from twin.compiling.decorators import compiled, inlined
from twin.kernel.rules import next_slot, start_for
from twin.kernel.scoring import record_times, score_rows
from twin.kernel.tables import Tables
from twin.kernel.workspace import Workspace
from twin.records.population import NOT_GIVEN

_PATIENCE = 6  # replays in which the first batch that stands too long stays the same


@compiled
def anneal(
    tables: Tables, space: Space, chain: Chain, trial: Trial, work: Workspace, kernel: bool
) -> bool:
    """Steps until `stop_at`, and returns False.

    Without `kernel` it returns True for each replay: run the trial's rows, then call it again.
    """
    state, line = chain.state[0], chain.lines[0]
    while True:
        if not state.pending:
            if state.steps >= state.stop_at:
                state.fresh = 1
                return False
            if not _next_candidate(tables, space, chain, trial):
                settle(space, chain, False)
                continue
        elif not (space.holds and _delay_for_holds(tables, space, chain, trial)):
            _decide(tables, space, chain, trial, work)
            continue
        state.steps += state.pending > 0
        state.pending += 1
        if not kernel:
            return True
        figures = trial.figures[0]
        figures.makespan = figures.cleaning = figures.waiting = figures.forbidden_sequence = 0
        figures.overrun = figures.overdue = figures.tank_full = figures.no_route = 0
        score_rows(tables, work, trial.rows, 0, line.count, figures, trial.surplus)
        for row in range(line.count):
            trial.times[row].end = NOT_GIVEN
        record_times(work, trial.times)


@inlined
def _next_candidate(tables: Tables, space: Space, chain: Chain, trial: Trial) -> bool:
    state = chain.state[0]
    begin_step(tables, space, chain)
    if not state.fresh:
        propose(tables, space, chain, trial)
        if not differs(chain):
            return False
    draw_threshold(state)
    state.delta, state.wrong_after = weigh_amounts(space, chain)
    if state.kept and state.wrong_after > state.wrong:
        return False  # a batch of many steps is easily taken out, and hardly ever gets back in
    state.overrun, trial.progress[0], trial.progress[1] = 0, NOT_GIVEN, 0
    return _lay_out(tables, space, chain, trial)


@inlined
def _lay_out(tables: Tables, space: Space, chain: Chain, trial: Trial) -> bool:
    """Fills in the trial's rows. False unless they can be put in an order that runs one by one."""
    vessels, count = trial.vessels, chain.lines[0].count
    for mixer in range(len(vessels)):
        vessels[mixer].holder = NOT_GIVEN
    for index in range(count):
        lot = trial.lots[chain.batches[index].lot]
        lot.row = lot.pulled = NOT_GIVEN
    if not keep_commitments(space, chain, trial):
        return False
    index = 0
    while index < count:
        batch, row = chain.batches[index], trial.rows[index]
        option, lot = space.options[batch.option], trial.lots[batch.lot]
        step, before, source = tables.steps[option.step], lot.row, NOT_GIVEN
        if resumes(trial, batch):
            before, source = trial.given[batch.origin].before, trial.given[batch.origin].source
        elif step.number:
            if before == NOT_GIVEN or trial.rows[before].step != option.step - 1:
                return False
            if not tables.steps[option.step - 1].set_aside:
                source = trial.rows[before].mixer
        holder = vessels[option.mixer].holder
        if holder != NOT_GIVEN and holder != batch.lot:
            if not make_way(chain, trial, index, holder):
                return False
            continue
        if source != NOT_GIVEN:
            vessels[source].holder = NOT_GIVEN
        if not (step.last or step.set_aside):
            vessels[option.mixer].holder = batch.lot
        row.step, row.mixer, row.before, row.tank = option.step, option.mixer, before, batch.tank
        row.clean_start = row.end = row.cleaning = row.mixing = NOT_GIVEN
        row.start, row.transfer_start = pinned_start(trial, batch), batch.transfer_start
        if row.start == NOT_GIVEN and chain.state[0].fresh:
            row.start = batch.start
        trial.origins[index] = batch.origin
        lot.row, index = index, index + 1
    for index in range(count):
        before = trial.rows[index].before
        chain.batches[index].lot = index if before < 0 else chain.batches[before].lot
    return True


@inlined
def _delay_for_holds(tables: Tables, space: Space, chain: Chain, trial: Trial) -> bool:
    """Plans a later start for each step whose batch stands too long. True if there is any."""
    state, count = chain.state[0], chain.lines[0].count
    state.overrun, first = 0, NOT_GIVEN
    for index in range(count):
        if trial.times[index].end == NOT_GIVEN:
            return False
        trial.onward[index] = trial.times[index].transfer_start
    for index in range(count - 1, -1, -1):
        row, times = trial.rows[index], trial.times[index]
        step, start = tables.steps[row.step], times.start
        mixed = trial.onward[index] - step.rest - step.max_hold
        if times.mix_end < mixed:
            state.overrun += mixed - times.mix_end
            if pinned_start(trial, chain.batches[index]) == NOT_GIVEN:
                mixing, first = space.options[chain.batches[index].option].mixing, index
                start = start_for(tables, row.mixer, mixed, mixing)
                start = row.start = next_slot(tables, row.mixer, start, mixing)[0]
        if row.before >= 0:
            trial.onward[row.before] = start
    trial.progress[1] = 0 if first > trial.progress[0] else trial.progress[1] + 1
    trial.progress[0] = max(trial.progress[0], first)
    return bool(first != NOT_GIVEN and trial.progress[1] < _PATIENCE)


@inlined
def _decide(tables: Tables, space: Space, chain: Chain, trial: Trial, work: Workspace) -> None:
    state, line, figures = chain.state[0], chain.lines[0], trial.figures[0]
    state.delta += state.cleaning_price * (figures.cleaning - line.cleaning)
    state.forbidden_after = figures.forbidden_sequence
    state.delta += state.forbidden_price * (state.forbidden_after - state.forbidden)
    line.cleaning, line.load = figures.cleaning, figures.makespan
    candidate = candidate_of(chain)
    candidate.makespan, candidate.waiting = figures.makespan, figures.waiting
    if space.for_changes:
        rows, origins = trial.rows, trial.origins
        candidate.changes = count_changes(trial.given, rows, origins, 0, line.count, trial.piles)
        state.delta += state.change_price * (candidate.changes - state.changes)
    if trial.committed:
        state.overrun += broken_commitments(tables, chain, trial)
    accept, breach, broken = weigh_replay(tables, chain, work, _outcome(space, chain, trial))
    state.changes = candidate.changes if accept else state.changes
    end_step(space, chain, work, accept, breach, broken)
    if accept and trial.by_time and line.count:
        sort_by_time(chain, trial)
        find_critical(tables, space, chain, trial)


@inlined
def _outcome(space: Space, chain: Chain, trial: Trial) -> tuple[float, float, int, int]:
    """As `weigh_replay` takes it. The chain's rows get their times."""
    state, vessels = chain.state[0], trial.vessels
    cost, stuck, focus = 0.0, 0, NOT_GIVEN
    for mixer in range(len(vessels)):
        vessels[mixer].free = 0
    for index in range(chain.lines[0].count):
        batch, row, times = chain.batches[index], trial.rows[index], trial.times[index]
        batch.start = NOT_GIVEN if row.start == NOT_GIVEN else times.start
        batch.priority = times.start
        if times.end == NOT_GIVEN:
            focus = focus if stuck else space.options[batch.option].product
            stuck += 1
            vessels[row.mixer].free += space.options[batch.option].mixing
        else:
            batch.end = vessels[row.mixer].free = times.end
    for index in range(chain.lines[0].count if stuck else 0):
        chain.batches[index].priority = index * int(state.scale)  # the order that it has
    stuck = stuck or trial.figures[0].tank_full + trial.figures[0].no_route  # work under way
    for mixer in range(len(vessels)):
        cost += finish_cost(state, vessels[mixer].free)
    return cost, state.overrun + (2 + stuck) * state.scale * (stuck > 0), focus, min(stuck, 1)
