"""A situation as the board's script takes it: the report's view, and what can be done to it."""

from collections import defaultdict
from dataclasses import replace

import msgspec

from scenarios.board.actions.amending import Lift, Withdraw, can_withdraw, stops_ahead
from scenarios.board.editing.mixers import takers
from scenarios.board.showing.remedies import findings_data
from scenarios.board.showing.settling import is_about, sources_of, with_buttons
from scenarios.board.situation import Situation
from scenarios.board.work.amendments import Doubted
from scenarios.board.work.orders import OrderList
from scenarios.board.work.plant import stop_text
from scenarios.reports import tables
from scenarios.reports.page.replanning import past_data
from scenarios.reports.page.summary import shown
from scenarios.reports.page.views import Data, clock_of, read_data
from twin.findings.advice import Simulate
from twin.findings.wording import explain
from twin.plant.notation import counted
from twin.plant.plant import Plant
from twin.plant.units import HOUR
from twin.replays import Replay


def situation_data(at: Situation) -> Data:
    replay, scenario, plant = at.replay, at.scenario, Plant.of(at.scenario)
    view: Data = shown(replay, {}, later=at.later, advise=False, download=False)
    view |= {"findings": findings_data(replay), "doubts": doubts_data(at)}
    if not (replay.timeline.runs or (scenario.orders and (at.stage.later or replay.valid))):
        view |= _without_a_plan(at)
    _park(view, replay)
    past = at.stage.later and past_data(at.stage.later)
    choices: dict[object, int] = {}  # of mixers, each with its recipe if that is another
    for batch, run in zip(view["batches"], replay.timeline.runs, strict=True):
        row = None if run.under_way else replay.schedule[run.row]
        able = takers(plant, replay.timeline, run).items()
        own = tuple((m, r.name) if r.name != run.recipe else (m,) for m, (r, _) in able)
        batch["turn"] = None if row is None else run.rank
        batch["takers"] = choices.setdefault(own, len(choices))
        waits = replay.timeline.waits_by_batch[run.row]
        batch["waits"] = row is not None and any(own.cause == "planned" for own in waits)
    view["takers"] = list(choices)
    return {
        "name": scenario.name or at.state.plant.name,
        "unit": scenario.unit,
        "clock": clock_of(scenario, past["since"] if past else 0, view["horizon"]),
        "start": at.since,
        "view": view,
        "past": past,
        "read": read_data(scenario.readings),
        "stops": [
            {"words": stop_text(scenario, stop), "action": msgspec.to_builtins(Lift(stop))}
            for stop in stops_ahead(at)
        ],
        "amendments": [
            {"words": words, "withdrawable": can_withdraw(at, position)}
            for position, words in enumerate(at.stage.words)
        ],
    }


def doubts_data(at: Situation) -> list[list[object]]:
    """One about an order export leads to where that is shown."""
    sources, doubts = sources_of(at), []
    lists = [own for own in at.state.amendments[at.state.past :] if isinstance(own, OrderList)]
    for doubt in at.replay.doubts:
        parts = with_buttons(doubt, sources)
        for own in [own for own in lists if is_about(doubt, own.source)][-1:]:
            parts += [" ", {"words": "Show the file", "export": msgspec.to_builtins(own)}]
        if (own_doubt := Doubted(doubt)) in at.state.amendments:
            action = Withdraw(at.state.amendments.index(own_doubt))
            parts += [" ", {"words": "That is right", "action": msgspec.to_builtins(action)}]
        doubts.append(parts)
    return doubts


def _without_a_plan(at: Situation) -> Data:
    orders = at.scenario.orders
    detail = "Drop today's order export anywhere on this page, or press Orders."
    if orders:
        detail = (
            f"Press Optimise to plan {counted(len(orders), 'order')}, or drop in another export."
        )
    verdict = "There is no plan yet." if orders else "There are no orders yet."
    verdict = "No orders are open." if at.stage.later else verdict
    view: Data = {
        "verdict": verdict,
        "detail": detail,
        "figures": [],
        "findings": [],
        "blank": True,
    }
    return view | {"horizon": max(tables.horizon_of(at.replay), 8 * HOUR)}


def _park(view: Data, replay: Replay) -> None:
    """Rows that never run get a place after their mixer's work, so that they can be taken."""
    plant, runs, free = Plant.of(replay.scenario), replay.timeline.runs, defaultdict[str, int](int)
    for run in runs:
        free[run.mixer] = max(free[run.mixer], *(time or 0 for time in (*run.times, run.clean_end)))
    for run in sorted((run for run in runs if run.start is None), key=lambda run: run.rank):
        times = plant.mixing_times[run.recipe][run.number]
        length = times.get(run.mixer) or max(times.values(), default=HOUR)
        begins = free[run.mixer] + length // 10
        free[run.mixer] = begins + length
        view["batches"][run.row]["never"] = [begins, free[run.mixer]]
        view["horizon"] = max(view["horizon"], free[run.mixer])


def advice_data(at: Situation, simulate: Simulate) -> Data:
    """The findings and the orders again, with the proposals that take trial replays."""
    replay = at.replay
    findings = explain(Plant.of(at.scenario), replay.schedule, replay.timeline, simulate)
    orders = tables.orders_table(replay)._asdict()
    return {"findings": findings_data(replace(replay, findings=findings)), "orders": orders}
