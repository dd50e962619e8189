"""CP-SAT as a peer on the public shops. Like `cpsat`, it needs a process of its own.

    python -m tests.benchmarks.cpsat_shops SECONDS SEED WORKERS < SCENARIO.json

prints the schedule as JSON rows. Each product has one recipe and one order, for one batch. Times
are minutes, and building a model is not counted.
"""

import json
import sys
from collections import defaultdict
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import networkx as nx
import pyjobshop
from ortools.sat.python import cp_model

from batchtwin import build_scenario
from twin.plant.plant import Plant
from twin.plant.units import MINUTE, THOUSANDTHS


def row(recipe, step, mixer, start, priority):
    names = {"batch": recipe.name, "step": step.name} if step.name else {}
    return {"recipe": recipe.name, "mixer": mixer, "start": start, "priority": priority, **names}


def one_by_one(plant):
    """The time for all steps in turn, each after the longest cleaning."""
    matrices = plant.scenario.cleaning.matrices
    cleaning = max((max(own) for matrix in matrices for own in matrix.durations), default=0)
    steps = (times for recipe in plant.mixing_times.values() for times in recipe)
    return sum(cleaning + max(times.values()) for times in steps) // MINUTE


def could_swap(plant):
    """Whether full mixers can wait for each other in a circle."""
    waits = nx.DiGraph()
    for recipe in plant.scenario.recipes:
        pairs = pairwise(plant.mixing_times[recipe.name])
        for step, (mixers, following) in zip(recipe.steps, pairs, strict=False):
            if not step.set_aside:
                waits.add_edges_from((a, b) for a in mixers for b in following)
    return not nx.is_directed_acyclic_graph(waits)


class WithPyJobShop:
    def __init__(self, plant):
        self.plant, self.model, scenario = plant, pyjobshop.Model(), plant.scenario
        self.machines = {mixer: self.model.add_machine() for mixer in plant.mixers}
        self.crews = {crew.name: self.model.add_renewable(crew.size) for crew in scenario.crews}
        self.horizon, self.tasks = one_by_one(plant), []
        for recipe in scenario.recipes:
            self.add_batch(recipe)
        if scenario.cleaning.matrices:
            self.add_cleaning()
        goal = "weight_total_tardiness" if scenario.flexible else "weight_makespan"
        self.model.set_objective(**{goal: 1})

    def add_batch(self, recipe):
        model, plant, tasks = self.model, self.plant, []
        [order] = (own for own in plant.scenario.orders if own.product == recipe.product)
        if order.due is None:
            job = model.add_job()
        else:
            job = model.add_job(order.weight // THOUSANDTHS, due_date=order.due // MINUTE)
        for number, step in enumerate(recipe.steps):
            leaves = step.set_aside or step is recipe.steps[-1]
            blocks = not leaves and plant.max_hold(recipe, number) != 0
            tasks.append(task := model.add_task(job, latest_end=self.horizon, allow_idle=blocks))
            crews, counts = [self.crews[c] for c in step.crew_counts], step.crew_counts.values()
            for mixer, time in plant.mixing_times[recipe.name][number].items():
                model.add_mode(task, [self.machines[mixer], *crews], time // MINUTE, [0, *counts])
            self.tasks.append((task, recipe, step))
        for step, pair in zip(recipe.steps, pairwise(tasks), strict=False):
            (model.add_end_before_start if step.set_aside else model.add_end_at_start)(*pair)

    def add_cleaning(self):
        """An empty task at time 0 stands for what a mixer made last."""
        for mixer, machine in self.machines.items():
            opening = self.model.add_task(latest_start=0)
            self.model.add_mode(opening, machine, 0)
            products = [(task, recipe.product) for task, recipe, _ in self.tasks]
            products.append((opening, self.plant.mixers[mixer].last_product))
            for (first, before), (second, after) in permutations(products, 2):
                if second is not opening:
                    time = self.plant.cleaning_time(mixer, before, after) // MINUTE
                    self.model.add_setup_time(machine, first, second, time)

    def solve(self, seconds, seed, workers):
        result = self.model.solve(
            time_limit=seconds, display=False, num_workers=workers, random_seed=seed
        )
        if result.objective == float("inf"):
            return None
        mixers = list(self.machines)
        return [
            row(recipe, step, mixers[placed.resources[0]], placed.start, placed.start)
            for (_, recipe, step), placed in zip(self.tasks, result.best.tasks, strict=False)
        ]


class Moment(NamedTuple):
    time: cp_model.IntVar
    turn: cp_model.IntVar  # orders what happens in one instant


class WithoutSwaps:
    """A blocking job shop. PyJobShop would let full mixers swap their batches in one instant."""

    def __init__(self, plant):
        self.model = model = cp_model.CpModel()
        self.horizon, self.stays = one_by_one(plant), defaultdict(list)
        self.turns = sum(len(recipe.steps) + 1 for recipe in plant.scenario.recipes)
        makespan, self.starts = model.new_int_var(0, self.horizon, ""), []
        for recipe in plant.scenario.recipes:
            enters = self.moment()
            for step, times in zip(recipe.steps, plant.mixing_times[recipe.name], strict=True):
                [(mixer, time)], leaves = times.items(), self.moment()
                length = model.new_int_var(time // MINUTE, self.horizon, "")
                interval = model.new_interval_var(enters.time, length, leaves.time, "")
                model.add(leaves.turn > enters.turn)
                self.stays[mixer].append((enters, leaves, interval))
                self.starts.append((recipe, step, mixer, enters))
                enters = leaves
            model.add(makespan >= enters.time)
        for stays in self.stays.values():
            self.add_mixer(stays)
        model.minimize(makespan)

    def moment(self):
        return Moment(*(self.model.new_int_var(0, most, "") for most in (self.horizon, self.turns)))

    def add_mixer(self, stays):
        model = self.model
        model.add_no_overlap(interval for _, _, interval in stays)
        for a, b in combinations(stays, 2):
            first = model.new_bool_var("")
            for (_, leaves, _), (enters, _, _), chosen in ((a, b, first), (b, a, ~first)):
                model.add(enters.time >= leaves.time).only_enforce_if(chosen)
                model.add(enters.turn > leaves.turn).only_enforce_if(chosen)

    def solve(self, seconds, seed, workers):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return [row(*what, *map(solver.value, enters)) for *what, enters in self.starts]


if __name__ == "__main__":
    plant = Plant.of(build_scenario(json.load(sys.stdin)))
    shop = (WithoutSwaps if could_swap(plant) else WithPyJobShop)(plant)
    print(json.dumps(shop.solve(*map(int, sys.argv[1:]))))
