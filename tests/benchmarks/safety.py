"""What a confidence costs on `day` and `works`. Prints a table for docs/performance.md."""

import argparse
from dataclasses import replace
from statistics import median

from batchtwin import load_scenario, optimise, risk
from tests.benchmarks.late import with_dues
from tests.benchmarks.printing import head, row
from twin.plant.units import DAY, MINUTE

RUNS, RISK_SEED = 10_000, 1


def cases():
    day, works = load_scenario("day"), load_scenario("works")
    yield "`day`", day
    # The first order at four hours, and another every 40 minutes.
    dues = [(240 + 40 * number) * MINUTE for number in range(len(day.orders))]
    yield "`day`, all orders due", with_dues(day, dues)
    yield "`works`", works
    later = tuple(replace(order, due=order.due + DAY) for order in works.orders)
    yield "`works`, due a day later", replace(works, orders=later)


def figures(scenario, result, confidence):
    """The chances come from a risk study of the plan as it is written, not from the search."""
    plan = result.chosen
    study = risk(scenario, plan.timed_schedule, runs=RUNS, seed=RISK_SEED, workers=1)
    pairs = zip(scenario.orders, study.on_time, strict=True)
    chances = [chance.share for order, chance in pairs if order.due is not None]
    reaching = sum(chance >= confidence for chance in chances)
    means = study.lateness.mean()
    return 100 * min(chances), reaching, plan.lateness, means, plan.makespan, plan.total_surplus


def spread(values):
    low, middle, high = (f"{f(values):,.1f}".removesuffix(".0") for f in (min, median, max))
    return middle if low == high else f"{middle} ({low} to {high})"


def costs(confidence, seconds, seeds):
    head(
        "plant",
        "confidence",
        "least chance (%)",
        "orders that reach it",
        "lateness",
        "mean lateness in the runs",
        "makespan (min)",
        "surplus (t)",
    )
    for name, scenario in cases():
        optimise(scenario, generations=0, confidence=confidence)  # compiles
        dated = sum(order.due is not None for order in scenario.orders)
        for asked in (None, confidence):
            results = (
                optimise(scenario, time_limit=seconds, seed=seed, confidence=asked)
                for seed in range(1, seeds + 1)
            )
            columns = zip(*(figures(scenario, own, confidence) for own in results), strict=True)
            least, reaching, *rest = map(spread, columns)
            row(name, f"{asked:.0%}" if asked else "none", least, f"{reaching} of {dated}", *rest)
    print(f"\nThe first plan of {seconds:g} s: the median and range of {seeds} seeds.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--confidence", type=float, default=0.9)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    costs(options.confidence, options.seconds, options.seeds)
