"""What follows from a scenario before anything runs: times, routes, calendars and needs."""

import copy
from collections import Counter, defaultdict
from datetime import datetime
from functools import cached_property, lru_cache

from twin.errors import InputError
from twin.plant.clock import Clock
from twin.plant.downtime import Calendar, Roster, Window, Windows, windows_of
from twin.plant.limits import HORIZON, MAX_CALENDAR_WINDOWS
from twin.plant.routes import Route, Routes
from twin.plant.scenario import (
    FORBIDDEN,
    Downtime,
    Effect,
    MixerNames,
    Recipe,
    Scenario,
    Step,
    Tank,
    UnderWay,
)
from twin.plant.under_way import begun_steps
from twin.plant.units import DAY, ceil_div

_recent: list["Plant"] = []


@lru_cache(32)
def _repeats(entry: Downtime, start: datetime | None, timezone: str | None) -> list[Window]:
    """Years of them by the wall clock take a while, and a search makes several plants of one."""
    return list(windows_of(entry, Clock(start, timezone) if start else None))


def _windows(entry: Downtime, start: datetime | None, timezone: str | None) -> list[Window]:
    return _repeats(entry, start, timezone) if entry.every else [(entry.start, entry.end)]


@lru_cache(16)
def _merged(entries: tuple[Downtime, ...], start: datetime | None, timezone: str | None) -> Windows:
    return Windows(window for entry in entries for window in _windows(entry, start, timezone))


