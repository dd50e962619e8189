"""batchtwin whatif"""

import argparse
from pathlib import Path

from optimiser.search import checked_workers
from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.options import (
    add_budget,
    add_cluster,
    add_output,
    add_seed_and_workers,
)
from scenarios.cli.outputs import Outputs
from scenarios.cli.terminal import ProgressLine, say
from scenarios.files.choices import refuse_doubts
from scenarios.reports.console import whatif_text
from scenarios.reports.page.build import whatif_page
from scenarios.reports.results import whatif_json
from scenarios.studies.runner import executor_for
from scenarios.studies.whatif.variants import load_variants


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "variants",
        type=Path,
        nargs="?",
        metavar="VARIANTS",
        help="a TOML or JSON file; without one, the obvious changes are tried and ranked",
    )
    parser.add_argument(
        "--schedule", type=Path, metavar="FILE", help="also check this plan on each variant"
    )
    add_output(parser)
    add_seed_and_workers(parser)
    add_budget(parser)
    add_cluster(parser)


def run(options: argparse.Namespace) -> int:
    scenario, given = load(options, options.schedule)
    variants = None if options.variants is None else load_variants(options.variants, scenario)
    plan = None if options.schedule is None else given
    refuse_doubts(r for v in variants or () if options.strict for r in v.scenario.readings)
    outputs = Outputs(options, "whatif")
    # These load numba, which --help must not.
    from scenarios.studies.whatif.searches import Effort, Searcher
    from scenarios.studies.whatif.study import WhatIf, compare

    workers = checked_workers(options.workers)
    effort = Effort(options.seed, options.generations, options.time_limit)
    with executor_for(workers, options.cluster) as executor, ProgressLine() as line:
        say("Searching the baseline first.")
        folder = options.out and options.out / "searches"
        searcher = Searcher(executor, 1 if options.cluster else workers, folder, line.count)
        rows = compare(scenario, variants, plan, effort, searcher, line.expect)
    study = WhatIf(tuple(rows))
    return outputs.deliver(
        rows[0].result.chosen,
        lambda: whatif_json(study),
        lambda: whatif_text(study),
        lambda: whatif_page(rows),
        lambda charts: charts.whatif_figure(rows),
        doubts=study.doubts,
    )
