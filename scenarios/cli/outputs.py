"""What every command does with its result: print it, and write it to --out."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from scenarios.cli.terminal import say, show, write
from scenarios.files.output import OutputFolder, json_text
from scenarios.files.scenario import scenario_path
from scenarios.reports.console import Parts
from scenarios.reports.results import Json
from scenarios.reports.schedule_files import schedule_csv, schedule_workbook
from twin.following.advancing import Advance
from twin.replays import Replay

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILES = ("result.json", "schedule.csv", "schedule.xlsx", "report.html")
_WRITERS = ("scenarios.reports.charts", "scenarios.files.formats.workbooks.writing")
_INPUTS = ("orders", "schedule", "improve", "variants", "actuals", "add_orders", "log")


def input_paths(options: argparse.Namespace) -> list[Path | None]:
    return [scenario_path(options.scenario), *(getattr(options, name, None) for name in _INPUTS)]


class Outputs:
    """Made before the work, so that a folder that will not do is refused at once."""

    def __init__(
        self,
        options: argparse.Namespace,
        chart: str | None = None,
        more: Mapping[str, Callable[[], bytes]] | None = None,
    ) -> None:
        """`more` has further files by name."""
        self._more = more or {}
        self._options, self._chart = options, chart
        self._folder = None
        if options.out is not None:
            charts = [f"{name}.{options.chart_format}" for name in ("gantt", chart) if name]
            names = [*_FILES, *charts, *self._more]
            self._folder = OutputFolder(options.out, names, input_paths(options))
            for module in _WRITERS:  # now, so that a time limit need not guess how long it takes
                import_module(module)

    def deliver(
        self,
        chosen: Replay,
        document: Callable[[], Json],
        text: Callable[[], Parts],
        page: Callable[[], str],
        figure: "Callable[[ModuleType], Figure] | None" = None,
        summary: Sequence[tuple[str, object]] = (),
        doubts: Sequence[str] | None = None,
        later: Advance | None = None,
    ) -> int:
        """Returns the exit status. Files come first: a closed pipe must not cost the result.

        `doubts` are given where they are more than the chosen replay's.
        `later` is what a replanning began from.
        `figure` is handed the charts module, which is slow to import and often not needed.
        """
        folder, options = self._folder, self._options
        as_json = json_text(document()) if folder or options.json else ""
        if folder is not None:
            from scenarios.reports import charts

            for name, content in self._more.items():
                folder.write(name, content())
            folder.write("result.json", as_json)
            folder.write("schedule.csv", schedule_csv(chosen))
            folder.write("schedule.xlsx", schedule_workbook(chosen, summary, doubts, later))
            folder.write("report.html", page())
            kind = options.chart_format
            gantt = charts.gantt_figure(chosen, later)
            folder.write(f"gantt.{kind}", charts.figure_bytes(gantt, kind))
            if figure is not None:
                folder.write(f"{self._chart}.{kind}", charts.figure_bytes(figure(charts), kind))
        if options.json:
            write(as_json)
        else:
            show(text())
        if folder is not None:
            folder.close()
            say(f"\nThe report is {folder.path / 'report.html'}.")
        return 0 if chosen.valid else 1
