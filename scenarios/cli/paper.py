"""batchtwin paper"""

import argparse
import csv
import io
from pathlib import Path

from optimiser.search import checked_workers
from scenarios.cli.options import add_chart_format, add_cluster, add_workers, whole_number
from scenarios.cli.terminal import ProgressLine, show
from scenarios.files.output import OutputFolder
from scenarios.reports.console import table_text
from scenarios.studies.runner import executor_for
from twin.plant.notation import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("paper"),
        metavar="DIR",
        help="for tables and figures (default: paper)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="a few short runs, to see that it works"
    )
    parser.add_argument("--seeds", type=whole_number(1, 1000), metavar="N", help="default: 10")
    parser.add_argument(
        "--div",
        type=whole_number(1, 1000),
        default=10,
        metavar="N",
        help="the DCI's cells for each objective (default: 10)",
    )
    add_chart_format(parser)
    add_workers(parser)
    add_cluster(parser)


def run(options: argparse.Namespace) -> int:
    folder = OutputFolder(options.out, (), ())
    from scenarios.reports.charts import figure_bytes
    from scenarios.reports.paper_figures import paper_figures
    from scenarios.reports.paper_tables import study_tables
    from scenarios.studies.paper.trials import QUICK, Design, run_trials

    design = QUICK if options.quick else Design()
    design = design._replace(seeds=options.seeds or design.seeds)
    workers = checked_workers(options.workers)
    with executor_for(workers, options.cluster, processes=True) as executor, ProgressLine() as line:
        outcomes = run_trials(design, executor, lambda done: line.show(done, "of the runs"))
    tables = study_tables(design, outcomes, options.div)
    for name, table in tables.items():
        text = io.StringIO()
        csv.writer(text).writerows([table.header, *table.rows])
        folder.write(f"{name}.csv", text.getvalue())
    for name, figure in paper_figures(design, outcomes):
        folder.write(f"{name}.{options.chart_format}", figure_bytes(figure, options.chart_format))
    runs = f"{counted(design.seeds, 'seed')}, each of {design.generations} generations"
    show([f"Medians of {runs}.", *map(table_text, tables.values())])
    folder.close()
    return 0
