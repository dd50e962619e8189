"""The time of each step on each mixer."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from scenarios.studies.calibration.logbook import Logbook
from scenarios.studies.calibration.pooling import differing, habits
from scenarios.studies.calibration.records import Record
from scenarios.studies.calibration.remarks import Lack
from scenarios.studies.calibration.robust import (
    Estimate,
    Noise,
    estimate,
    noise_of,
    pooled_cv,
    tidy,
)
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe, Step
from twin.plant.units import to_minutes

_NO_START = Lack("mixing", "the log does not say when mixing began", "start")
_NO_END = Lack(
    "mixing", "the log does not say when mixing ended, and later times include waiting", "mix_end"
)
_NO_MIXER = Lack("mixing", "the step can run on several mixers, which may differ", "mixer")
_ANY = ""  # in place of a mixer, in a log that names none for the step
_LEAST_TO_DIFFER = 3  # records

Cell = tuple[str, int, str]  # recipe, step and mixer


class StepTime(NamedTuple):
    """Of one step on one mixer. Times are minutes."""

    recipe: str
    step: str | None  # if the recipe has several
    mixer: str
    records: int  # on this mixer, without outliers
    duration: float
    cv: float
    old: float
    fitted: bool = False  # if not, `duration` and `cv` are the scenario's
    pooled_with: tuple[str, ...] = ()  # the other mixers that share the fit
    pooled_records: int = 0  # on which the fit rests
    factor: float = 1.0  # by which this mixer is slower than those, in step after step


class Mixing(NamedTuple):
    record: Record
    seconds: int
    old: int
    cell: Cell


class _Share(NamedTuple):
    """A mixer's part in a fit."""

    estimate: Estimate
    mixers: tuple[str, ...]
    factor: float
    seconds: int


def mixings(book: Logbook) -> list[Mixing]:
    named = {(r.recipe.name, r.number) for r in book.sound if r.recipe and r.mixer}
    samples = []
    for record in book.sound:
        assert record.recipe is not None
        step, start = (record.recipe.name, record.number), record.row.start
        times, calendar = book.plant.mixing_times[step[0]][step[1]], book.calendar(record)
        if start is None:
            book.remarks.lacks(record, _NO_START)
        elif calendar is None or (
            record.mixer is None and (step in named or len(set(times.values())) > 1)
        ):
            book.remarks.lacks(record, _NO_MIXER)
        elif (end := book.mix_end(record)) is None:
            book.remarks.lacks(record, _NO_END)
        elif (seconds := book.worked(record, "mixing", calendar, start, end)) is not None:
            old = times[record.mixer or next(iter(times))]
            samples.append(Mixing(record, seconds, old, (*step, record.mixer or _ANY)))
    return samples


