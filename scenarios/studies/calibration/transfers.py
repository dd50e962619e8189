"""What a log shows of each transfer. It names no route, so the pipes are followed through it."""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.studies.calibration.logbook import Logbook
from scenarios.studies.calibration.records import Record
from scenarios.studies.calibration.remarks import Lack, some
from twin.plant.routes import Route
from twin.plant.scenario import Scenario

_NO_BEGINNING = Lack(
    "pumping", "the time after mixing includes waiting for a pipe or for room", "transfer_start"
)
_NO_END = Lack("pumping", "the log does not say when the transfer ended", "end")
_NO_MIXER = Lack("pumping", "the route is not known", "mixer")
_NO_TANK = Lack("pumping", "the rate or the flush depends on the tank", "tank")
_NO_ROUTE = Lack("pumping", "the scenario has no route for the product from this mixer to the tank")
_NO_RATE = Lack("pumping", "no pipe on the route has a rate; give any to the one that limits it")


class Way(NamedTuple):
    pipes: tuple[int, ...]  # those of the route that have a rate
    flush: int


class Transfer(NamedTuple):
    record: Record
    seconds: int
    old: int
    cell: Way
    amount: int


class _Pipework:
    """What each pipe and tank last had, where the log shows that, and until when."""

    def __init__(self, scenario: Scenario, resolution: int) -> None:
        self._scenario, self._resolution = scenario, resolution
        self._pipes: dict[int, str] = {}
        self._tanks = {n: t.product for n, t in enumerate(scenario.tanks) if len(t.may_hold) == 1}
        self._busy: dict[int, int] = {}

    def flushes(self, route: Route, product: str) -> tuple[int, int]:
        """The least and the most that it can have taken."""
        parts = [(self._scenario.pipes[n].flush, self._pipes.get(n)) for n in route.pipes]
        parts.append((self._scenario.tanks[route.tank].flush, self._tanks.get(route.tank)))
        least = max((flush for flush, had in parts if had not in (None, product)), default=0)
        return least, max((flush for flush, had in parts if had != product), default=0)

    def likeliest(self, routes: Sequence[Route], product: str, amount: int, time: int) -> Route:
        """To one tank, by the plant's rule: the quickest that is free."""

        def cost(route: Route) -> tuple[bool, int]:
            busy = any(self._busy.get(n, time) > time + self._resolution for n in route.pipes)
            return busy, self.flushes(route, product)[0] + route.pumping(amount)

        return routes[0] if len(routes) == 1 else min(routes, key=cost)

    def carry(self, routes: Sequence[Route], product: str, until: int | None) -> None:
        """Over one of these."""
        for pipe in {pipe for route in routes for pipe in route.pipes}:
            if all(pipe in route.pipes for route in routes):
                self._pipes[pipe] = product
                if until is not None:
                    self._busy[pipe] = until
            elif self._pipes.get(pipe) != product:
                self._pipes.pop(pipe, None)
        for route in routes:
            if len(routes) == 1:
                self._tanks[route.tank] = product
            elif self._tanks.get(route.tank) != product:
                self._tanks.pop(route.tank, None)

    def forget(self) -> None:
        self._pipes.clear()
        tanks = self._scenario.tanks
        self._tanks = {n: own for n, own in self._tanks.items() if len(tanks[n].may_hold) == 1}


def transfers(book: Logbook) -> list[Transfer]:
    plant, samples, guessed = book.plant, [], []
    pipes, pipework = plant.scenario.pipes, _Pipework(plant.scenario, book.resolution)
    for record in sorted(book.records if plant.scenario.tanks else (), key=_pumped_at):
        row, recipe = record.row, record.recipe
        if recipe is None:
            pipework.forget()
            continue
        if not record.last or recipe.product in plant.packed or row.scrapped:
            continue
        known = record.mixer in plant.mixers
        routes = plant.usable_routes(record.mixer or "", recipe.product, row.tank) if known else ()
        if not routes:
            pipework.forget()
            if record.sound:
                book.remarks.lacks(record, _NO_ROUTE if known else _NO_MIXER)
            continue
        by_tank: dict[int, list[Route]] = {}
        for route in routes:
            by_tank.setdefault(route.tank, []).append(route)
        likely = [
            pipework.likeliest(own, recipe.product, recipe.amount, _pumped_at(record))
            for own in by_tank.values()
        ]
        flushes = {flush for route in likely for flush in pipework.flushes(route, recipe.product)}
        pipework.carry(likely, recipe.product, row.end if record.sound else None)
        rated = {tuple(n for n in route.pipes if pipes[n].rate) for route in likely}
        if record.sound and (sample := _sample(book, record, likely, rated, flushes)):
            samples.append(sample)
            if any(route.rate != likely[0].rate for route in routes):
                guessed.append(record)
    if guessed:
        book.remarks.doubts.append(
            f"Routes of different rates lead to the tank in {some(guessed)}. The quickest free "
            "one was assumed. If the plant chooses otherwise, keep the old rates of those pipes."
        )
    return samples


def _pumped_at(record: Record) -> int:
    if not record.sound:
        return record.moment
    return record.times[-1] if record.row.transfer_start is None else record.row.transfer_start


def _sample(
    book: Logbook,
    record: Record,
    likely: list[Route],
    rated: set[tuple[int, ...]],
    flushes: set[int],
) -> Transfer | None:
    assert record.recipe is not None
    start, end, amount = record.row.transfer_start, record.row.end, record.recipe.amount
    # Without the tank, the pipes that all routes share will do, if the slowest is among them.
    shared = tuple(pipe for pipe in min(rated) if all(pipe in own for own in rated))
    slowest = min((book.plant.scenario.pipes[pipe].rate or 0 for pipe in shared), default=None)
    if rated == {()}:
        if start is not None and end is not None and end - start > max(flushes) + book.resolution:
            book.remarks.lacks(record, _NO_RATE)
    elif start is None or end is None:
        book.remarks.lacks(record, _NO_BEGINNING if start is None else _NO_END)
    elif len(flushes) > 1 or any(route.rate != slowest for route in likely):
        if len(likely) > 1:  # else it is the first in its pipes, and no column would help
            book.remarks.lacks(record, _NO_TANK)
    else:
        calendar, (flush,) = book.past.calendars[record.mixer or ""], flushes
        if (seconds := book.worked(record, "pumping", calendar, start, end)) is not None:
            old = flush + likely[0].pumping(amount)
            return Transfer(record, seconds, old, Way(shared, flush), amount)
    return None
