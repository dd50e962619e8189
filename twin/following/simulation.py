"""The SimPy model, overruled by facts and stopped at the present."""

import heapq
from collections.abc import Callable
from functools import partial

import simpy

from twin.following.rows import Followed, schedule_of
from twin.model.dispatcher import Attempt, Claim, Obstacle, Process
from twin.model.simulation import Simulation
from twin.model.storage import Storage, Store
from twin.plant.actuals import LevelReport
from twin.plant.plant import Plant
from twin.plant.routes import Route
from twin.plant.scenario import ALL
from twin.records.timeline import BEGINNINGS, BatchRun, Phase, Pickup, Timeline

# Within a second, the model has its turn first. Then facts force their way, then levels are read.
_FORCED, _MEASURED, _OVER = 0.25, 0.5, 0.75
_ENDINGS: dict[Phase, str] = {"cleaning": "start", "mixing": "mix_end", "transfer": "end"}


class MeasuredStorage(Storage):
    def store_of(self, tank: str | None, product: str | None) -> Store:
        stores = self.tanks if tank else self._stores[product or ""]
        return next(store for store in stores if store.name == tank or not tank)

    def measure(self, level: LevelReport, now: int) -> None:
        store = self.store_of(level.tank, level.product)
        store.product = store.product if store.reserved else level.product or store.product
        self._change(store, level.amount - store.level, now)
        self._changed[store.product] = None

    def dismiss(self, leaves: Callable[[Pickup], bool]) -> None:
        for queue in self._drawing.values():
            queue[:] = [turn for turn in queue if not leaves(turn[-1])]
            heapq.heapify(queue)


