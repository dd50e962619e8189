"""Makes one file of a page. Users' text enters as JSON or escaped, never as markup."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

ASSETS = Path(__file__).parent / "assets"

_IMPORT = re.compile(r'^import [^;]* from "([^"]+)";\n', re.MULTILINE)


def script_of(modules: Iterable[Path]) -> str:
    """These, after all that they import. They share one scope, so no name may stand twice."""
    texts: dict[Path, str] = {}

    def include(module: Path) -> None:
        if module not in texts:
            text = module.read_text("utf-8")
            for imported in _IMPORT.findall(text):
                include((module.parent / imported).resolve())
            texts[module] = re.sub(r"^export ", "", _IMPORT.sub("", text), flags=re.MULTILINE)

    for module in modules:
        include(module.resolve())
    return "\n".join(texts.values())


def data_text(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), default=lambda columns: list(columns))


def assembled(
    template: Path, words: Mapping[str, str], data: object, script: str, styles: Sequence[Path] = ()
) -> str:
    """Each comment in the template that is one word names a part, or one of `words`."""
    style = "".join(path.read_text("utf-8") for path in (ASSETS / "report.css", *styles))
    inert = data_text(data).replace("<", "\\u003c")
    parts = {name: escape(text) for name, text in words.items()} | {
        "style": f"<style>\n{style}</style>",
        "fittings": (ASSETS / "fittings.html").read_text("utf-8"),
        "data": f'<script id="data" type="application/json">{inert}</script>',
        "script": f'<script type="module">{script}</script>',
    }
    return re.sub(r"<!-- (\w+) -->", lambda marker: parts[marker[1]], template.read_text("utf-8"))
