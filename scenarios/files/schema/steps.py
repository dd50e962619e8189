"""What holds between the fields of a recipe, its steps and their needs."""

from dataclasses import replace

from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.names import Names
from scenarios.files.cells.writing import minutes
from scenarios.files.schema.equipment import crew_size
from scenarios.files.schema.fields import Document, Kind, Scope
from scenarios.files.schema.kinds import LENGTH, TEXT
from scenarios.files.tables.vocabulary import SELECTOR, WHOLE, keyword
from twin.plant.limits import MAX_BATCH_AMOUNT
from twin.plant.scenario import ALL, Step
from twin.plant.units import MILLIONTHS

OF_ONE_STEP = ("mixers", "duration", "durations", "rest", "needs")


def _times_by_mixer(scope: Scope, cell: Cell) -> tuple[tuple[str, int], ...]:
    if not isinstance(cell.value, dict) or not cell.value:
        raise BadValueError("is not a table from mixers or groups to times.")
    selectors, parse = scope.context.names(SELECTOR), scope.entry.faults.parse
    times: dict[str, int] = {}
    for key, value in cell.value.items():
        time = parse(value, f"{cell.place}, {shown(key)}", scope.read.positive_duration) or 1
        if isinstance(key, Cell):
            named = parse(key, cell.place, selectors.several) or ()
        else:
            named = (parse(key, cell.place, selectors.one) or "",)
        for selector in named:
            times.pop(selector, None)  # the later entry wins, also over those between
            times[selector] = time
    _note_overridden(scope, cell.place, list(times.items()))
    return tuple(times.items())


def _note_overridden(scope: Scope, place: str, times: list[tuple[str, int]]) -> None:
    """A program that sorts keys can put a group behind the mixer that is meant as its exception."""
    later: dict[str | None, int] = {}
    memory = scope.context.memory
    if "groups" not in memory:
        memory["groups"] = {mixer.name: mixer.group for mixer in scope.context.top["mixers"] or ()}
    for name, time in reversed(times):
        group = memory["groups"].get(name)
        if later.get(group, time) != time:
            scope.entry.faults.note(
                place,
                f"the {minutes(later[group]):g} min of the group '{group}' come later, and so beat "
                f"{name}'s own {minutes(time):g} min. If {name} is an exception, put it last.",
            )
        later[name] = time


def _part(scope: Scope, cell: Cell) -> int:
    return ALL if keyword(str(cell.value)) in WHOLE else scope.read.duration(cell)


def _step_name(scope: Scope, cell: Cell) -> str:
    """Each recipe has its own."""
    names: Names = scope.context.memory.setdefault(scope.parent, Names("step"))
    return names.define(cell)


def check_need(scope: Scope) -> None:
    if scope["count"] > (size := crew_size(scope, scope["crew"]) or scope["count"]):
        scope.entry.refuse("count", f"is more than the {size:,} of crew '{scope['crew']}'.")


def check_needs(scopes: list[Scope]) -> None:
    taken: dict[str, int] = {}
    for scope in scopes:
        crew, count = scope["crew"], scope["count"]
        size, taken[crew] = crew_size(scope, crew) or 0, taken.get(crew, 0) + count
        if count <= size < taken[crew]:
            reason = f"is needed {taken[crew]:,} times at once, but its size is {size:,}."
            scope.entry.refuse("crew", reason)


def check_times(scope: Scope) -> None:
    """Of a step, or of a recipe that is one."""
    entry = scope.entry
    if entry.raw("durations") is None:
        if entry.raw("duration") is None:
            entry.missing("duration")
        named = scope["mixers"] or scope.context.names("mixer").exact
        once_each = reversed(dict.fromkeys(reversed(named)))
        scope.values["durations"] = tuple((name, scope["duration"]) for name in once_each)
    elif entry.raw("duration") is not None or entry.raw("mixers") is not None:
        entry.refuse("durations", "stands beside 'mixers' or 'duration'. Give only one form.")


def check_steps(scopes: list[Scope]) -> None:
    if len(scopes) == 1:
        entry = scopes[0].entry
        entry.faults.add(entry.place, "is the only step. Give its fields to the recipe itself.")
    if scopes and scopes[0]["feed"]:
        scopes[0].entry.refuse("feed", "is on the first step, which has no mixer to draw from.")
    if scopes and scopes[-1]["set_aside"]:
        scopes[-1].entry.refuse("set_aside", "is on the last step, which goes to storage.")


def check_recipe(scope: Scope) -> None:
    entry = scope.entry
    if (scope["amount"] or 0) > MAX_BATCH_AMOUNT:
        limit = f"{MAX_BATCH_AMOUNT // MILLIONTHS:,} {scope.read.unit}"
        entry.refuse("amount", f"is more than the limit of {limit} a batch.")
    if entry.raw("steps") is None:
        check_times(scope)
        only = Step("", scope["durations"], rest=scope["rest"] or 0, needs=scope["needs"] or ())
        scope.values["steps"] = (only,)
        return
    for field in (field for field in OF_ONE_STEP if entry.raw(field) is not None):
        entry.refuse(field, "stands beside 'steps'. Give it to the step that it is for.")


def shortest_step(document: Document) -> Document:
    if len(times := set(document["durations"].values())) > 1:
        return document
    name, mixers = document.pop("name"), list(document.pop("durations"))
    return {"name": name, "mixers": mixers, "duration": times.pop(), **document}


def shortest_recipe(document: Document) -> Document:
    if len(document["steps"]) > 1:
        return document
    only: Document = document.pop("steps")[0]
    return document | only | {"name": document["name"]}


NAME = replace(TEXT, words="name", read=_step_name)
PART = replace(
    LENGTH,
    words="length of time, or all",
    read=_part,
    write=lambda _, length: "all" if length == ALL else minutes(length),
    holds="part",
)
TIMES_BY_MIXER = Kind(
    "table",
    _times_by_mixer,
    lambda _, times: {selector: minutes(time) for selector, time in times},
    holds="table",
    names=SELECTOR,
    several=True,
)
