"""batchtwin beside pymoo and CP-SAT at equal time. Prints the tables of docs/performance.md."""

import argparse
import dataclasses
import tempfile
from math import inf
from pathlib import Path
from statistics import fmean, median

from batchtwin import load_scenario, save_scenario
from optimiser.indicators import hypervolumes
from scenarios.studies.paper.plants import at_scale, with_order
from tests.benchmarks import contenders
from tests.benchmarks.instances import best_known, enlarged, large_plant, vallada_ruiz
from tests.benchmarks.printing import head, row
from twin.plant.scenario import Cleaning

PEERS = {"pymoo NSGA-II": contenders.pymoo, "CP-SAT": contenders.cpsat}
LIMITS = {"paint": 3, "day": 10, "week": 30, "site": 30}


def best(runs, column):
    return median(run.front[:, column].min(initial=inf) for run in runs)


def each_job_once(runs):
    """A job run twice can stand in for a long setup, but the public problem forbids that."""
    return median(run.front[run.front[:, 1] == 0, 0].min(initial=inf) for run in runs)


def shown(value):
    return "none" if value == inf else f"{value:g}"


class Bench:
    def __init__(self, options, folder):
        self.options, self.path = options, Path(folder, "scenario.json")

    def runs(self, scenario, seconds, peers=True):
        save_scenario(scenario, self.path)
        entries = [("batchtwin", contenders.batchtwin, self.options.seeds)]
        if peers and self.options.peer_seeds:
            entries += [(name, peer, self.options.peer_seeds) for name, peer in PEERS.items()]
        return {
            name: [contender(self.path, seconds, seed) for seed in range(1, seeds + 1)]
            for name, contender, seeds in entries
        }

    def plants(self):
        head(
            "plant",
            "by",
            "makespan (min)",
            "bound",
            "gap",
            "least surplus (t)",
            "hypervolume",
            "seconds",
        )
        for plant, seconds in LIMITS.items():
            results = self.runs(load_scenario(plant), seconds)
            volumes = iter(hypervolumes([run.front for runs in results.values() for run in runs]))
            for name, runs in results.items():
                bound = median(run.bound for run in runs) if name == "batchtwin" else None
                row(
                    f"`{plant}`, {seconds} s",
                    name,
                    shown(best(runs, 0)),
                    *([f"{bound:g}", f"{1 - bound / best(runs, 0):.1%}"] if bound else ["", ""]),
                    shown(best(runs, 1)),
                    f"{median(next(volumes) for _ in runs):.2f}",
                    f"{median(run.seconds for run in runs):.1f}",
                )

    def exact(self):
        head("plant", "front: makespan and total surplus", "proven", "seconds")
        cases = {f"scale {scale}": at_scale(scale) for scale in range(1, 11)}
        changed = dataclasses.replace(with_order((39, 11, 12, 32)), cleaning=Cleaning(600))
        for name, scenario in (cases | {"order 39, 11, 12, 32; cleaning 10": changed}).items():
            (runs,) = self.runs(scenario, 10, peers=False).values()
            fronts = {" and ".join(f"({a:g}, {b:g})" for a, b in run.front) for run in runs}
            proven = f"{sum(run.proven for run in runs)} of {len(runs)}"
            row(name, "; ".join(fronts), proven, f"{median(run.seconds for run in runs):.1f}")

    def small(self):
        self.public(2, lambda jobs: jobs <= 12)

    def large(self):
        self.public(30, lambda jobs: jobs > 12)

    def public(self, seconds, wanted):
        if self.options.instances is None:
            return
        names = ["batchtwin", *(PEERS if self.options.peer_seeds else ())]
        head(f"instance, {seconds} s", "best known", *names, "batchtwin's bound")
        gaps = {name: [] for name in names}
        for instance, known in best_known(self.options.instances).items():
            if wanted(int(instance.split("_")[1])):
                results = self.runs(
                    vallada_ruiz(self.options.instances / f"{instance}.txt"), seconds
                )
                for name, runs in results.items():
                    gaps[name].append(each_job_once(runs) / known - 1)
                bound = median(run.bound for run in results["batchtwin"])
                row(
                    instance,
                    known,
                    *(shown(each_job_once(runs)) for runs in results.values()),
                    f"{bound:g}",
                )
        means = (fmean(own) for own in gaps.values())
        row("mean gap", "", *("" if mean == inf else f"{mean:.1%}" for mean in means), "")

    def tenfold(self):
        import resource

        head("plant", "makespan (min)", "bound", "seconds", "peak memory of any run so far (MB)")
        (runs,) = self.runs(enlarged(load_scenario("site"), 10), 60, peers=False).values()
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
        seconds, bound = median(run.seconds for run in runs), median(run.bound for run in runs)
        row("ten times `site`, 60 s", shown(best(runs, 0)), f"{bound:g}", f"{seconds:.1f}", peak)

    def wide(self):
        head("360 mixers and 200 products", "10 s", "60 s", "ratio", "bound")
        for name, congested in (("alone", False), ("with pipes, tanks and stations", True)):
            scenario = large_plant(congested=congested)
            short, long = (self.runs(scenario, s, peers=False)["batchtwin"] for s in (10, 60))
            ratio, bound = best(short, 0) / best(long, 0), median(run.bound for run in long)
            row(name, shown(best(short, 0)), shown(best(long, 0)), f"{ratio:.2f}", f"{bound:g}")

    def limits(self):
        head("plant, with `--out`", "time limit", "seconds", "ratio")
        cases = [
            ("`day`", load_scenario("day"), 3),
            ("`works`", load_scenario("works"), 10),
            ("2,000 batches, congested", large_plant(), 10),
            *(("8,500 batches", large_plant(congested=False, days=4), limit) for limit in (3, 10)),
        ]
        for name, scenario, limit in cases:
            save_scenario(scenario, self.path)
            flags, seeds = ("--out", self.path.with_name("out")), range(1, self.options.seeds + 1)
            seconds = median(
                contenders.batchtwin(self.path, limit, s, *flags).seconds for s in seeds
            )
            row(name, limit, f"{seconds:.1f}", f"{seconds / limit:.2f}")


def main():
    parts = ["exact", "tenfold", "wide", "limits", "plants", "small", "large"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=Path, help="the Vallada-Ruiz folder")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peer-seeds", type=int, default=5)
    options = parser.parse_args()
    contenders.batchtwin("paint", 10, 1)  # warms the cache
    with tempfile.TemporaryDirectory() as folder:
        for part in options.only:
            getattr(Bench(options, folder), part)()


if __name__ == "__main__":
    main()
