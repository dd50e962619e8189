"""Worked examples of the plant rules, against both engines."""

import json
from pathlib import Path

import pytest

from scenarios.files.scenario import build_scenario
from scenarios.files.schedule import build_schedule
from scenarios.reports.results import replay_json
from tests.twin.test_kernel import assert_same_traces
from twin.records.population import Population, RowCodec
from twin.replays import replay

CASES = sorted((Path(__file__).parents[1] / "data" / "cases").glob("*.json"))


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
    for rows in ("batches", "under_way"):
        for own, row in zip(replay_json(result)[rows], expected.get(rows, []), strict=True):
            assert {key: own[key] for key in row} == pytest.approx(row)
    assert_same_traces(scenario, Population.of([RowCodec(scenario).rows(schedule)]))
