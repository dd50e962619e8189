"""The runs of the study: each contender on each case with each seed."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from optimiser.chromosome.parameters import Parameters
from optimiser.evolution.search import search
from optimiser.indicators import Front
from optimiser.optimising import optimise
from optimiser.options import Options
from optimiser.search import Algorithm, Budget, Job
from optimiser.solve import replayed
from scenarios.studies.paper.plants import CHANGED, PUBLISHED, at_scale, with_order
from scenarios.studies.runner import finished
from twin.plant.scenario import Scenario

NSGA2, MOEAD, MOEAD_RS, TUNED = "NSGA-II", "MOEA/D", "MOEA/D-RS", "tuned"
MUTATION, ELITISM = "MOEA/D + mutation", "MOEA/D + elitism"
_ALGORITHMS: dict[str, Algorithm] = {NSGA2: "nsga2", MOEAD: "moead", TUNED: "tuned"}


class Design(NamedTuple):
    seeds: int = 10
    population: int = 100
    generations: int = 100
    orders: tuple[tuple[int, ...], ...] = (PUBLISHED, *CHANGED)
    scales: tuple[int, ...] = tuple(range(1, 11))


QUICK = Design(2, 12, 6, (PUBLISHED, CHANGED[0]), (1, 2))
Case = tuple[int, ...] | int  # an order, or a scale


class Trial(NamedTuple):
    case: Case
    contender: str
    seed: int
    design: Design


class Outcome(NamedTuple):
    front: Front  # makespan and each product's surplus, as replayed in the twin
    seconds: float
    proven: bool


Outcomes = dict[tuple[Case, str], list[Outcome]]  # by seed


def run_trials(design: Design, executor: Executor, progress: Callable[[float], None]) -> Outcomes:
    entries: list[tuple[Case, str]] = [
        *((scale, name) for scale in design.scales[::-1] for name in (MOEAD, MOEAD_RS, TUNED)),
        *(
            (order, name)
            for order in design.orders
            for name in (NSGA2, MOEAD, MUTATION, ELITISM, MOEAD_RS, TUNED)
        ),
    ]
    trials = [
        Trial(*entry, seed, design) for entry in entries for seed in range(1, design.seeds + 1)
    ]
    for name in (MOEAD, TUNED):  # compiles once here, not in every worker at the same time
        _run(Trial(PUBLISHED, name, 1, QUICK))
    done = {}
    for position, outcome in finished(executor, _run, trials):
        done[position] = outcome
        progress(len(done) / len(trials))
    return {
        entry: [done[index * design.seeds + seed] for seed in range(design.seeds)]
        for index, entry in enumerate(entries)
    }


def scenario_of(case: Case) -> Scenario:
    return at_scale(case) if isinstance(case, int) else with_order(case)


def _run(trial: Trial) -> Outcome:
    scenario, design, name = scenario_of(trial.case), trial.design, trial.contender
    budget, proven = Budget(design.generations, None), False
    if name == TUNED:
        result = optimise(scenario, seed=trial.seed, generations=design.generations, workers=1)
        if result.interrupted:  # meant for the study, not for this one search
            raise KeyboardInterrupt
        front, proven, seconds = list(result.front), result.proven_optimal, budget.elapsed()
    else:
        parameters = Parameters(
            population=design.population, two_way_mutation=name != ELITISM, elitism=name != MUTATION
        )
        job = Job(budget, trial.seed)
        options = Options(scenario)
        proposal = search(options, _ALGORITHMS.get(name, "moead-rs"), job, parameters)
        seconds = budget.elapsed()
        front = [found for found in replayed(options, proposal, job) if found.valid]
    points = [[found.makespan, *found.surplus.values()] for found in front]
    return Outcome(np.array(points).reshape(-1, 1 + len(scenario.products)), seconds, proven)
