"""Seeded random plants and schedules that use every rule, on a coarse grid so that ties abound."""

import random
from dataclasses import replace

from twin.following.advancing import advance_to
from twin.plant.actuals import Actuals
from twin.plant.plant import Plant
from twin.plant.scenario import (
    ALL,
    FORBIDDEN,
    Cleaning,
    CleaningMatrix,
    CleaningRule,
    Crew,
    Downtime,
    Mixer,
    Need,
    Order,
    Pipe,
    Product,
    Recipe,
    Scenario,
    Step,
    Tank,
)
from twin.plant.schedule import Batch
from twin.plant.schedule_checks import schedule_faults
from twin.plant.units import MILLIONTHS

TICK = 300


def random_scenario(rng: random.Random, most_mixers=4, most_products=3, most_ordered=8, works=None):
    """`works` is how much there is of steps, crews and swing tanks, from 0 to 1."""

    def ticks(low, high):
        return rng.randint(low, high) * TICK

    def amount(low, high):
        return rng.randint(low, high) * MILLIONTHS

    def maybe(chance, value):
        return value if rng.random() < chance else None

    def some_mixers():
        return tuple(rng.sample(selectors, rng.randint(1, min(3, len(selectors)))))

    def times():
        return tuple((mixer, ticks(1, 4)) for mixer in some_mixers())

    names = [f"P{n}" for n in range(rng.randint(1, most_products))]
    products = tuple(Product(name, maybe(0.3, ticks(0, 3))) for name in names)
    mixers = tuple(
        Mixer(f"M{n}", maybe(0.6, rng.choice(["g", "h"])), maybe(0.5, rng.choice(names)))
        for n in range(rng.randint(1, most_mixers))
    )
    selectors = [m.name for m in mixers] + sorted({m.group for m in mixers if m.group})
    recipes = tuple(
        Recipe(f"{name}r{n}", name, amount(1, 4), (Step("", times()),))
        for name in names
        for n in range(rng.randint(1, 2))
    )
    rules = tuple(
        CleaningRule(rng.choice(names), rng.choice(names), ticks(0, 4), maybe(0.5, some_mixers()))
        for _ in range(rng.randint(0, 2))
    )
    matrices = []
    for _ in range(rng.randint(0, 2)):
        listed = tuple(rng.sample(names, rng.randint(1, len(names))))
        rows = tuple(tuple(ticks(0, 1 if a == b else 3) for b in listed) for a in listed)
        matrices.append(CleaningMatrix(listed, rows, maybe(0.5, some_mixers())))
    cleaning = Cleaning(ticks(0, 2), maybe(0.6, rng.randint(1, 2)), rules, tuple(matrices))
    downtime = []
    for _ in range(rng.choice([0, 0, 1, 3])):
        start = ticks(0, 12)
        downtime.append(Downtime(start, start + ticks(1, 4), maybe(0.6, some_mixers())))

    tanks = []
    if rng.random() < 0.8:
        for name in names:
            for n in range(rng.choice([0, *[1] * 12, *[2] * 6, 3])):
                capacity = amount(3, 16)
                stock = min(capacity, maybe(0.3, amount(0, 6)) or 0)
                tanks.append(Tank(f"{name}t{n}", name, capacity, stock))
        rng.shuffle(tanks)
    pipes = _random_pipes(rng, mixers, tanks) if tanks and rng.random() < 0.75 else ()
    orders = tuple(
        Order(f"O{n}", rng.choice(names), amount(0, most_ordered), maybe(0.5, ticks(0, 24)))
        for n in range(rng.randint(0, 4))
    )
    plain = Scenario(
        products,
        mixers,
        recipes,
        orders,
        cleaning,
        tuple(downtime),
        pipes,
        tuple(tanks),
        tolerance=rng.choice([0, 60, TICK]),
    )
    own = random.Random(repr((products, recipes, orders)))
    share = own.choice([0, 0, 0.3, 0.7]) if works is None else works
    return _with_works(own, _with_terms(own, plain), share)


