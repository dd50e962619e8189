"""Work under way and pins, in all that a person reads."""

import csv
import io
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from batchtwin import as_json, build_schedule, gantt_figure, load_schedule, replay, save_schedule
from scenarios.files.actuals.reading import read_actuals
from scenarios.files.choices import Choices
from scenarios.reports.console import replay_text
from scenarios.reports.page.build import replay_page
from scenarios.reports.rows import batch_table
from scenarios.reports.schedule_files import schedule_csv, schedule_workbook
from scenarios.studies.blame import blamed
from scenarios.studies.cautions import cautions
from scenarios.studies.orders import order_lines
from scenarios.studies.usage import usage_of
from tests.plants import batches, plant, run, saved, works, works_document
from tests.random_plants import random_scenario, random_state
from tests.scenarios.reports.replans import sheets_of
from twin.compiling.records import joined
from twin.model.rows import new_runs
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.records.population import Population, Row, RowCodec

RESTING = {"batch": "X", "recipe": "b", "step": "let down", "mixer": "V1", "until": -25}
FILL = {"batch": "X", "recipe": "b", "step": "fill", "mixer": "L"}


def random_replay(seed):
    rng = random.Random(seed)
    return replay(*random_state(rng, random_scenario(rng)))


def filled(**changes):
    scenario = works(**{"under_way": [RESTING], "orders": []} | changes)
    return replay(scenario, build_schedule(scenario, [FILL]))


def test_times_add_up_and_the_chain_is_unbroken_in_random_states():
    for seed in range(300):
        result = random_replay(seed)
        usage = usage_of(result)
        for times in usage.mixers.values():
            assert (min(times.values()) >= 0, times.total()) == (True, usage.horizon), seed
        assert all(first.end == second.start for first, second in pairwise(usage.chain)), seed
        assert sum(link.end - link.start for link in usage.chain) == result.timeline.makespan, seed


def test_every_report_is_made_of_random_states(tmp_path):
    running = (own for own in map(random_replay, range(1000)) if own.scenario.running)
    for number, result in zip(range(25), running, strict=False):
        entries = [entry.batch for entry in result.scenario.under_way]
        assert [row["batch"] for row in as_json(result)["under_way"]] == entries
        assert replay_text(result)
        assert replay_page(result).count('"marks":["under way"]') == len(entries)
        assert len(schedule_csv(result).splitlines()) == 1 + len(result.schedule)
        sheets = sheets_of(schedule_workbook(result))
        assert [row[0] for row in sheets.get("Under way", [])[1:]] == entries
        if number % 8 == 0:
            keys = [text.get_text() for text in gantt_figure(result).legends[0].get_texts()]
            on_mixers = any(entry.mixer for entry in result.scenario.under_way)
            cleaned = any(mixer.clean_until for mixer in result.scenario.mixers)
            assert (" under way" in keys) == (on_mixers or cleaned)


def test_only_what_is_left_of_a_rest_counts():
    usage = as_json(filled())["usage"]
    assert [usage["mixers"]["V1"][part] for part in ("mixing", "resting", "feeding")] == [0, 15, 50]
    chain = [(link["what"], link["start"], link["end"]) for link in usage["critical_chain"]]
    assert chain == [("resting", 0, 15), ("mixing", 15, 65)]


def test_a_cleaning_for_no_row_takes_its_mixer_and_its_station():
    mixers = [{"name": "M1", "group": "g", "clean_until": 10}]
    mixers.append({"name": "M2", "group": "g", "clean_until": 90})
    usage = as_json(run(plant(mixers=mixers, cleaning={"stations": 2}), "a M1"))["usage"]
    assert usage["stations"] == {"Station 1": 10, "Station 2": 90}
    assert [usage["mixers"]["M1"][part] for part in ("cleaning", "mixing", "idle")] == [10, 60, 20]
    assert [link["what"] for link in usage["critical_chain"]] == ["cleaning", "mixing"]


def test_a_late_order_names_its_batch_under_way():
    orders = [{"product": "B", "amount": 5, "due": 70}]
    scenario = works(under_way=[RESTING], orders=orders)
    result = replay(scenario, build_schedule(scenario, [FILL | {"start": 100}]))
    assert "Its last batch, X, is under way on V1." in order_lines(result)[0].why


