"""A process for each mixer and each order with a due time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

import simpy

from twin.model.dispatcher import Claim, Dispatcher, Obstacle, Process
from twin.model.equipment import Crews, Pipework, Stations
from twin.model.rows import change_over, new_runs, with_hand_overs
from twin.model.storage import Storage
from twin.plant.plant import Plant
from twin.plant.routes import Route
from twin.plant.scenario import Step
from twin.plant.schedule import Schedule
from twin.records.timeline import BatchRun, Booking, Phase, Pickup, Timeline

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
        self.runs, self.queues = new_runs(plant, schedule)
        self.env = simpy.Environment()
        self.stations = Stations(plant.scenario.cleaning.stations)
        self.crews = Crews(plant.rosters)
        self.pipework = Pipework(plant.scenario.pipes)
        self.storage = Storage(plant)
        self.dispatcher = Dispatcher(self.env, self.storage.draw)
        # By row, what a batch's mixers tell each other: it is ready, and it has been drawn off.
        self.ready: dict[int, simpy.Event] = defaultdict(self.env.event)
        self.drawn_off: dict[int, simpy.Event] = defaultdict(self.env.event)
        self.transfers: dict[int, tuple[Route, int]] = {}  # and their lengths
        self.turns = count()

    @property
    def now(self) -> int:
        return int(self.env.now)

    def run(self) -> Timeline:
        pickups = [
            Pickup(position, order.due, order.weight)
            for position, order in enumerate(self.plant.scenario.orders)
            if order.due is not None
        ]
        for queue in self.queues:
            self.env.process(self._mixer(queue))
        for pickup in pickups:
            self.env.process(self._order(pickup))
        self.env.run()

        surplus = {product: -need for product, need in self.plant.need.items()}
        for run in self.runs:
            surplus[run.product] += run.amount * run.delivered
        waits = with_hand_overs(self.runs, self.dispatcher.close())
        return Timeline(
            self.runs, waits, self.storage.levels, pickups, surplus, self.crews.bookings
        )

    def _mixer(self, queue: list[BatchRun]) -> Process:
        for run in queue:
            run.entered = self.now
            cleaning, mixing = self._lengths(run)
            if cleaning > 0:
                yield from self._clean(run, cleaning)
            if run.before is not None:
                yield self.ready[run.before]
            yield from self._mix(run, mixing)
            self._rest(run)
            yield from self._leave(run)

    def _order(self, pickup: Pickup) -> Process:
        yield self.env.timeout(max(pickup.due, 0))
        if self.plant.scenario.orders[pickup.order].amount == 0:
            pickup.completed = self.now  # it has all it wants, whoever is ahead of it
            return
        self.storage.admit(pickup)
        self.dispatcher.wake()

    def _clean(self, run: BatchRun, length: int) -> Process:
        attempt = partial(self._may_clean, run, length)
        yield self.dispatcher.request(run, "cleaning", self.schedule[run.row].clean_start, attempt)
        run.clean_start, run.cleaning = self.now, length
        yield self._work(run, length)
        run.clean_end = self.now
        self.stations.give_back(run)
        self.dispatcher.wake()

    def _mix(self, run: BatchRun, length: int) -> Process:
        attempt = partial(self._may_mix, run, length)
        yield self.dispatcher.request(run, "mixing", self.schedule[run.row].start, attempt)
        run.start, run.turn = self.now, next(self.turns)
        if run.before is not None:
            source = self.runs[run.before]
            if source.leaves == "feed":
                feed = min(self._step(run).feed, length)
                self._at(self._end_of(run, feed), self.drawn_off[source.row].succeed)
            elif source.leaves == "stay":
                source.end = self.now
        yield self._work(run, length)
        run.mix_end = self.now

    def _rest(self, run: BatchRun) -> None:
        """It goes on by itself, wherever the batch is."""
        run.ready = self.now + self._step(run).rest
        if run.after is not None or run.ready > self.now:
            self._at(run.ready, self.ready[run.row].succeed)

    def _leave(self, run: BatchRun) -> Process:
        if run.leaves == "transfer":
            if run.ready != self.now:
                yield self.ready[run.row]
            yield from self._pump_out(run)
        elif run.leaves == "feed":
            yield self.drawn_off[run.row]
        if run.leaves != "stay":
            run.end = self.now

    def _pump_out(self, run: BatchRun) -> Process:
        planned = self.schedule[run.row].transfer_start
        yield self.dispatcher.request(run, "transfer", planned, partial(self._may_transfer, run))
        run.transfer_start = self.now
        route, length = self.transfers.pop(run.row, (None, 0))
        yield self._work(run, length)
        if route is not None:
            self.pipework.give_back(route)
        self.storage.deliver(None if route is None else route.tank, run, self.now)
        self.dispatcher.wake()

    def _may_clean(self, run: BatchRun, length: int, now: int) -> Claim | Obstacle:
        crew = self.plant.scenario.cleaning.crew

        def claim() -> None:
            self.stations.take(run, self._end_of(run, length))
            if crew is not None:
                self._employ(run, "cleaning", crew, 1, length)

        return (
            self._downtime(run, length, now)
            or self.stations.obstacle()
            or self.crews.obstacle({} if crew is None else {crew: 1}, now)
            or claim
        )

    def _may_mix(self, run: BatchRun, length: int, now: int) -> Claim | Obstacle:
        step = self._step(run)

        def claim() -> None:
            for need in step.needs:
                self._employ(run, "mixing", need.crew, need.count, min(need.length, length))

        if now < (release := self.plant.products[run.product].release):
            return Obstacle("release", clears_at=release)
        return (
            self._downtime(run, length, now) or self.crews.obstacle(step.crew_counts, now) or claim
        )

    def _may_transfer(self, run: BatchRun, now: int) -> Claim | Obstacle:
        if run.product in self.plant.packed:
            return self._downtime(run, 0, now) or (lambda: None)
        routes = self.plant.usable_routes(run.mixer, run.product, self.schedule[run.row].tank)
        if not routes:
            return Obstacle("no_route")
        with_room = [route for route in routes if self.storage.has_room(route.tank, run)]
        if not with_room:
            return self.storage.obstacle([route.tank for route in routes], run.product)

        open_routes, blocked = [], []
        for route in with_room:
            flush = max(
                self.pipework.flush(route, run.product), self.storage.flush(route.tank, run.product)
            )
            length = flush + route.pumping(run.amount)
            if taken := self.pipework.taken(route):
                blocked.append(taken)
            elif down := self._downtime(run, length, now):
                blocked.append((down.clears_at or now, down))
            else:
                open_routes.append((length, self.storage.changes(route.tank, run.product), route))
        if not open_routes:
            return min(blocked, key=lambda pair: pair[0])[1]  # the way that opens first
        length, _, route = min(open_routes, key=lambda way: way[:2])  # routes come in tie order
        return partial(self._take_route, run, route, length)

    def _take_route(self, run: BatchRun, route: Route, length: int) -> None:
        if self.storage.changes(route.tank, run.product):
            self.dispatcher.wake()  # spared the flush, another batch may now fit before a stop
        run.flush = length - route.pumping(run.amount)
        self.pipework.take(route, run, self._end_of(run, length))
        self.storage.reserve(route.tank, run)
        self.transfers[run.row] = route, length

    def _employ(self, run: BatchRun, phase: Phase, crew: str, number: int, length: int) -> None:
        if length:
            booking = Booking(crew, number, self.now, self._end_of(run, length), run.row, phase)
            self.crews.take(booking)
            self._at(booking.end, partial(self.crews.give_back, booking), self.dispatcher.wake)

    def _lengths(self, run: BatchRun) -> tuple[int, int]:
        """Of its cleaning and its mixing."""
        cleaning, run.forbidden = change_over(self.plant, self.runs, run)
        mixing = self.plant.mixing_times[run.recipe][run.number][run.mixer]
        if self.durations is not None:
            other_cleaning, other_mixing = self.durations[run.row]
            cleaning = cleaning if other_cleaning < 0 else other_cleaning
            mixing = mixing if other_mixing < 0 else max(1, other_mixing)
        return cleaning, mixing

    def _step(self, run: BatchRun) -> Step:
        return self.plant.recipes[run.recipe].steps[run.number]

    def _at(self, time: int, *actions: Callable[[], object]) -> None:
        def act(_: simpy.Event) -> None:
            for action in actions:
                action()

        self.env.timeout(time - self.now).callbacks.append(act)

    def _work(self, run: BatchRun, length: int) -> simpy.Event:
        return self.env.timeout(self._end_of(run, length) - self.now)

    def _end_of(self, run: BatchRun, length: int) -> int:
        """Of work that begins now. It stands still in a pause, and keeps what it holds."""
        return self.plant.calendars[run.mixer].end_of(self.now, length)

    def _downtime(self, run: BatchRun, length: int, now: int) -> Obstacle | None:
        clear = self.plant.calendars[run.mixer].next_clear(now, length)
        return Obstacle("downtime", run.mixer, clears_at=clear) if clear > now else None
