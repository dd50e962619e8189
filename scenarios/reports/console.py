"""Results as text for the terminal. The verdict comes first."""

import shutil
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from scenarios.reports import tables
from scenarios.reports.tables import Table, percent
from scenarios.studies.usage import Usage, usage_of
from twin.plant.notation import Notation, listed
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Assessment
    from scenarios.studies.whatif.study import Row

_MOST_ROWS = 60


def table_text(table: Table) -> str:
    def width(text: str) -> int:
        return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)

    rows = [table.header, *table.rows[:_MOST_ROWS]]
    widths = [max(width(row[column]) for row in rows) for column in range(len(table.header))]
    lines = []
    for row in rows:
        gaps = [" " * (most - width(cell)) for cell, most in zip(row, widths, strict=True)]
        cells = (
            gaps[i] + cell if i in table.numeric else cell + gaps[i] for i, cell in enumerate(row)
        )
        lines.append(f"  {'  '.join(cells)}".rstrip())
    if len(table.rows) > _MOST_ROWS:
        lines.append(f"  ... and {len(table.rows) - _MOST_ROWS:,} more; --out has them all.")
    return "\n".join(lines)


def bullets(messages: Iterable[str]) -> str:
    """Wrapped for a terminal; in a file or a pipe each stays on one line."""
    columns = shutil.get_terminal_size((10**6, 0)).columns
    wrapper = textwrap.TextWrapper(max(columns - 1, 30), "  - ", "    ", break_on_hyphens=False)
    lines = list(messages)
    more = [f"... and {len(lines) - _MOST_ROWS:,} more; --out has them all."] * (
        len(lines) > _MOST_ROWS
    )
    return "\n".join(map(wrapper.fill, lines[:_MOST_ROWS] + more))


def verdict(replay: Replay) -> str:
    count = len(replay.findings)
    if replay.valid:
        return "This schedule can be released."
    return f"This schedule cannot be released: {count:,} finding{'s' * (count > 1)}."


def replay_text(replay: Replay, with_batches: bool = False) -> str:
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
        f"Makespan {say.duration(timeline.makespan)}{ends}. {len(timeline.runs):,} batches, "
        f"{say.duration(timeline.cleaning)} of cleaning, "
        f"{say.duration(timeline.waiting)} of waiting.{balance}"
    )
    parts = [verdict(replay), bullets(finding.message for finding in replay.findings), figures]
    if timeline.runs:
        parts += [table_text(tables.batch_table(replay))] * with_batches
        parts += _usage_text(replay, usage_of(replay))
    return "\n\n".join(filter(None, parts))


def _usage_text(replay: Replay, usage: Usage) -> Iterator[str]:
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
    lines += [f"Fullest tanks: {listed(peaks)}."] * bool(peaks)
    lines += [f"The makespan is set by {listed(chain)}: {tables.chain_text(usage)}."] * bool(chain)
    yield bullets(lines)


def quality(result: "Result") -> str:
    if result.proven_optimal:
        return "Proven optimal: no valid schedule is better than these. The gap is 0%."
    say = Notation(result.scenario)
    return (
        f"No valid schedule can take less than {say.duration(round(60 * result.bound.makespan))} "
        f"(a gap of {percent(result.gap or 0)}), or leave less than "
        f"{say.amount(round(result.bound.surplus * 10**6))} of surplus."
    )


def result_text(result: "Result") -> str:
    parts = ["Stopped early; this is the best so far."] * result.interrupted
    if result.obstacles:
        parts += ["No schedule can meet the orders.", bullets(result.obstacles), "The nearest:"]
    elif not result.front:
        parts += ["No valid schedule was found. A longer search may find one. The nearest:"]
    else:
        count = len(result.front)
        found = "The best schedule" if count == 1 else f"The {count} best trade-offs"
        parts += [
            f"{found}, of {result.evaluations:,} tried:",
            table_text(tables.front_table(result)),
        ]
        parts += [quality(result), *["Point 1, the fastest:"] * (count > 1)]
    return "\n\n".join([*parts, replay_text(result.chosen, with_batches=True)])


def whatif_text(rows: "list[Row]") -> str:
    parts = [table_text(tables.whatif_table(rows))]
    for row in rows:
        if notes := variant_notes(row):
            parts.append(f"{row.variant.name}\n{bullets(notes)}")
    return "\n\n".join(parts)


def variant_notes(row: "Row") -> list[str]:
    reasons = row.plan.reasons[:3] if row.plan else ()
    plan = [f"Your plan does not run: {reason}" for reason in reasons]
    return [*row.variant.changes, *filter(None, [row.reason]), *plan]


def risk_headline(risk: "Assessment") -> str:
    say, most = Notation(risk.nominal.scenario), tables.rough(risk.quantile(0.9))
    return (
        f"In 9 of 10 runs it is done within {say.duration(most)}, against "
        f"{say.duration(risk.nominal.timeline.makespan)} as planned ({len(risk.makespans):,} runs)."
    )


def risk_text(risk: "Assessment") -> str:
    parts = [f"{verdict(risk.nominal)} {risk_headline(risk)}"]
    parts += [bullets(finding.message for finding in risk.nominal.findings)]
    parts += [
        f"{title}\n{table_text(table)}"
        for title, table in tables.risk_tables(risk).items()
        if table.rows
    ]
    return "\n\n".join(filter(None, parts))
