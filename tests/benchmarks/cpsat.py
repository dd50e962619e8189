"""CP-SAT as a peer, in a process of its own: OR-Tools brings a HiGHS that clashes with ours.

    python -m tests.benchmarks.cpsat SCENARIO SECONDS SEED

prints the schedule as JSON rows. The models cover what the benchmark plants use: one route from a
mixer to a product's one tank, and no downtime or max_hold.
"""

import json
import sys
from collections import defaultdict
from itertools import permutations

from ortools.sat.python import cp_model

from batchtwin import load_scenario
from twin.plant.plant import Plant
from twin.plant.units import MILLIONTHS, MINUTE, ceil_div

WORKERS = 8


def circuits(model, plant):
    """One batch of each product, and mixers that share nothing: a tour for each mixer."""
    makespan, recipes, tours = model.new_int_var(0, 10**6, ""), plant.scenario.recipes, {}
    runs = {(r.name, m): model.new_bool_var("") for r in recipes for m in plant.mixers}
    for recipe in recipes:
        model.add_exactly_one(runs[recipe.name, mixer] for mixer in plant.mixers)
    for mixer in plant.mixers:
        arcs = {pair: model.new_bool_var("") for pair in permutations(range(len(recipes) + 1), 2)}
        skips = [(n, n, ~runs[recipe.name, mixer]) for n, recipe in enumerate(recipes, 1)]
        idle = model.new_bool_var("")
        model.add_bool_and(skip for _, _, skip in skips).only_enforce_if(idle)
        model.add_circuit([*((*pair, used) for pair, used in arcs.items()), *skips, (0, 0, idle)])
        load = [
            plant.mixing_times[r.name][0][mixer] // MINUTE * runs[r.name, mixer] for r in recipes
        ]
        for (a, b), used in arcs.items():
            if a and b:
                load.append(
                    plant.cleaning_time(mixer, recipes[a - 1].product, recipes[b - 1].product)
                    // MINUTE
                    * used
                )
        model.add(sum(load) <= makespan)
        tours[mixer] = arcs
    model.minimize(makespan)

    def rows(solver):
        for mixer, arcs in tours.items():
            following, node = dict(pair for pair, used in arcs.items() if solver.value(used)), 0
            while node := following.get(node, 0):
                yield {"recipe": recipes[node - 1].name, "mixer": mixer}

    return rows


