"""Which column gives which field: as the planner says, else by header and by content."""

import difflib

from scenarios.files.cells.numerals import TIMES, is_measure
from scenarios.files.tables.background import Background
from scenarios.files.tables.contents import Column
from scenarios.files.tables.headers import IGNORE, choices_for
from scenarios.files.tables.vocabulary import Heading, Layout, Match, keyword

_COUNTED = ("amount", "length", "rate", "number")


class Columns:
    def __init__(self, columns: list[Column], layout: Layout, background: Background) -> None:
        self.all, self.layout, self._background = columns, layout, background
        self.given: dict[str, Column] = {}
        self.rivals: dict[str, list[Column]] = {}  # others that could give the field
        self.days: dict[str, Column] = {}  # the date of a field whose own column has the time
        self.settled: set[Column] = set()  # by the planner, or beyond doubt
        self.shared: dict[Column, str] = {}  # read as well as the field's first column
        self._hours_apart = "time" in layout.headings and layout.headings["time"].holds == "hour"
        self._settle(choices_for(layout, background.choices.columns))
        # Names go first, as their content tells most; then what is exact before any pattern.
        headings = sorted(layout.headings.values(), key=lambda h: not (h.names and h.required))
        for heading in (h for h in headings if h.field not in self.given):
            if candidates := self._candidates(heading):
                self.given[heading.field], *self.rivals[heading.field] = candidates
        for field in [h.field for h in headings if h.holds == "time" and h.field in self.given]:
            self._pair_day_and_hour(field)

    @property
    def free(self) -> list[Column]:
        """Those that give nothing, and that the planner has not spoken of."""
        taken = {*self.given.values(), *self.days.values(), *self.settled, *self.shared}
        return [column for column in self.all if column not in taken]

    def rivals_of(self, field: str) -> list[Column]:
        """Those with other values than the column that was taken."""
        free, own = self.free, self.given.get(field)
        return [
            c
            for c in self.rivals.get(field, ())
            if own and c in free and c.sample and c.cells != own.cells
        ]

    def is_settled(self, field: str) -> bool:
        return self.given.get(field) in self.settled

    def misspelt(self) -> list[tuple[Column, str]]:
        """Headers that are a letter or two from a field that has no column."""
        lacking = {
            w: m.field
            for w, ms in self.layout.words.items()
            for m in ms
            if m.field not in self.given
            and (m.sure or (w == m.field and self.layout.headings[w].by_header))
        }
        return [
            (column, lacking[near])
            for column in self.free
            if not column.header.matches and column.header.word not in self.layout.unread
            for near in difflib.get_close_matches(column.header.word, lacking, n=1, cutoff=0.85)
            if self.fits(column, self.layout.headings[lacking[near]], exact=True)
        ]

    def fits(self, column: Column, heading: Heading, exact: bool = False) -> bool:
        """Under an exact header, a bare number may be a time too."""
        if heading.names:
            return column.names(heading.names, self._background.knows)
        if heading.holds in _COUNTED and column.is_money:
            return False
        if {"length": is_measure(column.unit), "amount": column.unit in TIMES}.get(heading.holds):
            return False
        if (
            heading.holds == "time"
            and self._background.quantities.clock is None
            and column.holds("day")
        ):
            return False  # there is no start to count from; a doubt says so
        if heading.holds == "hour":
            return column.may_hold_hours
        if exact and heading.holds in ("time", "period", "pack") and column.holds("length"):
            return True
        return column.holds(heading.holds)

    def _settle(self, chosen: dict[str, str]) -> None:
        for word, field in chosen.items():
            for column in (c for c in self.all if c.text and keyword(c.text) == word):
                self.settled.add(column)
                if field != IGNORE:
                    self.given[field] = column
                    break

    def _candidates(self, heading: Heading) -> list[Column]:
        matched = {
            column: match
            for column in self.free
            for match in column.header.matches
            if match.field == heading.field
            and (match.exact or not self._is_claimed(column, heading))
        }
        if heading.names and heading.required:
            return self._by_names(heading, matched)
        hours_apart = heading.holds == "time" and self._hours_apart

        def merit(column: Column) -> tuple[object, ...]:
            fits = self.fits(column, heading, exact=True)
            only_hours = hours_apart and column.holds("hour")
            return (
                not fits,
                only_hours,
                matched[column].rank,
                not is_measure(column.unit),
                bool(column.unit),
            )

        able = (
            c
            for c, m in matched.items()
            if m.sure
            or self.fits(c, heading, m.exact)
            or ((heading.required or heading.by_header) and not c.sample)
        )
        return sorted(able, key=merit)

    def _is_claimed(self, column: Column, heading: Heading) -> bool:
        """Whether it is known as something else, which no pattern or content then overrules."""
        return column.header.word in self.layout.unread or any(
            match.exact
            and match.field != heading.field
            and match.field not in self.given
            and (match.sure or self.fits(column, self.layout.headings[match.field], exact=True))
            for match in column.header.matches
        )

    def _by_names(self, heading: Heading, matched: dict[Column, Match]) -> list[Column]:
        """The column that holds most of the names, unless it contradicts the best header's."""
        noun, knows = heading.names or "", self._background.knows
        others = [
            c
            for c in self.free
            if c not in matched and not c.header.matches and c.header.word not in self.layout.unread
            if not c.holds("number") or (c.names(noun, knows) and not matched)
        ]
        counts = {column: column.naming(noun, knows) for column in (*matched, *others)}
        by_header = sorted(
            matched,
            key=lambda c: (not counts[c], c.holds("number") and not counts[c], matched[c].rank),
        )
        by_header = [c for c in by_header if counts[c] or matched[c].exact or not c.sample]
        ranked = sorted((c for c in (*by_header, *others) if counts[c]), key=lambda c: -counts[c])
        if not ranked:
            rest = (c for c in self.free if not c.holds("number") and c.names(noun, knows))
            return by_header[:1] or [c for c in rest if c.header.word not in self.layout.unread][:1]
        first = by_header[0] if by_header and counts[by_header[0]] else ranked[0]

        def contradicts(column: Column) -> bool:
            pairs = set(zip(first.cells, column.cells, strict=True))
            named = ((knows(noun, one), knows(noun, two)) for one, two in pairs)
            return any(one and two and one != two for one, two in named)

        against = [column for column in ranked if column is not first and contradicts(column)]
        best = next(column for column in ranked if column not in against)
        return [best, *(column for column in against if column in matched or first not in matched)]

    def _pair_day_and_hour(self, field: str) -> None:
        own = self.given[field]
        named = [c for c in self.free if c.is_headed_as(field)]
        for other in () if self._hours_apart else named:
            for day, hour in ((own, other), (other, own)):
                if day.has_only_days and hour.may_hold_hours:
                    self.given[field], self.days[field] = hour, day
                    return
