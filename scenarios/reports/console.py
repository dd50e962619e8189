"""Results as text for the terminal. The verdict comes first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import rich.table
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from scenarios.reports import tables
from scenarios.reports.changes import CARRY_ON, advance_of, change_lines, changes_headline
from scenarios.reports.fitting import FittedTable
from scenarios.reports.outcomes import off_plan, outcomes_headline, outcomes_table
from scenarios.reports.readings import accounts, in_brief
from scenarios.reports.rows import batch_table
from scenarios.reports.tables import Table, minutes_text, percent
from scenarios.reports.under_way import under_way_lines
from scenarios.studies.cautions import cautions
from scenarios.studies.usage import Usage, usage_of
from twin.following.advancing import Advance
from twin.plant.notation import Notation, counted, listed
from twin.plant.plant import Plant
from twin.plant.reading import Reading
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Risk
    from scenarios.studies.whatif.study import VariantResult, WhatIf

_MOST_ROWS = 60
_MOST_ON_TIME = 12  # orders
_MOST_OTHER_POINTS, _MOST_OTHER_CHANGES = 8, 5


# Paragraphs. A plain string is never read as markup, and an empty one is left out.
Parts = list[RenderableType]


def table_text(table: Table, title: str = "", most: int | None = _MOST_ROWS) -> RenderableType:
    drawn = FittedTable(table._replace(rows=table.rows[:most]))
    body = Padding(
        Group(drawn, *_the_rest(len(table.rows) if most else 0)), (0, 0, 0, 2), expand=False
    )
    return Group(Text(title), body) if title else body


def bullets(
    messages: Iterable[str], title: Text | None = None, most: int = _MOST_ROWS
) -> RenderableType:
    lines, grid = list(messages), rich.table.Table.grid("", rich.table.Column(overflow="fold"))
    for line in [*lines[:most], *_the_rest(len(lines), most)]:
        grid.add_row("  - ", Text(line))
    return "" if not lines else Group(title, grid) if title else grid


def _the_rest(count: int, most: int = _MOST_ROWS) -> list[str]:
    return [f"... and {count - most:,} more; --out has them all."] * (count > most)


def coloured(text: str, good: bool, doubts: Sequence[str]) -> Text:
    return Text.assemble(
        (text, "bold red" if not good else "bold yellow" if doubts else "bold green")
    )


def verdict(replay: Replay, doubts: Sequence[str] | None = None) -> str:
    count = len(replay.doubts if doubts is None else doubts)
    doubted = counted(count, "doubt")
    if not replay.valid:
        findings = counted(len(replay.findings), "finding")
        return f"This schedule cannot be released: {findings}{f', and {doubted}' * bool(count)}."
    late = tables.late_count(replay)
    can = "This schedule can be released" + f", with {counted(late, 'order')} late" * bool(late)
    if count:
        return f"{can}{',' * bool(late)} only if the files were read rightly: {doubted}."
    return f"{can}."


def doubts_text(doubts: Sequence[str]) -> RenderableType:
    return bullets(doubts, Text.assemble(("In doubt:", "bold yellow")))


def readings_text(readings: Iterable[Reading]) -> Iterator[RenderableType]:
    for title, columns, remarks in accounts(readings):
        drawn = [table_text(columns, most=None)] * bool(columns.rows)
        yield Group(Text(title), *drawn, *[bullets(remarks)] * bool(remarks))


def replay_text(replay: Replay, result: "Result | None" = None) -> Parts:
    """Of a search's `result`, the batches are listed too."""
    read = result or replay
    say, timeline = Notation(replay.scenario), replay.timeline
    ends = f", until {say.time(timeline.makespan)}" if say.clock else ""
    balance = ""
    for word, sign in (("Surplus", 1), ("Shortfall", -1)):
        own = {
            name: sign * amount for name, amount in timeline.surplus.items() if sign * amount > 0
        }
        if own or sign > 0:
            each = listed([f"{name} {say.amount(amount)}" for name, amount in own.items()])
            balance += f"\n{word} {say.amount(sum(own.values()))}{': ' * bool(own)}{each}."
    figures = (
        f"Makespan {say.duration(timeline.makespan)}{ends}. "
        f"{counted(timeline.batches, 'batch')}, "
        f"{say.duration(timeline.cleaning)} of cleaning, "
        f"{say.duration(timeline.waiting)} of waiting.{balance}"
    )
    if replay.scenario.flexible:
        figures = f"Lateness {say.lateness(timeline.lateness)}. {figures}"
    if replay.on_time is not None:
        share = percent(replay.on_time)
        figures += f"\nWhen times vary, the least sure order is on time in {share} of runs."
    orders = tables.orders_table(replay, _MOST_ON_TIME)
    changes = change_lines(later := advance_of(result), replay)
    parts: Parts = [
        coloured(verdict(replay, read.doubts), replay.valid, read.doubts),
        doubts_text(read.doubts),
        bullets(cautions(replay), Text.assemble(("Take care:", "bold yellow"))),
        bullets(finding.message for finding in replay.findings),
        figures,
        *[table_text(orders)] * bool(orders.rows),
        bullets(under_way_lines(Plant.of(replay.scenario)), Text("Under way at the start:")),
    ]
    if later:
        headline = changes_headline(changes)
        parts.append(bullets((line.message for line in changes), Text(headline)) or headline)
    if timeline.runs:
        parts += [table_text(batch_table(replay, changes))] if result else []
        parts += _usage_text(replay, usage_of(replay))
    return [*parts, bullets(in_brief(read.readings))]


