"""The fields of a schedule's row."""

from scenarios.files.cells.faults import Cell
from scenarios.files.schema import kinds, words
from scenarios.files.schema.fields import Field, Kind, Scope, Table
from twin.plant.schedule import Batch


def _priority(scope: Scope, cell: Cell) -> float:
    number = scope.read.number(cell)
    return int(number) if number % 1 == 0 else float(number)


BATCH = Table(
    "batch",
    Batch,
    (
        Field(
            "batch",
            kinds.TEXT,
            "Its name. Empty: B1, B2 and so on, by row.",
            "charge ansatz chargennummer",
            attribute="name",
        ),
        Field("recipe", kinds.one("recipe"), "What it makes, and how much.", "rezept rezeptur"),
        Field("mixer", kinds.one("mixer"), "Where it runs.", words.MIXER),
        Field(
            "priority",
            Kind("number", _priority, holds="number"),
            "Lower runs first. Give one on every row or on none.",
            "prioritaet prio",
        ),
        Field(
            "tank",
            kinds.one("tank"),
            "Where it goes. Empty: the quickest with room.",
            "zieltank behaelter",
        ),
        Field(
            "clean_start",
            kinds.TIME,
            "Cleaning does not begin before this.",
            "cleaningstart reinigungsbeginn reinigungsstart",
        ),
        Field(
            "start",
            kinds.TIME,
            "Mixing does not begin before this, and later is a finding.",
            "beginn starttime startzeit mixingstart mischbeginn",
        ),
        Field(
            "transfer_start",
            kinds.TIME,
            "Pumping does not begin before this.",
            "transferbeginn pumpbeginn",
        ),
        Field(
            "end",
            kinds.TIME,
            "The mixer is to be empty by then, and later is a finding.",
            "ende endtime endzeit",
        ),
    ),
    sheets="Plan, schedule, ablaufplan, produktionsplan",
)
