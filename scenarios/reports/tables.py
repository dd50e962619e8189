"""The tables that the terminal and the HTML report share, already in words."""

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from scenarios.studies.usage import BLOCKS, WORK, Usage, usage_of
from twin.plant.notation import Notation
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
    "station": "waiting for a station",
    "pipe": "waiting for a pipe",
    "tank": "waiting for tank room",
    "no_route": "held with no route",
    "downtime": "waiting out downtime",
    "planned": "waiting for a planned time",
    "down": "down",
    "idle": "idle",
}
_MOST_PRODUCT_COLUMNS = 8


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
    last = max([60, *(activity.end for activity in timeline.activities)])
    return max([last, *(p.due for p in timeline.pickups if p.late or p.due < 1.3 * last)])


def gap_text(result: "Result", replay: Replay) -> str:
    return percent(1 - result.bound.makespan / replay.makespan if replay.makespan else 0)


def front_table(result: "Result") -> Table:
    scenario, say = result.scenario, Notation(result.scenario)
    each = (
        "surplus_per_product" in scenario.objectives
        and len(scenario.products) <= _MOST_PRODUCT_COLUMNS
    )
    products = [product.name for product in scenario.products] if each else []
    header = [
        "point",
        "makespan (min)",
        f"surplus ({say.unit})",
        *products,
        "cleaning (min)",
        "waiting (min)",
        "batches",
    ]
    rows = [
        [
            str(number),
            minutes_text(point.timeline.makespan),
            say.number(total_surplus(point)),
            *(say.number(point.timeline.surplus[product]) for product in products),
            minutes_text(point.timeline.cleaning),
            minutes_text(point.timeline.waiting),
            str(len(point.schedule)),
        ]
        for number, point in enumerate(result.front, 1)
    ]
    return Table(header, rows, range(1, len(header)))


def batch_table(replay: Replay) -> Table:
    """Mixer by mixer."""
    say = Notation(replay.scenario, replay.timeline.makespan)
    places = {mixer.name: place for place, mixer in enumerate(replay.scenario.mixers)}
    steps = [step + ("" if say.clock else " (min)") for step in ("clean", "mix", "pump", "end")]

    def time(seconds: int | None) -> str:
        return "" if seconds is None else say.bare_time(seconds)

    rows = [
        [
            run.mixer,
            run.name,
            run.recipe,
            run.product,
            run.tank or "",
            say.number(run.amount),
            *map(time, (run.clean_start, run.start, run.transfer_start, run.end)),
        ]
        for run in sorted(replay.timeline.runs, key=lambda run: (places[run.mixer], run.rank))
    ]
    return Table(
        ["mixer", "batch", "recipe", "product", "tank", f"amount ({say.unit})", *steps],
        rows,
        range(5, 10),
    )


def mixer_table(usage: Usage) -> Table:
    used = [
        part for part in (*BLOCKS, "down") if any(times[part] for times in usage.mixers.values())
    ]
    parts = [*WORK.values(), *used, "idle"]
    rows = [
        [name, *(minutes_text(times[part]) for part in parts)]
        for name, times in usage.mixers.items()
    ]
    return Table(["minutes of", *(PARTS[part] for part in parts)], rows, range(1, len(parts) + 1))


def chain_text(usage: Usage) -> str:
    totals: dict[str, int] = {}
    for link in usage.chain:
        totals[PARTS[link.what]] = totals.get(PARTS[link.what], 0) + link.end - link.start
    parts = sorted(totals.items(), key=lambda pair: -pair[1])
    return ", ".join(f"{Notation.duration(seconds)} {what}" for what, seconds in parts)


def saving_text(row: "VariantResult") -> tuple[str, str]:
    """The minutes saved, and how sure that is."""
    if row.saving is None:
        return "", ""
    found, least, most = (minutes_text(60 * value) for value in row.saving)
    if not row.saving.proven:
        return found, f"not proven: {least} to {most}"
    return found, "proven" if least == most else f"proven: {least} to {most}"


def whatif_table(rows: "Sequence[VariantResult]") -> Table:
    header = [
        "variant",
        "makespan (min)",
        "saves (min)",
        f"surplus ({rows[0].result.scenario.unit})",
    ]
    header += ["cleaning (min)", "waiting (min)", "utilisation", "late orders", "by the bounds"]
    lines = []
    for row in rows:
        best, (saved, certainty) = row.result.chosen, saving_text(row)
        late = str(sum(finding.kind == "late_order" for finding in best.findings))
        if row.result.front:
            line = [
                minutes_text(best.timeline.makespan),
                saved,
                Notation.number(total_surplus(best)),
            ]
            line += [minutes_text(best.timeline.cleaning), minutes_text(best.timeline.waiting)]
            line += [percent(usage_of(best).utilisation), late, certainty]
        else:
            line = ["none", *[""] * 5, late, "impossible" if row.result.obstacles else "none found"]
        plan = [] if row.plan is None else ["does not run" if row.plan.reasons else "runs"]
        lines.append([row.name, *line, *plan])
    return Table(header + (["your plan"] if rows[0].plan else []), lines, range(1, 8))


def rough(seconds: float) -> int:
    """A sampled time is not good to the second: up to the next minute, unless it is short."""
    return round(seconds) if seconds < 1800 else 60 * ceil(seconds / 60)


def _interval(chance: "Chance") -> str:
    return f"{percent(chance.low)} to {percent(chance.high)}"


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
        ]
        for o, c in sorted(
            zip(nominal.scenario.orders, risk.on_time, strict=True),
            key=lambda p: (p[1].share, p[0].due is None),
        )
    ]
    findings = [
        [kind.replace("_", " "), percent(c.share), _interval(c)]
        for kind, c in risk.findings.items()
        if c.share
    ]
    runs = nominal.timeline.runs
    blame = [
        [runs[r].name, runs[r].product, runs[r].mixer, percent(share)]
        for r, share in risk.blame[:10]
    ]
    return {
        "Makespan": Table(["", "min", *(["ends"] if say.clock else [])], makespans, range(1, 2)),
        "Orders": Table(
            ["order", "product", "due", "on time", "95% interval"], orders, range(3, 5)
        ),
        "Findings": Table(["kind", "chance", "95% interval"], findings, range(1, 3)),
        "Most often to blame": Table(
            ["batch", "product", "mixer", "of all runs"], blame, range(3, 4)
        ),
    }
