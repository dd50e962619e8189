"""MOEA/D-RS under each reading of what the paper leaves open. Prints docs/algorithms.md's table."""

from concurrent.futures import ProcessPoolExecutor
from math import inf
from statistics import median

from batchtwin import Parameters
from optimiser.evolution.search import search
from optimiser.options import Options
from optimiser.search import Budget, Job
from scenarios.studies.paper.plants import at_scale
from tests.benchmarks.printing import head, row
from twin.records.scores import FIRST_SURPLUS, MAKESPAN

READINGS = {
    "the defaults": {},
    "0.8 for each gene": {"mutation_rate": 1.0, "gene_rate": 0.8},
    "0.8 for each child, then one instance": {"gene_rate": 1e-9},
    "0.8 for each child, then 10% of its instances": {"gene_rate": 0.1},
    "F is the chance of switching on or off": {"factor": 0.7},
    "10 neighbours": {"neighbours": 10},
    "50 neighbours": {"neighbours": 50},
    "no normalisation": {"normalise": False},
}
SEEDS = range(101, 121)


def best(scale, settings, seed):
    scores = search(
        Options(at_scale(scale)), "moead-rs", Job(Budget(100, None), seed), Parameters(**settings)
    ).scores
    makespan = min((score[MAKESPAN] / 60 for score in scores), default=inf)
    return makespan, min((score[FIRST_SURPLUS:].sum() / 1e6 for score in scores), default=inf)


if __name__ == "__main__":
    head("reading", "`paint`: makespan", "seeds that reach 6 t", "scale 5: makespan", "surplus (t)")
    with ProcessPoolExecutor() as pool:
        for name, settings in READINGS.items():
            (times, spare), (long, much) = (
                zip(
                    *pool.map(best, [scale] * len(SEEDS), [settings] * len(SEEDS), SEEDS),
                    strict=True,
                )
                for scale in (1, 5)
            )
            row(
                name,
                f"{median(times):g}",
                f"{spare.count(6)} of {len(SEEDS)}",
                f"{median(long):g}",
                f"{median(much):g}",
            )
