"""Why no schedule can meet the orders, where that is plain before any search."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from optimiser.bounds.crowding import Crowd
from optimiser.bounds.dues import DueBounds
from optimiser.options import BARRED, Options
from twin.findings.advice import PAUSE_ADVICE, understaffed
from twin.plant.notation import Notation, listed
from twin.plant.scenario import Scenario

_MOST_ORDERS = 200


def obstacles(dues: DueBounds) -> tuple[str, ...]:
    options = dues.options
    reasons = [
        reason
        for index, product in enumerate(options.plant.products)
        if options.need[index] and (reason := _of_product(dues, index, product))
    ]
    reasons += _too_few_tanks(options)
    late = np.flatnonzero(dues.firm & (dues.delays > 0))
    late = late[np.argsort(dues.orders["due"][late], kind="stable")].tolist()
    why = WhyLate(dues)
    for row in late[:_MOST_ORDERS]:
        order = options.scenario.orders[dues.orders[row].position]
        reasons.append(f"{order.name} is due at {why.say.time(order.due or 0)}, but {why.of(row)}")
    if len(late) > _MOST_ORDERS:
        reasons.append(f"{len(late) - _MOST_ORDERS:,} more orders cannot be on time.")
    crowds = dues.crowding.crowds(dues.firm & dues.possible & (dues.delays == 0))
    return (*reasons, *map(why.crowded, crowds))


class WhyLate:
    """Words for what the bounds show."""

    def __init__(self, dues: DueBounds) -> None:
        self._dues, self._scenario = dues, dues.options.scenario
        last = dues.earliest[dues.possible].max(initial=0)
        self.say = Notation(self._scenario, int(last))

    @cached_property
    def _with_pauses(self) -> DueBounds | None:
        """None if there is no stop."""
        pausing = _pausing(self._scenario)
        return None if pausing is self._scenario else DueBounds(Options(pausing))

    def of(self, row: int) -> str:
        """For an order that is late in any plan: a clause, and perhaps more sentences."""
        dues, say, own = self._dues, self.say, self._dues.orders[row]
        product, earliest = self._scenario.products[own.product], int(dues.earliest[row])
        if not earliest:
            return "the plan starts after its due time."
        options, stock = dues.options, dues.options.plant.stock[product.name]
        rows = options.of_product[own.product]
        steps = options.table["step"][rows]
        around = options.heads[steps] - product.release + options.tables.steps["rest"][steps]
        quickest = int((options.lengths[rows] + around).min())
        to_make, facts = say.amount(int(dues.to_make[row])), []
        if own.due < 0:
            facts.append("the plan starts after its due time")
        if ahead := self._ahead(row):
            takes = "takes" if len(ahead) == 1 else "take"
            what = f"the {say.amount(stock)} in stock" if stock else f"the first {product.name}"
            facts.append(f"{listed(ahead, 3)} {takes} {what}")
        elif own.due >= 0:
            facts.append(f"the stock of {product.name} does not cover it")
        if dues.lacks_room[row]:
            room = sum(t.capacity for t in options.plant.tanks_for[product.name])
            facts.append(f"its tanks hold only {say.amount(room)} until it draws")
        elif product.release > 0:
            facts.append(f"{product.name} is not released before {say.time(product.release)}")
        elif 0 <= own.due < quickest:
            facts.append(f"the quickest batch takes {say.duration(quickest)}")
        said = (
            f"{', and '.join(facts)}. No plan has the {to_make} there before {say.time(earliest)}."
        )
        said += " That is with the orders' priorities as they are." * bool(ahead)
        if not dues.lacks_room[row] and self._with_pauses:
            sooner = int(self._with_pauses.earliest[row])
            if sooner <= max(own.due, 0) < earliest:
                said += (
                    " Work must fit between two stops. If it could pause instead (give the "
                    'downtime effect = "pause"), that would leave time enough.'
                )
        return said

    def crowded(self, crowd: Crowd) -> str:
        orders, say = self._scenario.orders, self.say
        names = [orders[position].name for position in self._dues.orders["position"][crowd.orders]]
        mixers = [self._scenario.mixers[mixer].name for mixer in crowd.mixers]
        return (
            f"{listed(list(dict.fromkeys(names)), 5)} cannot all be on time: they take at least "
            f"{say.duration(crowd.work)} of work on {listed(mixers, 4, 'or')}, and there are only "
            f"{say.duration(crowd.available)} of that until {say.time(crowd.until)}."
        )

    def _ahead(self, row: int) -> list[str]:
        """The first few of the orders that are sure to draw before it."""
        dues = self._dues
        first = dues.options.tables.products[dues.orders[row].product].first_order
        before = dues.orders[first:row]
        sure = before[(before["draws_from"] <= dues.earliest[row]) & (before["amount"] > 0)]
        return [self._scenario.orders[position].name for position in sure["position"].tolist()]


def _pausing(scenario: Scenario) -> Scenario:
    """With a pause in place of each stop."""
    if all(stop.effect != "stop" or stop.crew for stop in scenario.downtime):
        return scenario
    downtime = (
        s if s.effect != "stop" or s.crew else replace(s, effect="pause") for s in scenario.downtime
    )
    return replace(scenario, downtime=tuple(downtime))


def _of_product(dues: DueBounds, index: int, product: str) -> str | None:
    options = dues.options
    say = Notation(options.scenario)
    need, most = int(options.need[index]), int(options.most[index])
    must = f"{say.amount(need)} of {product} must be made, but"
    if not len(options.of_product[index]):
        return f"{must} {_why_no_batch(options, product)}."
    made = options.least_surplus.amounts[index] + need
    if made > most:
        tanks = options.plant.tanks_for[product]
        capacity = sum(tank.capacity for tank in tanks)
        whole = f" (whole batches make that {say.amount(capacity + made - most)})" * (made > need)
        return (
            f"{say.amount(capacity + need - most)} of {product} must stay in storage{whole}, but "
            f"{listed([tank.name for tank in tanks])} can hold {say.amount(capacity)}. "
            "It needs more room, a smaller order, or a due time at which the order is drawn."
        )
    if not (options.forbids or options.plant.endless) or dues.supply.curve(index).most >= need:
        return None
    can = say.amount(dues.supply.curve(index).most)
    cleanings = [dues.supply.cleanings(mixer) for mixer in options.mixers_of(index)]
    if all(own.opening[index] >= BARRED for own in cleanings):
        return f"{must} on each of its mixers it must not follow anything that can come before."
    if all(max(own.opening[index], own.between[index]) >= BARRED for own in cleanings):
        return f"{must} it must not follow itself, and its mixers can make only {can} without that."
    return f"{must} only {can} fit between the stops of the repeating downtime. {PAUSE_ADVICE}."


def _too_few_tanks(options: Options) -> list[str]:
    """Each product that stays in storage needs a tank to itself at the end."""
    plant, orders = options.plant, options.scenario.orders
    if not any(tank.also for tank in plant.tanks.values()):
        return []
    import networkx as nx

    staying = {
        o.product for o in orders if o.due is None and o.amount and plant.tanks_for[o.product]
    }
    products = [(product,) for product in plant.products if product in staying]
    graph = nx.Graph([(own, tank.name) for own in products for tank in plant.tanks_for[own[0]]])
    matching = nx.bipartite.hopcroft_karp_matching(graph, products)
    if not (crowd := [own for own in products if own not in matching][:1]):
        return []
    for own in crowd:  # grows by those who have its tanks
        crowd += [matching[tank] for tank in graph[own] if matching[tank] not in crowd]
    tanks = list(dict.fromkeys(str(tank) for own in crowd for tank in graph[own]))
    return [
        f"{listed(sorted(own[0] for own in crowd))} must stay in storage, but have only "
        f"{listed(tanks)}, and a tank holds one product at a time. It needs another tank, or due "
        "times at which the orders are drawn."
    ]


def _why_no_batch(options: Options, product: str) -> str:
    scenario, plant, say = options.scenario, options.plant, Notation(options.scenario)
    recipes = [r for r in scenario.recipes if r.product == product and plant.can_make(r.name)]
    tanks = plant.tanks_for[product]
    if not recipes:
        return "no mixer has a recipe for it"
    if product not in plant.packed and not tanks:
        return "no tank holds it"
    reached = [
        (recipe, scenario.tanks[route.tank])
        for recipe in recipes
        for mixer in plant.mixing_times[recipe.name][-1]
        for route in plant.usable_routes(mixer, product)
    ]
    if tanks and not reached:
        return (
            f"no pipes lead from its mixers to {listed([tank.name for tank in tanks], last='or')}"
        )
    if reached and all(recipe.amount > tank.capacity for recipe, tank in reached):
        recipe, tank = min(reached, key=lambda pair: pair[0].amount - pair[1].capacity)
        return (
            f"every batch is larger than the tanks it can reach: {recipe.name} makes "
            f"{say.amount(recipe.amount)}, and {tank.name} holds {say.amount(tank.capacity)}"
        )
    if all(short := [understaffed(plant, recipe) for recipe in recipes]):
        return short[0] or ""
    unfit = "none of its recipes fits between two stops of the repeating downtime"
    pausing = Options(_pausing(scenario)).of_product[list(plant.products).index(product)]
    return f"{unfit}. {PAUSE_ADVICE}" if len(pausing) else unfit
