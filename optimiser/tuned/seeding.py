"""First plans for a search with commitments, from a search without them.

The quick walks know no commitments. So the batches that must stay go first, and they plan the rest.
"""

import numpy as np

from optimiser.archive import Archive
from optimiser.bounds.prover import Prover
from optimiser.committed.emptying import afterwards
from optimiser.committed.naming import written_up
from optimiser.options import Options
from optimiser.search import Glimpse, Job
from optimiser.tuned.search import search
from twin.compiling.records import joined
from twin.model.simulation import simulate
from twin.plant.schedule import Schedule
from twin.records.population import NOT_GIVEN, Row, Rows

_SHARE = 0.55  # of the time
_SHARE_IN_REPLANNING = 0.25
_LEAST_SECONDS = 2.5  # with less, a fresh plan does not come near the old one
_FEW_ROWS = 12  # the walk that replays needs no help with so few
_MOST_SEEDS = 2


def seeds(options: Options, job: Job) -> tuple[list[Schedule], int]:
    """And the evaluations that they took."""
    old, budget = options.commitments, job.budget
    kept = old.part(old.required)
    short = budget.generations is None and budget.left() < _LEAST_SECONDS
    hurried = short or job.most_changes is not None
    if options.plant.usual_rows - len(kept) <= _FEW_ROWS or (options.counts_changes and hurried):
        return [], 0
    rest = Options(afterwards(options.scenario, simulate(options.plant, old.codec.schedule(kept))))
    if not rest.need.any():
        return [], 0

    def after_the_kept(rows: Rows) -> Schedule:
        rows["before"] += len(kept) * (rows["before"] != NOT_GIVEN)
        rows["tank"][rows["tank"] >= len(options.scenario.tanks)] = NOT_GIVEN
        origins = np.concatenate([old.required, np.full(len(rows), NOT_GIVEN)])
        return written_up(old, joined(Row, [kept, rows]), origins)

    def watch(glimpse: Glimpse) -> None:
        job.watch(lambda: map(after_the_kept, map(rest.commitments.codec.rows, glimpse())))

    budget.begin_search()
    share = _SHARE_IN_REPLANNING if options.counts_changes else _SHARE
    with budget.reserving((1 - share) * budget.left(), most=1.0):
        alone = Job(budget, job.seed, job.oracle, job.workers, last=True, watch=watch)
        proposal = search(rest, Prover(rest, budget.out_of_time), alone)
    archive: Archive[int] = Archive(rest.objectives)
    for index, score in enumerate(proposal.scores):
        archive.add(index, score)
    places = archive.spread()[:_MOST_SEEDS] if archive.members else ()
    schedules = [after_the_kept(proposal.members[archive.members[place]]) for place in places]
    return schedules, proposal.evaluations