class Plant:
    """Look-ups by name. Get one with `Plant.of`, which reuses them between replays."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.products = {product.name: product for product in scenario.products}
        self.mixers = {mixer.name: mixer for mixer in scenario.mixers}
        self.recipes = {recipe.name: recipe for recipe in scenario.recipes}
        self.tanks = {tank.name: tank for tank in scenario.tanks}
        self.largest_batch = max((recipe.amount for recipe in scenario.recipes), default=1)
        self.routes = Routes(scenario)
        self._members: dict[str, list[str]] = defaultdict(list)
        for mixer in scenario.mixers:
            for name in {mixer.name, mixer.group or mixer.name}:
                self._members[name].append(mixer.name)
        # Recipe, step, then mixer. A mixer that is missing cannot run the step.
        self.mixing_times = {
            recipe.name: [
                {mixer: time for name, time in step.durations for mixer in self._members[name]}
                for step in recipe.steps
            ]
            for recipe in scenario.recipes
        }
        self.step_numbers = {
            recipe.name: {step.name: number for number, step in enumerate(recipe.steps)}
            for recipe in scenario.recipes
            if len(recipe.steps) > 1
        }
        self.tanks_for: dict[str, list[Tank]] = {product: [] for product in self.products}
        for tank in scenario.tanks:
            for product in tank.may_hold:
                self.tanks_for[product].append(tank)
        self.packed = {p.name for p in scenario.products if p.packed or not scenario.tanks}
        self.stock = {product.name: product.stock for product in scenario.products}
        for tank in scenario.tanks:
            self.stock[tank.product] += tank.stock
        # Orders less opening stock; negative where the stock is more than enough.
        self.need = {product: -stock for product, stock in self.stock.items()}
        for order in scenario.orders:
            self.need[order.product] += order.amount
        self.endless = any(stop.every and stop.until is None for stop in scenario.downtime)
        windows = [
            _windows(entry, scenario.start, scenario.timezone) for entry in scenario.downtime
        ]
        self.calendars, self.rosters = self._calendars(windows), self._rosters(windows)
        self.begun = begun_steps(scenario, self.calendars)
        self._rules = defaultdict(list)
        for rule in reversed(scenario.cleaning.rules):
            self._rules[rule.previous, rule.following].append(rule)
        self._matrices = [
            (matrix, {product: index for index, product in enumerate(matrix.products)})
            for matrix in reversed(scenario.cleaning.matrices)
        ]

    @staticmethod
    def of(scenario: Scenario) -> "Plant":
        # By identity: hashing a large scenario takes longer than a replay.
        for plant in tuple(_recent):
            if plant.scenario is scenario:
                return plant
        plant = Plant(scenario)
        _recent[:] = [plant, *_recent[:3]]
        return plant

    def varied(self, scenario: Scenario) -> "Plant":
        """For a scenario that differs only in orders' terms, capacities or the times under way."""
        plant = copy.copy(self)
        plant.mixers = {mixer.name: mixer for mixer in scenario.mixers}
        plant.begun = begun_steps(scenario, self.calendars)
        plant.scenario, plant.tanks = scenario, {tank.name: tank for tank in scenario.tanks}
        return plant

    @property
    def usual_rows(self) -> int:
        """About how many a schedule has, for estimates."""
        steps, amounts = Counter[str](), Counter[str]()
        for recipe in self.scenario.recipes:
            steps[recipe.product] += len(recipe.steps)
            amounts[recipe.product] += recipe.amount
        return sum(ceil_div(max(0, self.need[p]) * steps[p], amounts[p]) for p in steps)

    @cached_property
    def to_begin(self) -> dict[str, int]:
        """The need, less what is under way."""
        need = dict(self.need)
        for index, begun in enumerate(self.begun):
            need[begun.recipe.product] -= begun.recipe.amount * (begun.latest == index)
        return need

    @property
    def working_mixers(self) -> set[str]:
        """Those on which some step can run."""
        return {mixer for steps in self.mixing_times.values() for own in steps for mixer in own}

    def named(self, names: MixerNames, mixer: str) -> bool:
        """Whether a list of mixers and groups takes in this mixer."""
        return names is None or mixer in names or self.mixers[mixer].group in names

    def can_make(self, recipe: str) -> bool:
        return all(self.mixing_times[recipe])

    def max_hold(self, recipe: Recipe, step: int) -> int | None:
        own = recipe.steps[step].max_hold
        return self.products[recipe.product].max_hold if own is None else own

    def cleaning_time(self, mixer: str, previous: str | None, product: str) -> int:
        entry = self._cleaning_entry(mixer, previous, product)
        return self.scenario.cleaning.default if entry == FORBIDDEN else entry

    def forbids(self, mixer: str, previous: str | None, product: str) -> bool:
        return self._cleaning_entry(mixer, previous, product) == FORBIDDEN

    def past_horizon(self, time: int) -> bool:
        """Whether endless downtime has run out by then, so that a replay means nothing."""
        return self.endless and time > HORIZON - DAY

    def finds_no_gap(self, calendar: Calendar, length: int) -> bool:
        """Whether work of this length fits nowhere in endless downtime."""
        return self.endless and self.past_horizon(calendar.done_by(0, length))

    def lacking_crew(self, step: Step) -> str | None:
        """One of which endless downtime never leaves enough for the step."""
        counts = step.crew_counts.items() if self.endless else ()
        return next((crew for crew, count in counts if count > self._most_present[crew]), None)

    @cached_property
    def _most_present(self) -> dict[str, int]:
        return {
            crew: max(present for _, _, present in roster.between(0, HORIZON - DAY))
            for crew, roster in self.rosters.items()
        }

    def _cleaning_entry(self, mixer: str, previous: str | None, product: str) -> int:
        if previous is None:
            return 0
        for rule in self._rules.get((previous, product), ()):
            if self.named(rule.mixers, mixer):
                return rule.duration
        for matrix, index in self._matrices:
            if previous in index and product in index and self.named(matrix.mixers, mixer):
                return matrix.durations[index[previous]][index[product]]
        return 0 if previous == product else self.scenario.cleaning.default

    def usable_routes(self, mixer: str, product: str, tank: str | None = None) -> tuple[Route, ...]:
        """The routes that a batch may take: to its own tank, if it names one."""
        routes = self.routes.to_product(mixer, product)
        if tank is None:
            return routes
        return tuple(route for route in routes if self.scenario.tanks[route.tank].name == tank)

    def route_of(self, entry: UnderWay) -> Route | None:
        """Of a transfer that began before time 0, unless its product is packed."""
        if entry.tank is None:
            return None
        places = {pipe.name: place for place, pipe in enumerate(self.scenario.pipes)}
        return Route(
            list(self.tanks).index(entry.tank), tuple(map(places.__getitem__, entry.pipes)), None
        )

    def _rosters(self, windows: list[list[Window]]) -> dict[str, Roster]:
        absences: dict[str, list[tuple[Window, int]]] = defaultdict(list)
        sizes = {crew.name: crew.size for crew in self.scenario.crews}
        for entry, own in zip(self.scenario.downtime, windows, strict=True):
            if entry.crew is not None:
                absences[entry.crew] += [(w, entry.count or sizes[entry.crew]) for w in own]
        return {crew: Roster(size, absences[crew]) for crew, size in sizes.items()}

    def _calendars(self, windows: list[list[Window]]) -> dict[str, Calendar]:
        """Mixers with the same downtime share one calendar."""
        entries = self.scenario.downtime
        stops = [index for index, entry in enumerate(entries) if entry.crew is None]
        shared: dict[tuple[int, ...], Calendar] = {}
        calendars = {}
        total = 0
        for mixer in self.mixers:
            own = tuple(index for index in stops if self.named(entries[index].mixers, mixer))
            if own not in shared:
                total += sum(len(windows[index]) for index in own)
                if total > MAX_CALENDAR_WINDOWS:
                    raise InputError(
                        f"downtime: the mixers' stops together pass the limit of "
                        f"{MAX_CALENDAR_WINDOWS:,}. End the repetition with 'until'."
                    )
                by_effect: dict[Effect, list[Downtime]] = defaultdict(list)
                for index in own:
                    by_effect[entries[index].effect] += [entries[index]]
                clock = self.scenario.start, self.scenario.timezone
                shared[own] = Calendar(
                    {e: _merged(tuple(alike), *clock) for e, alike in by_effect.items()}
                )
            calendars[mixer] = shared[own]
        return calendars