class Slots:
    """Each mixer has a row of slots, and each slot a choice of recipe. Times are minutes."""

    def __init__(self, model, plant):
        self.model, self.plant = model, plant
        self.products = {name: index for index, name in enumerate(plant.products)}
        speed = sum(self.pace(mixer) for mixer in plant.mixers)
        self.horizon = int(1.7 * sum(plant.need.values()) / speed) + 120
        self.makespan = model.new_int_var(0, self.horizon, "")
        self.slots, self.cleanings, self.pipes = [], [], defaultdict(list)
        for mixer in plant.mixers:
            self.add_mixer(mixer)
        if stations := plant.scenario.cleaning.stations:
            model.add_cumulative(self.cleanings, [1] * len(self.cleanings), stations)
        for slots in self.pipes.values():
            self.add_header(slots)
        for product in plant.products:
            self.add_orders(product)
        surplus = sum(
            r.amount // MILLIONTHS * on for s in self.slots for r, on in s["choices"].items()
        )
        model.minimize(1000 * self.makespan + surplus)

    def lengths(self, mixer):
        """Mixing and pumping of each recipe."""
        found = {}
        for recipe in self.plant.scenario.recipes:
            if mixing := self.plant.mixing_times[recipe.name][0].get(mixer):
                routes = self.plant.usable_routes(mixer, recipe.product)
                found[recipe] = (
                    mixing // MINUTE,
                    ceil_div(routes[0].pumping(recipe.amount), MINUTE) if routes else 0,
                )
        return found

    def pace(self, mixer):
        lengths = self.lengths(mixer)
        return sum(r.amount for r in lengths) / max(1, sum(map(sum, lengths.values())))

    def add_mixer(self, mixer):
        model, plant, lengths = self.model, self.plant, self.lengths(mixer)
        if not lengths:
            return
        none = len(self.products)
        table = [
            (a, b, 0 if none in (a, b) else plant.cleaning_time(mixer, p, q) // MINUTE)
            for a, p in enumerate([*self.products, None])
            for b, q in enumerate([*self.products, None])
        ]
        routes = plant.usable_routes(mixer, next(iter(lengths)).product)
        header = next(
            (p for route in routes for p in route.pipes if plant.scenario.pipes[p].rate), None
        )
        previous, free, was_used = self.products.get(plant.mixers[mixer].last_product, none), 0, 1
        for _ in range(self.horizon * len(lengths) // sum(map(sum, lengths.values())) + 1):
            choices, used = (
                {recipe: model.new_bool_var("") for recipe in lengths},
                model.new_bool_var(""),
            )
            clean, cleaning, cleaned, pump, pumping, end, flush = (
                model.new_int_var(0, self.horizon, "") for _ in range(7)
            )
            product = model.new_int_var(0, none, "")
            model.add(sum(choices.values()) == used)
            model.add(used <= was_used)
            model.add(
                product
                == sum(self.products[r.product] * on for r, on in choices.items())
                + none * (1 - used)
            )
            model.add_allowed_assignments([previous, product, cleaning], table)
            self.cleanings.append(model.new_interval_var(clean, cleaning, cleaned, ""))
            model.add(clean >= free)
            model.add(pump >= cleaned + sum(lengths[r][0] * on for r, on in choices.items()))
            model.add(pumping == flush + sum(lengths[r][1] * on for r, on in choices.items()))
            model.add(end == pump + pumping)
            model.add(end <= self.makespan)
            slot = {
                "mixer": mixer,
                "choices": choices,
                "used": used,
                "product": product,
                "clean": clean,
            }
            slot |= {"pump": pump, "end": end, "flush": flush, "header": header}
            slot["interval"] = model.new_optional_interval_var(pump, pumping, end, used, "")
            self.slots.append(slot)
            if header is not None:
                self.pipes[header].append(slot)
            previous, free, was_used = product, end, used

    def add_header(self, slots):
        """The order of its transfers decides which of them flush."""
        model, flush = self.model, self.plant.scenario.pipes[slots[0]["header"]].flush // MINUTE
        model.add_no_overlap(slot["interval"] for slot in slots)
        arcs = [(0, 0, model.new_bool_var(""))]
        for n, slot in enumerate(slots, 1):
            slot["same"] = model.new_bool_var("")
            model.add(slot["flush"] == flush * (1 - slot["same"]))
            arcs += [
                (n, n, ~slot["used"]),
                (0, n, model.new_bool_var("")),
                (n, 0, model.new_bool_var("")),
            ]
        for (a, first), (b, second) in permutations(enumerate(slots, 1), 2):
            if first["mixer"] != second["mixer"] or b == a + 1:
                arcs.append((a, b, follows := model.new_bool_var("")))
                model.add(second["pump"] >= first["end"]).only_enforce_if(follows)
                model.add(second["product"] == first["product"]).only_enforce_if(
                    follows, second["same"]
                )
        model.add_circuit(arcs)

    def add_orders(self, product):
        model, scenario = self.model, self.plant.scenario
        batches = [
            (s, r.amount // MILLIONTHS, on)
            for s in self.slots
            for r, on in s["choices"].items()
            if r.product == product
        ]
        room = (
            sum(t.capacity for t in scenario.tanks if t.product == product) // MILLIONTHS or 10**6
        )
        drawn = 0
        for due, amount in sorted(
            (o.due // MINUTE, o.amount // MILLIONTHS)
            for o in scenario.orders
            if o.product == product and o.due
        ):
            arrived, begun = ([model.new_bool_var("") for _ in batches] for _ in range(2))
            for (slot, _, on), in_time, early in zip(batches, arrived, begun, strict=True):
                model.add_implication(in_time, on)
                model.add(slot["end"] <= due).only_enforce_if(in_time)
                model.add(slot["pump"] >= due).only_enforce_if(on, ~early)
            sizes = [size for _, size, _ in batches]
            model.add(cp_model.LinearExpr.weighted_sum(begun, sizes) <= room + drawn)
            drawn += amount
            model.add(cp_model.LinearExpr.weighted_sum(arrived, sizes) >= drawn)
        made = sum(size * on for _, size, on in batches)
        model.add_linear_constraint(made, self.plant.need[product] // MILLIONTHS, room + drawn)

    def __call__(self, solver):
        for slot in sorted(self.slots, key=lambda slot: solver.value(slot["pump"])):
            for recipe in (recipe for recipe, on in slot["choices"].items() if solver.value(on)):
                times = {
                    "clean_start": solver.value(slot["clean"]),
                    "transfer_start": solver.value(slot["pump"]),
                }
                yield {
                    "recipe": recipe.name,
                    "mixer": slot["mixer"],
                    **(times if self.pipes else {}),
                }


def main(path, seconds, seed):
    plant, model, solver = Plant.of(load_scenario(path)), cp_model.CpModel(), cp_model.CpSolver()
    single = all(plant.need[recipe.product] == recipe.amount for recipe in plant.recipes.values())
    rows = circuits(model, plant) if single else Slots(model, plant)
    solver.parameters.max_time_in_seconds = float(seconds)  # building the model is not counted
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, int(seed)
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    print(json.dumps(list(rows(solver)) if found else None))


if __name__ == "__main__":
    main(*sys.argv[1:])
