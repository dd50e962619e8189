"""A calibration as text for the terminal. The verdict comes first."""

from rich.text import Text

from scenarios.reports.calibration import tables
from scenarios.reports.console import Parts, bullets, coloured, doubts_text, table_text
from scenarios.reports.readings import in_brief
from scenarios.studies.calibration.study import Calibration


def calibration_text(result: Calibration) -> Parts:
    fitted = bool(result.errors)
    parts: Parts = [
        coloured(tables.verdict(result), fitted, result.doubts) + f" {tables.detail(result)}",
        doubts_text(result.doubts),
        bullets((gap.message for gap in result.gaps), Text("Could not be used:")),
        *[table_text(tables.error_table(result), f"{tables.HELD_OUT}:")] * fitted,
    ]
    parts += [table_text(own, f"{title}:") for title, own in tables.fitted_tables(result).items()]
    parts.append(tables.spread_text(result))
    if result.outliers:
        parts.append(table_text(tables.outlier_table(result), "Set aside:"))
    return [*parts, bullets(in_brief(result.readings))]
