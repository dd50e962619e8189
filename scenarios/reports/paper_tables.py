"""The study's tables."""

from math import inf
from statistics import fmean, median

from optimiser.indicators import dci, hypervolumes, sign_test
from scenarios.reports.tables import Table
from scenarios.studies.paper.trials import (
    ELITISM,
    MOEAD,
    MOEAD_RS,
    MUTATION,
    NSGA2,
    TUNED,
    Case,
    Design,
    Outcome,
    Outcomes,
)

CONTENDERS = (NSGA2, MOEAD, MUTATION, ELITISM, MOEAD_RS, TUNED)
_CONTESTS = (
    (NSGA2, MOEAD, MOEAD_RS),
    (MOEAD, MUTATION),
    (MOEAD, ELITISM),
    (NSGA2, MOEAD, MOEAD_RS, TUNED),
)


def best_makespan(outcome: Outcome) -> float:
    return float(outcome.front[:, 0].min(initial=inf))


def least_surplus(outcome: Outcome) -> float:
    return float(outcome.front[:, 1:].sum(axis=1).min(initial=inf))


def optimum(outcomes: Outcomes, case: Case) -> Outcome | None:
    """A front that the bounds have proven exact."""
    return next((outcome for outcome in outcomes[case, TUNED] if outcome.proven), None)


def study_tables(design: Design, outcomes: Outcomes, div: int) -> dict[str, Table]:
    return {
        "orders": _by_case("order (t)", design.orders, CONTENDERS, outcomes),
        "dci": _contests(design, outcomes, div),
        "scales": _by_case("scale", design.scales, (MOEAD, MOEAD_RS, TUNED), outcomes),
    }


def _by_case(
    title: str, cases: tuple[Case, ...], names: tuple[str, ...], outcomes: Outcomes
) -> Table:
    """Medians over the seeds. Hypervolumes of one case share a scale."""
    rows = []
    for case in cases:
        groups = {name: outcomes[case, name] for name in names}
        if exact := optimum(outcomes, case):
            groups["exact optimum"] = [exact]
        volumes = iter(hypervolumes([run.front for runs in groups.values() for run in runs]))
        label = str(case).strip("()")
        for name, runs in groups.items():
            makespans = sorted(map(best_makespan, runs))
            rows.append(
                [
                    label,
                    name,
                    f"{median(makespans):g}",
                    f"{makespans[0]:g} to {makespans[-1]:g}",
                    f"{median(map(least_surplus, runs)):g}",
                    f"{median(next(volumes) for _ in runs):.3f}",
                    f"{median(run.seconds for run in runs):.2f}" if name in names else "",
                ]
            )
    header = [
        title,
        "algorithm",
        "makespan (min)",
        "its range",
        "total surplus (t)",
        "hypervolume",
        "seconds",
    ]
    return Table(header, rows, range(2, 7))


def _contests(design: Design, outcomes: Outcomes, div: int) -> Table:
    """DCI is taken seed by seed. The sign test sets the last contender against each other one."""
    rows = []
    for contest in _CONTESTS:
        for label, orders in (
            ("published", design.orders[:1]),
            ("changed", design.orders[1:]),
            ("all", design.orders),
        ):
            scores = [
                dci([outcomes[order, name][seed].front for name in contest], div)
                for order in orders
                for seed in range(design.seeds)
            ]
            tests = []
            for rival in range(len(contest) - 1):
                wins = sum(score[-1] > score[rival] for score in scores)
                losses = sum(score[-1] < score[rival] for score in scores)
                tests.append(f"{wins}:{losses}, p = {sign_test(wins, losses):.2g}")
            means = ", ".join(f"{fmean(column):.3f}" for column in zip(*scores, strict=True))
            rows.append([", ".join(contest), label, f"({means})", "; ".join(tests)])
    return Table(
        ["contenders", "orders", f"mean DCI, div = {div}", "the last one's wins:losses, sign test"],
        rows,
    )
