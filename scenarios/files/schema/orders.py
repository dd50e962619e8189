"""The fields of an order."""

from scenarios.files.cells.names import folded
from scenarios.files.schema import kinds, words
from scenarios.files.schema.fields import Field, Scope, Table
from twin.plant.scenario import Order

UNIT_COLUMN = Field("unit", kinds.TEXT, "The unit of this row's amounts.", words.UNIT)


def _name_the_unnamed(scope: Scope) -> None:
    scope.values["name"] = scope["name"] or f"Order {scope.number}"


def _refuse_duplicates(scopes: list[Scope]) -> None:
    seen = set()
    for scope in scopes:
        key = folded(scope["name"]), scope["product"]
        if key in seen and scope["product"]:
            scope.entry.refuse("name", f"is a duplicate: it already has an order for {key[1]}.")
        seen.add(key)


ORDER = Table(
    "order",
    Order,
    (
        Field(
            "name",
            kinds.TEXT,
            "Lines of one order share it. Empty: Order 1, Order 2 and so on.",
            "order auftrag ordername ordernumber orderno orderid auftragsnummer auftragsnr "
            "bestellung bestellnummer",
            required=False,
        ),
        Field("product", kinds.PRODUCT, "What is ordered.", words.PRODUCT),
        Field("amount", kinds.AMOUNT, "How much.", words.AMOUNT),
        Field(
            "due",
            kinds.TIME,
            "When it is drawn. Empty: it stays in storage.",
            "duedate duetime termin liefertermin faellig faelligkeit faelligam deadline "
            "deliverydate lieferdatum pickup abholung abholtermin date datum",
        ),
    ),
    sheets="Orders, order, auftraege, bestellungen",
    beside=(
        UNIT_COLUMN,
        Field("time", kinds.TEXT, "The time of day, where due has only the date.", "uhrzeit zeit"),
    ),
    check=_name_the_unnamed,
    check_all=_refuse_duplicates,
)
