"""Amendments of the orders."""

from dataclasses import replace

from msgspec import Struct

from scenarios.board.work.amendments import Amendment, Fields, Stage, read_entry
from scenarios.board.work.sources import Question, Shelf, Source
from scenarios.files.cells.faults import Faults
from scenarios.files.scenario import with_more_orders
from scenarios.files.schema.fields import Style, document_of
from scenarios.files.schema.orders import ORDER
from scenarios.files.size_checks import check_sizes, doubt_huge_orders
from scenarios.studies.replanning.advancing import Misfits
from twin.errors import InputError
from twin.plant.clock import Clock
from twin.plant.notation import Notation, listed
from twin.plant.reading import Reading
from twin.plant.scenario import Order, Scenario, allowing_late

# For each kind of misfit: the doubt, and the answers that settle it, each with its words.
QUESTIONS: dict[Question, tuple[str, dict[str, str]]] = {
    "lacking": (
        "lacks {}, whose goods still count as stock. If they were collected, report that under "
        "Set now.",
        {"cancelled": "They are cancelled"},
    ),
    "past": (
        "has {}, due before now and not open on the board, so the goods would be made again.",
        {"open": "They are still open", "collected": "They were collected"},
    ),
    "grown": (
        "has more of {} than is open on the board, which takes a part to have been collected.",
        {"open": "That much is still open"},
    ),
}


class OrderList(Amendment, frozen=True):
    source: Source
    replaces: bool

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        old, source = stage.scenario, self.source
        new = source.with_settings(replace(old, orders=()) if self.replaces else old)
        with shelf.reading(source) as path:
            new = with_more_orders(new, path, source.choices)
        kept = () if self.replaces else old.orders
        orders, readings = kept + new.orders[len(kept) :], shelf.named(source, new.readings)
        if self.replaces and stage.later:
            misfits = Misfits.of(old.orders, orders)
            answers = {own.what: own.value for own in source.settled}
            doubts = tuple(
                f"{source.name}: {doubt.format(listed(list(dict.fromkeys(o.name for o in own))))}"
                for (question, (doubt, _)), own in zip(QUESTIONS.items(), misfits, strict=True)
                if own and not answers.get(question)
            )
            readings += (Reading(source.name, (), doubts, ()),)
            gone = misfits.past if answers.get("past") == "collected" else ()
            orders = tuple(order for order in orders if order not in gone)
        words = f"{'Orders' if self.replaces else 'Further orders'} from {source.name}"
        return replace(old, orders=orders, readings=readings), words


class OrderKey(Struct, frozen=True):
    """Which order is meant, in a way that outlasts changes to the others."""

    name: str
    product: str
    namesakes_before: int

    @staticmethod
    def of(orders: tuple[Order, ...], position: int) -> "OrderKey":
        name, product = orders[position].name, orders[position].product
        before = sum((o.name, o.product) == (name, product) for o in orders[:position])
        return OrderKey(name, product, before)

    def is_among(self, orders: tuple[Order, ...]) -> bool:
        return len(self._namesakes(orders)) > self.namesakes_before

    def position_in(self, orders: tuple[Order, ...]) -> int:
        if not self.is_among(orders):
            raise InputError(f"{self.name} was changed on the board, but is not among the orders.")
        return self._namesakes(orders)[self.namesakes_before]

    def _namesakes(self, orders: tuple[Order, ...]) -> list[int]:
        return [n for n, o in enumerate(orders) if (o.name, o.product) == (self.name, self.product)]


class OrderChange(Amendment, frozen=True):
    """Without an order it adds one, and without fields it takes the order out."""

    order: OrderKey | None
    fields: Fields | None

    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        scenario, faults = stage.scenario, Faults("The order")
        orders = list(scenario.orders)
        at = self.order.position_in(scenario.orders) if self.order else len(orders)
        if self.fields is None:
            gone = orders.pop(at)
            return replace(scenario, orders=tuple(orders)), f"Took out {gone.name} ({gone.product})"
        known = order_fields(scenario, orders[at]) if self.order else {}
        order: Order = read_entry(ORDER, known | self.fields, scenario, faults)
        doubt_huge_orders(replace(scenario, orders=(order,)), faults)
        if not self.order and any(
            (o.name, o.product) == (order.name, order.product) for o in orders
        ):
            faults.doubt(
                "", f"{order.name} is listed already, and would be made twice. Take one out."
            )
        orders[at : at + 1] = [order]
        title = f"The order {order.name} ({order.product})"
        retyped = tuple(f"{title}, {field}:" for field in self.fields) if self.order else ()
        readings = tuple(
            own._replace(doubts=tuple(d for d in own.doubts if not d.startswith(retyped)))
            for own in scenario.readings
        )
        doubts = tuple(doubt.replace(faults.source, title, 1) for doubt in faults.doubts)
        readings += (Reading(title, (), doubts, ()),) * bool(doubts)
        scenario = replace(scenario, orders=tuple(orders), readings=readings)
        check_sizes(scenario, faults.source, faults.source)
        say = Notation(scenario)
        terms = "for stock" if order.due is None else f"due {say.time(order.due)}"
        if order.due is not None:
            terms += ", firm" if order.weight is None else ", may be late"
        what = f"{order.name}: {say.amount(order.amount)} of {order.product}, {terms}"
        return scenario, f"{'Changed' if self.order else 'Added'} {what}"


class LateAllowed(Amendment, frozen=True):
    def amend(self, stage: Stage, shelf: Shelf) -> tuple[Scenario, str]:
        return allowing_late(stage.scenario), "Every order may be late"


def order_fields(scenario: Scenario, order: Order) -> Fields:
    return document_of(ORDER, order, Style(Clock.of(scenario), False))
