"""A process for each mixer and each order with a due time."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import simpy

from twin.model.dispatcher import Dispatcher, Obstacle, Process
from twin.model.equipment import Pipework, Stations
from twin.model.storage import Storage
from twin.plant.plant import Plant
from twin.plant.routes import Route
from twin.plant.schedule import Schedule, batch_name, batch_order
from twin.records.timeline import BatchRun, Pickup, Timeline

# For each row, the cleaning and mixing times to use in place of the plant's own, if not negative.
Durations = Sequence[Sequence[int]]


def simulate(plant: Plant, schedule: Schedule, durations: Durations | None = None) -> Timeline:
    """Run a schedule that has no `schedule_faults`."""
    return _Simulation(plant, schedule, durations).run()


class _Simulation:
    def __init__(self, plant: Plant, schedule: Schedule, durations: Durations | None) -> None:
        self.plant = plant
        self.schedule = schedule
        self.durations = durations
        self.env = simpy.Environment()
        self.stations = Stations(plant.scenario.cleaning.stations)
        self.pipework = Pipework(plant.scenario.pipes)
        self.storage = Storage(plant)
        self.dispatcher = Dispatcher(self.env, self.storage.draw)
        self.routes_in_use: dict[int, Route] = {}

    @property
    def now(self) -> int:
        return int(self.env.now)

    def run(self) -> Timeline:
        runs = [self._new_run(row, rank) for rank, row in enumerate(batch_order(self.schedule))]
        queues = defaultdict(list)
        for run in runs:
            if run.runnable:
                queues[run.mixer].append(run)
        pickups = [
            Pickup(position, order.due, order.weight)
            for position, order in enumerate(self.plant.scenario.orders)
            if order.due is not None
        ]
        for mixer, queue in queues.items():
            self.env.process(self._mixer(mixer, queue))
        for pickup in pickups:
            self.env.process(self._order(pickup))
        self.env.run()

        surplus = {product: -need for product, need in self.plant.need.items()}
        for run in runs:
            if run.end is not None:
                surplus[run.product] += run.amount
        runs.sort(key=lambda run: run.row)
        return Timeline(runs, self.dispatcher.close(), self.storage.levels, pickups, surplus)

    def _mixer(self, mixer: str, queue: list[BatchRun]) -> Process:
        residue, previous = self.plant.mixers[mixer].last_product, None
        for run in queue:
            run.entered, run.previous = self.now, previous
            run.forbidden = self.plant.forbids(mixer, residue, run.product)
            cleaning = self.plant.cleaning_time(mixer, residue, run.product)
            mixing = self.plant.mixing_times[run.recipe][mixer]
            if self.durations is not None:
                other_cleaning, other_mixing = self.durations[run.row]
                cleaning = cleaning if other_cleaning < 0 else other_cleaning
                mixing = mixing if other_mixing < 0 else max(1, other_mixing)
            if cleaning > 0:
                yield from self._clean(run, cleaning)
            yield from self._mix(run, mixing)
            yield from self._pump_out(run)
            residue, previous = run.product, run.row

    def _order(self, pickup: Pickup) -> Process:
        yield self.env.timeout(max(pickup.due, 0))
        if self.plant.scenario.orders[pickup.order].amount == 0:
            pickup.completed = self.now  # it has all it wants, whoever is ahead of it
            return
        self.storage.admit(pickup)
        self.dispatcher.wake()

    def _clean(self, run: BatchRun, length: int) -> Process:
        attempt = partial(self._begin_cleaning, run, length)
        yield self.dispatcher.request(run, "cleaning", self.schedule[run.row].clean_start, attempt)
        run.clean_start, run.cleaning = self.now, length
        yield self._work(run, length)
        run.clean_end = self.now
        self.stations.give_back(run)

    def _mix(self, run: BatchRun, length: int) -> Process:
        attempt = partial(self._begin_mixing, run, length)
        planned = self.schedule[run.row].start
        if (planned or 0) <= self.plant.products[run.product].release:
            planned = None  # the wait is for the release, whatever the plan says
        yield self.dispatcher.request(run, "mixing", planned, attempt)
        run.start = self.now
        yield self._work(run, length)
        run.mix_end = self.now

    def _pump_out(self, run: BatchRun) -> Process:
        planned = self.schedule[run.row].transfer_start
        attempt = partial(self._begin_transfer, run)
        length = yield self.dispatcher.request(run, "transfer", planned, attempt)
        run.transfer_start = self.now
        yield self._work(run, length)
        run.end = self.now
        route = self.routes_in_use.pop(run.row, None)
        if route is not None:
            self.pipework.give_back(route)
        self.storage.deliver(None if route is None else route.tank, run, self.now)
        self.dispatcher.wake()

    def _work(self, run: BatchRun, length: int) -> simpy.Event:
        return self.env.timeout(self._end_of(run, length) - self.now)

    def _end_of(self, run: BatchRun, length: int) -> int:
        """Of work that begins now. It stands still in a pause, and keeps what it holds."""
        return self.plant.calendars[run.mixer].end_of(self.now, length)

    def _downtime(self, run: BatchRun, length: int, now: int) -> Obstacle | None:
        clear = self.plant.calendars[run.mixer].next_clear(now, length)
        return Obstacle("downtime", run.mixer, clears_at=clear) if clear > now else None

    def _begin_cleaning(self, run: BatchRun, length: int, now: int) -> int | Obstacle:
        if obstacle := self._downtime(run, length, now) or self.stations.obstacle():
            return obstacle
        self.stations.take(run, self._end_of(run, length))
        return length

    def _begin_mixing(self, run: BatchRun, length: int, now: int) -> int | Obstacle:
        if now < (release := self.plant.products[run.product].release):
            return Obstacle("release", clears_at=release)
        return self._downtime(run, length, now) or length

    def _begin_transfer(self, run: BatchRun, now: int) -> int | Obstacle:
        if run.product in self.plant.packed:
            return self._downtime(run, 0, now) or 0
        routes = self.plant.usable_routes(run.mixer, run.product, self.schedule[run.row].tank)
        if not routes:
            return Obstacle("no_route")
        with_room = [route for route in routes if self.storage.has_room(route.tank, run.amount)]
        if not with_room:
            return self.storage.obstacle([route.tank for route in routes])

        open_routes, blocked = [], []
        for route in with_room:
            length = self.pipework.flush(route, run.product) + route.pumping(run.amount)
            if taken := self.pipework.taken(route):
                blocked.append(taken)
            elif down := self._downtime(run, length, now):
                blocked.append((down.clears_at or now, down))
            else:
                open_routes.append((length, route))
        if not open_routes:
            return min(blocked, key=lambda pair: pair[0])[1]  # the way that opens first

        length, route = min(open_routes, key=lambda pair: pair[0])  # routes come in tie order
        run.flush = length - route.pumping(run.amount)
        self.pipework.take(route, run, self._end_of(run, length))
        self.storage.reserve(route.tank, run)
        self.routes_in_use[run.row] = route
        return length

    def _new_run(self, row: int, rank: int) -> BatchRun:
        batch = self.schedule[row]
        recipe = self.plant.recipes[batch.recipe]
        runnable = batch.mixer in self.plant.mixing_times[recipe.name]
        name = batch_name(self.schedule, row)
        return BatchRun(
            row, name, recipe.name, recipe.product, recipe.amount, batch.mixer, rank, runnable
        )