class Following(Simulation):
    """At the present moment itself, only what is reported begins or draws."""

    storage_type = MeasuredStorage
    storage: MeasuredStorage

    def __init__(
        self, plant: Plant, rows: list[Followed], present: int, collected: set[int]
    ) -> None:
        """`rows` has the entries under way last. The `collected` orders are reported ones."""
        super().__init__(plant, schedule_of([row for row in rows if not row.entry]), None)
        self.rows, self.present, self._collected = rows, present, collected
        self.ends: dict[tuple[int, Phase], int] = {}  # of all that has begun
        self.overruled: list[tuple[BatchRun, Phase, Obstacle]] = []
        self.displaced: list[tuple[BatchRun, str, int]] = []  # another product in its tank

    def up_to_now(self, levels: list[LevelReport]) -> Timeline:
        for level in levels:
            time = self.present if level.time is None else level.time
            self._at(time + _MEASURED, partial(self._measure, level))
        unreported = partial(self.storage.dismiss, lambda own: own.order not in self._collected)
        self._at(self.present - 1 + _OVER, unreported)
        return self.run(self.present + _OVER)

    def fed(self, source: BatchRun) -> int:
        """When a feed that has begun ends."""
        if source.under_way and source.under_way.end is not None:
            return source.under_way.end
        run = self.runs[source.after or 0]
        length = self.plant.mixing_times[run.recipe][run.number][run.mixer]
        feed, mixed = self._step(run).feed, self.ends[run.row, "mixing"]
        fed = self.plant.calendars[run.mixer].end_of(run.start or 0, min(feed, length))
        return self.rows[source.row].estimates.get(
            "end", min(fed, mixed) if feed < length else mixed
        )

    def transfer_from(self, run: BatchRun) -> int | None:
        """Its planned transfer, or the one that a reported end calls for."""
        row, planned = self.rows[run.row], self.schedule[run.row].transfer_start
        if (end := row.told("end")) is None or row.told("transfer_start") is not None:
            return planned
        as_planned = row.planned.transfer_start if row.planned else None
        if row.planned and as_planned is not None and row.planned.end is not None:
            return end - (row.planned.end - as_planned)
        return end - self._pumping(run)

    def _measure(self, level: LevelReport) -> None:
        self.storage.measure(level, self.now)
        product, orders = self.storage.store_of(level.tank, level.product).product, self._orders()
        self.storage.dismiss(lambda p: p.order in self._collected and orders[p.order] == product)
        self.dispatcher.wake()

    def _orders(self) -> list[str]:
        return [order.product for order in self.plant.scenario.orders]

    def _order(self, pickup: Pickup) -> Process:
        if max(pickup.due, 0) < self.present or pickup.order in self._collected:
            yield from super()._order(pickup)

    def _leave(self, run: BatchRun) -> Process:
        row = self.rows[run.row]
        if row.scrapped:
            yield self._until(row.by["end"] if "end" in row.facts else self.now)
            run.end = self.now
        else:
            yield from super()._leave(run)

    def _begin(self, run: BatchRun, phase: Phase, length: int, attempt: Attempt) -> simpy.Event:
        row, moment = self.rows[run.row], BEGINNINGS[phase]
        planned = getattr(self.schedule[run.row], moment)
        planned = self.transfer_from(run) if phase == "transfer" else planned
        latest = self._latest(run, phase, self._pumping(run) if phase == "transfer" else length)
        if latest is not None:
            planned = latest if moment in row.facts else min(planned or 0, latest)
            self._at(latest + _FORCED, self.dispatcher.wake)

        def overruling(now: int) -> Claim | Obstacle:
            if latest is None:
                return Obstacle("planned") if now >= self.present or row.waiting else attempt(now)
            outcome = attempt(now)
            if isinstance(outcome, Obstacle) and self.env.now >= latest + _FORCED:
                return partial(self._force, run, phase, length, outcome)
            return outcome

        return self.dispatcher.request(run, phase, planned, overruling)

    def _latest(self, run: BatchRun, phase: Phase, length: int) -> int | None:
        """At which the activity begins, whatever is in its way."""
        row, moment = self.rows[run.row], BEGINNINGS[phase]
        if moment in row.facts or _ENDINGS[phase] not in row.by or row.scrapped:
            return row.by.get(moment)
        return min(row.by[moment], row.by[_ENDINGS[phase]] - length)

    def _await(self, event: simpy.Event, run: BatchRun, moment: str) -> simpy.Event:
        row = self.rows[run.row]
        if moment == "end" and (end := row.told("end")) is not None:
            event &= self._until(row.by.get("end", end))
        if moment not in row.by:
            return event
        return event | self._until(row.by[moment] + _FORCED)

    def _end_of(self, run: BatchRun, phase: Phase, length: int, part: int = ALL) -> int:
        row, moment = self.rows[run.row], _ENDINGS[phase]
        began = min(self.now, row.facts.get("start", self.now)) if phase == "mixing" else self.now
        end = super()._end_of(run, phase, length) - (self.now - began)
        if phase != "cleaning" and (told := row.told(moment)) is not None:
            end = told
        elif phase == "mixing":
            end = max(end, self._overrun_until(run))
        end = self.ends[run.row, phase] = max(self.now, min(end, row.by.get(moment, end)))
        return end if part >= length else min(end, super()._end_of(run, phase, length, part))

    def _overrun_until(self, run: BatchRun) -> int:
        """If only a later moment is reported, its delay is put down to the mixing."""
        row, planned = self.rows[run.row], self.rows[run.row].planned
        for moment in ("transfer_start", "end"):
            if (told := row.told(moment)) is not None:
                was = getattr(planned, moment, None)
                if planned and was is not None and planned.mix_end is not None:
                    return int(told - (was - planned.mix_end))
                return told - self._step(run).rest - self._pumping(run) * (moment == "end")
        return 0

    def _pumping(self, run: BatchRun) -> int:
        routes = self.plant.usable_routes(run.mixer, run.product) if run.after is None else ()
        return min((route.pumping(run.amount) for route in routes), default=0)

    def _force(self, run: BatchRun, phase: Phase, length: int, obstacle: Obstacle) -> None:
        self.overruled.append((run, phase, obstacle))
        if phase == "cleaning":
            self._take_station(run, length)
        elif phase == "mixing":
            self._take_crews(run, length)
        elif (route := self._forced_route(run)) is None:
            self._take_route(run, None, 0)
        else:
            store = self.storage.tanks[route.tank]
            if store.product != run.product and store.level:
                self.displaced.append((run, store.product, store.level))
                self.storage.measure(LevelReport(0, store.name), self.now)
            self._take_route(run, route, self._flush(run, route) + route.pumping(run.amount))

    def _forced_route(self, run: BatchRun) -> Route | None:
        """To the reported tank, else to one with room, else to the planned one."""
        row, plant = self.rows[run.row], self.plant
        names = [tank.name for tank in plant.tanks_for[run.product]]
        names = [row.report.tank] if row.report and row.report.tank in names else names
        places = {name: place for place, name in enumerate(plant.tanks)}
        routes = [
            route
            for name in names
            for route in plant.usable_routes(run.mixer, run.product, name)
            or [Route(places[name or ""], (), None)]
        ]

        def drawback(route: Route) -> tuple[bool, ...]:
            store = self.storage.tanks[route.tank]
            return (
                bool(plant.scenario.pipes) and not route.pipes,
                not self.storage.has_room(route.tank, run),
                store.product != run.product and bool(store.level + store.reserved),
                store.name != row.batch.tank,
                self.pipework.taken(route) is not None,
            )

        return min(routes, key=drawback, default=None)
