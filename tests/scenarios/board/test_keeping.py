"""Nothing is lost: saved work, files that change, and two tabs."""

import json
import shutil
from pathlib import Path

import pytest

from scenarios.board.board import Board
from scenarios.board.work import store
from scenarios.board.work.store import Opening
from tests.plants import document, rows, saved
from tests.scenarios.board.tabs import RefusedError, Tab
from twin.errors import InputError

STORED = Path(__file__).parents[2] / "data" / "format-1" / "board"


@pytest.fixture
def tab(serve):
    tab = serve(document(), rows("a M1", "a M1", "b M1"))
    tab.act("Move", row=1, mixer="M2")
    tab.act("MarkDown", fields={"mixers": "M2", "to": "15"})
    return tab


def test_work_comes_back_with_its_undo_and_redo(tab, serve):
    tab.post("go", offset=-1)
    tab = serve("plant.json")
    assert (tab.starts, tab.data["redo"]) == ([0, 0, 60], "M2 down from 0 min to 15 min")
    tab.post("go", offset=-1)
    assert (tab.starts, tab.data["undo"]) == ([0, 60, 120], None)
    tab.post("go", offset=1)
    tab.post("go", offset=1)
    assert tab.starts == [0, 15, 60]


def test_other_files_begin_anew_and_the_earlier_work_is_one_undo_away(tab, serve):
    tab = serve("plant.json", saved("other.json", rows("a M2")))
    assert tab.lists == {"M2": ["B1"]}
    tab.post("go", offset=-1)
    assert tab.starts == [0, 15, 60]


def test_a_stale_tab_cannot_overwrite_the_other(tab):
    other = Tab(tab.address, "two")
    tab.act("Remove", row=2)
    for path, body in (
        ("act", {"action": {"do": "Remove", "row": 0}}),
        ("act", {"action": {"do": "Add", "recipe": "a"}}),
        ("go", {"offset": -1}),
        ("release", {}),
        ("search", {"wish": {}}),
    ):
        with pytest.raises(RefusedError, match="another tab") as refused:
            other.post(path, **body)
        assert refused.value.status == 409
    assert other.refresh()["view"] == tab.view


def test_a_second_server_is_kept_out_of_the_folder(tab, tmp_path):
    with pytest.raises(InputError, match="another board is at work"):
        Board(tmp_path / "board", Opening({"plant": "plant.json"}))


def test_a_changed_plant_is_offered_and_is_a_doubt_until_it_is_answered(tab):
    plant = document()
    plant["recipes"] = [plant["recipes"][0] | {"duration": 45}]
    saved("plant.json", plant)
    assert tab.ask("status")["changed"] == [["plant", "plant.json"]]
    assert tab.post("release")["concerns"] == ["plant.json: has changed since the board read it."]
    said = tab.act("ReadAgain", role="plant")["said"]
    assert said["remark"] == "No longer possible, and taken out: B3."
    assert [row["mixing"] for row in tab.view["batches"]] == [[0, 45 * 60], [15 * 60, 60 * 60]]
    assert tab.ask("status")["changed"] == []
    assert tab.post("go", offset=-1)["status"]["changed"] == [["plant", "plant.json"]]
    assert tab.post("pass-over", role="plant")["changed"] == []


def test_a_plant_that_has_become_bad_leaves_the_work_as_it_is(tab):
    saved("plant.json", document(mixers=[]))
    with pytest.raises(RefusedError, match=r"^plant\.json, mixers: the list is empty"):
        tab.act("ReadAgain", role="plant")
    assert tab.refresh()["revision"] == 2


def test_another_start_is_a_new_day(tab):
    saved("plant.json", document(start="2027-03-02 06:00"))
    data = tab.act("ReadAgain", role="plant")
    assert (data["amendments"], data["view"]["verdict"]) == ([], "There is no plan yet.")


