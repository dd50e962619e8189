"""The fields of a schedule's row."""

from dataclasses import replace

from scenarios.files.cells.faults import BadValueError, Cell
from scenarios.files.cells.names import Names, folded, name_in
from scenarios.files.cells.numerals import ORDINAL
from scenarios.files.schema import kinds, words
from scenarios.files.schema.fields import Field, Kind, Scope, Table
from scenarios.files.schema.plant import DATE_COLUMN
from twin.plant.notation import listed
from twin.plant.schedule import Batch


def _priority(scope: Scope, cell: Cell) -> float:
    if rank := ORDINAL.fullmatch(str(cell.value)):
        return int(rank[1])
    number = scope.read.number(cell)
    return int(number) if number % 1 == 0 else float(number)


def _step_in(scope: Scope, cell: Cell) -> str | None:
    """By name or by number. It says nothing of a recipe that has only one."""
    memory = scope.context.memory
    if "steps" not in memory:
        recipes = (
            recipe for recipe in scope.context.top["recipes"] or () if len(recipe.steps or ()) > 1
        )
        memory["steps"] = {r.name: Names("step", (s.name for s in r.steps)) for r in recipes}
    names: Names | None = memory["steps"].get(scope["recipe"])
    if names is None:
        return None
    by_number = {str(number): name for number, name in enumerate(names.exact, 1)}
    if name_in(cell).isdigit() and name_in(cell) not in by_number and not names.holds(cell.value):
        raise BadValueError(
            f"is no step of '{scope['recipe']}', which has {listed(list(names.exact))}."
        )
    numbered = not any(name.isdigit() for name in names.exact) and by_number.get(name_in(cell))
    return numbered or names.one(cell)


def _one_mixer(scope: Scope, cell: Cell) -> str:
    names = scope.context.names("mixer")
    if not names.holds(cell.value):
        group = folded(name_in(cell))
        members = [m.name for m in scope.context.top["mixers"] if folded(m.group or "") == group]
        if members:
            raise BadValueError(f"is a group. Name one mixer: {listed(members, 5, 'or')}.")
    return names.one(cell)


BATCH = Table(
    "batch",
    Batch,
    (
        Field(
            "batch",
            kinds.TEXT,
            "Its name. Empty: B1, B2 and so on, by row.",
            "charge ansatz chargennummer ?batchno ?batchid ?batchnumber ?batchname ?lot",
            attribute="name",
        ),
        Field(
            "recipe",
            kinds.one("recipe"),
            "What it makes, and how much.",
            "rezept rezeptur *recipe* *rezept* *formula*",
        ),
        Field(
            "step",
            Kind("name", _step_in),
            "If the recipe has several: each has a row, under one batch name.",
            words.STEP,
            by_header=True,
        ),
        Field(
            "mixer",
            replace(kinds.one("mixer"), read=_one_mixer),
            "Where it runs.",
            f"{words.MIXER} {words.MIXER_HINTS}",
        ),
        Field(
            "priority",
            Kind("number", _priority, holds="number"),
            "Lower runs first. Give one on every row or on none.",
            "prioritaet prio *sequence* ?seq *reihenfolge* ?folge ?rank ?rang ?runorder",
        ),
        Field(
            "tank",
            kinds.one("tank"),
            "Where it goes. Empty: the quickest with room.",
            "zieltank behaelter *tank* ?destination",
        ),
        Field(
            "clean_start",
            kinds.TIME,
            "Cleaning does not begin before this.",
            "cleaningstart reinigungsbeginn reinigungsstart *clean*start* *clean*from* "
            "*start*clean* *reinig*beginn*",
        ),
        Field(
            "start",
            kinds.TIME,
            "Mixing does not begin before this, and later is a finding.",
            "beginn starttime startzeit mixingstart mischbeginn ?mixfrom *start* *begin* ?from "
            "?von !*clean* !*reinig* !*transfer* !*pump* !*actual* !ist*",
        ),
        Field(
            "transfer_start",
            kinds.TIME,
            "Pumping does not begin before this.",
            "transferbeginn pumpbeginn *transfer*start* *pump*start* *pump*from*",
        ),
        Field(
            "end",
            kinds.TIME,
            "The mixer is to be empty by then, and later is a finding.",
            "ende endtime endzeit ?emptyat *end *ende end* *enddate *endtime *endtermin "
            "*finish* ?to ?bis ?until !*mix* !*misch* !*clean* !*reinig* !*actual* !ist*",
        ),
        Field(
            "pinned",
            kinds.FLAG,
            "Yes: a search from this plan keeps its recipe, mixer and planned start.",
            "?pinned ?pin ?fixed ?locked ?fixiert",
            by_header=True,
        ),
    ),
    sheets="Plan, schedule, ablaufplan, produktionsplan",
    beside=(DATE_COLUMN,),
    unread=f"mixend mixedat product amount quantity qty menge *actual* {words.NOTES}",
)
