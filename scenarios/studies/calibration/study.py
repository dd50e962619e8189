"""Fits a scenario's times to a log, and says how well they then hold."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from scenarios.files.actuals.reading import load_actuals
from scenarios.files.formats.sources import without_collecting
from scenarios.files.size_checks import check_sizes
from scenarios.studies.calibration.changeovers import changeovers
from scenarios.studies.calibration.checking import Errors, checked
from scenarios.studies.calibration.cleaning import CleaningFit, CleaningTime
from scenarios.studies.calibration.entries import Entries
from scenarios.studies.calibration.logbook import Logbook
from scenarios.studies.calibration.mixing import MixingFit, StepTime, mixings
from scenarios.studies.calibration.pumping import PipeRate, PumpingFit
from scenarios.studies.calibration.remarks import Gap, Kind, Outlier
from scenarios.studies.calibration.transfers import transfers
from twin.errors import InputError
from twin.plant.actuals import Actuals
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.plant.reading import Reading, doubts_of
from twin.plant.scenario import Scenario
from twin.replays import require_scenario

_SUSPECT_FACTOR = 3


@dataclass(frozen=True)
class Calibration:
    """What a log says about a plant's times. Figures are in minutes."""

    scenario: Scenario = field(repr=False)  # the calibrated copy
    original: Scenario = field(repr=False)
    rows: int  # of the log
    recipes: tuple[StepTime, ...] = field(repr=False)
    cleaning: tuple[CleaningTime, ...] = field(repr=False)
    pipes: tuple[PipeRate, ...] = field(repr=False)
    errors: dict[Kind, Errors]  # for each kind of time of which any was fitted
    outliers: tuple[Outlier, ...] = field(repr=False)
    gaps: tuple[Gap, ...]
    doubts: tuple[str, ...]
    readings: tuple[Reading, ...] = field(repr=False)


@without_collecting()
def calibrate(scenario: Scenario, log: Actuals | str | os.PathLike[str]) -> Calibration:
    """Fit the times of steps, cleanings and pumping to a log, or its file. Raises InputError."""
    require_scenario(scenario)
    if isinstance(log, str | os.PathLike):
        log = load_actuals(scenario, (), log, log=True)
    if not isinstance(log, Actuals):
        raise TypeError(f"needs a path, or a log from load_actuals, but got {type(log).__name__}.")
    source = log.readings[0].source if log.readings else "log"
    book = Logbook(Plant.of(scenario), log)
    if not book.records:
        said = f"{source}: has no usable row with a batch and a time, so nothing can be fitted."
        raise InputError(said, *log.doubts)
    remarks = book.remarks

    mixed, (cleaned, waited), pumped = mixings(book), changeovers(book), transfers(book)
    book.doubt_downtime()
    fit_mixing, fit_pumping = partial(MixingFit, book), partial(PumpingFit, book)
    fit_cleaning = partial(CleaningFit, book, Entries(book.plant), waited)
    mixing, cleaning, pumping = fit_mixing(mixed), fit_cleaning(cleaned), fit_pumping(pumped)
    errors: dict[Kind, Errors | None] = {
        "mixing": checked("mixing", mixed, mixing, fit_mixing, remarks),
        "cleaning": checked("cleaning", cleaned, cleaning, fit_cleaning, remarks),
        "pumping": checked("pumping", pumped, pumping, fit_pumping, remarks),
    }

    old = scenario.variability
    calibrated = replace(
        scenario,
        recipes=mixing.recipes(),
        cleaning=cleaning.cleaning(),
        pipes=pumping.pipes(),
        variability=replace(
            old,
            mixing=old.mixing if mixing.cv is None else mixing.cv,
            cleaning=old.cleaning if cleaning.cv is None else cleaning.cv,
        ),
    )
    check_sizes(calibrated, source, source)
    logged = {(record.recipe.name, record.number) for record in book.records if record.recipe}
    readings = scenario.readings + log.readings
    result = Calibration(
        calibrated,
        scenario,
        len(log.steps),
        tuple(mixing.times(logged)),
        tuple(cleaning.times()),
        tuple(pumping.rates()),
        {kind: own for kind, own in errors.items() if own is not None},
        remarks.outliers,
        remarks.gaps,
        (*doubts_of(readings), *remarks.doubts, *pumping.doubts),
        readings,
    )
    return replace(result, doubts=(*result.doubts, *_far_off(result)))


def _far_off(result: Calibration) -> Iterator[str]:
    """Such a change is more often a column in hours, or the wrong column."""
    changes = [(f"'{own.recipe}'", own.duration, own.old) for own in result.recipes]
    entries = (own for own in result.cleaning if own.previous is None)
    changes += [(f"cleaning ({own.entry})", own.duration, own.old) for own in entries]
    changes += [(f"pipe '{own.pipe}'", own.rate, own.old) for own in result.pipes]
    far = [n for n, new, old in changes if old and max(new / old, old / new) > _SUSPECT_FACTOR]
    if far:
        yield (
            f"The log differs from the scenario by a factor of more than {_SUSPECT_FACTOR} for "
            f"{listed(list(dict.fromkeys(far)), 4)}. Check the log's units and columns."
        )
