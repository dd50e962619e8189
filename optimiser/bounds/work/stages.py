"""Each step on each stage: how long it holds a mixer, with the least time before and after."""

from typing import NamedTuple

import numpy as np

from optimiser.options import BARRED, Option, Options
from twin.compiling.records import Records, Table
from twin.kernel.tables import UNLIMITED

_MOST_PRODUCTS = 300  # of a stage; with more, cleaning is left out


class Stage(NamedTuple):
    """Mixers that run the same steps in the same times, with the same downtime and cleaning."""

    mixers: list[int]
    tasks: Records[Option]


def stages_of(options: Options) -> list[Stage]:
    placements = options.placements[np.argsort(options.placements["mixer"], kind="stable")]
    mixers, firsts = np.unique(placements["mixer"], return_index=True)
    alike: dict[object, Stage] = {}
    for mixer, own in zip(mixers.tolist(), np.split(placements, firsts[1:]), strict=False):
        times = (own[field].tobytes() for field in ("step", "mixing", "pumping"))
        key = options.calendars[mixer], options.tables.mixers[mixer].cleaning_class, *times
        alike.setdefault(key, Stage([], own)).mixers.append(mixer)  # type: ignore[arg-type]
    return list(alike.values())


class Times(NamedTuple):
    """For each task of a stage."""

    heads: Table  # its earliest start
    passive: Table  # for how long its batch stays on, resting or being drawn off
    after_mixing: Table  # the least time from then until its batch is in storage


class Timing:
    def __init__(self, options: Options) -> None:
        self._options, self._steps = options, options.tables.steps
        tasks, steps = options.placements, self._steps
        self._quickest = np.full(len(steps) + 1, UNLIMITED)
        np.minimum.at(self._quickest, tasks["step"], tasks["mixing"] + tasks["pumping"])
        self._onward = np.zeros(len(steps), np.int64)  # from being ready
        for step in np.unique(tasks["step"][tasks["amount"] == 0])[::-1].tolist():
            rest = steps[step + 1].rest
            self._onward[step] = self._quickest[step + 1] + rest + self._onward[step + 1]
        self._feeds = np.append(steps["feed"], 0)
        np.minimum.at(self._feeds, tasks["step"], tasks["mixing"])

    def of(self, stage: Stage) -> Times:
        numbers, calendar = stage.tasks["step"], self._options.calendars[stage.mixers[0]]
        own, ready = self._steps[numbers], self._options.heads[numbers].clip(0)
        pairs = zip(ready.tolist(), stage.tasks["mixing"].tolist(), strict=True)
        # A batch that can stay for its next step need not be drawn off.
        drawn_off = (own["last"] == 0) & ~np.isin(numbers + 1, numbers)
        stays = (own["last"] == 1) | (own["set_aside"] == 0)
        return Times(
            np.array([calendar.next_clear(*pair) for pair in pairs], np.int64),
            (own["rest"] + self._feeds[numbers + 1] * drawn_off) * stays,
            own["rest"] + stage.tasks["pumping"] + self._onward[numbers],
        )


def entering(options: Options, stage: Stage) -> Table:
    """For each task, the least cleaning before its product is first on a mixer that was used."""
    tables = options.tables
    products, places = np.unique(stage.tasks["product"], return_inverse=True)
    if len(products) > _MOST_PRODUCTS:
        return np.zeros(len(places), np.int64)
    own = tables.mixers[stage.mixers]
    sources = np.union1d(products, own["last_product"][own["last_product"] >= 0])
    rows = tables.cleaning_after[own["cleaning_class"][0]]["row"][sources]
    matrix = tables.cleaning[np.ix_(rows, products)].astype(np.int64)
    least = np.where((matrix < 0) | (sources[:, None] == products), BARRED, matrix).min(axis=0)
    return np.asarray(np.where(np.isin(products, own["last_product"]), 0, least % BARRED)[places])
