"""Tanks, and the orders that draw from them."""

from twin.compiling.decorators import inlined
from twin.kernel.dispatcher import wake_watchers
from twin.kernel.tables import Tables
from twin.kernel.workspace import Workspace
from twin.records.population import NOT_GIVEN


@inlined
def reset_storage(tables: Tables, work: Workspace) -> None:
    for tank in range(len(work.stores)):
        work.stores[tank].committed = work.stores[tank].level = tables.tanks[tank].stock
        work.stores[tank].product = tables.tanks[tank].product
    for product in range(len(work.demands)):
        demand = work.demands[product]
        demand.next_order = tables.products[product].first_order
        demand.watchers = 0
    for order in range(len(work.pickups)):
        pickup = work.pickups[order]
        pickup.wanted, pickup.completed = tables.orders[order].amount, NOT_GIVEN


@inlined
def has_room(tables: Tables, work: Workspace, tank: int, amount: int, changes: bool) -> bool:
    committed = work.stores[tank].committed
    return committed + amount <= tables.tanks[tank].capacity and not (changes and committed)


@inlined
def family_of(tables: Tables, product: int) -> int:
    return product if tables.works is None else tables.products[product].family


@inlined
def awaited(tables: Tables, work: Workspace, product: int) -> bool:
    """Whether an order has yet to draw the product."""
    return work.demands[product].next_order < tables.products[product].stop_order


@inlined
def let_draw(work: Workspace, product: int, drawing: int) -> int:
    """Enters the product among the `drawing` ones, and returns their new number."""
    if work.demands[product].may_draw:
        return drawing
    work.demands[product].may_draw = 1
    work.drawing[drawing] = product
    return drawing + 1


@inlined
def draw(tables: Tables, work: Workspace, product: int, now: int) -> None:
    demand, own = work.demands[product], tables.products[product]
    demand.may_draw = 0
    order, drawn = demand.next_order, False
    while order < own.stop_order:
        pickup = work.pickups[order]
        if tables.orders[order].due > now:
            order = tables.orders[order].next_priority
            continue
        if pickup.completed == NOT_GIVEN:
            drawn = True
            for turn in range(own.first_tank, own.stop_tank):
                store = work.stores[int(tables.tanks_by_product[turn])]
                taken = min(pickup.wanted, store.level) * (store.product == product)
                store.level -= taken
                store.committed -= taken
                pickup.wanted -= taken
            if pickup.wanted:
                break
            pickup.completed = now
        demand.next_order += order == demand.next_order
        order += 1
    if drawn:
        wake_watchers(work, own.family, now, 0, 0)
