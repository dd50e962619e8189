"""The searches behind a confidence: an ordinary one, and then a few on padded scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, inf

from optimiser.chromosome.parameters import Parameters
from optimiser.notes import budget_notes
from optimiser.result import Result
from optimiser.safety.aims import Aims
from optimiser.safety.padding import in_real_plant
from optimiser.safety.pool import Pool, Trial, most_telling
from optimiser.safety.shares import Share
from optimiser.search import Algorithm, Job, Progress
from optimiser.solve import replay_of_start, solve
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.replays import Replay

_ORDINARY_SHARE = 0.25  # of the time
_SHARE_ALONE = 0.95
_SECOND_TRY_SHARE = 0.6  # of the rest, if that found nothing valid
_ROUNDS = 5
_ROUND_GENERATIONS = 0.4  # of those that were asked for
_LEAST_SECONDS, _LEAST_SECONDS_A_ROW = 0.15, 0.005  # a shorter round only gets ready
_FIRST_JUDGING_SHARE = 0.08  # of the time that is left
_JUDGING_SHARE = 0.2  # of a round
_MEASURING_SHARE = 0.15  # of the time limit at most, for the fresh runs
_MOST_JUDGED = 20  # of one search's plans


class Rounds:
    def __init__(
        self, scenario: Scenario, algorithm: Algorithm, job: Job, parameters: Parameters | None
    ) -> None:
        self._scenario, self._algorithm, self._parameters = scenario, algorithm, parameters
        self._job, self._budget = job, job.budget
        self._varies = varies(scenario)
        self._searches = 0
        self._done = 0.0  # the share of all generations
        self._shown: Replay | None = None
        self.evaluations = 0

    def ordinary(self) -> Result:
        """It goes on while nothing is valid, since there is then nothing to make safe."""
        budget, starts = self._budget, self._job.starts
        share = _ORDINARY_SHARE if self._varies else _SHARE_ALONE
        first = result = self._solve(self._scenario, starts, 1.0, share * budget.left())
        for share in (_SHARE_ALONE,) if first.obstacles else (_SECOND_TRY_SHARE, _SHARE_ALONE):
            if result.front or not self._varies or budget.seconds is None or budget.out_of_time():
                break
            more = (*starts, result.chosen.schedule)
            result = self._solve(self._scenario, more, 1.0, share * budget.left())
        return replace(result, start_readings=first.start_readings)

    def open(self, pool: Pool, ordinary: Result) -> None:
        plans = most_telling(ordinary.front)
        if self._varies:
            self._judge(pool, plans[:_MOST_JUDGED], self._budget.left() * _FIRST_JUDGING_SHARE)
        else:
            self._judge(pool, plans, inf)
        for start in self._job.starts:  # one that the search has beaten may still be the safest
            self._judge(pool, [replay_of_start(self._scenario, start, self._job)], 0)

    def run(self, pool: Pool, first: Trial, fresh: float, finished: Callable[[], bool]) -> None:
        """`fresh` is how many times as long as judging a plan it takes to measure one."""
        budget, aims = self._budget, Aims(self._scenario, pool, first)
        least, overrun = _LEAST_SECONDS + _LEAST_SECONDS_A_ROW * len(first.plan.schedule), 0.0
        for number in range(_ROUNDS):
            each, front = fresh * pool.seconds, pool.front()
            kept = min(each * (len(front) + 1), _MEASURING_SHARE * (budget.seconds or 0))
            left = budget.left() - max(kept, each) - overrun
            if budget.interrupted or left < 2 * pool.seconds or finished():
                return
            seconds = left / max(1, int(min(_ROUNDS - number, left / least)))
            self._shown = front[0] if front else pool.safest().plan
            own = dict.fromkeys([self._shown.schedule, aims.base.plan.schedule])
            starts, searching = (*self._job.starts, *own), seconds * (1 - _JUDGING_SHARE)
            began = budget.elapsed()
            result = self._solve(aims.scenario(number), starts, _ROUND_GENERATIONS, searching)
            overrun = max(0.0, budget.elapsed() - began - searching)
            plans = most_telling(result.front or [result.chosen])[:_MOST_JUDGED]
            aims.learn(self._judge(pool, plans, seconds * _JUDGING_SHARE), bool(result.front))

    def _judge(self, pool: Pool, plans: Sequence[Replay], seconds: float) -> Trial | None:
        """Returns the trial of the first plan that is valid in the real plant."""
        budget, first = self._budget, None
        until = budget.elapsed() + seconds
        for number, found in enumerate(plans):
            if number and (budget.interrupted or budget.elapsed() + pool.seconds > until):
                break
            plan = in_real_plant(self._scenario, found)
            if plan.valid and (first is None or pool.could_join_front(plan)):
                trial = pool.judge(plan)
                first = first or trial
        return first

    def _solve(
        self, scenario: Scenario, starts: tuple[Schedule, ...], generations: float, seconds: float
    ) -> Result:
        """`generations` is a share of those that were asked for."""
        whole, job = self._budget, self._job
        share = Share(whole, whole.generations and ceil(generations * whole.generations), seconds)
        part = generations / (1 + self._varies * _ROUNDS * _ROUND_GENERATIONS)

        def report(progress: Progress) -> None:
            done = min(1.0, self._done + part * progress.fraction)
            if shown := self._shown:  # a padded search's own figures are not the plant's
                progress = progress._replace(makespan=shown.makespan, surplus=shown.total_surplus)
            job.report(
                progress._replace(
                    fraction=whole.fraction(0) if whole.generations is None else done,
                    evaluations=self.evaluations + progress.evaluations,
                )
            )

        seed = job.seed + self._searches
        own = replace(job, budget=share, seed=seed, starts=starts, report=report)
        result = solve(scenario, self._algorithm, own, self._parameters)
        self._searches, self._done = self._searches + 1, self._done + part
        self.evaluations += result.evaluations
        of_share = budget_notes(share)  # they would name a limit that nobody set
        notes = tuple(note for note in result.notes if note not in of_share)
        return replace(result, seed=job.seed, notes=notes)


def varies(scenario: Scenario) -> bool:
    own = scenario.variability
    return bool(own.mixing or own.cleaning or own.breakdowns)
