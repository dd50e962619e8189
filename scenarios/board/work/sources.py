"""The board's own copies of the planner's files, and what has been settled about reading them."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, cast, get_args

from msgspec import Meta, Struct, structs

from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.choices import choices_of
from scenarios.files.output import write_atomically
from scenarios.files.schema.choices import column_choices
from scenarios.files.schema.fields import Context, Scope
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.tables.background import Choices, HiddenRows
from scenarios.files.tables.headers import IGNORE
from twin.errors import InputError
from twin.plant.reading import Reading
from twin.plant.scenario import Code, Scenario

Digest = Annotated[str, Meta(pattern=r"\A[0-9a-f]{32}\Z")]
Flag = Literal["sheet", "hidden_rows", "skip_other_goods"]
Setting = Literal["due_time", "date_order", "decimal_mark", "open_statuses", "closed_statuses"]
Question = Literal["lacking", "past", "grown"]

SETTINGS = get_args(Setting)
_ENDING = re.compile(r"\.[A-Za-z0-9]{1,8}")


class Settlement(Struct, frozen=True):
    """A flag of the commands, a setting of the scenario, or an answer. Empty takes it back."""

    what: Literal["column", "code", Flag, Setting, Question]
    value: str  # of a column, its header
    field: str = ""  # that a column gives, as in --column; or the product that a code stands for

    @property
    def lasts(self) -> bool:
        """Whether it holds for the next export too. What skips lines must be seen each time."""
        return self.what in ("column", "code", *SETTINGS)

    def overrules(self, other: "Settlement") -> bool:
        if self.what == other.what == "code":
            return self.value == other.value
        if self.what != "column" or other.what != "column":
            return self.what == other.what
        own, others = (one.field.rpartition(".")[2] for one in (self, other))
        return self.value == other.value or own == others != IGNORE


class Source(Struct, frozen=True):
    name: Annotated[str, Meta(min_length=1)]  # as the planner knows it; never part of a path
    digest: Digest
    settled: tuple[Settlement, ...] = ()

    def settling(self, *more: Settlement) -> "Source":
        settled = self.settled
        for new in more:
            settled = (*(old for old in settled if not new.overrules(old)), new)
        return structs.replace(self, settled=settled)

    @property
    def choices(self) -> Choices:
        flags = {own.what: own.value or None for own in self.settled}
        hidden = cast(HiddenRows | None, flags.get("hidden_rows"))
        choices = choices_of(None, flags.get("sheet"), hidden, bool(flags.get("skip_other_goods")))
        columns = [(own.field, own.value) for own in self.settled if own.what == "column"]
        return choices._replace(columns=column_choices(columns, self.name))

    def with_settings(self, scenario: Scenario) -> Scenario:
        """The scenario for which this file is read."""
        given = {own.what: own.value for own in self.settled if own.what in SETTINGS and own.value}
        faults = Faults(self.name)
        scope = Scope(SCENARIO, Entry(faults, given, "", None), Context(Quantities.of(scenario)))
        values = {str(name): scope[name] for name in given}
        products = {product.name for product in scenario.products}
        more = tuple(Code(own.field, own.value) for own in self.settled if own.what == "code")
        for own in (own for own in more if own.product not in products):
            faults.add(
                "", f"'{own.code}' is read as '{own.product}', which is no product. Forget that."
            )
        faults.raise_any()
        values |= {"codes": (*scenario.codes, *more)} if more else {}
        return replace(scenario, **values) if values else scenario


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


class Shelf:
    """Keeps each file under the digest of its content."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def keep(self, name: str, content: bytes) -> Source:
        source = Source(name, digest_of(content))
        if not self.path_of(source).exists():
            write_atomically(self.path_of(source), content)
        return source

    def path_of(self, source: Source) -> Path:
        ending = Path(source.name).suffix
        return self.folder / (source.digest + ending * bool(_ENDING.fullmatch(ending)))

    @contextmanager
    def reading(self, source: Source) -> Iterator[Path]:
        """A fault names the file as the planner does."""
        try:
            yield self.path_of(source)
        except InputError as error:
            raise InputError(*map(self.naming(source), error.faults)) from None

    def named(self, source: Source, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
        name = self.naming(source)
        return tuple(
            own._replace(source=name(own.source), doubts=tuple(map(name, own.doubts)))
            for own in readings
        )

    def naming(self, source: Source) -> Callable[[str], str]:
        path = str(self.path_of(source))
        return lambda text: text.replace(path, source.name)
