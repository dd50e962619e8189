"""What holds between the fields of products, mixers, crews and tanks."""

from dataclasses import replace

from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import Names, name_in
from scenarios.files.cells.writing import units
from scenarios.files.schema.fields import Kind, Scope
from scenarios.files.schema.kinds import TIME, several
from scenarios.files.tables.vocabulary import SELECTOR
from twin.plant.limits import MAX_CREW_SIZE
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
    tanks = {product: tank.name for tank in scope["tanks"] or () for product in tank.may_hold}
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


def check_crew(scope: Scope) -> None:
    if (scope["size"] or 0) > MAX_CREW_SIZE:
        scope.entry.refuse("size", f"is more than the limit of {MAX_CREW_SIZE:,}.")


def crew_size(scope: Scope, name: str | None) -> int | None:
    sizes = (crew.size for crew in scope.context.top["crews"] or () if name and crew.name == name)
    return next(sizes, None)


def check_mixer(scope: Scope) -> None:
    _selectors(scope)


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


def _also(scope: Scope, cell: Cell) -> tuple[str, ...]:
    return () if cell.value in ([], ()) else scope.context.names("product").several(cell)


ALSO = replace(several("product", "products"), read=_also)
STOCK = Kind("amount", _stock, lambda _, amount: units(amount), holds="amount")
RELEASE = replace(TIME, read=_release)
GROUP = Kind("name", _group)
