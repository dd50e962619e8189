"""Plants that start empty, in place of one that is running: for bounds, and for first plans."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from twin.plant.plant import Plant
from twin.plant.scenario import (
    Cleaning,
    CleaningMatrix,
    Downtime,
    Mixer,
    Scenario,
    Tank,
)
from twin.records.timeline import Timeline


def relaxed(scenario: Scenario) -> Scenario:
    """Whatever a plan's new batches do in the running plant, they can do in this one.

    The batches under way are in stock at once, with room of their own. They might have come between
    any two others, so the mixers and pipes that they have yet to use need no cleaning or flush.
    """
    plant = Plant.of(scenario)
    busy = {mixer.name: mixer.clean_until for mixer in scenario.mixers}
    last = {m.name: None if m.cleaned_for else m.last_product for m in scenario.mixers}
    visited: set[str] = set()
    for begun in plant.begun:
        entry = begun.entry
        if entry.mixer:
            mixed = entry.until if begun.step.set_aside else begun.ready
            busy[entry.mixer] = mixed if entry.end is None else entry.end
            last[entry.mixer] = begun.recipe.product
        if begun.goes_on:
            visited.update(*plant.mixing_times[begun.recipe.name][begun.number + 1 :])
    coming = {name: plant.need[name] - plant.to_begin[name] for name in plant.products}
    empty = _emptied(scenario, busy, last, coming, own_room=True)
    if any(amount and name not in plant.packed for name, amount in coming.items()):
        empty = replace(
            empty,
            pipes=tuple(replace(pipe, flush=0) for pipe in empty.pipes),
            tanks=tuple(replace(tank, flush=0) for tank in empty.tanks),
        )
    return replace(empty, cleaning=_spared(plant, visited)) if visited else empty


def afterwards(scenario: Scenario, timeline: Timeline) -> Scenario:
    """Roughly the plant that is left for other batches, behind those of this timeline."""
    busy = {mixer.name: mixer.clean_until for mixer in scenario.mixers}
    last = {mixer.name: mixer.cleaned_for or mixer.last_product for mixer in scenario.mixers}
    coming = Counter[str]()
    for run in sorted(timeline.runs, key=lambda run: (not run.under_way, run.rank)):
        busy[run.mixer], last[run.mixer] = run.end or run.ready or 0, run.product
        coming[run.product] += run.amount * (run.after is None)
    return _emptied(scenario, busy, last, coming, own_room=False)


def least_makespan_under_way(plant: Plant) -> int:
    """Each batch alone, on its quickest mixers."""
    ends = [0]
    for begun in (begun for begun in plant.begun if begun.last or begun.goes_on):
        end = max(0, begun.ready if begun.entry.end is None else begun.entry.end)
        later = zip(begun.recipe.steps, plant.mixing_times[begun.recipe.name], strict=True)
        for step, times in list(later)[begun.number + 1 :]:
            done = (plant.calendars[mixer].done_by(end, time) for mixer, time in times.items())
            end = min(done, default=end) + step.rest
        if begun.last and begun.entry.end is None:
            routes = plant.usable_routes(begun.entry.mixer or "", begun.recipe.product)
            end += min((route.pumping(begun.recipe.amount) for route in routes), default=0)
        ends.append(end)
    return max(ends)


def _emptied(
    scenario: Scenario,
    busy: Mapping[str, int],
    last: Mapping[str, str | None],
    coming: Mapping[str, int],
    own_room: bool,
) -> Scenario:
    packed, tanks = Plant.of(scenario).packed, list(scenario.tanks)
    for product, amount in ((p, a) for p, a in coming.items() if a and p not in packed):
        place = next((n for n, tank in enumerate(tanks) if tank.product == product), None)
        if place is None:
            tanks.append(Tank(f"the {product} under way", product, amount, amount))
        else:
            stock, capacity = tanks[place].stock + amount, tanks[place].capacity
            capacity = capacity + amount if own_room else max(capacity, stock)
            tanks[place] = replace(tanks[place], stock=stock, capacity=capacity)
    stops = (Downtime(0, busy[m.name], (m.name,)) for m in scenario.mixers if busy[m.name] > 0)
    return replace(
        scenario,
        under_way=(),
        products=tuple(
            replace(p, stock=p.stock + coming[p.name] * (p.name in packed))
            for p in scenario.products
        ),
        mixers=tuple(Mixer(m.name, m.group, last[m.name]) for m in scenario.mixers),
        tanks=tuple(tanks),
        downtime=(*scenario.downtime, *stops),
    )


def _spared(plant: Plant, mixers: set[str]) -> Cleaning:
    cleaning, products = plant.scenario.cleaning, tuple(plant.products)
    others = [mixer for mixer in plant.mixers if mixer not in mixers]
    rules = (
        replace(rule, mixers=own)
        for rule in cleaning.rules
        if (own := tuple(mixer for mixer in others if plant.named(rule.mixers, mixer)))
    )
    none = CleaningMatrix(products, ((0,) * len(products),) * len(products), tuple(sorted(mixers)))
    return replace(cleaning, rules=tuple(rules), matrices=(*cleaning.matrices, none))
