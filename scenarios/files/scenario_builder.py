"""From a document in the scenario schema to a checked Scenario."""

import zoneinfo
from datetime import datetime
from typing import cast, get_args

from scenarios.files.cells.faults import BadValueError, Cell, Entry, Faults, shown
from scenarios.files.cells.names import Names, name_in
from scenarios.files.cells.numerals import MASSES, UNITS, VOLUMES, plain
from scenarios.files.cells.quantities import Quantities, check_wall_time
from scenarios.files.orders import ORDER_FIELDS, orders_from
from scenarios.files.pipework import pipes_from
from twin.errors import nearest_hint
from twin.plant import limits
from twin.plant.clock import Clock
from twin.plant.scenario import (
    Breakdown,
    Cleaning,
    CleaningMatrix,
    CleaningRule,
    Downtime,
    Mixer,
    Objective,
    Product,
    Recipe,
    Scenario,
    Tank,
    Variability,
)
from twin.plant.units import DAY, MILLIONTHS, MINUTE

FORMAT = 1

FIELDS = {
    "products": ("name", "max_hold"),
    "mixers": ("name", "group", "last_product"),
    "recipes": ("name", "product", "amount", "mixers", "duration", "durations"),
    "cleaning": ("default", "stations", "rules", "matrices"),
    "downtime": ("from", "to", "mixers", "every", "until"),
    "pipes": ("name", "from", "to", "rate", "flush"),
    "tanks": ("name", "product", "capacity", "stock"),
    "orders": ORDER_FIELDS,
    "variability": ("mixing", "cleaning", "breakdowns"),
}
SETTINGS = ("format", "name", "unit", "start", "timezone", "tolerance", "objectives")


def scenario_from(document: object, faults: Faults, own_orders: bool = True) -> Scenario:
    """Without `own_orders`, the document's orders are neither needed nor read."""
    quantities = Quantities()
    return quantities.read(faults, lambda: _Builder(document, faults, quantities).build(own_orders))


