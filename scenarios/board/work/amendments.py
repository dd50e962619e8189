"""What the planner has told the board about the plant and its orders since the plant's file.

They are kept as they were given, and applied in turn. So any of them can be taken back or
corrected, and the plant's file can be read again beneath them.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from msgspec import Struct

from scenarios.board.work.sources import Shelf, Source
from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.schedule import read_schedule
from scenarios.files.schema.fields import Context, Table, read_list
from scenarios.files.tables.vocabulary import SELECTOR
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule

Fields = dict[str, str | float]  # as in a file


class Stage(NamedTuple):
    """The plant after some amendments."""

    scenario: Scenario
    later: Advance | None = None  # the last time that "now" was set
    words: tuple[str, ...] = ()  # for each amendment


class Amendment(Struct, frozen=True, tag=True, tag_field="kind"):
    def applied(self, stage: Stage, shelf: Shelf) -> Stage:
        scenario, words = self.amend(stage, shelf)
        return Stage(scenario, stage.later, (*stage.words, words))

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        raise NotImplementedError


class ScheduleFile(Amendment, frozen=True):
    """The doubts about a schedule's file stay with every plan that comes of it."""

    source: Source

    def schedule(self, scenario: Scenario, shelf: Shelf) -> tuple[Schedule, tuple[Reading, ...]]:
        with shelf.reading(self.source) as path:
            schedule = read_schedule(scenario, path, self.source.choices)
        return tuple(schedule), shelf.named(self.source, schedule.readings)

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario, name = stage.scenario, self.source.name
        try:
            readings = self.schedule(scenario, shelf)[1]
        except InputError:  # the plant has been read again, and the plan was fitted to it
            readings = ()
        return replace(scenario, readings=scenario.readings + readings), f"Plan from {name}"


class Doubted(Amendment, frozen=True):
    """A doubt of the board's own, which stands until the planner takes it back."""

    doubt: str

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        readings = (*stage.scenario.readings, Reading("", (), (self.doubt,), ()))
        return replace(stage.scenario, readings=readings), "A doubt about the past"


def read_entry(
    table: Table, fields: Mapping[str, object], scenario: Scenario, faults: Faults
) -> Any:
    context = Context(Quantities.of(scenario), scenario)
    for mixer in scenario.mixers:
        context.names(SELECTOR).add(mixer.name)
    [read] = read_list(table, [Entry(faults, fields, "", table.by_name)], context)
    faults.raise_any()
    return read


def doubting(scenario: Scenario, faults: Faults) -> Scenario:
    more = (faults.reading(),) if faults.doubts else ()
    return replace(scenario, readings=scenario.readings + more)