def test_a_new_day_keeps_the_boards_stops_and_orders_that_reach_into_it(serve):
    filed = [{"from": "2027-03-02 12:00", "to": "2027-03-02 13:00", "mixers": ["M1"]}]
    tab = serve(document(start="2027-03-01 06:00", downtime=filed))
    tab.act("MarkDown", fields={"mixers": "M1", "to": "12:00"})
    for due in ("2027-03-01 20:00", "2027-03-02 09:00"):
        tab.act("AddOrder", fields={"product": "B", "amount": "5", "due": due})
    tab.act("Follow", now="10:00", reports=[{"mixer": "M2", "down_until": "2027-03-03 12:00"}])
    saved("plant.json", document(start="2027-03-02 06:00"))
    data = tab.act("ReadAgain", role="plant")
    assert [own["words"] for own in data["amendments"]] == [
        "M2 down from Mon 2027-03-01 10:00 to Wed 2027-03-03 12:00",
        "Added Rush 2: 5 t of B, due Tue 2027-03-02 09:00, firm",
    ]
    assert data["said"]["remark"].endswith("Not carried over: Rush 1.")


def test_a_changed_recipe_does_not_make_finished_batches_larger_in_silence(serve):
    tab = serve(document(), rows("a M1", "a M2"))
    tab.act("Follow", now="70", reports=[])
    tab.act("AddOrder", fields={"product": "A", "amount": "1"})
    plant = document()
    plant["recipes"][0]["amount"] = 11
    saved("plant.json", plant)
    tab.act("ReadAgain", role="plant")
    assert "gives in stock of A 22 t, not 20 t" in tab.view["doubts"][0][0]
    assert tab.settle("That is right")["view"]["verdict"] == "This schedule can be released."


def test_changed_orders_and_a_changed_schedule_are_read_again(serve):
    Path("orders.csv").write_text("product,amount\nA,10\n")
    tab = serve(document(), rows("a M1"), "orders.csv")
    Path("orders.csv").write_text("product,amount\nA,20\n")
    assert not tab.act("ReadAgain", role="orders")["view"]["valid"]
    saved("plan.json", rows("a M1", "a M2"))
    assert tab.act("ReadAgain", role="schedule")["view"]["valid"]
    assert tab.ask("status")["changed"] == []


def test_a_step_that_cannot_be_saved_is_not_taken(tab, monkeypatch):
    def full(path, _):
        raise InputError(f"{path}: cannot be written: No space left on device.")

    monkeypatch.setattr(store, "write_atomically", full)
    with pytest.raises(RefusedError, match="No space left"):
        tab.act("Remove", row=0)
    assert len(tab.refresh()["view"]["batches"]) == 3


def test_old_steps_make_room(tab, monkeypatch):
    monkeypatch.setattr(store, "MOST_STEPS", 3)
    for _ in range(5):
        tab.act("Add", recipe="b")
    assert len(list(Path("board/saved/steps").iterdir())) == 3


@pytest.mark.parametrize("part", ["board.json", "steps/*", "files/*"])
def test_damaged_work_is_set_aside_and_not_deleted(tab, serve, part):
    serve("plant.json", folder="elsewhere")
    kept = len(list(Path("board/saved").rglob("*.json")))
    for path in Path("board/saved").glob(part):
        path.write_text("{")
    tab = serve("plant.json")
    assert "could not be read" in tab.data["said"]["remark"]
    assert len(list(Path("board").glob("damaged-*/**/*.json"))) == kept


def test_work_of_a_later_release_is_left_alone(tab, serve):
    serve("plant.json", folder="elsewhere")
    Path("board/saved/board.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="from a later batchtwin"):
        serve("plant.json")


def test_stored_work_opens_whole(serve, tmp_path):
    """It has each kind of amendment, a search and a release."""
    shutil.copytree(STORED, "board")
    index = json.loads(Path("board/saved/board.json").read_text())
    index["opening"]["paths"] = {"plant": str(tmp_path / "plant.json")}
    Path("board/saved/board.json").write_text(json.dumps(index))
    tab = serve(document())
    for step in reversed(json.loads((STORED / "expected.json").read_text())):
        assert [tab.view["valid"], tab.lists, tab.starts, bool(tab.data["front"])] == step
        if tab.data["undo"]:
            tab.post("go", offset=-1)
