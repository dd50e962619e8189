"""What an action would come to, for the page to show before it is taken."""

from scenarios.board.actions.amending import Follow, UseOrders, stops_ahead
from scenarios.board.showing.effects import effects
from scenarios.board.showing.settling import asked_once, columns_data, sources_of, with_buttons
from scenarios.board.situation import Situation
from scenarios.board.work.orders import order_fields
from scenarios.board.work.plant import stop_text
from scenarios.board.work.sources import Source
from scenarios.reports.page.views import Data, read_data
from scenarios.reports.under_way import under_way_lines
from twin.errors import InputError
from twin.plant.notation import Notation, counted, listed
from twin.plant.plant import Plant

_MOST_ORDERS = 200
_MOST_FAULTS = 12


def trial_data(at: Situation, action: object, outcome: Situation | InputError) -> Data:
    source = action.source if isinstance(action, UseOrders | Follow) else None
    sources = [*filter(None, [source]), *sources_of(at)]
    if isinstance(outcome, InputError):
        data: Data = {"faults": faults_data(outcome, sources)}
    else:
        new = [own for own in outcome.scenario.readings if source and own.source == source.name]
        doubts = [
            own
            for own in outcome.replay.doubts
            if own not in at.replay.doubts or any(own in r.doubts for r in new)
        ]
        data = {
            "valid": outcome.replay.valid,
            "trouble": listed(
                [f"{f.kind.replace('_', ' ')} ({f.subject})" for f in outcome.replay.findings], 2
            ),
            "said": effects(at, outcome),
            "doubts": [with_buttons(doubt, sources) for doubt in doubts],
            "read": read_data([own for own in new if own.tables][-1:]),
        }
    if isinstance(action, UseOrders):
        data |= _of_orders(at, action, outcome)
    if isinstance(action, Follow) and isinstance(outcome, Situation):
        data |= _of_following(outcome)
    return data


def faults_data(error: InputError, sources: list[Source]) -> list[list[object]]:
    asked = asked_once(error.faults)
    faults = [with_buttons(fault, sources) for fault in asked[:_MOST_FAULTS]]
    if more := len(asked) - len(faults):
        faults.append([f"And {more:,} more."])
    return faults


def _of_orders(at: Situation, action: UseOrders, outcome: Situation | InputError) -> Data:
    if isinstance(outcome, InputError):
        return columns_data(at, action.source, {})
    scenario, say = outcome.scenario, Notation(outcome.scenario, 2**40)
    tables = [
        t for own in scenario.readings if own.source == action.source.name for t in own.tables
    ]
    rows = [
        [
            order.name,
            order.product,
            say.amount(order.amount),
            "for stock" if order.due is None else say.time(order.due),
            str(order_fields(scenario, order).get("weight", "firm" * (order.due is not None))),
        ]
        for order in scenario.orders[:_MOST_ORDERS]
    ]
    skipped = sum(len(own) for table in tables[-1:] for _, own in table.skipped)
    skips = f"; {counted(skipped, 'line')} skipped" * bool(skipped)
    total = say.amount(sum(order.amount for order in scenario.orders))
    return columns_data(at, action.source, dict(tables[-1].columns) if tables else {}) | {
        "headline": f"{counted(len(scenario.orders), 'order line')}, {total} in all{skips}",
        "orders": {
            "header": ["order", "product", "amount", "due", "weight"],
            "rows": rows,
            "numeric": [2],
        },
    }


def _of_following(outcome: Situation) -> Data:
    later = outcome.stage.later
    assert later is not None
    return {
        "underWay": under_way_lines(Plant.of(later.scenario)),
        "stops": [stop_text(outcome.scenario, stop) for stop in stops_ahead(outcome)],
        "assumed": later.assumed,
        "departures": later.departures,
    }
