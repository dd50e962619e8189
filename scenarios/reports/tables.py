"""The tables that the terminal and the HTML report share, already in words."""

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from scenarios.studies.orders import order_lines
from scenarios.studies.usage import BLOCKS, FULL, WORK, Usage, last_end, usage_of
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.scenario import ALL, Order, Step
from twin.plant.units import THOUSANDTHS, to_lateness
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Chance, Risk
    from scenarios.studies.whatif.study import VariantResult

PARTS = {
    "mixing": "mixing",
    "cleaning": "cleaning",
    "pumping": "pumping",
    "transfer": "pumping",
    "resting": "resting",
    "feeding": "feeding",
    "next": "blocked",
    "crew": "waiting for a crew",
    "station": "waiting for a station",
    "pipe": "waiting for a pipe",
    "tank": "waiting for tank room",
    "no_route": "held with no route",
    "downtime": "waiting out downtime",
    "planned": "waiting for a planned time",
    "release": "waiting for the release",
    "down": "down",
    "idle": "idle",
}
_MOST_PRODUCT_COLUMNS = 8
_NOISE = ("late_start", "late_end")  # once times vary, some batch is always a minute behind


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    numeric: range = range(0)  # the columns to align right


def percent(share: float) -> str:
    """Never 0% for what can happen, or 100% for what can fail."""
    if 0 < share < 0.0005 or 0.9995 <= share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def minutes_text(seconds: float) -> str:
    return Notation.duration(round(seconds)).removesuffix(" min")


def total_surplus(replay: Replay) -> int:
    return sum(replay.timeline.surplus.values())


def horizon_of(replay: Replay) -> int:
    """Up to the last activity, and on to a pick-up that is late or not far off."""
    timeline = replay.timeline
    last = max(60, last_end(replay))
    return max([last, *(p.due for p in timeline.pickups if p.late or p.due < 1.3 * last)])


def gap_text(result: "Result", replay: Replay) -> str:
    return percent(1 - result.bound.makespan / replay.makespan if replay.makespan else 0)


def shows_lateness(result: "Result") -> bool:
    return result.scenario.flexible or "lateness" in result.scenario.objectives


def late_count(replay: Replay) -> int:
    return sum(pickup.late for pickup in replay.timeline.pickups)


def orders_table(replay: Replay, most_on_time: int | None = None, advise: bool = True) -> Table:
    """With more than `most_on_time` orders on time, those are left out."""
    lines = order_lines(replay, advise)
    if most_on_time is not None and len(lines) - late_count(replay) > most_on_time:
        lines = lines[: late_count(replay)]
    say = Notation(replay.scenario, max((line.pickup.due for line in lines), default=0))
    unit, width = "" if say.clock else " (min)", 6 if late_count(replay) else 4
    rows = [
        [
            order.name,
            order.product,
            say.bare_time(pickup.due),
            "never" if pickup.completed is None else say.bare_time(pickup.completed),
            minutes_text(pickup.delay) if pickup.delay else "",
            why or "on time" * (not pickup.late),
        ][:width]
        for order, pickup, _, why in lines
    ]
    header = ["order", "product", f"due{unit}", f"complete{unit}", "late (min)", "why"]
    return Table(header[:width], rows, range(2, 5))


