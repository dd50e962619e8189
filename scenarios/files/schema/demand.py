"""How an order's product, amount and due time are read, and the codes that help with that."""

import re
from fractions import Fraction

from scenarios.files.cells.catalogue import container
from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import folded
from scenarios.files.cells.numerals import PIECES, is_measure, plain
from scenarios.files.cells.writing import units
from scenarios.files.schema.fields import ARTICLE, Kind, Scope
from scenarios.files.schema.kinds import time_for
from twin.plant.limits import MAX_WEIGHT
from twin.plant.units import MILLIONTHS, THOUSANDTHS

_OTHER_GOODS = (
    " If it is another code for one, add it to the scenario's codes. "
    "--skip-other-goods skips the lines for goods that this plant does not make."
)
_TIMES_A_SIZE = re.compile(r"([0-9]{1,9}) ?[x*\u00d7] ?(\d.*)")


def _value(raw: object) -> object:
    return raw.value if isinstance(raw, Cell) else raw


def _product(scope: Scope, cell: Cell) -> str:
    in_a_table = isinstance(scope.entry.raw("product"), Cell)
    return scope.context.catalogue.product(cell, _OTHER_GOODS * in_a_table)


def _amount(scope: Scope, cell: Cell) -> int:
    """Under a code with a pack size, a bare number counts packs."""
    catalogue, entry, read = scope.context.catalogue, scope.entry, scope.read
    if is_measure(cell.unit) and str(cell.value)[-1:].isdecimal():
        return read.amount(cell)
    if packs := _TIMES_A_SIZE.fullmatch(plain(str(cell.value))):
        size = _pack_size(scope, cell._replace(value=packs[2], unit=None))
        return read.millionths(Fraction(int(packs[1]) * size, MILLIONTHS))
    article = catalogue.find(_value(entry.raw("product")))
    packed = entry.raw("pack") is not None or catalogue.is_packed(_value(entry.raw("product")))
    number, unit = read.measure(cell, "piece" if packed else read.unit)
    if is_measure(unit):
        return read.amount(cell)
    if article is None:
        return 0  # the unknown product is the fault
    pack = catalogue.pack(article, unit)
    if (
        isinstance(own := entry.raw("pack"), Cell)
        and container(unit) not in ("box", "pallet")
        and unit in PIECES
    ):
        pack = entry.faults.parse(own, "", lambda size: _pack_size(scope, size)) or 0
    if pack is None:
        what = "counts pieces" if container(unit) == "piece" else f"is counted in '{unit}'"
        per = "" if container(unit) == "piece" else f", and '{unit}' under 'per'"
        raise BadValueError(
            f"{what} of {shown(entry.raw('product'))}, whose size is not known. Add it to the "
            f"scenario's codes with its pack size{per}, or name a column of weights or volumes "
            'with --column amount="HEADER".'
        )
    return read.millionths(number * pack / MILLIONTHS)


def _pack_size(scope: Scope, cell: Cell) -> int:
    """'25 kg', also within '25 kg pail'."""
    sizes = re.findall(r"(?<![\w.,])\d[\d.,]* ?[a-z]+3?\b", plain(str(cell.value)))
    if len(sizes) == 1 and len(re.findall(r"\d[\d.,]*", str(cell.value))) == 1:
        cell = cell._replace(value=sizes[0])
    if not scope.read.measure(cell, "")[1]:
        raise BadValueError(
            "has no unit. Write a pack size as '25 kg', or put the unit in the header."
        )
    return scope.read.positive_amount(cell)


def _due(scope: Scope, cell: Cell) -> int:
    memory, key = scope.context.memory, ("due", type(cell.value), str(cell.value), cell.unit)
    if key not in memory:
        hour = scope.context.top["due_time"]
        moment = moment_in(cell.value, scope.read.date_order)
        assumed = moment is not None and not moment.timed and hour is None
        memory[key] = scope.read.time(cell, hour, may_be_past=True), assumed
    seconds, assumed = memory[key]
    if assumed:
        memory.setdefault("dates alone", []).append(cell)
    return int(seconds)


def _weight(scope: Scope, cell: Cell) -> int:
    weight = scope.read.number(cell)
    if not 0 <= weight * THOUSANDTHS <= MAX_WEIGHT:
        raise BadValueError(f"is not a weight from 0 to {MAX_WEIGHT // THOUSANDTHS:,}.")
    return round(weight * THOUSANDTHS)


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


def name_the_unnamed(scope: Scope) -> None:
    scope.values["name"] = scope["name"] or f"Order {scope.number}"


def doubt_dates_alone(scopes: list[Scope]) -> None:
    if scopes and (cells := scopes[0].context.memory.pop("dates alone", None)):
        more = f" The same goes for {len(cells) - 1:,} more." * (len(cells) > 1)
        scopes[0].entry.faults.doubt(
            cells[0].place,
            f"{shown(cells[0])} has no time of day, and is taken as 00:00.{more} "
            "Set the scenario's due_time, such as 16:00, or 00:00 to keep it.",
        )


def check_codes(scopes: list[Scope]) -> None:
    products: dict[str, str] = {}
    seen = set()
    for scope in (scope for scope in scopes if scope["product"]):
        code, entry = scope["code"] or scope["product"], scope.entry
        first = products.setdefault(
            folded(code), scope.context.names("product").find(code) or scope["product"]
        )
        if first != scope["product"]:
            entry.refuse("code", f"already stands for {first}.")
        elif (key := (folded(code), container(scope["per"]))) in seen:
            entry.faults.add(entry.place, f"'{code}' stands twice for the same unit.")
        else:
            seen.add(key)
        if scope["per"] and (is_measure(container(scope["per"])) or entry.raw("pack") is None):
            entry.refuse(
                "per", "must be a counted unit, such as PAL, beside the size of one in 'pack'."
            )


PRODUCT = Kind("product or code", _product, names="product", found_by=ARTICLE)
AMOUNT = Kind("amount", _amount, lambda _, amount: units(amount), holds="amount")
DUE = Kind("point in time", _due, time_for, holds="time")
WEIGHT = Kind("number", _weight, lambda _, weight: _plain(weight / THOUSANDTHS), holds="number")
PRIORITY = Kind(
    "number",
    lambda scope, cell: float(scope.read.number(cell)),
    lambda _, priority: _plain(priority),
    holds="number",
)
