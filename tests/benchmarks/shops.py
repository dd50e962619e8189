"""The search where batches have several steps. Prints the tables of docs/performance.md."""

import argparse
import csv
from collections import defaultdict
from math import inf
from pathlib import Path
from statistics import fmean, median

from batchtwin import load_scenario, optimise
from tests.benchmarks.instances import shop
from tests.benchmarks.printing import head, row


def works(seeds, seconds):
    head(f"`works`, {seconds} s", "least", "median", "most")
    scenario = load_scenario("works")
    results = [optimise(scenario, time_limit=seconds, seed=seed) for seed in range(1, seeds + 1)]
    for label, values in (
        ("lateness", [result.chosen.lateness for result in results]),
        ("best makespan (min)", [min(p.makespan for p in result.front) for result in results]),
        ("its bound", [result.bound.makespan for result in results]),
    ):
        row(label, *(f"{pick(values):,.0f}" for pick in (min, median, max)))


def shops(folder, seconds, only):
    head(f"set, {seconds} s", "instances", "mean above best known", "worst")
    gaps = defaultdict(list)
    with Path(folder, "best_known.csv").open(newline="") as file:
        known = [line for line in csv.DictReader(file) if line["set"] != "tardiness"]
    for line in (line for line in known if only in f"{line['set']}/{line['instance']}"):
        scenario = shop(Path(folder, line["set"], f"{line['instance']}.txt"))
        result = optimise(scenario, time_limit=seconds)
        assert result.bound.makespan <= float(line["best"]), line
        best = min((p.makespan for p in result.front if not p.total_surplus), default=inf)
        gaps[line["set"]].append(best / float(line["best"]) - 1)
    for name, own in gaps.items():
        row(f"`{name}`", len(own), f"{fmean(own):.1%}", f"{max(own):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="for `works`")
    parser.add_argument("--instances", help="a folder with best_known.csv, and one for each set")
    parser.add_argument("--only", default="", help="a part of set/instance")
    parser.add_argument("--seconds", type=int, default=10)
    options = parser.parse_args()
    optimise(load_scenario("works"), generations=0)  # compiles
    if options.seeds:
        works(options.seeds, options.seconds)
    if options.instances:
        shops(options.instances, options.seconds, options.only)
