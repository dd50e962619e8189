"""From a Scenario back to a document in the schema."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from scenarios.files.scenario_builder import FORMAT
from twin.plant.clock import Clock
from twin.plant.notation import Notation
from twin.plant.scenario import Cleaning, MixerNames, Recipe, Scenario, Variability
from twin.plant.units import DAY, MILLIONTHS, MINUTE

Document = dict[str, Any]


def minutes(seconds: int) -> int | float:
    return seconds // MINUTE if seconds % MINUTE == 0 else seconds / MINUTE


def units(millionths: int) -> int | float | str:
    """As text, where a spreadsheet's 15 digits would not hold it."""
    if millionths % MILLIONTHS == 0:
        return millionths // MILLIONTHS
    return millionths / MILLIONTHS if millionths < 10**15 else str(Decimal(millionths).scaleb(-6))


def wall_time(clock: Clock, seconds: int) -> datetime:
    """What the plant's clocks show; with its UTC offset only in an hour that occurs twice."""
    moment = clock.moment(seconds)
    twice = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
    return moment if twice else moment.replace(tzinfo=None)


def scenario_document(scenario: Scenario, native_times: bool = False) -> Document:
    """Clock times are text, unless `native_times`."""
    clock = Notation(scenario).clock

    def moment(value: datetime) -> datetime | str:
        return value if native_times and not value.tzinfo else value.isoformat(" ")

    def time(seconds: int | None) -> object:
        if seconds is None:
            return None
        return moment(wall_time(clock, seconds)) if clock else minutes(seconds)

    document = {
        "format": FORMAT,
        "name": scenario.name or None,
        "unit": scenario.unit,
        "start": scenario.start and moment(scenario.start),
        "timezone": scenario.timezone,
        "tolerance": minutes(scenario.tolerance),
        "objectives": list(scenario.objectives),
        "products": [
            {"name": p.name, "max_hold": p.max_hold and minutes(p.max_hold)}
            for p in scenario.products
        ],
        "mixers": [
            {"name": m.name, "group": m.group, "last_product": m.last_product}
            for m in scenario.mixers
        ],
        "recipes": [_recipe(recipe) for recipe in scenario.recipes],
        "downtime": [
            {
                "from": time(stop.start),
                "to": time(stop.end),
                "mixers": _listed(stop.mixers),
                "every": stop.every
                and {DAY: "day", 7 * DAY: "week"}.get(stop.every, minutes(stop.every)),
                "until": time(stop.until),
            }
            for stop in scenario.downtime
        ]
        or None,
        "pipes": [
            {
                "name": pipe.name,
                "from": pipe.source,
                "to": pipe.target,
                "rate": pipe.rate and units(pipe.rate),
                "flush": minutes(pipe.flush) or None,
            }
            for pipe in scenario.pipes
        ]
        or None,
        "tanks": [
            {
                "name": tank.name,
                "product": tank.product,
                "capacity": units(tank.capacity),
                "stock": units(tank.stock) or None,
            }
            for tank in scenario.tanks
        ]
        or None,
        "orders": [
            {"name": o.name, "product": o.product, "amount": units(o.amount), "due": time(o.due)}
            for o in scenario.orders
        ],
        "cleaning": _cleaning(scenario.cleaning),
        "variability": _variability(scenario.variability),
    }
    return _given(document)


def _recipe(recipe: Recipe) -> Document:
    entry = {"name": recipe.name, "product": recipe.product, "amount": units(recipe.amount)}
    durations = {selector: minutes(time) for selector, time in recipe.durations}
    if len(set(durations.values())) == 1:
        return {**entry, "duration": minutes(recipe.durations[0][1]), "mixers": list(durations)}
    return {**entry, "durations": durations}


def _cleaning(cleaning: Cleaning) -> Document:
    rules = [
        {
            "from": r.previous,
            "to": r.following,
            "duration": minutes(r.duration),
            "mixers": _listed(r.mixers),
        }
        for r in cleaning.rules
    ]
    matrices = [
        {
            "products": list(matrix.products),
            "durations": [list(map(minutes, row)) for row in matrix.durations],
            "mixers": _listed(matrix.mixers),
        }
        for matrix in cleaning.matrices
    ]
    return {
        "default": minutes(cleaning.default),
        "stations": cleaning.stations,
        "rules": rules or None,
        "matrices": matrices or None,
    }


def _variability(variability: Variability) -> Document | None:
    if variability == Variability():
        return None
    breakdowns = [
        {"mtbf": minutes(b.mtbf), "mttr": minutes(b.mttr), "mixers": _listed(b.mixers)}
        for b in variability.breakdowns
    ]
    return {
        "mixing": variability.mixing,
        "cleaning": variability.cleaning,
        "breakdowns": breakdowns or None,
    }


def _listed(names: MixerNames) -> list[str] | None:
    return None if names is None else list(names)


def _given(table: Document) -> Document:
    def inner(value: Any) -> Any:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [_given(entry) for entry in value]
        return _given(value) if isinstance(value, dict) else value

    return {key: inner(value) for key, value in table.items() if value is not None}
