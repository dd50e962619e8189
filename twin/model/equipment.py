"""What mixers share: cleaning stations, crews and pipes."""

from bisect import insort
from collections.abc import Mapping

from twin.model.dispatcher import Obstacle
from twin.plant.downtime import Roster
from twin.plant.routes import Route
from twin.plant.scenario import Pipe
from twin.records.timeline import BatchRun, Booking


def station_name(number: int) -> str:
    return f"Station {number}"


class Stations:
    def __init__(self, count: int | None) -> None:
        self._count = count
        self._users: dict[str, tuple[int, int | None]] = {}  # when each is free, and the batch

    def obstacle(self) -> Obstacle | None:
        """If all are taken, the one that will be free first."""
        if self._count is None or len(self._users) < self._count:
            return None
        station = min(
            self._users, key=lambda name: (self._users[name][0], self._users[name][1] or 0)
        )
        return Obstacle("station", station, self._users[station][1])

    def take(self, row: int | None, until: int) -> str | None:
        if self._count is None:
            return None
        station = next(
            name
            for name in map(station_name, range(1, len(self._users) + 2))
            if name not in self._users
        )
        self._users[station] = (until, row)
        return station

    def give_back(self, station: str | None) -> None:
        if station is not None:
            del self._users[station]


class Crews:
    def __init__(self, rosters: Mapping[str, Roster]) -> None:
        self._rosters = rosters
        self._at_work: dict[str, list[Booking]] = {crew: [] for crew in rosters}
        self._taken = dict.fromkeys(rosters, 0)
        self.bookings: list[Booking] = []

    def obstacle(self, counts: Mapping[str, int], now: int) -> Obstacle | None:
        for crew, count in counts.items():
            present, until = self._rosters[crew].at(now)
            if count > present:
                return Obstacle("crew", crew, None, until)
            if count > present - self._taken[crew]:
                first = self._at_work[crew][0]
                more_come = until is not None and until < first.end
                more_come = more_come and self._rosters[crew].at(until or 0)[0] > present
                return Obstacle("crew", crew, None if more_come else first.batch, until)
        return None

    def take(self, booking: Booking) -> None:
        insort(self._at_work[booking.crew], booking, key=lambda own: own.end)
        self._taken[booking.crew] += booking.number
        self.bookings.append(booking)

    def give_back(self, booking: Booking) -> None:
        self._at_work[booking.crew].remove(booking)
        self._taken[booking.crew] -= booking.number


class Pipework:
    def __init__(self, pipes: tuple[Pipe, ...]) -> None:
        self._pipes = pipes
        self._users: dict[int, tuple[int, int]] = {}  # pipe: when it is free, and the batch
        self.carried = {n: pipe.last_product for n, pipe in enumerate(pipes) if pipe.last_product}

    def taken(self, route: Route) -> tuple[int, Obstacle] | None:
        """If the route is not free: when it will be, and the pipe that is held longest."""
        busy = [pipe for pipe in route.pipes if pipe in self._users]
        if not busy:
            return None
        pipe = max(busy, key=self._users.__getitem__)
        until, holder = self._users[pipe]
        return until, Obstacle("pipe", self._pipes[pipe].name, holder)

    def flush(self, route: Route, product: str) -> int:
        dirty = (pipe for pipe in route.pipes if self.carried.get(pipe, product) != product)
        return max((self._pipes[pipe].flush for pipe in dirty), default=0)

    def take(self, route: Route, run: BatchRun, until: int) -> None:
        run.pipes = tuple(self._pipes[pipe].name for pipe in route.pipes)
        for pipe in route.pipes:
            self._users[pipe] = max((until, run.row), self._users.get(pipe, (0, 0)))
            self.carried[pipe] = run.product

    def give_back(self, route: Route, run: BatchRun) -> None:
        """Transfers that are facts may share a pipe. It is free when the last has ended."""
        for pipe in route.pipes:
            if self._users.get(pipe, (0, None))[1] == run.row:
                del self._users[pipe]