class _Builder:
    """Where a value is bad it carries on with a stand-in, so that all faults are found."""

    def __init__(self, document: object, faults: Faults, quantities: Quantities) -> None:
        self.top = Entry(faults, document, "", [*SETTINGS, *FIELDS])
        self.faults = faults
        self.read = quantities
        self.products = Names("product")
        self.mixers = Names("mixer")
        self.selectors = Names("mixer or group")

    def build(self, own_orders: bool) -> Scenario:
        top = self.top
        version = top.required("format", self.read.count)
        if version not in (None, FORMAT):
            top.refuse(
                "format", f"is not known to this version of batchtwin, which reads {FORMAT}."
            )
            self.faults.raise_any()
        for key in ("products", "mixers", "recipes", "orders")[: 3 + own_orders]:
            if top.raw(key) is None:
                top.missing(key)
            elif key in ("products", "mixers") and top.raw(key) == []:
                self.faults.add(key, "the list is empty.")
        self.read.unit = top.optional("unit", _unit) or "t"
        timezone = top.optional("timezone", _timezone)
        start = self._start(timezone)
        tolerance = top.optional("tolerance", self.read.duration)
        objectives = top.optional("objectives", Names("objective", get_args(Objective)).several)
        products = tuple(map(self._product, self._entries("products", limits.MAX_PRODUCTS)))
        mixers = self._mixers()
        recipe_names, tank_names = Names("recipe"), Names("tank")
        recipes = self._entries("recipes", limits.MAX_RECIPES)
        tanks = tuple(self._tank(entry, tank_names) for entry in self._entries("tanks"))
        return Scenario(
            products,
            mixers,
            tuple(self._recipe(entry, recipe_names) for entry in recipes),
            orders_from(self._entries("orders") if own_orders else [], self.products, self.read),
            self._cleaning(top.table("cleaning", FIELDS["cleaning"])),
            tuple(map(self._downtime, self._entries("downtime"))),
            pipes_from(self._entries("pipes"), self.mixers, tank_names, self.read),
            tanks,
            self._variability(top.table("variability", FIELDS["variability"])),
            cast(tuple[Objective, ...], tuple(dict.fromkeys(objectives or Scenario.objectives))),
            top.optional("name", name_in) or "",
            self.read.unit,
            MINUTE if tolerance is None else tolerance,
            start,
            timezone,
        )

    def _entries(self, key: str, most: int = limits.MAX_ENTRIES) -> list[Entry]:
        return self.top.entries(key, FIELDS[key], most)

    def _start(self, timezone: str | None) -> datetime | None:
        def parse(cell: Cell) -> datetime:
            start = self.read.start(cell)
            self.read.clock = Clock(start, timezone)
            check_wall_time(start, self.read.clock)
            return start

        start = self.top.optional("start", parse)
        self.read.start_is_bad = start is None and self.top.raw("start") is not None
        return start

    def _product(self, entry: Entry) -> Product:
        name = entry.required("name", self.products.define) or ""
        return Product(name, entry.optional("max_hold", self.read.duration))

    def _mixers(self) -> tuple[Mixer, ...]:
        entries = self._entries("mixers", limits.MAX_MIXERS)
        names = [entry.required("name", self.mixers.define) or "" for entry in entries]
        self.selectors = Names("mixer or group", self.mixers.exact)
        mixers = []
        for entry, name in zip(entries, names, strict=True):
            group = entry.optional("group", lambda cell: self.selectors.add(name_in(cell)))
            if group in self.mixers.exact and group != name:
                entry.refuse("group", "is also the name of another mixer. Rename one of them.")
            mixers.append(Mixer(name, group, entry.optional("last_product", self.products.one)))
        return tuple(mixers)

    def _recipe(self, entry: Entry, names: Names) -> Recipe:
        name = entry.required("name", names.define) or ""
        product = entry.required("product", self.products.one) or ""
        amount = entry.required("amount", self.read.positive_amount) or 1
        if amount > limits.MAX_BATCH_AMOUNT:
            limit = f"{limits.MAX_BATCH_AMOUNT // MILLIONTHS:,} {self.read.unit}"
            entry.refuse("amount", f"is more than the limit of {limit} a batch.")
        durations: dict[str, int] = {}
        for selector, time in self._durations(entry):
            durations.pop(selector, None)  # the later entry wins, also over those between
            durations[selector] = time
        return Recipe(name, product, amount, tuple(durations.items()))

    def _durations(self, entry: Entry) -> list[tuple[str, int]]:
        table = entry.raw("durations")
        if table is None:
            time = entry.required("duration", self.read.positive_duration) or 1
            selectors = entry.optional("mixers", self.selectors.several) or self.mixers.exact
            return [(selector, time) for selector in selectors]
        if entry.raw("duration") is not None or entry.raw("mixers") is not None:
            entry.refuse("durations", "stands beside 'mixers' or 'duration'. Give only one form.")
        if not isinstance(table, dict) or not table:
            entry.refuse("durations", "is not a table from mixers or groups to times.")
            return []
        place, found = entry.place_of("durations"), []
        for key, value in table.items():
            time = (
                self.faults.parse(value, f"{place}, {shown(key)}", self.read.positive_duration) or 1
            )
            parser = self.selectors.several if isinstance(key, Cell) else self._one_selector
            found += [(selector, time) for selector in self.faults.parse(key, place, parser) or ()]
        return found

    def _one_selector(self, cell: Cell) -> tuple[str, ...]:
        return (self.selectors.one(cell),)

    def _tank(self, entry: Entry, names: Names) -> Tank:
        name = entry.required("name", names.define) or ""
        if self.top.raw("pipes") and self.mixers.find(name):
            entry.refuse("name", "is also the name of a mixer, so pipes cannot tell them apart.")
        product = entry.required("product", self.products.one) or ""
        capacity = entry.required("capacity", self.read.positive_amount)
        stock = entry.optional("stock", self.read.amount) or 0
        if capacity is not None and stock > capacity:
            entry.refuse("stock", f"is more than the capacity, {shown(entry.raw('capacity'))}.")
        return Tank(name, product, capacity or 1, stock)

    def _cleaning(self, table: Entry) -> Cleaning:
        default = table.optional("default", self.read.duration) or 0
        rules = tuple(
            CleaningRule(
                entry.required("from", self.products.one) or "",
                entry.required("to", self.products.one) or "",
                entry.required("duration", self.read.duration) or 0,
                entry.optional("mixers", self.selectors.several),
            )
            for entry in table.entries("rules", ("from", "to", "duration", "mixers"))
        )
        entries = table.entries("matrices", ("products", "durations", "mixers"))
        matrices = tuple(self._matrix(entry, default) for entry in entries)
        return Cleaning(default, table.optional("stations", self.read.count), rules, matrices)

    def _matrix(self, entry: Entry, default: int) -> CleaningMatrix:
        place = entry.place_of("products")
        names = [self.faults.parse(n, place, self.products.one) for n in entry.listed("products")]
        products = tuple(name or "" for name in names)
        if not products:
            entry.missing("products")
        seen = set()
        for name in filter(None, products):
            if name in seen:
                self.faults.add(place, f"'{name}' stands twice.")
            seen.add(name)
        place, rows = entry.place_of("durations"), entry.listed("durations")
        if len(rows) != len(products):
            self.faults.add(place, f"has {len(rows)} rows for {len(products)} products.")
        durations = []
        for number, row in enumerate(rows, 1):
            if isinstance(row, list | tuple) and len(row) == len(products):
                durations.append(self._matrix_row(row, number, f"{place}, row {number}", default))
            else:
                self.faults.add(
                    f"{place}, row {number}", f"{shown(row)} is not {len(products)} times."
                )
        return CleaningMatrix(
            products, tuple(durations), entry.optional("mixers", self.selectors.several)
        )

    def _matrix_row(
        self, row: list[object] | tuple[object, ...], number: int, place: str, default: int
    ) -> tuple[int, ...]:
        times = []
        for column, value in enumerate(row, 1):
            if type(value) is int and 0 <= value * MINUTE <= limits.MAX_DURATION:
                times.append(value * MINUTE)  # a large matrix has millions of these
            elif value is None:
                times.append(0 if column == number else default)
            else:
                times.append(
                    self.faults.parse(value, f"{place}, column {column}", self.read.duration) or 0
                )
        return tuple(times)

    def _downtime(self, entry: Entry) -> Downtime:
        every = entry.optional("every", self.read.period)
        # A repeating stop may be under way at the start, so its last beginning before that counts.
        earliest = -(every if every in (DAY, 7 * DAY) else 1)
        start = entry.required("from", lambda cell: self.read.window_edge(cell, earliest))
        end = entry.required("to", lambda cell: self.read.window_edge(cell, start or 0))
        until = entry.optional("until", self.read.time)
        if start is not None and end is not None:
            if end <= start:
                entry.refuse("to", f"is not later than 'from', {shown(entry.raw('from'))}.")
            elif every is not None and end - start >= every:
                entry.refuse("every", "is no longer than the stop, so the mixers would never run.")
        if until is not None and entry.raw("every") is None:
            entry.refuse("until", "ends a repetition, but there is no 'every'.")
        mixers = entry.optional("mixers", self.selectors.several)
        return Downtime(start or 0, end or 0, mixers, every, until)

    def _variability(self, table: Entry) -> Variability:
        fields = ("mtbf", "mttr", "mixers")
        single = isinstance(table.raw("breakdowns"), dict)
        entries = (
            [table.table("breakdowns", fields)] if single else table.entries("breakdowns", fields)
        )
        return Variability(
            table.optional("mixing", self.read.variation) or 0.0,
            table.optional("cleaning", self.read.variation) or 0.0,
            tuple(
                Breakdown(
                    entry.required("mtbf", self.read.long_duration) or 1,
                    entry.required("mttr", self.read.positive_duration) or 1,
                    entry.optional("mixers", self.selectors.several),
                )
                for entry in entries
            ),
        )


def _unit(cell: Cell) -> str:
    word = plain(str(cell.value))
    for unit in UNITS:
        sizes = MASSES if unit in MASSES else VOLUMES
        if sizes.get(word) == sizes[unit]:
            return unit
    raise BadValueError(f"is not one of the units {', '.join(UNITS)}. {nearest_hint(word, UNITS)}")


def _timezone(cell: Cell) -> str:
    try:
        return zoneinfo.ZoneInfo(name_in(cell)).key
    except (KeyError, ValueError, OSError):
        return Names("time zone", sorted(zoneinfo.available_timezones())).one(cell)