def _with_works(rng, scenario, share):
    """Steps, rests, crews and swing tanks."""

    def some(value, otherwise, factor=1):
        return value if rng.random() < share * factor else otherwise

    def ticks(low, high):
        return rng.randint(low, high) * TICK

    mixers = [mixer.name for mixer in scenario.mixers]
    crews = tuple(Crew(f"C{n}", rng.randint(1, 3)) for n in range(some(rng.randint(1, 2), 0)))

    def needs():
        while True:
            drawn = [rng.choice(crews) for _ in range(some(rng.choice([1, 1, 2]), 0) * bool(crews))]
            own = [
                Need(c.name, rng.randint(1, c.size), rng.choice([ALL, ticks(0, 3)])) for c in drawn
            ]
            if all(sum(n.count for n in own if n.crew == c.name) <= c.size for c in crews):
                return tuple(own)

    def steps(only):
        count = some(rng.randint(2, 4), 1)
        if count == 1:
            return (replace(only, rest=some(ticks(0, 2), 0, 0.5), needs=needs()),)
        return tuple(
            Step(
                f"s{n}",
                tuple(
                    (m, ticks(1, 3))
                    for m in rng.sample(mixers, min(rng.randint(1, 2), len(mixers)))
                ),
                feed=rng.choice([0, 0, TICK, 2 * TICK, ALL]) * (n > 0),
                rest=some(ticks(0, 2), 0, 0.7),
                set_aside=n < count - 1 and rng.random() < 0.3,
                max_hold=some(ticks(0, 3), None, 0.25),
                needs=needs(),
            )
            for n in range(count)
        )

    away = tuple(
        Downtime(
            start := ticks(0, 12), start + ticks(1, 5), crew=c.name, count=rng.choice([None, 1])
        )
        for c in crews
        for _ in range(rng.randint(0, 2))
    )
    stored = [product.name for product in scenario.products if not product.packed]
    tanks = tuple(
        some(replace(tank, also=also, flush=ticks(0, 2)), tank)
        for tank in scenario.tanks
        for also in [tuple(p for p in stored if p != tank.product and rng.random() < 0.7)]
    )
    return replace(
        scenario,
        crews=crews,
        recipes=tuple(replace(r, steps=steps(r.steps[0])) for r in scenario.recipes),
        cleaning=replace(scenario.cleaning, crew=some(crews[0].name, None, 0.6) if crews else None),
        downtime=scenario.downtime + away,
        tanks=tanks,
    )


def _with_terms(rng, scenario):
    """Releases, packed products, forbidden successions, kinds of downtime, and orders' terms."""
    share = rng.choice([0, 0.2, 0.5])

    def some(value, otherwise):
        return value if rng.random() < share else otherwise

    def time_or_x(time):
        return some(rng.choice([time, FORBIDDEN]), time)

    packed = {p.name for p in scenario.products if some(rng.random() < 0.5, False)}
    tanks = tuple(tank for tank in scenario.tanks if tank.product not in packed)
    gone = {tank.name for tank in scenario.tanks} - {tank.name for tank in tanks}
    products = tuple(
        replace(
            product,
            release=some(rng.randint(0, 8) * TICK, 0),
            packed=product.name in packed,
            stock=some(rng.randint(0, 5) * MILLIONTHS, 0) * (product.name in packed or not tanks),
        )
        for product in scenario.products
    )
    cleaning = replace(
        scenario.cleaning,
        rules=tuple(replace(r, duration=time_or_x(r.duration)) for r in scenario.cleaning.rules),
        matrices=tuple(
            replace(m, durations=tuple(tuple(map(time_or_x, row)) for row in m.durations))
            for m in scenario.cleaning.matrices
        ),
    )
    effects = ["stop", "pause", "pause", "no_start"] if share else ["stop"]
    starts = [rng.randint(0, 12) * TICK for _ in range(some(2, 0))]
    more = [Downtime(start, start + rng.randint(1, 3) * TICK) for start in starts]
    orders = tuple(
        replace(
            order,
            due=order.due and some(order.due - rng.randint(0, 8) * TICK, order.due),
            weight=some(rng.choice([0, 500, 1000, 3000]), some(1000, None)),
            priority=some(rng.randint(-1, 2), 0),
        )
        for order in scenario.orders
    )
    return replace(
        scenario,
        products=products,
        cleaning=cleaning,
        downtime=tuple(replace(d, effect=rng.choice(effects)) for d in (*scenario.downtime, *more)),
        pipes=tuple(pipe for pipe in scenario.pipes if tanks and pipe.target not in gone),
        tanks=tanks,
        orders=orders,
    )


