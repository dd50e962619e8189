"""Worked examples of the plant rules, against both engines."""

import json
from pathlib import Path

import pytest

from scenarios.files.scenario import build_scenario
from scenarios.files.schedule import build_schedule
from tests.twin.test_kernel import assert_same_traces
from twin.records.population import Population, RowCodec
from twin.replays import replay

CASES = sorted((Path(__file__).parents[1] / "data" / "cases").glob("*.json"))
TIMES = ("clean_start", "start", "mix_end", "transfer_start", "end")


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_timeline_is_exact(path):
    case = json.loads(path.read_text())
    scenario = build_scenario(case["scenario"])
    schedule = build_schedule(scenario, case["schedule"])
    result, expected = replay(scenario, schedule), case["expected"]

    assert result.valid == expected["valid"]
    assert sorted({finding.kind for finding in result.findings}) == expected["finding_kinds"]
    assert result.makespan == expected["makespan"]
    assert result.lateness == expected.get("lateness", 0)
    assert result.surplus == expected["surplus"]
    for run, batch in zip(result.timeline.runs, expected["batches"], strict=True):
        assert (run.name, run.tank) == (batch["batch"], batch["tank"])
        seconds = [None if batch[key] is None else round(batch[key] * 60) for key in TIMES]
        assert [getattr(run, key) for key in TIMES] == seconds
    assert_same_traces(scenario, Population.of([RowCodec(scenario).rows(schedule)]))
