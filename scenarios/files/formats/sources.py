"""From a path to text or to a parsed document, within the size limits."""

import codecs
import gc
import json
import logging
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from twin.errors import InputError

MAX_FILE_BYTES = 50_000_000
MAX_NESTING = 32

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "cp1257", "cp850", "mac_roman"),
    *("cp932", "gbk", "cp949", "cp950"),
)
# Letters in UTF-8, or whole words beyond ASCII: Western European text has neither.
_NOT_WESTERN = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\x80-\xff]{4}")
_NOT_ASCII = bytes([0, *range(128, 256)])
# tomllib needs memory in the square of a dotted key's length, so this is checked beforehand.
_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,])[ \t\[]*+(?:{_KEY_PART}){{{MAX_NESTING}}}", re.MULTILINE)

log = logging.getLogger("batchtwin")


@contextmanager
def without_collecting() -> Iterator[None]:
    """Reading keeps what it makes, and the search for garbage in that takes a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content


def is_workbook(content: bytes) -> bool:
    """By content, as files get renamed. The second mark is that of old or encrypted workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(content: bytes, source: str, names: Iterable[str] = ()) -> str:
    """Where the encoding is not marked, the code page that spells most of `names` is taken."""
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    sample = content[:400]
    if marked is None and sample.count(0) * 4 > len(sample):
        marked = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"{source}, byte {error.start}: is not valid {marked}.") from None
        text = _from_code_page(content, source, names)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError(f"{source}: is neither text nor a workbook.")
    return text


def _from_code_page(content: bytes, source: str, names: Iterable[str]) -> str:
    telling = [name.casefold() for name in names if not name.isascii()][:50]

    def matches(code_page: str) -> int:
        sample = content[:1_000_000].decode(code_page, "replace").casefold()
        return sum(name in sample for name in telling)

    code_page = max(_CODE_PAGES, key=matches)
    if not matches(code_page):
        if _NOT_WESTERN.search(content):
            line = content.decode("utf-8", "replace").split("\ufffd")[0].count("\n") + 1
            raise InputError(
                f"{source}, line {line}: is not UTF-8, and nothing shows which code page it is in. "
                "Save it as UTF-8."
            )
        log.warning(f"{source}: is not UTF-8, and was read as Windows-1252 (Western European).")
    return content.decode(code_page, "replace")


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(\{|\[\s*[{\]"\d])', text) is not None


def is_json(path: Path, content: bytes) -> bool:
    """Of a file that may as well be a table, in a code page that is not known yet."""
    head = "" if is_workbook(content) else decode(content[:64].translate(None, _NOT_ASCII), "")
    return path.suffix.lower() == ".json" or looks_like_json(head)


def read_document(path: Path, content: bytes | None = None) -> object:
    """A TOML or JSON file."""
    text = decode(read_bytes(path) if content is None else content, str(path))
    suffix = path.suffix.lower()
    if suffix == ".json" or (suffix != ".toml" and looks_like_json(text)):
        return _shallow(parse_json(text, str(path)), str(path))
    if _DEEP_KEY.search(text):
        raise _too_deep(str(path))
    try:
        return _shallow(tomllib.loads(text), str(path))
    except RecursionError:
        raise _too_deep(str(path)) from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f": {text.split(chr(10))[int(place[1]) - 1].strip()[:80]}" if place else "."
        raise InputError(f"{path}: is not valid TOML: {error}{line}") from None


def parse_json(text: str, source: str) -> object:
    try:
        return _JSON.decode(text)
    except RecursionError:
        raise _too_deep(source) from None
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: is not valid JSON: {error.msg}, near {near!r}.") from None
    except ValueError as error:
        raise InputError(f"{source}: is not valid JSON: {error}.") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table = dict(pairs)
    if len(table) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise ValueError(f"the key '{key}' stands twice in one object")
            seen.add(key)
    return table


_JSON = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _shallow(document: object, source: str) -> object:
    level = [document]
    for _ in range(MAX_NESTING):
        inner = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise _too_deep(source)
    return document


def _too_deep(source: str) -> InputError:
    return InputError(f"{source}: is nested deeper than the limit of {MAX_NESTING} levels.")
