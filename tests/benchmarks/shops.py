"""`works`, and the public shops beside CP-SAT. Prints the tables of docs/performance.md."""

import argparse
import csv
import json
import re
import subprocess
import sys
from collections import defaultdict
from functools import partial
from math import inf
from pathlib import Path
from statistics import fmean, median

from batchtwin import build_schedule, load_scenario, optimise, replay
from scenarios.files.schema.scenario import scenario_document
from tests.benchmarks.instances import cicirello, shop, with_other_orders
from tests.benchmarks.printing import head, row

# CP-SAT does better with its full set of 8 workers, even on two cores, but for this set.
PEER_WORKERS = {"fjsp": 2}


def works(seeds, seconds, variants):
    """The long search has one seed."""
    head(
        "orders",
        f"lateness, {seconds} s",
        "least to most",
        f"{6 * seconds} s",
        "bound",
        "best makespan (min)",
        "bound",
    )
    own = load_scenario("works")
    for variant in variants:
        scenario = with_other_orders(own, variant) if variant else own
        short = [optimise(scenario, time_limit=seconds, seed=n + 1) for n in range(seeds)]
        long = optimise(scenario, time_limit=6 * seconds)
        late = [result.chosen.lateness for result in short]
        row(
            f"other orders, seed {variant}" if variant else "its own",
            f"{median(late):,.0f}",
            f"{min(late):,.0f} to {max(late):,.0f}",
            f"{long.chosen.lateness:,.0f}",
            f"{long.bound.lateness:,.0f}",
            f"{median(min(point.makespan for point in result.front) for result in short):,.0f}",
            f"{long.bound.makespan:,.0f}",
        )


def ours(scenario, seconds, seed, best):
    result = optimise(scenario, time_limit=seconds, seed=seed)
    assert figure(scenario, result.bound) <= best, result.bound
    return min((figure(scenario, p) for p in result.front if not p.total_surplus), default=inf)


def peer(scenario, seconds, seed, workers):
    """The figure is that of its schedule in the twin."""
    words = ["-m", "tests.benchmarks.cpsat_shops", *map(str, (seconds, seed, workers))]
    document = json.dumps(scenario_document(scenario)).encode()
    done = subprocess.run(
        [sys.executable, *words], input=document, stdout=subprocess.PIPE, check=True
    )
    if (rows := json.loads(done.stdout)) is None:
        return inf
    replayed = replay(scenario, build_schedule(scenario, rows))
    assert replayed.valid, replayed.findings
    return figure(scenario, replayed)


def figure(scenario, result):
    return result.lateness if scenario.flexible else result.makespan


def summary(gaps, pick):
    """Of the runs that found a schedule; the others are counted."""
    found = [gap for gap in gaps if gap < inf]
    parts = [f"{pick(found):.1%}"] if found else []
    if missing := len(gaps) - len(found):
        parts.append(f"nothing in {missing} of {len(gaps)} runs")
    return "; ".join(parts) or "not run"


def shops(options):
    """Each run's figure goes to the standard error as it comes."""
    folder, seconds, sets = Path(options.instances), options.seconds, defaultdict(list)
    with (folder / "best_known.csv").open(newline="") as file:
        for line in csv.DictReader(file):
            if re.search(options.only, f"{line['set']}/{line['instance']}"):
                sets[line["set"]].append((line["instance"], float(line["best"])))
    head(f"set, {seconds} s", "instances", "mean above best known", "worst", "CP-SAT's mean")
    for name, instances in sets.items():
        gaps, load = defaultdict(list), cicirello if name == "tardiness" else shop
        workers = options.peer_workers or PEER_WORKERS.get(name, 8)
        for instance, best in instances:
            scenario = load(folder / name / f"{instance}.txt")
            for who, run, seeds in (
                ("ours", partial(ours, best=best), options.our_seeds),
                ("CP-SAT", partial(peer, workers=workers), options.peer_seeds),
            ):
                for seed in range(1, seeds + 1):
                    value = run(scenario, seconds, seed)
                    print(f"{name}/{instance}, {who}: {value:g}", file=sys.stderr)
                    gaps[who].append(value / best - 1)
        own = (summary(gaps["ours"], pick) for pick in (fmean, max))
        row(f"`{name}`", len(instances), *own, summary(gaps["CP-SAT"], fmean))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="for `works`")
    parser.add_argument("--orders", type=int, nargs="+", default=[0, 11, 12], help="0 is its own")
    parser.add_argument("--instances", help="a folder with best_known.csv, and one for each set")
    parser.add_argument("--only", default="", help="a regular expression for set/instance")
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--our-seeds", type=int, default=1, help="for each instance; may be 0")
    parser.add_argument("--peer-seeds", type=int, default=0, help="the same, for CP-SAT")
    parser.add_argument("--peer-workers", type=int, help="they share the same cores")
    options = parser.parse_args()
    if options.seeds or options.our_seeds:
        optimise(load_scenario("works"), generations=0)  # compiles
    if options.seeds:
        works(options.seeds, options.seconds, options.orders)
    if options.instances:
        shops(options)