class MixingFit:
    def __init__(self, book: Logbook, samples: Sequence[Mixing]) -> None:
        self._plant = plant = book.plant
        self._steps: dict[tuple[str, int], dict[str, list[float]]] = defaultdict(dict)
        for sample in samples:
            recipe, number, mixer = sample.cell
            self._steps[recipe, number].setdefault(mixer, []).append(sample.seconds)
        cells = (values for step in self._steps.values() for values in step.values())
        noise = noise_of(cells, book.resolution, plant.scenario.variability.mixing)
        pools = [(step, pool) for step in self._steps for pool in self._pools(step)]
        factors = habits((pool for _, pool in pools if len(pool) > 1), noise)
        self._shares = {
            (*step, mixer): share
            for step, pool in pools
            for mixer, share in _shares(pool, factors, noise)
        }

    def predict(self, sample: Mixing) -> int:
        share = self._shares.get(sample.cell)
        return sample.old if share is None else share.seconds

    def takes(self, sample: Mixing) -> bool | None:
        share = self._shares.get(sample.cell)
        return None if share is None else share.estimate.takes(sample.seconds / share.factor)

    @property
    def cv(self) -> float | None:
        fits = {(*cell[:2], share.mixers): share.estimate for cell, share in self._shares.items()}
        return pooled_cv(fits.values())

    def times(self, logged: set[tuple[str, int]]) -> Iterator[StepTime]:
        """For every mixer that can run one of these steps."""
        for recipe in self._plant.scenario.recipes:
            for number, times in enumerate(self._plant.mixing_times[recipe.name]):
                if (recipe.name, number) in logged:
                    yield from (self._time(recipe, number, *own) for own in times.items())

    def _time(self, recipe: Recipe, number: int, mixer: str, seconds: int) -> StepTime:
        values = self._steps.get((recipe.name, number), {}).get(mixer, [])
        step, old = recipe.steps[number].name or None, to_minutes(seconds)
        cv = self._plant.scenario.variability.mixing
        kept = StepTime(recipe.name, step, mixer, len(values), old, cv, old)
        if (share := self._shares.get((recipe.name, number, mixer))) is None:
            return kept
        others = tuple(other for other in share.mixers if other not in (mixer, _ANY))
        return kept._replace(
            records=sum(share.estimate.takes(value / share.factor) for value in values),
            duration=to_minutes(share.seconds),
            cv=round(share.estimate.cv, 4),
            fitted=True,
            pooled_with=others,
            pooled_records=share.estimate.size,
            factor=round(share.factor, 3) if others else 1.0,
        )

    def recipes(self) -> tuple[Recipe, ...]:
        return tuple(
            replace(recipe, steps=tuple(self._step(recipe, n) for n in range(len(recipe.steps))))
            for recipe in self._plant.scenario.recipes
        )

    def _step(self, recipe: Recipe, number: int) -> Step:
        step, times = recipe.steps[number], dict(self._plant.mixing_times[recipe.name][number])
        if (recipe.name, number) not in self._steps:
            return step
        for mixer in times:
            if share := self._shares.get((recipe.name, number, mixer)):
                times[mixer] = share.seconds
        return replace(step, durations=_entries(self._plant, step, times))

    def _pools(self, step: tuple[str, int]) -> list[dict[str, list[float]]]:
        """Mixers are alike if they are of one group, and the scenario gives them one time."""
        values = self._steps[step]
        pools: dict[object, dict[str, list[float]]] = defaultdict(dict)
        times = self._plant.mixing_times[step[0]][step[1]]
        if _ANY in values:
            return [{mixer: [] for mixer in times} | values]
        for mixer, old in times.items():
            pools[self._plant.mixers[mixer].group or mixer, old][mixer] = values.get(mixer, [])
        return list(pools.values())


def _shares(
    pool: Mapping[str, list[float]], factors: Mapping[str, float], noise: Noise
) -> Iterator[tuple[str, _Share]]:
    own = {mixer: 1.0 if _ANY in pool else factors.get(mixer, 1.0) for mixer in pool}
    scaled = {mixer: [value / own[mixer] for value in pool[mixer]] for mixer in pool}
    apart = differing(scaled, noise, _LEAST_TO_DIFFER)
    for mixers in (*((mixer,) for mixer in apart), tuple(m for m in pool if m not in apart)):
        if fit := estimate(list(chain.from_iterable(scaled[mixer] for mixer in mixers)), noise):
            for mixer in mixers:
                yield mixer, _Share(fit, mixers, own[mixer], tidy(fit.mean * own[mixer]))


def _entries(plant: Plant, step: Step, times: dict[str, int]) -> tuple[tuple[str, int], ...]:
    """A group stays a group, with its commonest time. The exceptions follow, and so win."""
    entries: dict[str, int] = {}
    given: dict[str, int] = {}
    for name, old in step.durations:
        members = [mixer for mixer in times if plant.named((name,), mixer)]
        commonest = Counter(times[mixer] for mixer in members).most_common(1)
        entries[name] = commonest[0][0] if commonest else old
        given |= dict.fromkeys(members, entries[name])
    for mixer, time in times.items():
        if given[mixer] != time:
            entries.pop(mixer, None)
            entries[mixer] = time
    return tuple(entries.items())
