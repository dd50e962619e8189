"""Tanks, and the orders that draw from them."""

import heapq
from collections import defaultdict
from dataclasses import dataclass

from twin.model.dispatcher import Obstacle
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun, LevelChange, Pickup


@dataclass(slots=True)
class Store:
    """A tank, or a packed product's unlimited storage."""

    name: str | None
    product: str  # the current one
    capacity: int = 0
    level: int = 0
    flush: int = 0
    reserved: int = 0
    last_batch: int | None = None

    def room(self, product: str) -> int:
        taken = self.level + self.reserved
        return 0 if taken and product != self.product else self.capacity - taken


class Storage:
    def __init__(self, plant: Plant) -> None:
        scenario = plant.scenario
        self._orders = scenario.orders
        self.tanks = [
            Store(t.name, t.product, t.capacity, t.stock, t.flush) for t in scenario.tanks
        ]
        packed = [
            Store(None, p.name, level=p.stock) for p in scenario.products if p.name in plant.packed
        ]
        self._stores: dict[str, list[Store]] = defaultdict(list)
        for tank, store in zip(scenario.tanks, self.tanks, strict=True):
            for product in tank.may_hold:
                self._stores[product].append(store)
        self._stores.update({store.product: [store] for store in packed})
        self._drawing: dict[str, list[tuple[float, int, int, Pickup]]] = defaultdict(list)  # heaps
        self._last_batch: dict[str, int] = {}
        self._changed: dict[str, None] = {}  # products with something new to draw, in order
        self.levels = [LevelChange(0, s.product, s.name, s.level, 0) for s in self.tanks + packed]

    def has_room(self, tank: int, run: BatchRun) -> bool:
        return self.tanks[tank].room(run.product) >= run.amount

    def changes(self, tank: int, product: str) -> bool:
        return self.tanks[tank].product != product

    def flush(self, tank: int, product: str) -> int:
        return self.tanks[tank].flush if self.changes(tank, product) else 0

    def obstacle(self, tanks: list[int], product: str) -> Obstacle:
        """Of tanks that all lack room, the one that lacks least."""
        stores = (self.tanks[tank] for tank in tanks)
        roomiest = max(stores, key=lambda store: (store.product == product, store.room(product)))
        return Obstacle("tank", roomiest.name, roomiest.last_batch)

    def reserve(self, tank: int, run: BatchRun) -> None:
        store = self.tanks[tank]
        store.product = run.product
        store.reserved += run.amount
        store.last_batch = run.row
        run.tank = store.name

    def deliver(self, tank: int | None, run: BatchRun, now: int) -> None:
        if tank is None and not self._stores[run.product]:
            return  # only a fact gets a batch out that no tank may hold
        if tank is None:
            store = self._stores[run.product][0]
        else:
            store = self.tanks[tank]
            store.reserved -= run.amount
        self._change(store, run.amount, now, batch=run.row)
        self._last_batch[run.product] = run.row
        self._changed[run.product] = None

    def admit(self, pickup: Pickup) -> None:
        """An order falls due and joins its product's queue."""
        order = self._orders[pickup.order]
        turn = (order.priority, pickup.due, pickup.order, pickup)
        heapq.heappush(self._drawing[order.product], turn)
        self._changed[order.product] = None

    def draw(self, now: int) -> None:
        for product in self._changed:
            queue = self._drawing[product]
            while queue and self._fill(queue[0][-1], now):
                heapq.heappop(queue)
        self._changed.clear()

    def _fill(self, pickup: Pickup, now: int) -> bool:
        order = self._orders[pickup.order]
        for store in self._stores[order.product]:
            there = store.level if store.product == order.product else 0
            if taken := min(there, order.amount - pickup.drawn):
                pickup.drawn += taken
                self._change(store, -taken, now, order=pickup.order)
        if now == max(pickup.due, 0):
            pickup.drawn_by_due = pickup.drawn
        if pickup.drawn == order.amount:
            pickup.completed = now
            pickup.last_batch = self._last_batch.get(order.product)
        return pickup.completed is not None

    def _change(
        self, store: Store, by: int, now: int, batch: int | None = None, order: int | None = None
    ) -> None:
        store.level += by
        record = LevelChange(now, store.product, store.name, store.level, by, batch, order)
        self.levels.append(record)
