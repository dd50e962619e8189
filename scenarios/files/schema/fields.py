"""What a declaration is made of, and how an entry is read by it."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import Cell, Entry, Record
from scenarios.files.cells.names import Names, split
from scenarios.files.cells.quantities import Quantities
from scenarios.files.tables.vocabulary import SELECTOR, Heading, Holds, Layout
from twin.plant.clock import Clock
from twin.plant.limits import MAX_ENTRIES
from twin.plant.scenario import Scenario

Document = dict[str, Any]

ARTICLE = "product or code"


class Style(NamedTuple):
    """How points in time are written: by the clock if there is one, and as text unless `native`."""

    clock: Clock | None
    native: bool


@dataclass(frozen=True)
class Kind:
    """A kind of value."""

    words: str  # what the manual calls it
    read: Callable[["Scope", Cell], Any]
    write: Callable[[Style, Any], Any] = lambda _, value: value
    _: KW_ONLY
    holds: Holds = "text"
    names: str | None = None  # the list whose entries it names
    found_by: str | None = None  # what its cells may name, if that is more
    several: bool = False  # whether it is written as a list or a table


@dataclass(frozen=True)
class Field:
    """Its default is that of the frozen type. Where that has none, the field is required."""

    name: str
    kind: "Kind | Table | ListOf"
    help: str
    headers: str = ""  # what else a column may be called; see `Heading`
    _: KW_ONLY
    attribute: str | None = ""  # if it is not `name`; None where the frozen type has none
    required: bool | None = None  # where the frozen type does not tell
    always_written: bool = False  # even at its default
    by_header: bool = False  # its cells alone never suggest that a column is this
    label: str = ""  # on the Settings sheet, if it is not `name`
    fixed: bool = False  # it says how files are read, so no what-if may change it


@dataclass(frozen=True, eq=False)
class Table:
    """The fields of one frozen type, in the order in which they are read and written."""

    noun: str
    type: type
    fields: tuple[Field, ...]
    _: KW_ONLY
    sheets: str = ""  # what its sheet is called, and after commas what else it may be
    beside: tuple[Field, ...] = ()  # columns that only help to read the others
    inner: tuple[Field, ...] = ()  # of its own lists' entries, which a sheet has in the same rows
    unread: str = ""  # headers of columns that are known to give nothing
    check: Callable[["Scope"], None] = lambda _: None  # what holds between an entry's fields
    check_all: Callable[[list["Scope"]], None] = lambda _: None  # and between entries
    polish: Callable[[Document], Document] = lambda document: document  # before it is written

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @cached_property
    def attributes(self) -> dict[str, str]:
        return {f.name: f.attribute or f.name for f in self.fields if f.attribute is not None}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        own = {field.name: field.default for field in dataclasses.fields(self.type)}
        found = {name: own[attribute] for name, attribute in self.attributes.items()}
        return {name: value for name, value in found.items() if value is not dataclasses.MISSING}

    @cached_property
    def required(self) -> frozenset[str]:
        lacking = self.attributes.keys() - self.defaults.keys()
        return frozenset(
            f.name for f in self.fields if (f.name in lacking if f.required is None else f.required)
        )

    @cached_property
    def columns(self) -> tuple[Field, ...]:
        """The fields that fit into one cell."""
        fields = (*self.fields, *self.inner)
        return tuple(f for f in fields if isinstance(f.kind, Kind) and f.kind.holds != "table")

    @cached_property
    def layout(self) -> Layout:
        own = [heading_of(field, field.name in self.required) for field in self.columns]
        beside = [heading_of(field)._replace(beside=True) for field in self.beside]
        return Layout(self.sheets.split(", "), own + beside, self.unread)

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Field]]:
        """Every field, however deep, with the keys that lead to its table."""
        for field in self.fields:
            yield path, field
            if not isinstance(field.kind, Kind):
                inner = field.kind.table if isinstance(field.kind, ListOf) else field.kind
                yield from inner.walk((*path, field.name))


@dataclass(frozen=True)
class ListOf:
    table: Table
    most: int | None = MAX_ENTRIES
    may_be_empty: bool = True
    may_be_single: bool = False  # one entry without a list around it


def heading_of(field: Field, required: bool = False) -> Heading:
    kind = field.kind
    assert isinstance(kind, Kind)
    name = field.label or field.name
    return Heading(
        name,
        field.headers,
        required,
        kind.holds,
        kind.found_by or kind.names,
        by_header=field.by_header,
    )


class Context:
    """What the entries of one file share."""

    def __init__(self, quantities: Quantities, plant: Scenario | None = None) -> None:
        """Without `plant`, the file is the scenario, and `top` is set to its scope."""
        self.quantities = quantities
        self.top: Scope | dict[str, Any] = {} if plant is None else vars(plant)
        self.memory: dict[object, Any] = {}  # for kinds whose values repeat
        self._names: dict[str, Names] = {}
        if plant is not None:
            for noun in ("product", "mixer", "recipe", "tank"):
                self._names[noun] = Names(noun, (own.name for own in self.top[f"{noun}s"]))

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.names("product"), (c for c in self.top["codes"] if c.product))

    def knows(self, noun: str, value: object) -> str | None:
        if noun == ARTICLE:
            return (article := self.catalogue.find(value)) and article.product
        names = self.names(noun)
        parts = split(value) if noun == SELECTOR and isinstance(value, str) else []
        return names.holds(value) or (str(value) if parts and all(map(names.find, parts)) else None)

    def names(self, noun: str) -> Names:
        if noun not in self._names:
            self._names[noun] = Names(noun)
        return self._names[noun]


class Later(NamedTuple):
    """A list that is read only when all that is declared before it is known."""

    records: Callable[[Context], list[Record]]


class Scope:
    """One entry while it is read. A bad value reads as None, so that all faults are found."""

    def __init__(
        self,
        table: Table,
        entry: Entry,
        context: Context,
        parent: "Scope | None" = None,
        number: int = 1,
    ) -> None:
        self.table, self.entry, self.context = table, entry, context
        self.parent = parent
        self.number = number  # in its list, from 1
        self.read = context.quantities
        self.values: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        """A field is read when it is first asked for, so one may depend on a later one."""
        if name not in self.values:
            self.values[name] = self._read(self.table.by_name[name])
        return self.values[name]

    def build(self) -> Any:
        values = self.values
        for field in self.table.fields:
            if field.name not in values:
                values[field.name] = self._read(field)
        self.table.check(self)
        return self.table.type(**{own: values[name] for name, own in self.table.attributes.items()})

    def _read(self, field: Field) -> Any:
        entry, name, kind = self.entry, field.name, field.kind
        if isinstance(kind, Table):
            return Scope(kind, entry.table(name, kind.by_name), self.context, self).build()
        if (raw := entry.raw(name)) is None:
            if name in self.table.required:
                entry.missing(name)
            return self.table.defaults.get(name)
        if isinstance(kind, Kind):
            place = raw.place if isinstance(raw, Cell) else entry.place_of(name)
            value = entry.faults.parse(raw, place, partial(kind.read, self))
            return self.table.defaults.get(name) if value is None else value
        if isinstance(raw, Later):
            raw = raw.records(self.context)
            entries = [Entry(entry.faults, record, "", None) for record in raw]
        elif kind.may_be_single and isinstance(raw, dict):
            entries = [entry.table(name, kind.table.by_name)]
        else:
            entries = entry.entries(name, kind.table.by_name, kind.most)
        if raw == [] and not kind.may_be_empty:
            entry.faults.add(entry.place_of(name), "the list is empty.")
        return read_list(kind.table, entries, self.context, self)


def read_list(
    table: Table, entries: list[Entry], context: Context, parent: Scope | None = None
) -> tuple[Any, ...]:
    scopes = [Scope(table, entry, context, parent, n) for n, entry in enumerate(entries, 1)]
    if "name" in table.required:  # an entry may speak of a later one
        for scope in scopes:
            scope["name"]
    built = tuple(scope.build() for scope in scopes)
    table.check_all(scopes)
    return built


def document_of(table: Table, thing: object, style: Style) -> Document:
    document = {}
    for name, attribute in table.attributes.items():
        field, value = table.by_name[name], getattr(thing, attribute)
        usual = name in table.defaults and value == table.defaults[name]
        if value is None or (usual and not field.always_written):
            continue
        if isinstance(field.kind, Kind):
            if (written := field.kind.write(style, value)) is not None:
                document[name] = written
        elif isinstance(field.kind, Table):
            document[name] = document_of(field.kind, value, style)
        else:
            document[name] = [document_of(field.kind.table, entry, style) for entry in value]
    return table.polish(document)
