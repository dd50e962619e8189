"""The search where orders must be late. Prints the tables of docs/performance.md."""

import argparse
from dataclasses import replace
from math import inf
from statistics import median

from batchtwin import load_scenario, optimise
from tests.benchmarks.printing import head, row

# Plant, the share to which its due times are cut, algorithm, seconds.
CASES = [
    ("day", 0.15, "tuned", 10),
    ("day", 0.35, "tuned", 10),
    ("day", 0.35, "moead-rs", 10),
    ("week", 0.15, "tuned", 10),
    ("site", 0.3, "tuned", 20),
]


def with_dues(scenario, dues):
    pairs = zip(scenario.orders, dues, strict=True)
    return replace(scenario, orders=tuple(replace(order, due=due) for order, due in pairs))


def nearest(seeds):
    head(
        "plant, due times cut to",
        "algorithm",
        "minutes late",
        "bound",
        "makespan (min)",
        "with the due times moved",
        "ratio: median, worst",
    )
    for name, share, algorithm, seconds in CASES:
        plant, runs = load_scenario(name), []
        tight = with_dues(plant, [order.due and round(order.due * share) for order in plant.orders])
        for seed in range(1, seeds + 1):
            flags = {"algorithm": algorithm, "time_limit": seconds, "seed": seed}
            result = optimise(tight, **flags)
            timeline = result.chosen.timeline
            reached = {pickup.order: pickup.completed for pickup in timeline.pickups}
            moved = with_dues(plant, [reached.get(index) for index in range(len(plant.orders))])
            easy = optimise(moved, **flags)
            theirs = easy.chosen.makespan if easy.front else inf
            ours = result.chosen.makespan
            runs.append((timeline.overdue / 60, result.bound.overdue, ours, theirs, ours / theirs))
        *figures, ratios = zip(*runs, strict=True)
        row(
            f"`{name}`, {share:.0%}, {seconds} s",
            f"`{algorithm}`",
            *(f"{median(own):,.0f}".replace("inf", "none valid") for own in figures),
            f"{median(ratios):.2f}, {max(ratios):.2f}" if max(ratios) else "",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    optimise(load_scenario("day"), generations=0)  # compiles
    nearest(options.seeds)
