"""Random cleaning and mixing times, for a risk study and for the search for safe plans."""

from math import log, sqrt

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Table, joined
from twin.model.rows import change_over
from twin.plant.limits import MAX_DURATION
from twin.plant.plant import Plant
from twin.plant.scenario import Variability
from twin.records.population import Population, Row, Rows
from twin.records.timeline import BatchRun


def failures_of(plant: Plant) -> dict[str, tuple[float, int]]:
    """The failure rate and the mean repair time of each mixer that fails."""
    return {
        mixer: (1 / entry.mtbf, entry.mttr)
        for entry in plant.scenario.variability.breakdowns
        for mixer in plant.mixers
        if plant.named(entry.mixers, mixer)
    }


def nominal_times(
    plant: Plant, runs: list[BatchRun], rows: int
) -> tuple[Table, NDArray[np.float64]]:
    """Each row's cleaning and mixing times, and its mixer's failure rate and repair time.

    Only the first `rows` runs are the schedule's.
    """
    breakdowns = failures_of(plant)
    times, failures = np.zeros((rows, 2), np.int64), np.zeros((rows, 2))
    for run in (run for run in runs[:rows] if run.runnable):
        mixing = plant.mixing_times[run.recipe][run.number][run.mixer]
        times[run.row] = change_over(plant, runs, run)[0], mixing
        failures[run.row] = breakdowns.get(run.mixer, 0)
    return times, failures


def sampled(
    nominal: Table,
    failures: NDArray[np.float64],
    variability: Variability,
    runs: int,
    rng: np.random.Generator,
) -> Table:
    """Lognormal times whose mean is the nominal time.

    A mixer fails at random while it mixes, and the batch goes on after an exponential repair.
    """
    sigma = np.array([sqrt(log(1 + cv**2)) for cv in (variability.cleaning, variability.mixing)])
    times = nominal * np.exp(sigma * rng.standard_normal((runs, *nominal.shape)) - sigma**2 / 2)
    if failures.any():
        times[..., 1] += rng.gamma(rng.poisson(times[..., 1] * failures[:, 0]), failures[:, 1])
    return np.asarray(np.rint(times).clip(np.minimum(nominal, 1), MAX_DURATION), np.int64)


def with_durations(rows: Rows, durations: Table) -> Population:
    """One schedule, once for each run's times."""
    many = joined(Row, [rows] * len(durations))
    many["cleaning"], many["mixing"] = durations.reshape(-1, 2).T
    return Population(many, np.arange(len(durations) + 1, dtype=np.int64) * len(rows))
