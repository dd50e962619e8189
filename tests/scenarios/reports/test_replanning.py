"""What is told of a replanning: the changes, and plan against actual."""

import io
import random
from dataclasses import replace

import pytest
from rich.console import Console

from batchtwin import as_json, front_figure, load_schedule
from scenarios.files.actuals.reading import read_actuals
from scenarios.files.choices import Choices
from scenarios.reports.console import result_text
from scenarios.reports.page.build import result_page
from scenarios.reports.schedule_files import schedule_workbook
from tests.random_plants import TICK, random_scenario, random_schedule
from tests.scenarios.reports.replans import example, replanned, sheets_of
from twin.following.advancing import advance_to
from twin.plant.actuals import Actuals


def text_of(result):
    console = Console(file=io.StringIO(), width=200)
    console.print(*result_text(result), sep="\n")
    return console.file.getvalue()


def test_the_changes_are_told_in_the_order_in_which_they_fall_due():
    document = as_json(example())
    best, as_planned = document["front"]
    assert [change["message"] for change in best["changed"]] == [
        "Move Q, 10 t of A, from M1 to M2, after T. Start at 110 min, was -10 min.",
        "Add Rush, 5 t of B, on M1, after P. Start at 10 min.",
        "On M2, run U, 10 t of A, before T. Start at 20 min, was 50 min.",
        "Drop V, 5 t of B, from M2. It was to start at 110 min.",
    ]
    keys = "kind", "batch", "old_mixer", "mixer", "old_start", "start"
    assert [best["changed"][0][key] for key in keys] == ["moved", "Q", "M1", "M2", -10, 110]
    assert (len(best["changed"]), as_planned["changed"]) == (best["changes"], [])
    assert document["advance"]["to"] == 70
    assert as_json(example().advance)["outcomes"] == document["advance"]["outcomes"]


def test_the_terminal_has_every_point_and_what_is_off_plan():
    text = text_of(example(on_time=0.93))
    lines = [line.split() for line in text.splitlines()]
    header = next(line for line in lines if line[:1] == ["point"])
    assert header[:2] + header[-2:] == ["point", "changes", "on", "time"]
    assert "the least sure order is on time in 93% of runs" in text
    assert "Point 2 instead: carry on as planned." in text
    assert ["P", "M1", "under", "way", "-70", "-50", "-10", "20", "reported"] in lines


def test_the_front_is_drawn_over_the_changes():
    axes = front_figure(example()).axes[0]
    assert axes.get_xlabel() == "changes to the plan"
    assert axes.collections[0].get_offsets()[:, 0].tolist() == [4, 0]


@pytest.mark.parametrize("clock", [{}, {"start": "2027-03-01 06:00"}])
def test_the_workbook_lists_them_and_still_reads_back(clock, tmp_path):
    result, path = example(on_time=0.93, **clock), tmp_path / "schedule.xlsx"
    path.write_bytes(schedule_workbook(result.chosen, later=result.advance))
    sheets = sheets_of(path.read_bytes())
    told = [change["message"] for change in as_json(result)["front"][0]["changed"]]
    assert [row[-1] for row in sheets["Changes"][1:]] == told
    assert [row[0] for row in sheets["Plan against actual"][1:]] == ["R", "P", "Q", "S"]
    summary = {row[0]: row[1] for row in sheets["Summary"] if len(row) > 1}
    assert (summary["Changes"], summary["Least sure order on time"]) == (4, "93%")
    schedule = load_schedule(result.scenario, path)
    actuals = read_actuals(result.scenario, schedule, path, Choices(), now=600)
    assert (schedule, actuals) == (result.chosen.timed_schedule, Actuals())
    assert [doubt for own in schedule.readings for doubt in own.doubts] == []
    assert actuals.doubts == ()


def test_each_change_is_told_in_random_replannings():
    kinds = set()
    for seed in range(40):
        rng = random.Random(seed)
        scenario = random_scenario(rng)
        now = rng.randint(0, 6) * TICK
        later = advance_to(scenario, random_schedule(rng, scenario), now, Actuals())
        mixers = [mixer.name for mixer in scenario.mixers]
        edited = tuple(
            replace(batch, priority=rng.random(), mixer=rng.choice([batch.mixer] * 9 + mixers))
            for batch in later.schedule
            if batch.step or rng.random() < 0.8
        )
        result = replanned(later, edited)
        (point,) = as_json(result)["front"]
        assert len(point["changed"]) == point["changes"]
        page = result_page(result)
        assert all(change["message"] in page for change in point["changed"])
        kinds |= {change["kind"] for change in point["changed"]}
    assert kinds == {"dropped", "moved", "reordered"}
