"""Which columns hold what happened, and which only what was planned."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from scenarios.files.formats.grids import Grid, filled
from scenarios.files.schema.actuals import ACTUAL, FLOOR, PLANNED, REPORT
from scenarios.files.tables.headers import IGNORE, choices_for, header_in
from scenarios.files.tables.vocabulary import keyword
from twin.plant.actuals import MOMENTS
from twin.plant.scenario import ColumnChoice

Kind = Literal["actual", "planned", "plain"]

_LAYOUT = REPORT.layout
_KINDS: dict[str, Kind] = {**dict.fromkeys(ACTUAL, "actual"), **dict.fromkeys(PLANNED, "planned")}
_NAMING = ("batch", "step", "recipe", "product", "order")  # the same in the plan and in fact
_TWOFOLD = (*MOMENTS, "mixer", "tank", "date", "amount", "level")


class Mark(NamedTuple):
    kind: Kind
    field: str | None  # that the header gives, without its mark


class Sorting(NamedTuple):
    """Headers, by what is done with them."""

    planned: list[str]
    unclear: dict[str, str]  # plain ones among marked ones, with their field
    overruled: list[ColumnChoice]


def mark_of(title: object) -> Mark:
    return _mark(title[:200]) if isinstance(title, str) else Mark("plain", None)


@lru_cache(2000)
def _mark(title: str) -> Mark:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    words = [keyword(word) for word in re.findall(r"[^\W_]+", spaced)]
    parts = [part for word in words for part in _parts(word)]
    kinds = {_KINDS[part] for part in parts if part in _KINDS}
    rest = " ".join(part for part in parts if part not in _KINDS)
    own, field = _field(title), _field(rest)
    if "planned" in kinds:
        # 'Expected at' is a header of its own, and 'Target tank' is where a batch goes.
        if keyword(title) in _LAYOUT.words or ("target" in parts and field == "tank"):
            return Mark("plain", own)
        return Mark("planned", field or own)
    return Mark("actual", own or field) if kinds else Mark("plain", own)


def _parts(word: str) -> tuple[str, ...]:
    """German joins them, as in Sollstart and Istende."""
    for mark in _KINDS if word not in _KINDS else ():
        for rest in (word.removeprefix(mark), word.removesuffix(mark)):
            if rest != word and rest in _LAYOUT.words:
                return mark, rest
    return (word,)


def _field(title: str) -> str | None:
    matches = header_in(title, _LAYOUT).matches
    best = max(matches, key=lambda m: (m.exact, m.field in MOMENTS), default=None)
    return best.field if best else None


def is_floor_sheet(header: Sequence[object]) -> bool:
    """Whether it has the columns that a schedule's workbook offers the floor."""
    words = {header_in(title, _LAYOUT).word for title in header}
    return all(keyword(FLOOR[moment][0]) in words for moment in MOMENTS)


def sort_columns(header: Sequence[object], choices: Sequence[ColumnChoice]) -> Sorting:
    """A choice that names no table may be meant for the schedule, so it cannot make a plan fact."""
    general = choices_for(_LAYOUT, [choice for choice in choices if choice.table is None])
    ours = choices_for(_LAYOUT, [choice for choice in choices if choice.table is not None])
    marks = {title: mark_of(title) for title in header if isinstance(title, str)}
    actual = {mark.field for mark in marks.values() if mark.kind == "actual"}
    floor = [title for title, mark in marks.items() if mark.kind == "actual"][:1]
    written = header[: header.index(floor[0])] if is_floor_sheet(header) else ()
    # Such a table shows the plan beside what happened, so a plain time may be either.
    beside_plan = not actual.isdisjoint((*MOMENTS, "mixer", "tank")) or any(
        keyword(title) in ACTUAL for title in marks
    )
    found = Sorting([], {}, [])
    for title, (kind, field) in marks.items():
        chosen = general.get(keyword(title))
        if kind == "actual" or keyword(title) in ours or chosen == IGNORE:
            continue
        if (field := chosen or field) in _NAMING[:3] or (field in _NAMING and title not in written):
            continue
        if kind == "planned" or title in written or (field in actual and field in _TWOFOLD):
            found.planned.append(title)
            found.overruled.extend([ColumnChoice(title, chosen)] if chosen else [])
        elif field in MOMENTS and beside_plan and not chosen:
            found.unclear[title] = field
    return found


def join_two_headers(grid: Grid, number: int) -> None:
    """'Planned' and 'Actual' may stand in the row above, each over several columns."""
    header, above = grid.rows[number], grid.rows.get(number - 1, [])
    groups = {at: keyword(str(above[at])) for at in filled(above)}
    if not any(word in _KINDS and at > 0 for at, word in groups.items()):
        return
    group = ""
    header += [None] * (len(above) - len(header))
    for at, title in enumerate(header):
        group = groups.get(at, group)
        if title is None and at in groups and group not in _KINDS:
            header[at] = above[at]
        elif group in _KINDS and mark_of(title).field in _TWOFOLD:
            header[at] = f"{group} {title}"