def front_table(result: "Result") -> Table:
    scenario, say = result.scenario, Notation(result.scenario)
    each = (
        "surplus_per_product" in scenario.objectives
        and len(scenario.products) <= _MOST_PRODUCT_COLUMNS
    )
    products = [product.name for product in scenario.products] if each else []
    changed = any(point.changes is not None for point in result.front)
    chances = any(point.on_time is not None for point in result.front)
    header = [
        "point",
        *["changes"] * changed,
        *["lateness", "late orders"] * shows_lateness(result),
        "makespan (min)",
        f"surplus ({say.unit})",
        *products,
        "cleaning (min)",
        "waiting (min)",
        "batches",
        *["on time"] * chances,
    ]
    rows = [
        [
            str(number),
            *[str(point.changes)] * changed,
            *[say.lateness(point.timeline.lateness), str(late_count(point))]
            * shows_lateness(result),
            minutes_text(point.timeline.makespan),
            say.number(total_surplus(point)),
            *(say.number(point.timeline.surplus[product]) for product in products),
            minutes_text(point.timeline.cleaning),
            minutes_text(point.timeline.waiting),
            str(point.timeline.batches),
            *["" if point.on_time is None else percent(point.on_time)] * chances,
        ]
        for number, point in enumerate(result.front, 1)
    ]
    return Table(header, rows, range(1, len(header)))


def mixer_table(usage: Usage) -> Table:
    used = [
        part
        for part in (*FULL, *BLOCKS, "down")
        if any(times[part] for times in usage.mixers.values())
    ]
    parts = [*WORK.values(), *used, "idle"]
    rows = [
        [name, *(minutes_text(times[part]) for part in parts)]
        for name, times in usage.mixers.items()
    ]
    return Table(["minutes of", *(PARTS[part] for part in parts)], rows, range(1, len(parts) + 1))


def needs_text(step: Step) -> str | None:
    needs = (
        f"{need.count} of {need.crew}"
        + f" for {Notation.duration(need.length)}" * (need.length != ALL)
        for need in step.needs
    )
    return "; ".join(needs) or None


def steps_table(plant: Plant) -> Table:
    """Of the recipes that have more than a time."""
    rows = []
    for recipe in plant.scenario.recipes:
        for number, step in enumerate(recipe.steps):
            times = [f"{name} {minutes_text(time)}" for name, time in step.durations]
            feed = "all" if step.feed == ALL else minutes_text(step.feed) * bool(step.feed)
            hold = plant.max_hold(recipe, number)
            what = [recipe.name * (not number), step.name + ", set aside" * step.set_aside]
            lengths = [
                minutes_text(step.rest) * bool(step.rest),
                "" if hold is None else minutes_text(hold),
            ]
            if step.name or step.rest or step.needs:
                rows.append([*what, listed(times, 3, "or"), feed, *lengths, needs_text(step) or ""])
    header = ["recipe", "step", "time (min)", "feed", "rest", "max hold", "needs"]
    return Table(header, rows, range(3, 6))


def crews_text(usage: Usage) -> list[str]:
    return [
        f"{name}: busy {percent(min(1, crew.busy / max(1, crew.present)))} of their time on shift; "
        f"work waited {Notation.duration(crew.waited)} for them."
        for name, crew in usage.crews.items()
    ]


def chain_text(usage: Usage) -> str:
    totals: dict[str, int] = {}
    for link in usage.chain:
        totals[PARTS[link.what]] = totals.get(PARTS[link.what], 0) + link.end - link.start
    parts = sorted(totals.items(), key=lambda pair: -pair[1])
    return ", ".join(f"{Notation.duration(seconds)} {what}" for what, seconds in parts)


def by_lateness(rows: "Sequence[VariantResult]") -> bool:
    """Whether variants are compared by lateness, not by makespan."""
    return any(row.runs and row.result.chosen.timeline.all_lateness for row in rows)


def leading_figures(row: "VariantResult", late: bool) -> tuple[float, float] | None:
    """What a variant is compared by, and the bound on that."""
    if not row.runs:
        return None
    best, bound = row.result.chosen, row.result.bound
    if late:
        return to_lateness(best.timeline.all_lateness), bound.lateness + bound.overdue
    return best.makespan, bound.makespan


def saving_text(row: "VariantResult", late: bool) -> tuple[str, str]:
    """What is saved, and how sure that is."""
    saving = row.lateness_saving if late else row.saving
    if saving is None:
        return "", ""
    found, least, most = (minutes_text(60 * value) for value in saving)
    if not saving.proven:
        return found, f"not proven: {least} to {most}"
    return found, "proven" if least == most else f"proven: {least} to {most}"


