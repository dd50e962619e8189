import csv
import io
import json
import random
import subprocess
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

from batchtwin import (
    InputError,
    as_json,
    load_scenario,
    load_schedule,
    optimise,
    replay,
    save_scenario,
    save_schedule,
)
from scenarios.files.formats.workbooks.writing import Book, Header, Title
from scenarios.files.output import OutputFolder
from tests.plants import header, plant, run, tanks
from tests.random_plants import random_scenario, random_schedule

STORED = Path(__file__).parents[2] / "data" / "format-1"
RISKY = ["=1+1", "+49", "-x", "@me", "'=1", "#N/A", "Grün"]


def read_back(result, path):
    save_schedule(result, path)
    return replay(result.scenario, load_schedule(result.scenario, path))


def risky_replay():
    """It crosses the hour that occurs twice, at odd seconds."""
    scenario = plant(
        start="2027-10-31 00:10", timezone="Europe/Berlin", tanks=tanks(), pipes=header(7)
    )
    return run(scenario, *(("a M1", {"batch": name}) for name in RISKY))


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
def test_any_schedule_reads_back_to_the_same_timeline(form, tmp_path):
    for seed in range(50 if form == "xlsx" else 300):
        rng = random.Random(seed)
        scenario = random_scenario(rng)
        result = replay(scenario, random_schedule(rng, scenario))
        if result.valid or form != "json":
            again = read_back(result, tmp_path / f"plan.{form}")
            assert again.timeline.activities == result.timeline.activities, seed


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_names_and_clock_times_read_back_unchanged(form, tmp_path):
    result = risky_replay()
    save_schedule(result, tmp_path / f"plan.{form}")
    assert load_schedule(result.scenario, tmp_path / f"plan.{form}") == result.timed_schedule


def test_no_name_becomes_a_formula(tmp_path):
    for form in ("csv", "xlsx"):
        save_schedule(risky_replay(), tmp_path / f"plan.{form}")
    rows = csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Plan",
        "Reports",
        "Work lists",
        "Tank levels",
        "Findings",
    ]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert [cell.value for cell in book["Plan"][2]][:7] == [
        "=1+1",
        "a",
        "M1",
        0,
        "TA",
        None,
        datetime(2027, 10, 31, 0, 10),
    ]


def test_a_moved_batch_with_cleared_times_is_timed_afresh(tmp_path):
    scenario = plant()
    save_schedule(run(scenario, "a M1", "a M1"), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["Plan"]["C3"] = "M2"
    for cell in book["Plan"]["E3:J3"][0]:
        cell.value = None
    book.save(tmp_path / "plan.xlsx")
    assert replay(scenario, load_schedule(scenario, tmp_path / "plan.xlsx")).makespan == 60


def test_workbooks_survive_libreoffice(tool, tmp_path):
    office, scenario, result = (
        tool("soffice", "libreoffice"),
        load_scenario("paint-plant"),
        risky_replay(),
    )
    save_scenario(scenario, tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    book["Orders"]["C2"], book["Orders"]["D3"] = "=4*5", '=IF(C2>0,"",5)'
    book.save(tmp_path / "plant.xlsx")
    save_schedule(result, tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        office,
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "back",
        "plant.xlsx",
        "plan.xlsx",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert load_scenario(tmp_path / "back" / "plant.xlsx") == scenario
    assert load_schedule(result.scenario, tmp_path / "back" / "plan.xlsx") == result.timed_schedule


def test_a_file_that_cannot_be_written_is_saved_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "out" / "result.json").mkdir(parents=True)
    folder = OutputFolder(tmp_path / "out", [], [])
    folder.write("result.json", "hours of search")
    with pytest.raises(InputError, match=r"result\.json: cannot be written.*saved as") as caught:
        folder.close()
    assert (
        Path(str(caught.value).split("saved as ")[1].removesuffix(" instead.")).read_text()
        == "hours of search"
    )
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["result.json"]


def test_the_chosen_schedule_is_read_from_a_result(tmp_path):
    result = optimise(plant(), generations=1)
    (tmp_path / "result.json").write_text(json.dumps(as_json(result)))
    assert load_schedule(result.scenario, tmp_path / "result.json") == result.chosen.timed_schedule


@pytest.mark.parametrize("scenario", ["plant.toml", "plant.json", "plant.xlsx"])
@pytest.mark.parametrize("schedule", ["schedule.csv", "schedule.xlsx", "result.json"])
def test_files_stored_in_format_1_open_whole(scenario, schedule):
    loaded = load_scenario(STORED / scenario)
    assert loaded == load_scenario(STORED / "plant.toml")
    now = as_json(replay(loaded, load_schedule(loaded, STORED / schedule)))
    assert now["doubts"] == []
    then = json.loads((STORED / "result.json").read_text())["front"][0]
    assert all(now[key] == then[key] for key in ("valid", "makespan", "surplus", "batches"))


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def deny(*_):
        tries.append(1)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("os.open", deny)
    with pytest.raises(InputError, match="cannot be the output folder: Permission denied"):
        OutputFolder(tmp_path, [], [])
    assert tries == [1]


def test_each_kind_of_cell_is_written_as_it_was_given():
    moment = datetime(2026, 3, 1, 6, 30)
    texts = ["plain", " spaced ", "a<b&c", "=1+1", "é" * 80, "two\nlines"]
    values = [*texts, 1, 1.0, 0.1, True, None, moment, moment.replace(second=5), time(6, 30)]
    book = Book()
    book.add("Cells", [Title(["plain"]), Header(["plain"], {0: "Help"}), values], hidden=[["x"]])
    book.add("Empty", [])
    sheet, empty = openpyxl.load_workbook(io.BytesIO(book.content()))
    assert [cell.value for cell in sheet[3]] == values
    assert [cell.font.b for cell in sheet["A"][:3]] == [True, True, False]
    assert (sheet["D3"].data_type, sheet["J3"].data_type) == ("s", "b")
    assert (sheet["A2"].comment.text, sheet.row_dimensions[4].hidden) == ("Help", True)
    assert [sheet[name].number_format[-5:] for name in ("L3", "M3")] == ["hh:mm", "mm:ss"]
    assert not list(empty.values)
