import pytest
from rich.console import Console

from scenarios.reports.console import table_text
from scenarios.reports.tables import Table

TABLE = Table(
    ["variant", "makespan (min)", "utilisation", "end"],
    [["the baseline as it is", "1,234.5", "97%", "Mon 07:10"], ["two", "60", "5%", "Tue 09:24"]],
    range(1, 3),
)


@pytest.mark.parametrize("width", [20, 38, 42, 50, 80])
def test_no_word_is_split_at_any_width(width):
    console = Console(width=width, force_terminal=False)
    with console.capture() as captured:
        console.print(table_text(TABLE))
    shown = {word.rstrip(":;") for word in captured.get().split()}
    assert shown == {word for row in (TABLE.header, *TABLE.rows) for word in " ".join(row).split()}
