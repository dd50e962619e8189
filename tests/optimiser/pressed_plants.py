"""Invented plants with every rule, changed so that crews, downtime or a header decide the time."""

from dataclasses import replace

from tests.random_plants import TICK, random_scenario
from twin.plant.scenario import ALL, Crew, Downtime, Need, Order, Pipe, Tank
from twin.plant.units import MILLIONTHS

EFFECTS = ["stop", "pause", "no_start"]


def with_orders(rng, scenario, count):
    """For about that many batches, and mostly due too soon."""
    orders = tuple(
        Order(
            f"O{number}",
            recipe.product,
            recipe.amount - rng.choice([0, 0, MILLIONTHS // 2]),
            rng.choice([None, *(TICK * rng.randint(-1, 8) for _ in range(4))]),
            rng.choice([None, 1000, 1000, 3000]),
            rng.choice([0, 0, 0, 1]),
        )
        for number, recipe in enumerate(rng.choices(scenario.recipes, k=count))
    )
    return replace(scenario, orders=orders)


def short_handed(rng, batches, most_steps):
    """Most steps need one small crew, and there is much downtime."""
    scenario = random_scenario(rng, most_mixers=3, works=rng.choice([0.3, 0.9]))
    crew, names = Crew("Hands", rng.randint(1, 3)), [mixer.name for mixer in scenario.mixers]
    share = rng.choice([0, 0.9, 0.9])

    def staffed(step):
        need = Need(crew.name, rng.randint(1, crew.size), rng.choice([ALL, ALL, TICK, 2 * TICK]))
        return replace(step, needs=step.needs + (need,) * (rng.random() < share))

    def window():
        start = TICK * rng.randint(-1, 12)
        return Downtime(start, start + TICK * rng.randint(1, 5))

    stops = [
        replace(window(), effect=rng.choice(EFFECTS), mixers=rng.choice([None, (name,)]))
        for name in rng.choices(names, k=rng.randint(0, 3))
    ]
    away = [replace(window(), crew=crew.name, count=rng.choice([None, 1])) for _ in range(2)]
    scenario = replace(
        scenario,
        crews=(*scenario.crews, crew),
        recipes=tuple(
            replace(recipe, steps=tuple(map(staffed, _cut(recipe.steps, most_steps))))
            for recipe in scenario.recipes
        ),
        cleaning=replace(scenario.cleaning, crew=rng.choice([scenario.cleaning.crew, crew.name])),
        downtime=(*scenario.downtime, *stops, *away[: rng.randint(0, 2)]),
    )
    if rng.random() < 0.6:
        products = tuple(replace(product, packed=False) for product in scenario.products)
        scenario = replace(scenario, products=products, tanks=(), pipes=())
    return with_orders(rng, scenario, batches)


def one_header(rng, batches, most_steps):
    """It takes long to flush. Now and then a mixer has a way round it."""
    scenario = random_scenario(rng, most_mixers=3, most_products=4, works=rng.choice([0, 0, 0.3]))
    stored = [product.name for product in scenario.products if not product.packed]
    tanks = [Tank(f"{name}t", name, 40 * MILLIONTHS) for name in stored]
    pipes = [Pipe("header", "J", "V", rng.choice([12, 24]) * MILLIONTHS, TICK * rng.randint(1, 4))]
    pipes += [Pipe(f"from {mixer.name}", mixer.name, "J") for mixer in scenario.mixers]
    pipes += [Pipe(f"to {tank.name}", "V", tank.name) for tank in tanks]
    if tanks and rng.random() < 0.3:
        pipes.append(Pipe("bypass", "M0", rng.choice(tanks).name, 6 * MILLIONTHS))
    scenario = replace(
        scenario,
        products=tuple(replace(product, stock=0) for product in scenario.products),
        recipes=tuple(replace(r, steps=_cut(r.steps, most_steps)) for r in scenario.recipes),
        tanks=tuple(tanks),
        pipes=tuple(pipes) if tanks else (),
    )
    return with_orders(rng, scenario, batches)


def _cut(steps, most):
    *earlier, last = steps[:most]
    return (*earlier, replace(last, set_aside=False))
