"""The amendment that sets the time now."""

from dataclasses import replace
from operator import attrgetter
from typing import Any

from scenarios.board.work.amendments import Amendment, Fields, Stage
from scenarios.board.work.sources import Shelf, Source
from scenarios.files.actuals.reading import build_actuals, read_actuals
from scenarios.files.given_times import moment_of
from twin.errors import InputError
from twin.following.advancing import advance_to
from twin.plant.actuals import Actuals
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, names_of

_SUBJECTS = {
    "steps": attrgetter("batch", "step"),
    "levels": attrgetter("tank", "product", "time"),
    "pickups": attrgetter("order"),
    "outages": attrgetter("mixer", "since"),
}


class Followed(Amendment, frozen=True):
    """The plant has run to this time, by this plan and these reports."""

    now: str
    schedule: Schedule
    reports: list[Fields]
    source: Source | None

    def applied(self, stage: Stage, shelf: Shelf) -> Stage:
        scenario = stage.scenario
        now = moment_of(scenario, self.now, "Now")
        later = advance_to(scenario, self.schedule, now, self._actuals(scenario, now, shelf))
        words = f"Now is {Notation(scenario).time(now)}"
        return Stage(later.scenario, later, (*stage.words, words))

    def _actuals(self, scenario: Scenario, now: int, shelf: Shelf) -> Actuals:
        typed = filed = Actuals()
        if self.reports:
            typed = build_actuals(scenario, self.schedule, self.reports, to=self.now)
            _refuse_taken_names(scenario, self.schedule, typed)
        if self.source:
            with shelf.reading(self.source) as path:
                as_settled = self.source.with_settings(scenario)
                filed = read_actuals(as_settled, self.schedule, path, self.source.choices, now=now)
            filed = _renamed(filed, self.source, shelf)
        return _together(typed, filed)


def _refuse_taken_names(scenario: Scenario, schedule: Schedule, typed: Actuals) -> None:
    """Only the form for an unplanned batch has a recipe."""
    plant = Plant.of(scenario)
    recipes = {own.batch: own.recipe for own in scenario.under_way}
    recipes |= zip(names_of(plant, schedule), (row.recipe for row in schedule), strict=True)
    for report in (own for own in typed.steps if own.recipe and own.batch in recipes):
        planned = plant.recipes[recipes[report.batch]].product
        if plant.recipes[report.recipe or ""].product != planned:
            raise InputError(
                f"{report.place}: {report.batch} is a planned batch of {planned}. Give the "
                "unplanned one another name."
            )


def _renamed(actuals: Actuals, source: Source, shelf: Shelf) -> Actuals:
    name = shelf.naming(source)
    reports: list[Any] = [
        tuple(replace(report, place=name(report.place)) for report in getattr(actuals, kind))
        for kind in _SUBJECTS
    ]
    return Actuals(*reports, readings=shelf.named(source, actuals.readings))  # type: ignore[misc]


def _together(typed: Actuals, filed: Actuals) -> Actuals:
    """The reader has only checked each against itself."""
    for kind, subject in _SUBJECTS.items():
        places = {subject(report): report.place for report in getattr(filed, kind)}
        for report in (r for r in getattr(typed, kind) if subject(r) in places):
            raise InputError(
                f"{report.place}: {places[subject(report)]} reports on the same. Keep one of them."
            )
    return Actuals(
        *(getattr(typed, kind) + getattr(filed, kind) for kind in (*_SUBJECTS, "readings"))
    )