def whatif_table(rows: "Sequence[VariantResult]") -> Table:
    late = by_lateness(rows)
    header = ["lateness", "saves", "makespan (min)"] if late else ["makespan (min)", "saves (min)"]
    header += [f"surplus ({rows[0].result.scenario.unit})", "cleaning (min)", "waiting (min)"]
    header = ["variant", *header, "utilisation", "late orders", "by the bounds"]
    lines = []
    for row in rows:
        best, (saved, certainty) = row.result.chosen, saving_text(row, late)
        timeline = best.timeline
        if row.runs:
            line = [minutes_text(timeline.makespan), Notation.number(total_surplus(best))]
            line = [Notation.lateness(timeline.all_lateness)] * late + line
            line.insert(1, saved)
            line += [minutes_text(timeline.cleaning), minutes_text(timeline.waiting)]
            line.append(percent(usage_of(best).utilisation))
            certainty = "; ".join(filter(None, ["no valid plan" * (not best.valid), certainty]))
        else:
            line = ["none", *[""] * (len(header) - 4)]
            certainty = "impossible" if row.result.obstacles else "none found"
        plan = [] if row.plan is None else ["does not run" if row.plan.reasons else "runs"]
        lines.append([row.name, *line, str(late_count(best)), certainty, *plan])
    return Table(header + ["your plan"] * bool(rows[0].plan), lines, range(1, len(header) - 1))


def rough(seconds: float) -> int:
    """A sampled time is not good to the second: up to the next minute, unless it is short."""
    return round(seconds) if seconds < 1800 else 60 * ceil(seconds / 60)


def _interval(chance: "Chance") -> str:
    return f"{percent(chance.low)} to {percent(chance.high)}"


def _concern(order: Order, on_time: "Chance", delay: float) -> tuple[object, ...]:
    """The order that costs most lateness is first, after those that are never complete."""
    weight = THOUSANDTHS if order.weight is None else order.weight
    return bool(on_time.share or delay), -delay * weight, on_time.share, order.due is None


def risk_tables(risk: "Risk") -> dict[str, Table]:
    nominal, say = risk.nominal, Notation(risk.nominal.scenario, risk.within(1))
    spread = {"as planned": nominal.timeline.makespan, "mean": rough(risk.seconds.mean())}
    spread |= {f"{n}% of runs within": rough(risk.within(n / 100)) for n in (10, 50, 90, 99)}
    makespans = [
        [label, minutes_text(s), *([say.time(s)] if say.clock else [])]
        for label, s in spread.items()
    ]
    orders = [
        [
            o.name,
            o.product,
            "" if o.due is None else say.time(o.due),
            percent(c.share),
            _interval(c),
            minutes_text(60 * round(delay, 1)) if delay else "",
        ]
        for o, c, delay in sorted(
            zip(nominal.scenario.orders, risk.on_time, risk.delays, strict=True),
            key=lambda p: _concern(*p),
        )
    ]
    findings = [
        [kind.replace("_", " "), percent(c.share), _interval(c)]
        for kind, c in risk.findings.items()
        if c.share and kind not in _NOISE
    ]
    runs = nominal.timeline.runs
    blame = [
        [runs[r].label, runs[r].product, runs[r].mixer, percent(share)]
        for r, share in risk.blame[:10]
    ]
    return {
        "Orders": Table(
            ["order", "product", "due", "on time", "95% interval", "mean delay (min)"],
            orders,
            range(3, 6),
        ),
        "Makespan": Table(["", "min", *(["ends"] if say.clock else [])], makespans, range(1, 2)),
        "Findings": Table(["kind", "chance", "95% interval"], findings, range(1, 3)),
        "Most often to blame": Table(
            ["batch", "product", "mixer", "of all runs"], blame, range(3, 4)
        ),
    }
