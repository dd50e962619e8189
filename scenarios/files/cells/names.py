"""Names as people type them: in any letter case, spacing or Unicode form."""

import csv
import re
import unicodedata
from collections.abc import Iterable

from scenarios.files.cells.faults import BadValueError, Cell, shown
from twin.errors import nearest_hint

MAX_NAME_LENGTH = 200

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPED_SPACE = re.compile("_x000[9AD]_", re.IGNORECASE)
_PLAIN = re.compile(r"[!-^`-~]{1,99}(?: [!-^`-~]{1,99})?")  # needs no tidying
_GUARDED = re.compile(r"'*[=+\-@]")


def tidy(text: str) -> str:
    if "_x000" in text:  # how workbooks, and exports from them, spell a line break or a tab
        text = _ESCAPED_SPACE.sub(" ", text)
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def guarded(name: str) -> str:
    """With an apostrophe in front, if a spreadsheet would take the name for a formula."""
    return f"'{name}" if _GUARDED.match(name) else name


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _GUARDED.match(text) else text


def name_in(cell: Cell) -> str:
    value = cell.value
    if type(value) is str and _PLAIN.fullmatch(value):
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValueError("is not a name. In a workbook, format the cell as text.")
    if not isinstance(value, str):
        if not abs(value) < 1e15:
            raise BadValueError("has too many digits to be kept as a number. Write it as text.")
        value = str(int(value) if value == int(value) else value)
    name = tidy(value)
    if not name or len(name) > MAX_NAME_LENGTH:
        raise BadValueError(f"is not a name of 1 to {MAX_NAME_LENGTH} characters.")
    if _UNPRINTABLE.search(name):
        raise BadValueError("has a control character in it.")
    return name


def joined(names: Iterable[str]) -> str:
    """Several names in one cell."""
    quoted = ('"{}"'.format(n.replace('"', '""')) if re.search('[,;"]', n) else n for n in names)
    return ", ".join(quoted)


def split(text: str) -> list[str]:
    delimiter = ";" if ";" in re.sub(r'"[^"]*"', "", text) else ","
    try:
        parts = csv.reader(text.strip().splitlines(), delimiter=delimiter, skipinitialspace=True)
        return [part for line in parts for part in line if part.strip()]
    except csv.Error:
        return [text]


class Names:
    """The names of one kind of thing."""

    def __init__(self, kind: str, names: Iterable[str] = ()) -> None:
        self.kind = kind
        self.exact: dict[str, None] = {}
        self._folded: dict[str, str] = {}
        self._codes: dict[str, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        """Returns the spelling that came first."""
        first = self._folded.setdefault(folded(name), name)
        if first not in self.exact and first.isdigit():
            self._codes.setdefault(first.lstrip("0"), []).append(first)
        self.exact[first] = None
        return first

    def define(self, cell: Cell) -> str:
        name = name_in(cell)
        if folded(name) in self._folded:
            first = self._folded[folded(name)]
            raise BadValueError(f"is a duplicate: there is already a {self.kind} '{first}'.")
        return self.add(name)

    def find(self, name: str) -> str | None:
        if name in self.exact:
            return name
        found = self._folded.get(folded(name)) or self._folded.get(folded(unguarded(name)))
        # Spreadsheets drop a code's leading zeros, and exports add a decimal part.
        if not found and (code := re.fullmatch(r"0*(\d*)(?:[.,]0{1,2})?", name)):
            candidates = self._codes.get(code[1], [])
            return candidates[0] if len(candidates) == 1 else None
        return found

    def holds(self, value: object) -> str | None:
        """The name that a cell's value is, if any."""
        if type(value) is str and value in self.exact:
            return value
        try:
            return self.find(name_in(Cell(value, "")))
        except BadValueError:
            return None

    def one(self, cell: Cell) -> str:
        if isinstance(cell.value, str) and cell.value in self.exact:
            return cell.value
        name = name_in(cell)
        if (found := self.find(name)) is None:
            raise BadValueError(f"is an unknown {self.kind}. {nearest_hint(name, self.exact)}")
        return found

    def several(self, cell: Cell) -> tuple[str, ...]:
        value = cell.value
        if isinstance(value, str) and self.find(value) is None:
            value = split(value)
        parts = value if isinstance(value, list | tuple) else [value]
        if not parts:
            raise BadValueError(f"names no {self.kind}.")
        names, faults = [], []
        for part in parts:
            try:
                names.append(self.one(part if isinstance(part, Cell) else Cell(part, cell.place)))
            except BadValueError as error:
                faults.append(f"{shown(part)}, which {error}")
                if len(faults) == 10:
                    break
        if faults:
            raise BadValueError("has " + " It also has ".join(faults))
        return tuple(names)
