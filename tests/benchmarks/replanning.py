"""Replanning after a breakdown or a rush order. Prints the table of docs/performance.md."""

import argparse
from dataclasses import replace
from statistics import median

from batchtwin import Actuals, advance, load_scenario, optimise, replan, replay
from tests.benchmarks.printing import head, row
from twin.plant.actuals import OutageReport
from twin.plant.scenario import Order
from twin.plant.units import HOUR, MINUTE, THOUSANDTHS

NOW = 4 * HOUR
LIMITS = (0, 10, 25, 10**6)  # of changes


def upsets(scenario, plan):
    """The mixer whose batch has longest to go is down for 2 h; or one more batch is due soon."""
    running = (run for run in replay(scenario, plan).timeline.runs if run.start < NOW < run.mix_end)
    mixer = max(running, key=lambda run: run.mix_end).mixer
    yield "breakdown", scenario, Actuals(outages=(OutageReport(mixer, NOW + 2 * HOUR),))
    product = scenario.orders[len(scenario.orders) // 2].product
    amount = max(recipe.amount for recipe in scenario.recipes if recipe.product == product)
    terms = (NOW + 8 * HOUR, 5 * THOUSANDTHS) if scenario.flexible else (NOW + 4 * HOUR, None)
    rush = Order("Rush", product, amount, *terms)
    yield "rush order", replace(scenario, orders=(*scenario.orders, rush)), Actuals()


def figure(plan):
    return plan.lateness if plan.scenario.flexible else plan.makespan


def best_within(results, most):
    fronts = ([figure(p) for p in result.front if p.changes <= most] for result in results)
    found = [min(front) for front in fronts if front]
    return f"{median(found):,.0f}" if len(found) == len(results) else "-"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--long", type=float, default=30, help="seconds, for comparison")
    options = parser.parse_args()
    head("plant", "upset", "no change", "up to 10", "up to 25", "any", "its changes", "5 s / long")
    for name in ("works", "week"):
        scenario = load_scenario(name)
        plan = optimise(scenario, time_limit=options.long).chosen.timed_schedule
        for upset, own, actuals in upsets(scenario, plan):
            given = own, plan, NOW / MINUTE, actuals
            quick = [replan(*given, time_limit=5, seed=seed) for seed in range(options.seeds)]
            later = advance(*given).scenario
            long = replan(*given, time_limit=options.long), optimise(later, time_limit=options.long)
            ratio = median(figure(r.chosen) for r in quick) / min(figure(r.chosen) for r in long)
            changes = median(result.chosen.changes for result in quick)
            row(
                name, upset, *(best_within(quick, most) for most in LIMITS), changes, f"{ratio:.2f}"
            )


if __name__ == "__main__":
    main()
