"""A process for each mixer and each order with a due time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

import simpy

from twin.model.dispatcher import Attempt, Claim, Dispatcher, Obstacle, Process
from twin.model.equipment import Crews, Pipework, Stations
from twin.model.rows import change_over, new_runs, with_hand_overs
from twin.model.storage import Storage
from twin.plant.plant import Plant
from twin.plant.routes import Route
from twin.plant.scenario import ALL, Mixer, Step
from twin.plant.schedule import Schedule, with_under_way
from twin.records.timeline import BEGINNINGS, BatchRun, Booking, Phase, Pickup, Timeline

# For each row, the cleaning and mixing times to use in place of the plant's own, if not negative.
Durations = Sequence[Sequence[int]]


def simulate(plant: Plant, schedule: Schedule, durations: Durations | None = None) -> Timeline:
    """Run a schedule that has no `schedule_faults`."""
    return Simulation(plant, schedule, durations).run()


class Simulation:
    storage_type = Storage

    def __init__(self, plant: Plant, schedule: Schedule, durations: Durations | None) -> None:
        self.plant = plant
        self.schedule = with_under_way(plant, schedule)
        self.durations = durations
        self.runs, self.queues = new_runs(plant, schedule)
        self.env = simpy.Environment()
        self.stations = Stations(plant.scenario.cleaning.stations)
        self.crews = Crews(plant.rosters)
        self.pipework = Pipework(plant.scenario.pipes)
        self.storage = self.storage_type(plant)
        self.dispatcher = Dispatcher(self.env, self.storage.draw)
        # By row, what a batch's mixers tell each other: it is ready, and it has been drawn off.
        self.ready: dict[int, simpy.Event] = defaultdict(self.env.event)
        self.drawn_off: dict[int, simpy.Event] = defaultdict(self.env.event)
        self.transfers: dict[int, tuple[Route | None, int]] = {}  # and their ends
        self.turns = count()
        self.pickups = [
            Pickup(position, order.due, order.weight)
            for position, order in enumerate(plant.scenario.orders)
            if order.due is not None
        ]

    @property
    def now(self) -> int:
        return int(self.env.now)

    def run(self, until: float | None = None) -> Timeline:
        self._take_up()
        for queue in self.queues:
            self.env.process(self._mixer(queue))
        for pickup in self.pickups:
            self.env.process(self._order(pickup))
        self.env.run(until)

        surplus = {product: -need for product, need in self.plant.need.items()}
        for run in self.runs:
            surplus[run.product] += run.amount * run.delivered
        waits = with_hand_overs(self.runs, self.dispatcher.close())
        return Timeline(
            self.runs, waits, self.storage.levels, self.pickups, surplus, self.crews.bookings
        )

    def _mixer(self, queue: list[BatchRun]) -> Process:
        if queue[0].mixer and (cleaned := self.plant.mixers[queue[0].mixer].clean_until):
            yield self._until(cleaned)
        for run in queue:
            run.entered = self.now
            if run.under_way:
                yield from self._go_on(run)
                continue
            cleaning, mixing = self._lengths(run)
            if cleaning > 0:
                yield from self._clean(run, cleaning)
            if run.before is not None:
                yield self._await(self.ready[run.before], run, "start")
            yield from self._mix(run, mixing)
            self._rest(run)
            yield from self._leave(run)

    def _take_up(self) -> None:
        """What is going on at time 0 has what it needs already."""
        firsts = {queue[0].mixer: queue[0] for queue in self.queues}
        for mixer in (mixer for mixer in self.plant.scenario.mixers if mixer.clean_until):
            self._finish_cleaning(mixer, firsts.get(mixer.name))
        entries = zip(
            self.runs[len(self.runs) - len(self.plant.begun) :], self.plant.begun, strict=True
        )
        for run, begun in entries:
            run.start, run.mix_end, run.ready = (
                min(0, begun.entry.until),
                begun.entry.until,
                begun.ready,
            )
            run.turn = next(self.turns)
            for crew, number, until in begun.crews:
                self._employ(run.row, "mixing", crew, number, until)
            if begun.last and begun.entry.end is not None:
                run.transfer_start = 0
                self._hold_route(run, self.plant.route_of(begun.entry), begun.entry.end)

    def _finish_cleaning(self, mixer: Mixer, first: BatchRun | None) -> None:
        """It is the first row's own, if it spares that row one."""
        own = first if first and first.product == mixer.cleaned_for else None
        row = None if own is None else own.row
        station = self.stations.take(row, mixer.clean_until)
        if own is not None:
            own.clean_start, own.clean_end, own.station = 0, mixer.clean_until, station
        if (crew := self.plant.scenario.cleaning.crew) is not None:
            self._employ(row, "cleaning", crew, 1, mixer.clean_until)
        self._at(mixer.clean_until, partial(self.stations.give_back, station), self.dispatcher.wake)

    def _go_on(self, run: BatchRun) -> Process:
        assert run.under_way is not None
        if run.under_way.end is None:
            yield self._until(run.under_way.until)
            self._rest(run)
            yield from self._leave(run)
            return
        yield from self._pump(run) if run.after is None else [self._until(run.under_way.end)]
        run.end = run.under_way.end

    def _order(self, pickup: Pickup) -> Process:
        yield self._until(pickup.due)
        if self.plant.scenario.orders[pickup.order].amount == 0:
            pickup.completed = self.now  # it has all it wants, whoever is ahead of it
            return
        self.storage.admit(pickup)
        self.dispatcher.wake()

    def _clean(self, run: BatchRun, length: int) -> Process:
        yield self._begin(run, "cleaning", length, partial(self._may_clean, run, length))
        run.clean_start, run.cleaning = self.now, length
        yield self._until(self._end_of(run, "cleaning", length))
        run.clean_end = self.now
        self.stations.give_back(run.station)
        self.dispatcher.wake()

    def _mix(self, run: BatchRun, length: int) -> Process:
        yield self._begin(run, "mixing", length, partial(self._may_mix, run, length))
        run.start, run.turn = self.now, next(self.turns)
        if run.before is not None:
            source = self.runs[run.before]
            if source.leaves == "feed":
                fed = self._end_of(run, "mixing", length, self._step(run).feed)
                self._at(fed, self.drawn_off[source.row].succeed)
            elif source.leaves == "stay":
                source.end = self.now
        yield self._until(self._end_of(run, "mixing", length))
        run.mix_end = self.now

    def _rest(self, run: BatchRun) -> None:
        """It goes on by itself, wherever the batch is."""
        run.ready = (run.mix_end or 0) + self._step(run).rest
        if run.after is not None or run.ready > self.now:
            self._at(run.ready, self.ready[run.row].succeed)

    def _leave(self, run: BatchRun) -> Process:
        if run.leaves == "transfer":
            if (run.ready or 0) > self.now:
                yield self._await(self.ready[run.row], run, "transfer_start")
            yield self._begin(run, "transfer", 0, partial(self._may_transfer, run))
            run.transfer_start = self.now
            yield from self._pump(run)
        elif run.leaves == "feed":
            yield self._await(self.drawn_off[run.row], run, "end")
        if run.leaves != "stay":
            run.end = run.mix_end if run.leaves == "set_aside" else self.now

    def _pump(self, run: BatchRun) -> Process:
        route, end = self.transfers[run.row]
        yield self._until(end)
        if route is not None:
            self.pipework.give_back(route, run)
        self.storage.deliver(None if route is None else route.tank, run, self.now)
        self.dispatcher.wake()

    def _may_clean(self, run: BatchRun, length: int, now: int) -> Claim | Obstacle:
        crew = self.plant.scenario.cleaning.crew
        return (
            self._downtime(run, length, now)
            or self.stations.obstacle()
            or self.crews.obstacle({} if crew is None else {crew: 1}, now)
            or partial(self._take_station, run, length)
        )

    def _may_mix(self, run: BatchRun, length: int, now: int) -> Claim | Obstacle:
        if now < (release := self.plant.products[run.product].release):
            return Obstacle("release", clears_at=release)
        return (
            self._downtime(run, length, now)
            or self.crews.obstacle(self._step(run).crew_counts, now)
            or partial(self._take_crews, run, length)
        )

    def _may_transfer(self, run: BatchRun, now: int) -> Claim | Obstacle:
        if run.product in self.plant.packed:
            return self._downtime(run, 0, now) or partial(self._take_route, run, None, 0)
        routes = self.plant.usable_routes(run.mixer, run.product, self.schedule[run.row].tank)
        if not routes:
            return Obstacle("no_route")
        with_room = [route for route in routes if self.storage.has_room(route.tank, run)]
        if not with_room:
            return self.storage.obstacle([route.tank for route in routes], run.product)

        open_routes, blocked = [], []
        for route in with_room:
            length = self._flush(run, route) + route.pumping(run.amount)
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

    def _flush(self, run: BatchRun, route: Route) -> int:
        product = run.product
        return max(self.pipework.flush(route, product), self.storage.flush(route.tank, product))

    def _take_station(self, run: BatchRun, length: int) -> None:
        end = self._end_of(run, "cleaning", length)
        run.station = self.stations.take(run.row, end)
        if (crew := self.plant.scenario.cleaning.crew) is not None:
            self._employ(run.row, "cleaning", crew, 1, end)

    def _take_crews(self, run: BatchRun, length: int) -> None:
        for need in self._step(run).needs:
            end = self._end_of(run, "mixing", length, need.length)
            self._employ(run.row, "mixing", need.crew, need.count, end)

    def _take_route(self, run: BatchRun, route: Route | None, length: int) -> None:
        if route is not None:
            if self.storage.changes(route.tank, run.product):
                self.dispatcher.wake()  # spared the flush, another batch may now fit before a stop
            run.flush = length - route.pumping(run.amount)
        self._hold_route(run, route, self._end_of(run, "transfer", length))

    def _hold_route(self, run: BatchRun, route: Route | None, end: int) -> None:
        if route is not None:
            self.pipework.take(route, run, end)
            self.storage.reserve(route.tank, run)
        self.transfers[run.row] = route, end

    def _employ(self, row: int | None, phase: Phase, crew: str, number: int, end: int) -> None:
        if end > self.now:
            booking = Booking(crew, number, self.now, end, row, phase)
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

    def _at(self, time: float, *actions: Callable[[], object]) -> None:
        def act(_: simpy.Event) -> None:
            for action in actions:
                action()

        self._until(time).callbacks.append(act)

    def _until(self, time: float) -> simpy.Event:
        return self.env.timeout(max(0, time - self.env.now))

    # Where there are facts, they overrule the next three.

    def _begin(self, run: BatchRun, phase: Phase, length: int, attempt: Attempt) -> simpy.Event:
        planned = getattr(self.schedule[run.row], BEGINNINGS[phase])
        return self.dispatcher.request(run, phase, planned, attempt)

    def _await(self, event: simpy.Event, run: BatchRun, moment: str) -> simpy.Event:
        """What must come before this moment of the row."""
        return event

    def _end_of(self, run: BatchRun, phase: Phase, length: int, part: int = ALL) -> int:
        """Of work that begins now, or its first part. It stands still in a pause."""
        return self.plant.calendars[run.mixer].end_of(self.now, min(length, part))

    def _downtime(self, run: BatchRun, length: int, now: int) -> Obstacle | None:
        clear = self.plant.calendars[run.mixer].next_clear(now, length)
        return Obstacle("downtime", run.mixer, clears_at=clear) if clear > now else None
