"""Figures 2 to 6 of the paper, drawn from our runs."""

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.figure import Figure

from scenarios.reports.charts import plain_axes
from scenarios.reports.palette import INK
from scenarios.reports.paper_tables import best_makespan, least_surplus, optimum
from scenarios.studies.paper import trials
from scenarios.studies.paper.trials import MOEAD, MOEAD_RS, TUNED, Design, Outcome, Outcomes
from twin.plant.notation import counted


def paper_figures(design: Design, outcomes: Outcomes) -> Iterator[tuple[str, Figure]]:
    order = design.orders[0]
    yield "figure-2", _boxes(outcomes, order, (trials.NSGA2, MOEAD, MOEAD_RS, TUNED))
    yield "figure-3", _boxes(outcomes, order, (MOEAD, trials.MUTATION, trials.ELITISM, TUNED))
    yield "figure-4", _by_scale(design, outcomes, best_makespan, "makespan (min)")
    yield "figure-5", _by_scale(design, outcomes, least_surplus, "total surplus (t)")
    yield (
        "figure-6",
        _by_scale(design, outcomes, lambda run: run.seconds, "run time (s)", exact=False),
    )


def _boxes(outcomes: Outcomes, order: tuple[int, ...], names: tuple[str, ...]) -> Figure:
    """Every point of every seed's front."""
    figure = Figure((11, 6), layout="constrained")
    titles = ["makespan (min)", "total surplus (t)"]
    titles += [f"surplus of {product.name} (t)" for product in trials.scenario_of(order).products]

    def columns(runs: list[Outcome]) -> list[np.ndarray]:
        points = np.concatenate([run.front for run in runs])
        return [points[:, 0], points[:, 1:].sum(axis=1), *points[:, 1:].T]

    values, exact = [columns(outcomes[order, name]) for name in names], optimum(outcomes, order)
    for index, (axes, title) in enumerate(zip(figure.subplots(2, 3).flat, titles, strict=True)):
        plain_axes(axes).boxplot([own[index] for own in values])
        axes.set_xticks(
            range(1, len(names) + 1), [name.replace(" +", "\n+") for name in names], size=8
        )
        axes.set_title(title, size=10, loc="left")
        if exact is not None:
            axes.axhline(columns([exact])[index].min(), color=INK, ls=":")
    figure.suptitle(f"All front points for the order {order} t; dotted: the exact optimum", size=11)
    return figure


def _by_scale(
    design: Design,
    outcomes: Outcomes,
    measure: Callable[[Outcome], float],
    title: str,
    exact: bool = True,
) -> Figure:
    figure = Figure((7, 4.2), layout="constrained")
    axes = plain_axes(figure.subplots())
    for name, marker in ((MOEAD, "s"), (MOEAD_RS, "o"), (TUNED, "^")):
        values = np.array([list(map(measure, outcomes[scale, name])) for scale in design.scales])
        axes.plot(design.scales, np.median(values, axis=1), marker=marker, label=name)
        axes.fill_between(design.scales, values.min(axis=1), values.max(axis=1), alpha=0.15)
    if exact:
        optima = [optimum(outcomes, scale) for scale in design.scales]
        values = np.array([measure(run) if run else np.nan for run in optima])
        axes.plot(design.scales, values, ":", color=INK, label="exact optimum")
    axes.set(xlabel="scale", ylabel=title, xticks=design.scales, ylim=(0, None))
    axes.set_title(f"Median and range of {counted(design.seeds, 'seed')}", size=10, loc="left")
    axes.legend(frameon=False)
    return figure
