"""The data of the sections that belong to one study."""

from typing import TYPE_CHECKING

from scenarios.reports import tables
from scenarios.reports.page.views import Data
from twin.plant.notation import counted

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Risk


def front_data(result: "Result") -> Data:
    table = tables.front_table(result)
    return {
        "table": table._asdict(),
        "profiled": len(table.header) - table.header[::-1].index("waiting (min)") - 1,
        "points": [[p.makespan, p.total_surplus, p.lateness, p.changes] for p in result.front],
        "bound": [result.bound.makespan, result.bound.surplus, result.bound.lateness, 0],
        "proven": result.proven_optimal,
        "late": tables.shows_lateness(result),
        "objectives": result.scenario.objectives,
        "note": f"{counted(result.evaluations, 'schedule')} tried by {result.algorithm}, "
        f"seed {result.seed}." + " The search was stopped early." * result.interrupted,
    }


def risk_data(risk: "Risk") -> Data:
    import numpy as np

    counts, edges = np.histogram(risk.makespans, 40)
    return {
        "tables": [[title, table._asdict()] for title, table in tables.risk_tables(risk).items()],
        "counts": counts.tolist(),
        "edges": edges.tolist(),
        "lines": [
            ["as planned", risk.nominal.makespan],
            ["9 of 10", tables.rough(risk.within(0.9)) / 60],
        ],
        "blame": [row for row, _ in risk.blame],
    }
