"""A calibration as one offline page. Users' text enters escaped, and there is no script."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from scenarios.reports.calibration import tables
from scenarios.reports.calibration.picture import pictures
from scenarios.reports.readings import accounts
from scenarios.reports.tables import Table
from scenarios.studies.calibration.checking import FOLDS
from scenarios.studies.calibration.study import Calibration

_STYLE = Path(__file__).parents[1] / "page" / "assets" / "report.css"
_OWN_STYLE = """.pairs { display: flex; flex-wrap: wrap; gap: 12px 20px; margin-bottom: 12px; }
.pair { display: flex; flex: 0 1 580px; }
.pair svg { flex: 1; min-width: 0; }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MOST_ROWS = 5_000


def calibration_page(result: Calibration) -> str:
    name = escape(result.scenario.name or "Plant")
    sections = [_summary(result)]
    if result.gaps:
        sections.append(_section("Could not be used", _list(gap.message for gap in result.gaps)))
    if result.errors:
        sections.append(_comparison(result))
    sections += [_section(title, _table(t)) for title, t in tables.fitted_tables(result).items()]
    if result.outliers:
        note = _note("Times are minutes, without pauses.")
        sections.append(_section("Set aside", note + _table(tables.outlier_table(result))))
    body = "\n".join([*sections, _readings(result)])
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
<title>{name}: Calibration</title>
<style>
{_STYLE.read_text("utf-8")}{_OWN_STYLE}</style>
</head>
<body>
<main>
<header><p class="kind">Calibration</p><h1>{name}</h1></header>
{body}
<footer>Made by batchtwin. The calibrated scenario is beside this file.</footer>
</main>
</body>
</html>
"""


def _summary(result: Calibration) -> str:
    kind, badge = ("doubted", "?") if result.doubts else ("sure", "✓")
    if not result.errors:
        kind, badge = "invalid", "!"
    figures = "".join(
        f'<div><dt>{name.capitalize()} error</dt><dd class="value">{tables.figure(own.after)}'
        f'<small>min</small></dd><dd class="note">was {tables.figure(own.before)} min</dd></div>'
        for name, own in result.errors.items()
    )
    detail = f"{tables.detail(result)} {tables.spread_text(result)}"
    return (
        f'<section id="summary"><div class="verdict {kind}">'
        f'<div class="badge" aria-hidden="true">{badge}</div>'
        f"<div><h2>{escape(tables.verdict(result))}</h2><p>{escape(detail)}</p></div></div>"
        + _list(result.doubts, "doubts")
        + f'<dl class="figures">{figures}</dl>' * bool(figures)
        + "</section>"
    )


def _comparison(result: Calibration) -> str:
    note = _note(
        "A dot is a record; on the dashed line, model and log agree. Each is predicted by a fit "
        f"to the other {FOLDS - 1} of {FOLDS} parts of the log. Outliers, and times that keep "
        "their old value, are left out. Of a long log, a sample is drawn."
    )
    pairs = "".join(
        f'<div class="pair">{pictures(kind, own.points)}</div>'
        for kind, own in result.errors.items()
    )
    errors = f"<h3>{tables.HELD_OUT}</h3>{_table(tables.error_table(result))}"
    bias = _note("The bias is model less log. The spread leaves an error even in a perfect fit.")
    return _section("Model against log", f'{note}<div class="pairs">{pairs}</div>{errors}{bias}')


def _readings(result: Calibration) -> str:
    parts = "".join(
        f"<div><h3>{escape(title)}</h3>{_table(columns)}{_list(remarks, 'note')}</div>"
        for title, columns, remarks in accounts(result.readings)
    )
    return (
        "<section><details><summary>What was read</summary>"
        f'<div class="accounts">{parts}</div></details></section>'
    ) * bool(parts)


def _section(title: str, content: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{content}</section>"


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _list(lines: Iterable[str], kind: str = "") -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="{kind}">{items}</ul>' * bool(items)


def _table(table: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        aligns = (' class="number"' * (at in table.numeric) for at in range(len(cells)))
        pairs = zip(aligns, cells, strict=True)
        return (
            f"<tr>{''.join(f'<{tag}{align}>{escape(cell)}</{tag}>' for align, cell in pairs)}</tr>"
        )

    if not table.rows:
        return ""
    body = "".join(row(cells, "td") for cells in table.rows[:_MOST_ROWS])
    more = len(table.rows) - _MOST_ROWS
    return (
        f'<div class="scroll tall"><table><thead class="axis">{row(table.header, "th")}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    ) + _note(f"... and {more:,} more; result.json has them all.") * (more > 0)
