"""A table as wide as the terminal allows, in which no word or number is split."""

import rich.table
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.text import Text

from scenarios.reports.tables import Table


class FittedTable:
    """Where even the longest words do not fit side by side, each row becomes a paragraph."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __rich_measure__(self, _: Console, options: ConsoleOptions) -> Measurement:
        """Else each line would be padded to the full width, which in a pipe is vast."""
        gaps = 2 * (len(self._table.header) - 1)
        widths = self._widths(options.max_width - gaps)
        width = sum(widths) + gaps if widths else options.max_width
        return Measurement(width, width)

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> RenderResult:
        header, rows, numeric = self._table
        for gap in (2, 1):
            if widths := self._widths(options.max_width - gap * (len(header) - 1)):
                break
        else:
            for row in rows:
                cells = zip(header, row, strict=False)
                yield Text(
                    "; ".join(f"{name}: {cell}".lstrip(": ") for name, cell in cells if cell)
                )
                yield Text()
            return
        drawn = rich.table.Table(box=None, pad_edge=False, padding=(0, gap, 0, 0))
        for index, (name, width) in enumerate(zip(header, widths, strict=True)):
            drawn.add_column(
                Text(name), justify="right" if index in numeric else "left", width=width
            )
        for row in rows:
            drawn.add_row(*map(Text, row))
        yield drawn

    def _widths(self, room: int) -> list[int] | None:
        """Headers are wrapped before cells are."""
        header, rows, _ = self._table
        columns = [[row[at] for row in rows if at < len(row)] for at in range(len(header))]
        words = [_widest(" ".join([h, *c]).split()) for h, c in zip(header, columns, strict=True)]
        cells = [max(word, _widest(column)) for word, column in zip(words, columns, strict=True)]
        widths = [max(own, cell_len(name)) for own, name in zip(cells, header, strict=True)]
        for least in (cells, words):
            while sum(widths) > room and widths != least:
                widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
        return widths if sum(widths) <= room else None


def _widest(texts: list[str]) -> int:
    return max(map(cell_len, texts), default=0)