def test_a_transfer_under_way_is_past_its_flush():
    tank = {"name": "T", "product": "B", "also": ["A"], "capacity": 50, "flush": 90}
    pumped = {"batch": "X", "recipe": "a", "mixer": "M1", "until": -5, "end": 5, "tank": "T"}
    assert cautions(run(plant(tanks=[tank], under_way=[pumped]), "a M2")) == []


def test_check_says_what_is_under_way(cli):
    content = works_document(under_way=[RESTING], orders=[{"product": "B", "amount": 15}])
    out = cli("check", saved("plant.json", content)).out
    assert "X (let down), 5 t of B, is in V1, and rests until 15 min." in out
    assert ["B", "15", "0", "5", "10"] in [line.split()[:5] for line in out.splitlines()]


def test_the_floor_reports_on_work_under_way_in_the_workbook(tmp_path):
    result, path = filled(), tmp_path / "schedule.xlsx"
    book = load_workbook(io.BytesIO(schedule_workbook(result)))
    titles = [cell.value for cell in book["Under way"][1]]
    book["Under way"].cell(2, titles.index("actual end (min)") + 1, 70)
    book.save(path)
    actuals = read_actuals(result.scenario, result.schedule, path, Choices(), now=6000)
    assert [(s.batch, s.step, s.times) for s in actuals.steps] == [("X", "let down", {"end": 4200})]
    again = replay(result.scenario, load_schedule(result.scenario, path))
    assert (actuals.doubts, again.doubts, again.makespan) == ((), (), 65)


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.xlsx"])
def test_pins_read_back(name, tmp_path):
    result = run(plant(), "a M1", ("a M2", {"pinned": True}))
    save_schedule(result, tmp_path / name)
    assert [b.pinned for b in load_schedule(result.scenario, tmp_path / name)] == [False, True]


def test_the_pin_is_the_last_column_and_is_shown():
    result = run(plant(), "a M1", ("a M2", {"pinned": True}))
    lines = list(csv.reader(io.StringIO(schedule_csv(result))))
    released = Path(__file__).parents[2] / "data/format-1/schedule.csv"
    assert lines[0][:-1] == released.read_text("utf-8-sig").splitlines()[0].split(",")
    assert [line[-1] for line in lines] == ["pinned", "", "yes"]
    assert [row[-1] for row in batch_table(result).rows] == ["", "pinned"]


def blame_of(scenario, schedule, longer):
    """For one run, in which the mixing of these rows takes so many minutes more."""
    own, codec = Plant.of(scenario), RowCodec(scenario)
    coded, nominal = codec.rows(schedule), replay(scenario, schedule)
    layout, _ = new_runs(own, codec.schedule(coded))
    overruns = np.zeros((1, len(coded), 2), np.int64)
    for row, minutes in longer.items():
        overruns[0, row, 1] = 60 * minutes
    times = [(r.cleaning, r.mix_end - r.start) for r in nominal.timeline.runs[: len(coded)]]
    durations, varied = overruns + times, joined(Row, [coded])
    varied["cleaning"], varied["mixing"] = durations[0].T
    traces = make_oracle(scenario).trace(Population.of([varied]))
    limits = nominal.timeline.makespan, [order.due or 0 for order in scenario.orders]
    return np.flatnonzero(blamed(own, layout, coded, traces, overruns, durations, *limits)).tolist()


def test_blame_passes_through_a_vat_that_was_full_at_the_start():
    scenario = works(under_way=[RESTING], orders=[])
    schedule = (*build_schedule(scenario, [FILL]), *batches(works(), "Y a D V1"))
    assert blame_of(scenario, schedule, {}) == []
    assert blame_of(scenario, schedule, {0: 10, 1: 30}) == [0]  # Y would have waited anyway
    assert blame_of(scenario, schedule, {0: 10, 1: 90}) == [1]


def test_a_batch_under_way_that_stands_too_long_falls_on_its_next_step():
    vat = RESTING | {"batch": "W", "mixer": "V2", "max_hold": 55}
    scenario = works(under_way=[RESTING, vat], orders=[])
    schedule = build_schedule(scenario, [FILL, FILL | {"batch": "W"}])
    assert blame_of(scenario, schedule, {0: 3}) == [0]
    assert blame_of(scenario, schedule, {0: 10}) == [0, 1]
