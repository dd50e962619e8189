"""What holds between the fields of products, mixers, recipes and tanks."""

from dataclasses import replace

from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import Names, name_in
from scenarios.files.cells.writing import minutes, units
from scenarios.files.schema.fields import Document, Kind, Scope
from scenarios.files.schema.kinds import TIME
from scenarios.files.tables.vocabulary import SELECTOR
from twin.plant.limits import MAX_BATCH_AMOUNT
from twin.plant.units import DAY, MILLIONTHS


def _selectors(scope: Scope) -> Names:
    """Mixers' own names come first, so that their spelling wins."""
    selectors = scope.context.names(SELECTOR)
    if not selectors.exact:
        for mixer in scope.context.names("mixer").exact:
            selectors.add(mixer)
    return selectors


def _group(scope: Scope, cell: Cell) -> str:
    group = _selectors(scope).add(name_in(cell))
    if group in scope.context.names("mixer").exact and group != scope["name"]:
        raise BadValueError("is also the name of another mixer. Rename one of them.")
    return group


def _release(scope: Scope, cell: Cell) -> int:
    seconds = scope.read.time(cell, may_be_past=True)
    moment = moment_in(cell.value, scope.read.date_order)
    if moment is not None and not moment.timed and seconds > -DAY:
        scope.entry.faults.doubt(
            cell.place, f"{shown(cell)} has no time of day, and is taken as 00:00. Add the time."
        )
    return max(seconds, 0)


def check_storage(scope: Scope) -> None:
    """Of a whole scenario."""
    tanks = {tank.product: tank.name for tank in scope["tanks"] or ()}
    for product in (product for product in scope["products"] or () if product.name):
        place = f"products, '{product.name}'"
        if product.packed and product.name in tanks:
            scope.entry.faults.add(
                f"{place}, packed",
                f"is true, but tank '{tanks[product.name]}' holds it. A packed product has no "
                "tank.",
            )
        elif product.stock and tanks and not product.packed:
            scope.entry.faults.add(
                f"{place}, stock",
                f"{units(product.stock)} {scope.read.unit} is for packed products only. Give it "
                "as the stock of a tank, or set packed.",
            )


def check_mixer(scope: Scope) -> None:
    _selectors(scope)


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


def check_recipe(scope: Scope) -> None:
    entry = scope.entry
    if (scope["amount"] or 0) > MAX_BATCH_AMOUNT:
        limit = f"{MAX_BATCH_AMOUNT // MILLIONTHS:,} {scope.read.unit}"
        entry.refuse("amount", f"is more than the limit of {limit} a batch.")
    if entry.raw("durations") is None:
        if entry.raw("duration") is None:
            entry.missing("duration")
        named = scope["mixers"] or scope.context.names("mixer").exact
        once_each = reversed(dict.fromkeys(reversed(named)))
        scope.values["durations"] = tuple((name, scope["duration"]) for name in once_each)
    elif entry.raw("duration") is not None or entry.raw("mixers") is not None:
        entry.refuse("durations", "stands beside 'mixers' or 'duration'. Give only one form.")


def shortest_recipe(document: Document) -> Document:
    if len(times := set(document["durations"].values())) == 1:
        document["mixers"], document["duration"] = list(document.pop("durations")), times.pop()
    return document


def _stock(scope: Scope, cell: Cell) -> int:
    number, unit = scope.read.measure(cell, "")
    if unit != "%":
        return scope.read.amount(cell)
    return scope.read.millionths(number / 100 * (scope["capacity"] or 0) / MILLIONTHS)


def check_tank(scope: Scope) -> None:
    entry, piped = scope.entry, scope.parent is not None and scope.parent.entry.raw("pipes")
    if piped and scope.context.names("mixer").find(scope["name"] or ""):
        entry.refuse("name", "is also the name of a mixer, so pipes cannot tell them apart.")
    if scope["capacity"] is not None and scope["stock"] > scope["capacity"]:
        stock, most = (
            f"{scope[f] / MILLIONTHS:g} {scope.read.unit}" for f in ("stock", "capacity")
        )
        entry.refuse("stock", f"is more than the capacity: {stock} in a tank of {most}.")


STOCK = Kind("amount", _stock, lambda _, amount: units(amount), holds="amount")
RELEASE = replace(TIME, read=_release)
GROUP = Kind("name", _group)
TIMES_BY_MIXER = Kind(
    "table",
    _times_by_mixer,
    lambda _, times: {selector: minutes(time) for selector, time in times},
    holds="table",
    names=SELECTOR,
    several=True,
)
