"""One step of the planner's work, as it is saved: the plant's file, its amendments, and a plan."""

from collections import deque
from dataclasses import replace
from typing import Literal

from msgspec import Struct

from optimiser.result import Bound
from scenarios.board.work.amendments import Doubted, ScheduleFile, Stage
from scenarios.board.work.following import Followed
from scenarios.board.work.orders import LateAllowed, OrderChange, OrderList
from scenarios.board.work.plant import Freed, Lifted, Outage, Passed
from scenarios.board.work.sources import Digest, Shelf, Source
from scenarios.files.scenario import read_scenario
from twin.errors import InputError
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule

Amendments = tuple[
    OrderList
    | OrderChange
    | LateAllowed
    | Outage
    | Lifted
    | Passed
    | Freed
    | ScheduleFile
    | Followed
    | Doubted,
    ...,
]
Role = Literal["plant", "orders", "schedule"]

_STAGES_KEPT = 64


class Input(Struct, frozen=True):
    """A file that the board was started with, as it was when it was last read."""

    role: Role
    path: str
    source: Source


class Search(Struct, frozen=True):
    """What a search found: its front, or else its nearest plan."""

    schedules: list[Schedule]
    on_time: list[float | None]
    bound: Bound | None  # None if it was not over
    proven: bool
    evaluations: int
    seed: int
    interrupted: bool
    notes: list[str]
    start: Schedule  # the plan that it began from


class State(Struct, frozen=True):
    words: str  # for what led to it
    inputs: tuple[Input, ...]
    plant: Source
    amendments: Amendments = ()
    schedule: Schedule = ()
    last_number: int = 0  # of the batches' names so far, so that none is given twice
    search: Digest | None = None  # of a `Search` for this plant and these orders
    point: int | None = None  # of that search, if the schedule is one

    @property
    def past(self) -> int:
        """How many amendments lie up to the last setting of "now", and so hold for good."""
        places = (n for n, own in enumerate(self.amendments, 1) if isinstance(own, Followed))
        return max(places, default=0)


class Stages:
    """Applies amendments, and remembers the latest results, as most steps change only the plan."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self._known: deque[tuple[object, Stage]] = deque(maxlen=_STAGES_KEPT)

    def of(self, state: State) -> Stage:
        first = state.amendments[0] if state.amendments else None
        own_orders = not (isinstance(first, OrderList) and first.replaces)
        keys = [
            (state.plant, own_orders, state.amendments[:n])
            for n in range(len(state.amendments) + 1)
        ]
        known = tuple(self._known)
        found = (
            (n, own) for n in reversed(range(len(keys))) for key, own in known if key == keys[n]
        )
        done, stage = next(found, (0, None))
        if stage is None:
            stage = Stage(self.plant(state.plant, own_orders))
            self._known.append((keys[0], stage))
        for count, amendment in enumerate(state.amendments[done:], done + 1):
            stage = amendment.applied(stage, self.shelf)
            self._known.append((keys[count], stage))
        return stage

    def plant(self, source: Source, own_orders: bool) -> Scenario:
        with self.shelf.reading(source) as path:
            try:
                scenario = read_scenario(path, None, source.choices, own_orders)
            except InputError as error:
                if not only_lacks_orders(error):
                    raise
                scenario = read_scenario(path, None, source.choices, own_orders=False)
        return replace(scenario, readings=self.shelf.named(source, scenario.readings))


def only_lacks_orders(error: InputError) -> bool:
    """That is no fault on the board, where the orders may be dropped in later."""
    return len(error.faults) == 1 and error.faults[0].endswith(": 'orders' is missing.")
