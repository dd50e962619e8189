"""batchtwin check"""

import argparse
from collections import Counter, defaultdict

from rich.text import Text

from optimiser.bounds.dues import DueBounds
from optimiser.notes import scenario_notes
from optimiser.obstacles import obstacles
from optimiser.options import Options
from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.terminal import show, write
from scenarios.files.output import json_text
from scenarios.reports.console import bullets, coloured, doubts_text, readings_text, table_text
from scenarios.reports.results import FORMAT, readings_json
from scenarios.reports.tables import Table, steps_table
from scenarios.reports.under_way import under_way_lines
from twin.plant.downtime import windows_of
from twin.plant.notation import Notation, counted, listed
from twin.plant.plant import Plant
from twin.plant.scenario import FORBIDDEN, Cleaning

_MOST_STEPS = 300
_EFFECTS = {"stop": "Down", "pause": "Work pauses", "no_start": "Nothing starts"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def run(options: argparse.Namespace) -> int:
    scenario, _ = load(options)
    choices = Options(scenario)
    plant, reasons = choices.plant, obstacles(DueBounds(choices))
    keys = ("products", "mixers", "recipes", "tanks", "pipes", "orders", "crews")
    counts = {key: len(getattr(scenario, key)) for key in keys} | {"routes": plant.routes.count}
    notes = _notes(plant) + scenario_notes(choices)
    remarks = [note for reading in scenario.readings for note in reading.notes]
    if options.json:
        document = {
            "format": FORMAT,
            "counts": counts,
            "obstacles": reasons,
            "notes": notes + remarks,
            "under_way": under_way_lines(plant),
        }
        document |= {"doubts": scenario.doubts, "read": readings_json(scenario.readings)}
        write(json_text(document))
    else:
        verdict = (
            "is well formed, but no schedule can meet its orders." if reasons else "has no faults."
        )
        if scenario.doubts and not reasons:
            verdict = f"has no faults, but {counted(len(scenario.doubts), 'doubt')}."
        has = [counted(n, key[:-1]) for key, n in counts.items() if n]
        steps = steps_table(plant)
        parts = [
            coloured(f"{options.scenario} {verdict}", not reasons, scenario.doubts),
            bullets(reasons),
            doubts_text(scenario.doubts),
            f"{scenario.name or 'The plant'}: {listed(has)}.",
        ]
        show(
            [
                *parts,
                table_text(_products(plant)),
                *[table_text(steps._replace(rows=steps.rows[:_MOST_STEPS]), most=None)]
                * bool(steps.rows),
                bullets(under_way_lines(plant), Text("Under way at the start:")),
                bullets(notes),
                *readings_text(scenario.readings),
            ]
        )
    return 1 if reasons else 0


def _products(plant: Plant) -> Table:
    scenario, say = plant.scenario, Notation(plant.scenario)
    ordered, stock, room = Counter[str](), plant.stock, Counter[str]()
    for order in scenario.orders:
        ordered[order.product] += order.amount
    for tank in scenario.tanks:
        room.update(dict.fromkeys(tank.may_hold, tank.capacity))
    sizes: dict[str, set[int]] = {product: set() for product in plant.products}
    for recipe in scenario.recipes:
        sizes[recipe.product].add(recipe.amount)
    coming = +Counter({p: need - plant.to_begin[p] for p, need in plant.need.items()})
    columns = {"ordered": ordered, "in stock": stock} | ({"under way": coming} if coming else {})
    rows = [
        [
            product,
            *(say.number(amounts[product]) for amounts in columns.values()),
            say.number(max(0, need - coming[product])),
            "no limit" if product in plant.packed else say.number(room[product]),
            listed([say.number(size) for size in sorted(sizes[product])], last="or"),
        ]
        for product, need in plant.need.items()
    ]
    return Table(
        [f"in {say.unit}", *columns, "to make", "tank room", "batch sizes"],
        rows,
        range(1, len(columns) + 3),
    )


def _forbidden(cleaning: Cleaning) -> list[str]:
    pairs = [(r.previous, r.following) for r in cleaning.rules if r.duration == FORBIDDEN]
    for matrix in cleaning.matrices:
        for previous, row in zip(matrix.products, matrix.durations, strict=True):
            times = zip(matrix.products, row, strict=True) if FORBIDDEN in row else ()
            pairs += [(previous, following) for following, time in times if time == FORBIDDEN]
    named = [f"{following} after {previous}" for previous, following in dict.fromkeys(pairs)]
    return [f"Marked as forbidden: {listed(named)}."] * bool(named)


def _works(plant: Plant) -> list[str]:
    """How steps, crews and swing tanks were read."""
    scenario = plant.scenario
    ways: dict[str, list[str]] = defaultdict(list)
    for recipe in (recipe for recipe in scenario.recipes if len(recipe.steps) > 1):
        words = (
            step.name + " (rests)" * bool(step.rest) + " (set aside)" * step.set_aside
            for step in recipe.steps
        )
        ways[", ".join(words)].append(recipe.name)
    notes = [f"Steps {way}: {listed(names, 3)}." for way, names in list(ways.items())[:10]]
    needed = {need.crew for r in scenario.recipes for step in r.steps for need in step.needs}
    for crew in scenario.crews:
        uses = ["steps"] * (crew.name in needed) + ["cleaning"] * (
            crew.name == scenario.cleaning.crew
        )
        notes.append(f"Crew {crew.name}: {crew.size:,}, needed for {listed(uses) or 'nothing'}.")
    swings = [f"{t.name} ({listed(t.may_hold, 4, 'or')})" for t in scenario.tanks if t.also]
    return notes + [f"Swing tanks: {listed(swings)}."] * bool(swings)


def _notes(plant: Plant) -> list[str]:
    scenario, say = plant.scenario, Notation(plant.scenario)
    notes = [f"Minute 0 is {say.time(0)}."] * bool(say.clock)
    dated = sorted((order.due, order.name) for order in scenario.orders if order.due is not None)
    first = [f"{name} at {say.time(due)}" for due, name in dated[:8]]
    notes += [f"Due: {listed(first + [''] * (len(dated) - len(first)))}."] * bool(dated)
    if flexible := [o.name for o in scenario.orders if o.due is not None and o.weight is not None]:
        notes.append(f"May be late: {listed(flexible)}.")
    if held := [f"{p.name} at {say.time(p.release)}" for p in scenario.products if p.release]:
        notes.append(f"Released: {listed(held)}.")
    if packed := [product.name for product in scenario.products if product.packed]:
        notes.append(f"Packed: {listed(packed)}.")
    notes += _forbidden(scenario.cleaning)
    stations = scenario.cleaning.stations
    notes.append(f"Cleaning stations: {stations or 'no limit'}.")
    for stop in scenario.downtime[:10]:
        every = f", every {stop.every / 3600:g} h" if stop.every else ""
        mixers = listed(stop.mixers) if stop.mixers else "all mixers"
        windows = windows_of(stop, say.clock)
        start, end = next((w for w in windows if w[1] > 0), (stop.start, stop.end))
        span = f"from {say.time(start)} to {say.time(end)}{every}"
        if stop.crew:
            notes.append(f"Away {span}: {stop.count or 'all'} of {stop.crew}.")
        else:
            notes.append(f"{_EFFECTS[stop.effect]} {span}: {mixers}.")
    notes += _works(plant)
    working = plant.working_mixers
    if idle := [mixer for mixer in plant.mixers if mixer not in working]:
        notes.append(f"No recipe runs on {listed(idle)}.")
    if scenario.pipes:
        sources = {pipe.source for pipe in scenario.pipes}
        stored = (r.name for r in scenario.recipes if r.product not in plant.packed)
        pumping = {mixer for recipe in stored for mixer in plant.mixing_times[recipe][-1]}
        fed = {pipe.target for pipe in scenario.pipes}.union(plant.mixers)
        if cut_off := [mixer for mixer in plant.mixers if mixer in pumping - sources]:
            notes.append(f"No pipe leads from {listed(cut_off)}.")
        unusable = [
            pipe.name
            for pipe in scenario.pipes
            if pipe.source not in fed or pipe.source in plant.tanks or pipe.target in plant.mixers
        ]
        if unusable:
            notes.append(f"No route from a mixer to a tank can use {listed(unusable)}.")
    return notes
