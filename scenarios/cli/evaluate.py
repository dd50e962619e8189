"""batchtwin evaluate"""

import argparse
import json
import sys
from collections.abc import Iterator
from typing import BinaryIO, get_args

import numpy as np

from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.terminal import write
from scenarios.files.cells.faults import Faults
from scenarios.files.choices import refuse_doubts
from scenarios.files.formats.sources import MAX_FILE_BYTES, parse_json
from scenarios.files.plain_rows import PlainRows
from scenarios.files.schedule import ScheduleReader
from twin.errors import InputError
from twin.oracle import OracleName, make_oracle
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.units import to_lateness, to_minutes, to_units
from twin.records.population import Population, RowCodec
from twin.records.scores import (
    CLEANING,
    FIRST_KIND,
    FIRST_SURPLUS,
    KINDS,
    LATENESS,
    MAKESPAN,
    WAITING,
    violation,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--oracle", choices=get_args(OracleName), default="kernel", help="default: kernel"
    )


def run(options: argparse.Namespace) -> int:
    scorer = _Scorer(load(options)[0], options.oracle, options.strict)
    for number, line in enumerate(_lines(sys.stdin.buffer), 1):
        try:
            answer = scorer.answer(line, f"line {number}")
        except InputError as error:
            answer = {"error": str(error)}
        if not write(json.dumps(answer) + "\n"):
            break
    return 0


def _lines(stream: BinaryIO) -> Iterator[bytes | None]:
    """None stands for a line past the limit, which is skipped without being held in memory."""
    while line := stream.readline(MAX_FILE_BYTES + 1):
        too_long = len(line) > MAX_FILE_BYTES
        while too_long and line and not line.endswith(b"\n"):
            line = stream.readline(MAX_FILE_BYTES)
        yield None if too_long else line


class _Scorer:
    def __init__(self, scenario: Scenario, oracle: OracleName, strict: bool) -> None:
        self._doubts, self._strict = scenario.doubts, strict
        self._plant = Plant.of(scenario)
        self._reader = ScheduleReader(scenario)
        self._plain, self._codec = PlainRows(scenario), RowCodec(scenario)
        self._oracle = make_oracle(scenario, oracle)

    def answer(self, line: bytes | None, source: str) -> dict[str, object]:
        if line is None:
            raise InputError(f"{source}: is longer than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        rows, doubts = self._plain.read(line), self._doubts
        if rows is None:
            document = parse_json(line.decode("utf-8", "replace").lstrip("\ufeff"), source)
            faults = Faults(source)
            rows = self._codec.rows(self._reader.from_json(document, faults))
            refuse_doubts([faults.reading()] if self._strict else ())
            doubts += tuple(faults.doubts)
        scores = self._oracle.score(Population(rows, np.array([0, len(rows)], np.int64)))[0]
        score = scores.tolist()
        counts = zip(KINDS, score[FIRST_KIND:], strict=False)
        findings = {kind: count for kind, count in counts if count}
        surplus = map(to_units, score[FIRST_SURPLUS:])
        return {
            "valid": not findings,
            "makespan": to_minutes(score[MAKESPAN]),
            "surplus": dict(zip(self._plant.products, surplus, strict=True)),
            "cleaning": to_minutes(score[CLEANING]),
            "waiting": to_minutes(score[WAITING]),
            "lateness": to_lateness(score[LATENESS]),
            "violation": float(violation(self._plant, scores)) if findings else 0.0,
            "finding_counts": findings,
            "doubts": doubts,
        }
