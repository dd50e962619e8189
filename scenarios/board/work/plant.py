"""Amendments of the plant, and of its work under way."""

from dataclasses import replace
from typing import Any

from scenarios.board.work.amendments import Amendment, Fields, Stage, doubting, read_entry
from scenarios.board.work.sources import Shelf
from scenarios.files.cells.faults import Faults
from scenarios.files.schema.plant import STOP
from twin.errors import InputError
from twin.following.amending import with_outage
from twin.plant.limits import MAX_DURATION
from twin.plant.notation import Notation, listed
from twin.plant.scenario import Downtime, Scenario


class Outage(Amendment, frozen=True):
    fields: Fields  # of downtime

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario, faults = stage.scenario, Faults("The stop")
        stop = read_entry(STOP, self.fields, scenario, faults)
        if not stop.mixers or stop.every or stop.end <= 0:
            raise InputError("The stop: needs a mixer, and one end that lies ahead.")
        return doubting(with_outage(scenario, stop), faults), stop_text(scenario, stop)


class Lifted(Amendment, frozen=True):
    """A stop is called off, or over. Work under way keeps the times that it was given."""

    stop: Downtime

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario = stage.scenario
        others = tuple(own for own in scenario.downtime if own != self.stop)
        return replace(scenario, downtime=others), f"Called off: {stop_text(scenario, self.stop)}"


def stop_text(scenario: Scenario, stop: Downtime) -> str:
    say = Notation(scenario)
    return f"{listed(stop.mixers or ())} down from {say.time(stop.start)} to {say.time(stop.end)}"


class Passed(Amendment, frozen=True):
    """A batch under way is still good, however long it stands."""

    batch: str

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario = _with_entries(stage.scenario, [self.batch], max_hold=MAX_DURATION)
        return scenario, f"{self.batch} may stand longer"


class Freed(Amendment, frozen=True):
    """Batches under way may go to any tank, as soon as they can."""

    batches: list[str]

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario = _with_entries(stage.scenario, self.batches, tank=None, transfer_start=None)
        return scenario, f"{listed(self.batches)} may go to any tank"


def _with_entries(scenario: Scenario, batches: list[str], **fields: Any) -> Scenario:
    entries = (
        replace(entry, **fields) if entry.batch in batches and entry.end is None else entry
        for entry in scenario.under_way
    )
    return replace(scenario, under_way=tuple(entries))
