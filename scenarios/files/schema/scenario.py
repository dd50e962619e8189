"""The fields of a whole scenario, and the way between it and a document."""

from collections.abc import Mapping
from typing import cast

from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.schema import equipment, kinds, plant, settings, words
from scenarios.files.schema.choices import COLUMN
from scenarios.files.schema.fields import (
    Context,
    Document,
    Field,
    ListOf,
    Scope,
    Style,
    Table,
    document_of,
)
from scenarios.files.schema.orders import CODE, ORDER
from scenarios.files.schema.recipes import RECIPE
from scenarios.files.schema.under_way import UNDER_WAY
from twin.plant import limits
from twin.plant.clock import Clock
from twin.plant.scenario import Scenario

SCENARIO = Table(
    "scenario",
    Scenario,
    (
        Field(
            "format",
            settings.VERSION,
            "The version of this layout: 1.",
            attribute=None,
            required=True,
            fixed=True,
        ),
        Field("name", kinds.TEXT, "Shown on reports.", words.NAME, fixed=True),
        Field(
            "unit",
            settings.UNIT,
            "Of all amounts: t, kg, l or m3.",
            words.UNIT,
            always_written=True,
            fixed=True,
        ),
        Field(
            "start",
            settings.START,
            "The date and time of minute 0. With it, times can be clock times.",
            "beginn",
            fixed=True,
        ),
        Field(
            "timezone",
            settings.ZONE,
            "Such as Europe/Berlin. Keeps lengths of time right across a clock change.",
            "zeitzone",
            fixed=True,
        ),
        Field(
            "tolerance",
            kinds.LENGTH,
            "How far a batch may run behind its planned start or end.",
            "toleranz",
            always_written=True,
        ),
        Field(
            "objectives",
            settings.OBJECTIVES,
            "Any of makespan, surplus, surplus_per_product, cleaning, lateness. "
            "Empty: makespan and surplus, after lateness if an order has a weight.",
            "ziele",
            always_written=True,
        ),
        Field(
            "due_time",
            settings.TIME_OF_DAY,
            "The time of day for a due date that has none, such as 16:00. Empty: 00:00.",
        ),
        Field(
            "date_order",
            settings.DATE_ORDER,
            "day first or month first, for a file in which nothing shows what 03/04 is.",
            fixed=True,
        ),
        Field(
            "decimal_mark",
            settings.DECIMAL_MARK,
            "comma or point, for a file in which nothing shows what 1.250 is.",
            fixed=True,
        ),
        Field(
            "open_statuses",
            kinds.WORDS,
            "Your own status words for order lines that count.",
            fixed=True,
        ),
        Field(
            "closed_statuses",
            kinds.WORDS,
            "Your own status words for order lines that are skipped.",
            fixed=True,
        ),
        Field(
            "products",
            ListOf(plant.PRODUCT, limits.MAX_PRODUCTS, may_be_empty=False),
            "What the plant makes.",
        ),
        Field(
            "mixers",
            ListOf(plant.MIXER, limits.MAX_MIXERS, may_be_empty=False),
            "Each works on one batch at a time.",
        ),
        Field("crews", ListOf(plant.CREW, limits.MAX_CREWS), "What steps and cleanings share."),
        Field("recipes", ListOf(RECIPE, limits.MAX_RECIPES), "The ways to make a batch."),
        Field("cleaning", plant.CLEANING, "Between two batches on a mixer.", always_written=True),
        Field("tanks", ListOf(plant.TANK), "Without any, storage is unlimited."),
        Field("pipes", ListOf(plant.PIPE), "They need tanks. Without any, pumping takes no time."),
        Field("downtime", ListOf(plant.STOP), "When mixers stand, or crews are away."),
        Field(
            "orders",
            ListOf(ORDER),
            "What is wanted, unless an order export gives it.",
            required=True,
            always_written=True,
        ),
        Field("under_way", ListOf(UNDER_WAY, limits.MAX_UNDER_WAY), "What began before the start."),
        Field(
            "last_batch_number",
            kinds.COUNT_FROM_0,
            "New batches are named from the next number on: with 12, from B13.",
            fixed=True,
        ),
        Field(
            "codes",
            ListOf(CODE),
            "Other names of products in order lists, and pack sizes.",
            fixed=True,
        ),
        Field(
            "columns", ListOf(COLUMN), "Which column of your files gives which field.", fixed=True
        ),
        Field("variability", plant.VARIABILITY, "How times vary."),
    ),
    sheets="Settings, scenario, plant, einstellungen, allgemein",
    check=equipment.check_storage,
    polish=lambda document: {"format": settings.FORMAT, **document},
)


def scenario_from(document: object, faults: Faults, own_orders: bool = True) -> Scenario:
    """Without `own_orders`, the document's orders are neither needed nor read."""
    quantities = Quantities()
    if not own_orders and isinstance(document, Mapping):
        document = {**document, "orders": []}

    def build() -> Scenario:
        entry = Entry(faults, document, "", SCENARIO.by_name)
        context = Context(quantities)
        context.top = scope = Scope(SCENARIO, entry, context)
        return cast(Scenario, scope.build())

    return quantities.read(faults, build)


def scenario_document(scenario: Scenario, native_times: bool = False) -> Document:
    """Clock times are text, unless `native_times`."""
    return document_of(SCENARIO, scenario, Style(Clock.of(scenario), native_times))
