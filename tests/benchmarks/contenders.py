"""Each takes a scenario file, a time limit and a seed. What it finds is replayed in the twin."""

import json
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np

from batchtwin import build_schedule, load_scenario, replay


class Run(NamedTuple):
    front: np.ndarray  # makespan and total surplus of each valid schedule
    seconds: float
    bound: float | None = None
    proven: bool = False


def _front(replays):
    return np.array([[r.makespan, r.total_surplus] for r in replays if r.valid]).reshape(-1, 2)


def batchtwin(path, seconds, seed, *flags):
    """The whole command, from the start of the process to its end."""
    words = ["optimise", str(path), "--time-limit", str(seconds), "--seed", str(seed), "--json"]
    words += map(str, flags)
    began = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "batchtwin", *words], stdout=subprocess.PIPE)
    elapsed, result = time.monotonic() - began, json.loads(done.stdout)
    front = [[point["makespan"], sum(point["surplus"].values())] for point in result["front"]]
    return Run(
        np.array(front).reshape(-1, 2),
        elapsed,
        result["bound"]["makespan"],
        result["proven_optimal"],
    )


def pymoo(path, seconds, seed):
    """NSGA-II with a population of 100, on the compiled kernel and with the paper's operators."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    from batchtwin.pymoo import PlantProblem

    scenario = load_scenario(path)
    problem = PlantProblem(scenario)
    problem.evaluator.evaluate(problem.evaluator.sample(1))  # loading the kernel is not counted
    algorithm = NSGA2(100, eliminate_duplicates=False, **problem.operators())
    result = minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed)
    genes = [] if result.X is None else result.X[np.unique(result.F, axis=0, return_index=True)[1]]
    return Run(
        _front(replay(scenario, problem.evaluator.decode(row)) for row in genes), result.exec_time
    )


def cpsat(path, seconds, seed):
    command = [sys.executable, "-m", "tests.benchmarks.cpsat", str(path), str(seconds), str(seed)]
    began = time.monotonic()
    rows = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    scenario = load_scenario(path)
    found = [] if rows is None else [replay(scenario, build_schedule(scenario, rows))]
    assert all(result.valid for result in found), found[0].findings
    return Run(_front(found), time.monotonic() - began)