def _usage_text(replay: Replay, usage: Usage) -> Iterator[RenderableType]:
    if not usage.horizon:
        return
    say = Notation(replay.scenario)
    yield table_text(tables.mixer_table(usage))
    shared = sorted((usage.pipes | usage.stations).items(), key=lambda pair: -pair[1])
    busiest = [f"{name} {percent(busy / usage.horizon)}" for name, busy in shared[:4] if busy]
    fullest = sorted(
        replay.scenario.tanks, key=lambda tank: -usage.peaks[tank.name] / tank.capacity
    )
    peaks = [
        f"{t.name} {say.number(usage.peaks[t.name])} of {say.amount(t.capacity)}"
        for t in fullest[:4]
    ]
    chain = list(dict.fromkeys(replay.timeline.runs[link.batch].name for link in usage.chain))
    lines = [f"Busiest pipes and stations: {listed(busiest)}."] * bool(busiest)
    lines += tables.crews_text(usage)
    lines += [f"Fullest tanks: {listed(peaks)}."] * bool(peaks)
    lines += [f"The makespan is set by {listed(chain)}: {tables.chain_text(usage)}."] * bool(chain)
    yield bullets(lines)


def quality(result: "Result") -> str:
    if result.proven_optimal:
        return "Proven optimal: no valid schedule is better. The gap is 0%."
    say = Notation(result.scenario)
    late = f"have a lateness under {minutes_text(60 * result.bound.lateness)}, "
    return (
        f"No valid schedule can {late * tables.shows_lateness(result)}take less than "
        f"{say.duration(round(60 * result.bound.makespan))} "
        f"(a gap of {percent(result.gap or 0)}), or leave less than "
        f"{say.amount(round(result.bound.surplus * 10**6))} of surplus."
    )


def result_text(result: "Result") -> Parts:
    parts: Parts = ["Stopped early; this is the best so far." * result.interrupted]
    if result.obstacles:
        parts += ["No schedule can be valid.", bullets(result.obstacles), "The nearest:"]
    elif not result.front:
        parts += ["No valid schedule was found. A longer search may find one. The nearest:"]
    else:
        count = len(result.front)
        found = "The best schedule" if count == 1 else f"The {count} best trade-offs"
        parts += [
            f"{found}, of {result.evaluations:,} tried:",
            table_text(tables.front_table(result)),
        ]
        first = "least late" if "lateness" in result.scenario.objectives else "fastest"
        parts += [quality(result), *[f"Point 1, the {first}:"] * (count > 1)]
    parts = [bullets(result.notes), *parts, *replay_text(result.chosen, result)]
    if later := advance_of(result):
        parts += [*_other_changes(result, later), *account_text(later)]
    return parts


def _other_changes(result: "Result", later: Advance) -> Iterator[RenderableType]:
    """Of the points that change least."""
    others = [own for own in enumerate(result.front, 1) if own[1] is not result.chosen]
    for number, point in sorted(others, key=lambda own: own[1].changes or 0)[:_MOST_OTHER_POINTS]:
        lines = [line.message for line in change_lines(later, point)]
        title = f"Point {number} instead: {counted(len(lines), 'change') if lines else CARRY_ON}."
        yield bullets(lines, Text(title), _MOST_OTHER_CHANGES) or title


def account_text(later: Advance) -> Parts:
    """Plan against actual, with only the rows that are off plan."""
    off = [own for own in later.outcomes if off_plan(own, later.scenario.tolerance)]
    clock = "" if later.scenario.start else " (in minutes from the old start)"
    title = f"Plan against actual. {outcomes_headline(later)}"
    return [
        table_text(outcomes_table(later, off), title) if off else title,
        bullets(later.departures, Text(f"Not as the model has it{clock}:")),
        bullets(later.assumed, Text(f"Assumed{clock}:")),
    ]


def whatif_text(study: "WhatIf") -> Parts:
    rows = study.variants
    notes = (bullets(variant_notes(row), Text(row.name)) for row in rows)
    return [
        table_text(tables.whatif_table(rows)),
        doubts_text(study.doubts),
        *notes,
        bullets(in_brief(rows[0].result.readings)),
    ]


def variant_notes(row: "VariantResult") -> list[str]:
    reasons = row.plan.reasons[:3] if row.plan else ()
    plan = [f"Your plan does not run: {reason}" for reason in reasons]
    return [*row.variant.changes, *filter(None, [row.reason]), *plan, *row.result.notes]


def risk_headline(risk: "Risk") -> str:
    say, most = Notation(risk.nominal.scenario), tables.rough(risk.within(0.9))
    dated = [
        (chance.share, order.name)
        for order, chance in zip(risk.nominal.scenario.orders, risk.on_time, strict=True)
        if order.due is not None
    ]
    orders = f"Every order is on time in {percent(risk.all_on_time.share)} of runs" * bool(dated)
    if len(dated) > 1 and min(dated)[0] < 1:
        orders += f"; the least sure is {min(dated)[1]}, at {percent(min(dated)[0])}"
    if risk.nominal.scenario.flexible:
        planned = say.lateness(risk.nominal.timeline.lateness)
        orders += f". Mean lateness is {risk.lateness.mean():.0f}, against {planned} as planned"
    return (
        f"{orders}{'. ' * bool(orders)}In 9 of 10 runs it is done within {say.duration(most)}, "
        "against "
        f"{say.duration(risk.nominal.timeline.makespan)} as planned "
        f"({counted(len(risk.seconds), 'run')})."
    )


def risk_text(risk: "Risk") -> Parts:
    parts: Parts = [
        coloured(verdict(risk.nominal), risk.nominal.valid, risk.doubts) + f" {risk_headline(risk)}"
    ]
    parts += [
        doubts_text(risk.doubts),
        bullets(finding.message for finding in risk.nominal.findings),
    ]
    parts += [
        table_text(table, title) for title, table in tables.risk_tables(risk).items() if table.rows
    ]
    return [*parts, bullets(in_brief(risk.nominal.readings))]