def _random_pipes(rng, mixers, tanks):
    junctions = [f"J{n}" for n in range(rng.randint(1, 3))]
    ends = [(mixer.name, rng.choice(junctions[:2])) for mixer in mixers if rng.random() < 0.97]
    ends += [(junction, junctions[-1]) for junction in junctions[:-1]]
    ends += [(junctions[-1], tank.name) for tank in tanks if rng.random() < 0.97]
    for _ in range(rng.randint(0, 4)):
        source = rng.choice(junctions + [mixer.name for mixer in mixers])
        target = rng.choice(junctions + [tank.name for tank in tanks])
        if source != target:
            ends.append((source, target))
    rng.shuffle(ends)
    rates = rng.choice([[None], [None, None, 12, 6], [None, 12], [None, None, 7, 12]])
    pipes = []
    for n, (source, target) in enumerate(ends):
        rate = rng.choice(rates)
        flush = rng.choice([0, 0, 0, TICK, 2 * TICK])
        pipes.append(Pipe(f"p{n}", source, target, rate and rate * MILLIONTHS, flush))
    return tuple(pipes)


def random_schedule(rng: random.Random, scenario, most_batches=12):
    """A schedule that is good input, though seldom valid."""
    plant = Plant.of(scenario)
    while True:
        planned = rng.choice([0, 0, 0.15, 0.5])
        with_priorities = rng.random() < 0.5
        if scenario.stepped:
            planned, with_priorities = planned / 2, rng.random() < 0.15
        batches = range(rng.randint(0, most_batches // (1 + scenario.stepped)))
        rows = [
            row for n in batches for row in _random_batch(rng, plant, n, planned, with_priorities)
        ]
        for _ in range(rng.choice([0, 0, 1, 4]) * scenario.stepped * (len(rows) > 1)):
            place = rng.randrange(len(rows) - 1)
            rows.insert(place + rng.randint(1, 3), rows.pop(place))
        if not any(schedule_faults(plant, tuple(rows))):
            return tuple(rows)


def random_state(rng: random.Random, scenario, most_batches=12, latest=12):
    """The plant at some moment of a random schedule, and the rest of that."""
    schedule = random_schedule(rng, scenario, most_batches)
    now = rng.choice([rng.randint(0, latest) * TICK, rng.randint(0, latest * TICK)])
    later = advance_to(scenario, schedule, now, Actuals())
    return later.scenario, later.schedule


def _random_batch(rng, plant, number, planned, with_priorities):
    recipe = rng.choice(plant.scenario.recipes)
    for step, able in zip(recipe.steps, plant.mixing_times[recipe.name], strict=True):
        mixers = able if rng.random() < 0.97 + 0.02 * bool(step.name) else plant.mixers
        last = step is recipe.steps[-1]
        tanks = [tank.name for tank in plant.tanks_for[recipe.product] if last]
        times = [rng.randint(0, 20) * TICK if rng.random() < planned else None for _ in range(4)]
        times[2] = times[2] if last else None
        yield Batch(
            recipe.name,
            rng.choice(list(mixers)),
            f"X{number}" if step.name else None,
            rng.randint(0, 6) if with_priorities else None,
            rng.choice(tanks) if tanks and rng.random() < 0.2 else None,
            *times,
            step.name or None,
        )
