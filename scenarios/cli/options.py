"""Arguments that several commands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            if least <= int(text) <= most:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {least} to {most}")

    return parse


def number(least: float, most: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= float(text) <= most and math.isfinite(float(text)):
                return float(text)
        except ValueError:
            pass
        span = f"from {least:g} to {most:g}" if math.isfinite(most) else f"of {least:g} or more"
        raise argparse.ArgumentTypeError(f"'{text}' is not a number {span}")

    return parse


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the results to this folder")
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    add_chart_format(parser)


def add_chart_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--chart-format",
        choices=("png", "svg", "pdf"),
        default="png",
        help="of the charts in --out (default: png)",
    )


def add_cluster(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cluster", metavar="ADDRESS", help="run on this Dask scheduler's workers")


def add_seed_and_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=whole_number(0, 2**63 - 1), default=1, metavar="N", help="default: 1"
    )
    add_workers(parser)


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=whole_number(1, 1024), metavar="N", help="default: all cores"
    )


def add_budget(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit",
        type=number(0.001, 1e7),
        metavar="SECONDS",
        help="how long a search may take (default: 10)",
    )
    parser.add_argument(
        "--generations",
        type=whole_number(0, 10**9),
        metavar="N",
        help="stop after this many generations instead; with --seed, a run repeats exactly",
    )
