"""The phrases that doubts share."""

from scenarios.files.tables.contents import Column
from scenarios.files.tables.rows import Table


def flag(table: Table, field: str, column: Column) -> str:
    prefix = "" if table.layout.title in ("Orders", "Plan") else f"{table.layout.sheet_names[0]}."
    return f'--column {prefix}{field}="{column.text}"'


def either_way(table: Table, field: str, column: Column) -> str:
    if not column.text:
        return f"Give it the header '{field}', or another one and --column ignore=HEADER."
    return f"Settle it with {flag(table, field, column)} or {flag(table, 'ignore', column)}."


def doubt_rival(table: Table, field: str, other: Column, more: str = "", last: str = "") -> None:
    own = table.columns.given[field]
    if own.text == other.text:
        need = table.layout.title == "Recipes" and field in ("crew", "count", "for")
        advice = "Put a second need in the next row" if need else "Rename one of them"
        table.faults.add(table.place, f"two columns are headed {own.label}. {advice}.")
    else:
        table.doubt(
            own,
            f"is read as the {field}, but {other.label} could be it too{more}. "
            f"Settle it with {flag(table, field, own)} or {flag(table, field, other)}.{last}",
        )
