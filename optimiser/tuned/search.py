"""The course of a tuned search: seeds, bounds, and cycles of walks on weighted subproblems.

Walks run side by side in lanes, and meet in the archive at the end of each round. Results are
merged in lane order, so a search by generations does not depend on the number of threads.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from math import inf

import numpy as np

from optimiser.archive import Archive
from optimiser.bounds.prover import USUAL_ROUNDS, Prover
from optimiser.committed.naming import written_up
from optimiser.options import Options
from optimiser.search import Job, Proposal, progress_of
from optimiser.tuned.forms import Form
from optimiser.tuned.lanes import Allowance, Lane, Leg
from optimiser.tuned.layout import Plan
from optimiser.tuned.lines.form import Lines
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.routes import Routes
from optimiser.tuned.steps.form import Steps
from optimiser.tuned.subproblems import Subproblems
from optimiser.tuned.terms import Terms
from twin.oracle import TwinOracle
from twin.plant.schedule import Schedule
from twin.records.scores import CHANGES, LATENESS, MAKESPAN

_OPENING_SHARE = 0.03
_SECONDS_TO_LIST_A_CAMPAIGN = 6e-6


def search(options: Options, prover: Prover, job: Job, tuning: Tuning | None = None) -> Proposal:
    form = _form_for(options)
    return _Search(options, form, prover, job, tuning or form.tuning).run()


def _form_for(options: Options) -> Form:
    """A line can start a batch later for its max_hold only where that changes no other time."""
    steps = options.tables.steps
    coupled = steps["rest"].any() or steps["stop_need"].any()
    in_steps = options.scenario.stepped or options.committed or (options.holds and coupled)
    return Steps(options) if in_steps else Lines(options)


class _Search:
    def __init__(
        self, options: Options, form: Form, prover: Prover, job: Job, tuning: Tuning
    ) -> None:
        self.options, self.prover, self.job, self.tuning = options, prover, job, tuning
        self.budget = job.budget
        objectives = options.objectives
        self.archive: Archive[Plan] = Archive(objectives)
        self.misses: list[tuple[float, Plan]] = []
        self.proven = self._spared = False
        self.form = form
        self.greedy = form.completed(form.of_options([]))
        self.lean = form.completed(form.of_options([]), options.relaxed.least_surplus.sizes)
        self.starts = [form.completed(form.of_schedule(s)) for s in job.starts]
        terms, rng = Terms(prover.dues), np.random.default_rng(job.seed)
        self.subproblems = Subproblems(options, form, self.archive, terms, rng)
        twin = TwinOracle(options.scenario) if job.oracle == "twin" else None
        self.replays = twin is not None or not options.independent
        self.by_generations = job.budget.generations is not None
        count = tuning.repeatable_lanes if self.by_generations else 1 if twin else job.workers
        walkers = form.walkers(count, [self.greedy, self.lean, *self.starts], terms, tuning, twin)
        self.routes = Routes(tuning, form.estimates, self.replays, walkers[0].sequencer is not None)
        self.lanes = [Lane(walker, objectives, self.replays, self._stopped) for walker in walkers]

    def run(self) -> Proposal:
        self.lanes[0].walker.place(self.greedy, self.subproblems.fastest(), False, 0)  # compiles
        if sequencer := self.lanes[0].walker.sequencer:
            sequencer.place(self.greedy, self.subproblems.fastest(), 0)
        self.budget.begin_search()
        with ThreadPoolExecutor(min(self.job.workers, len(self.lanes))) as self.pool:
            speed = self._open()
            cycles = self._cycle_count(speed)
            for cycle in range(cycles):
                if self._stopped():
                    break
                allowance = self._allowance(cycles, cycle)
                limited = self.job.most_changes is not None
                sparing = self.tuning.sparing_share[limited] * self.options.counts_changes
                self._spare_changes(allowance.part(sparing / 2) if sparing else None)
                self._cycle(cycle, allowance.part(1 - sparing))
                self._spare_changes(allowance.part(sparing / 2) if sparing else None)
            if self.proven:
                self._tidy()
        self.archive.limit_changes(self.job.most_changes)
        if not self._is_exact():
            self.archive.thin(self.tuning.front_size)
        plans = self.archive.members or [self._least_invalid()]
        evaluations = sum(lane.evaluations for lane in self.lanes)
        origins = [plan["origin"].astype(np.int64) for plan in plans]
        members, scores = [self.form.rows_of(plan) for plan in plans], self.archive.scores
        return Proposal(members, scores, evaluations, origins if self.options.committed else None)

    def _stopped(self) -> bool:
        if self.proven or self.budget.out_of_time():
            return True
        if self.job.last or not self.budget.in_last_stretch():
            return False
        return not (self.archive.members or any(lane.found.members for lane in self.lanes))

    def _is_exact(self, archive: Archive[Plan] | None = None) -> bool:
        archive = archive or self.archive
        standing = archive.standing
        least_late = standing.only_late and standing.overdue <= self.prover.dues.overdue
        return least_late and self.prover.proves(archive.points)

    def _met_the_bounds(self) -> bool:
        """Whether one plan that a lane has just found is the whole front."""
        for lane in self.lanes:
            alone: Archive[Plan] = Archive(self.options.objectives)
            for score in lane.found.scores[:1]:
                if score[MAKESPAN] <= self.prover.makespan:
                    alone.add(self.greedy, score)
                    if self._is_exact(alone):
                        return True
        return False

    def _open(self) -> float:
        """Short walks from each seed, so that there is a front at once. Returns steps a second."""
        fastest, leanest = self.subproblems.fastest(), self.subproblems.leanest()
        routes = [
            self.routes.fresh(self.greedy, fastest),
            self.routes.polishing(self.lean, leanest),
        ]
        routes += [self.routes.polishing(start, fastest) for start in self.starts]
        if self.subproblems.for_lateness:
            routes.append(self.routes.hastening(self.greedy, self.subproblems.least_late()))
        steps = min(2_000 + 1_500 * len(self.greedy), 100_000 if self.form.estimates else 5_000)
        seconds = inf if self.by_generations else _OPENING_SHARE * self.budget.left()
        self._round(routes, Allowance(steps, seconds))
        return self.lanes[0].steps / max(self.lanes[0].seconds, 1e-3)

    def _cycle_count(self, speed: float) -> int:
        if self.budget.generations is None:
            steps = speed * self.budget.left()
        else:
            steps = self.budget.generations * self.tuning.steps_per_generation
        return max(1, int(steps / (self.tuning.cycle_steps * max(len(self.greedy), 6) ** 2)))

    def _allowance(self, cycles: int, cycle: int) -> Allowance:
        if self.budget.generations is None:
            return Allowance(inf, self.budget.left() / (cycles - cycle))
        return Allowance(self.budget.generations * self.tuning.steps_per_generation / cycles, inf)

    def _cycle(self, number: int, allowance: Allowance) -> None:
        tuning, problems, lanes = self.tuning, self.subproblems, range(len(self.lanes))
        allowance = self._lessen_lateness(number, allowance)
        many_late = self._reach() > tuning.few_late
        fastest = problems.as_punctual(problems.fastest())
        proving = partial(self._prove, first=number == 0)
        if self.by_generations:
            proving()
        front = tuning.front_share if problems.has_trade_offs else 0.0
        seeds = [
            problems.seed(fastest, [self.greedy, *self.starts], number + lane) for lane in lanes
        ]
        routes = [self.routes.fresh(seed, fastest) for seed in seeds]
        if many_late:
            best = problems.best(fastest, self.greedy)
            routes = [[Leg(best, fastest, True, tuning.replay_heat, 1.0)] for _ in lanes]
        if problems.for_lateness:
            free = problems.fastest()
            for lane in lanes[(number + 1) % 2 :: 2]:
                routes[lane] = self.routes.fresh(seeds[lane], free)
        self._round(
            routes,
            allowance.part(1 - tuning.polish_share - front),
            None if self.by_generations else proving,
        )
        self._reach()
        fastest = problems.as_punctual(problems.fastest())
        # Every other lane polishes with spare batches allowed, where they are worth their surplus.
        lavish = problems.as_punctual(problems.lavish())
        lavish = lavish if "makespan" in self.options.scenario.objectives else fastest
        turns = [lavish if (number + lane) % 2 else fastest for lane in lanes]
        routes = [self.routes.polishing(problems.best(w, self._least_invalid()), w) for w in turns]
        self._round(routes, allowance.part(tuning.polish_share))
        rounds = -(-tuning.front_walks // len(self.lanes)) if front else 0
        for _ in range(rounds):
            self._reach()
            self._round([self._front_route() for _ in lanes], allowance.part(front / rounds))

    def _spare_changes(self, allowance: Allowance | None) -> None:
        """Lanes in turn go from the plan with the fewest towards the best, and the other way."""
        if allowance is None:
            return
        self._reach()
        archive, ladder = self.archive, self.subproblems.sparing()
        calmest = best = self.starts[0] if self.starts else self.greedy
        if archive.members:
            fewest = min(archive.in_order(), key=lambda index: int(archive.scores[index][CHANGES]))
            calmest = archive.members[fewest] if self._spared else calmest
            best = archive.members[archive.first]
        self._spared = True
        ways = self.routes.sparing(calmest, ladder), self.routes.sparing(best, ladder[::-1])
        routes = [ways[lane % 2] for lane in range(max(2, len(self.lanes)))]
        self._round(routes, allowance.part(len(self.lanes) / len(routes)))

    def _lessen_lateness(self, number: int, allowance: Allowance) -> Allowance:
        """Walks for the firm orders' delay, then for the flexible ones'. Returns what is left."""
        tuning, problems, dues = self.tuning, self.subproblems, self.prover.dues
        late, goals = self._reach(), []
        if late and self.archive.standing.overdue > dues.overdue:
            goals.append(problems.least_overdue)
        if late and problems.for_lateness and self._least_lateness() > dues.lateness:
            goals.append(problems.least_late)
        share = min(late * tuning.hastening_share[0], tuning.hastening_share[1]) * bool(goals)
        for goal in goals:
            weights, part = goal(), allowance.part(share / len(goals))
            plain = [self.greedy, *self.starts]
            seeds = [problems.seed(weights, plain, number + n) for n in range(len(self.lanes))]
            routes = [
                self.routes.hastening(seed, weights) for seed in seeds
            ] * tuning.hastening_tries
            self._round(routes, part.part((1 - tuning.finishing_share) / tuning.hastening_tries))
            self._reach()
            weights = goal()
            weights.surplus[:] /= 10
            route = self.routes.finishing(problems.best(weights, self.greedy), weights)
            self._round([route for _ in self.lanes], part.part(tuning.finishing_share))
            self._reach()
        return allowance.part(1 - share)

    def _reach(self) -> int:
        """Makes the first plan's times the deadlines. Returns how many orders could be earlier."""
        archive = self.archive
        if not archive.members or not (archive.standing.overdue or self.subproblems.for_lateness):
            return 0
        plan = archive.members[archive.first]
        return self.subproblems.reach(self.lanes[0].walker.completions(plan))

    def _least_lateness(self) -> int:
        return min(int(score[LATENESS]) for score in self.archive.scores)

    def _front_route(self) -> list[Leg]:
        weights, plan = self.subproblems.next_on_front(self.prover.surplus, self._least_invalid())
        return self.routes.along_front(plan, weights)

    def _least_invalid(self) -> Plan:
        return self.misses[0][1] if self.misses and self.misses[0][0] < inf else self.greedy

    def _prove(self, first: bool) -> None:
        """Raises the bound, and follows the count model's plans while they better the front."""
        deadline, lane = time.monotonic() + self._seconds_to_prove(first), self.lanes[0]
        if first and not self.prover.proves(self.archive.points):
            makespans = (int(score[MAKESPAN]) for score in self.archive.scores)
            reached = min(makespans, default=lane.walker.longest_load())
            rounds = USUAL_ROUNDS if self.by_generations else 10**6
            seed = self.prover.raise_makespan(
                reached, rounds, deadline, self._can_bound_by(deadline)
            )
            if seed and self.form.estimates:  # campaigns say little of the steps before the last
                self.subproblems.from_bound = self.form.completed(self.form.of_options(seed))
        while (
            self.archive.standing.only_late
            and (found := self.prover.explore(self.archive.points, deadline)) is not None
        ):
            if self.options.committed:
                break  # the model's plans know nothing of what must stay
            route = self.routes.polishing(self.form.of_options(found), self.subproblems.leanest())
            lane.walk(route, Allowance(2_000, deadline - time.monotonic()), self.subproblems.draw())
            self._collect([lane])
        self.proven = self._is_exact()
        if first and not self.proven:
            lane.next_start = self.subproblems.from_bound

    def _can_bound_by(self, deadline: float) -> bool:
        """The bound by loads cannot stop until it has listed all campaigns of unlike mixers."""
        options = self.options
        unlike = {options.repertoire(m): len(own) for m, own in enumerate(options.of_mixer)}
        campaigns = sum(unlike.values()) * len(self.greedy) / len(options.of_mixer)
        return campaigns * _SECONDS_TO_LIST_A_CAMPAIGN < max(0.1, deadline - time.monotonic())

    def _seconds_to_prove(self, first: bool) -> float:
        left = self.budget.left()
        if self.by_generations:
            return left
        if first:  # a proof ends the search, so even a short one gives it a fair chance
            return max(
                self.tuning.bound_share * left, min(self.tuning.least_bound_seconds, left / 2)
            )
        return self.tuning.bound_share / 10 * left

    def _tidy(self) -> None:
        """The front is exact; this looks for equal plans with less cleaning and waiting."""
        self.proven = False
        self._reach()
        tidiest = self.subproblems.as_punctual(self.subproblems.tidiest())
        routes = [self.routes.polishing(plan, tidiest) for plan in self.archive.members]
        steps = min(3_000 * len(self.greedy), 300_000 if self.form.estimates else 30_000)
        self._round(routes, Allowance(steps / len(routes), inf), prove=False)

    def _round(
        self,
        routes: Sequence[list[Leg]],
        allowance: Allowance,
        first_job: Callable[[], None] | None = None,
        prove: bool = True,
    ) -> None:
        """`first_job` takes its time from the first lane."""
        for begin in range(0, len(routes), len(self.lanes)):
            if self._stopped() and (self.archive.members or self.misses):
                return
            overheads = self.subproblems.overheads
            tasks = [
                self.pool.submit(
                    lane.walk,
                    legs,
                    allowance,
                    self.subproblems.draw(),
                    overheads,
                    first_job if index == 0 else None,
                )
                for index, (lane, legs) in enumerate(zip(self.lanes, routes[begin:], strict=False))
            ]
            try:
                while wait(tasks, timeout=0.1).not_done:
                    self._report()
                    self.proven |= prove and not self.by_generations and self._met_the_bounds()
            except BaseException:
                self.budget.interrupted = True
                raise
            for task in tasks:
                task.result()
            self._collect(self.lanes)
        self.subproblems.learn_overheads(self.lanes[0].walker.overheads)
        self.proven = prove and self._is_exact()

    def _collect(self, lanes: Sequence[Lane]) -> None:
        for lane in lanes:
            for plan, score in zip(lane.found.members, lane.found.scores, strict=True):
                self.archive.add(plan, score)
            self.misses = sorted(self.misses + lane.misses, key=lambda miss: miss[0])[:1]
            lane.clear()
        self.archive.thin(4 * self.tuning.front_size)

    def _report(self) -> None:
        scores = [
            *self.archive.scores,
            *(s for lane in self.lanes for s in tuple(lane.found.scores)),
        ]
        steps = (self.budget.generations or 0) * self.tuning.steps_per_generation
        fraction = min(1.0, self.lanes[-1].steps / steps) if steps else self.budget.fraction(0)
        evaluations = sum(lane.evaluations for lane in self.lanes)
        self.job.report(progress_of(fraction, evaluations, scores))
        self.job.watch(self._glimpse)

    def _glimpse(self) -> Iterator[Schedule]:
        """The lanes walk on meanwhile, so a plan may get another's score. Whoever looks replays."""
        seen: Archive[Plan] = Archive(self.options.objectives)
        for archive in (self.archive, *(lane.found for lane in self.lanes)):
            for plan, score in zip(tuple(archive.members), tuple(archive.scores), strict=False):
                seen.add(plan, score)
        seen.limit_changes(self.job.most_changes)
        for plan in (seen.members[place] for place in (seen.spread() if seen.members else ())):
            origins = plan["origin"].astype(np.int64) if self.options.committed else None
            yield written_up(self.options.commitments, self.form.rows_of(plan), origins)
