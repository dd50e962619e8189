"""What a release writes, and when it must be confirmed."""

import csv
import json
from pathlib import Path

import openpyxl

from tests.plants import document, rows, step_rows, works, works_document

START = {"start": "2027-03-01 06:00"}


def test_a_release_is_a_new_folder_that_the_commands_agree_with(serve, cli):
    tab = serve(works_document(**START), step_rows(works(), "X a D V1", "Y a D V2"))
    first = tab.release()
    assert tab.data["release"]["inView"]
    tab.act("Follow", now="06:10", reports=[])
    tab.act("MarkDown", fields={"mixers": "V2", "to": "12:00"})
    tab.act("Move", row=2, mixer="V1")
    second = tab.release()
    assert first.name[:4].isdigit()
    assert {first, second} == set(Path("board").resolve().iterdir()) - {first.parent / "saved"}
    result = json.loads((second / "result.json").read_text())
    assert [(own["batch"], own["mixer"]) for own in result["changed"]] == [("Y", "V1")]
    assert (result["changes"], result["release"]["confirmed"]) == (1, False)
    for schedule in ("schedule.csv", "schedule.xlsx", "result.json"):
        checked = cli("validate", second / "scenario.json", second / schedule, "--json").json
        assert (checked["valid"], checked["batches"]) == (True, result["batches"])
    assert tab.view["changes"]["lines"] == []


def test_findings_and_doubts_need_a_confirmation_and_every_file_says_so(serve, cli):
    tab = serve(document(**START), rows("a M1"))
    stale = tab.post("release")["mark"]
    tab.act("AddOrder", fields={"product": "A", "amount": "1", "due": "2027-03-02"})
    for confirmed in ("", "yes", stale):
        assert len(tab.post("release", confirmed=confirmed)["concerns"]) == 2
    assert [path.name for path in Path("board").iterdir()] == ["saved"]
    folder = tab.release()
    assert folder.name.endswith("-with-findings-with-doubts")
    words = "despite 1 finding and 1 doubt"
    result = json.loads((folder / "result.json").read_text())
    assert (result["valid"], result["release"]["confirmed"]) == (False, True)
    assert words in result["release"]["note"]
    assert words in (folder / "report.html").read_text("utf-8")
    summary = dict(
        row[:2] for row in openpyxl.load_workbook(folder / "schedule.xlsx")["Summary"].values
    )
    assert words in summary["Release"]
    assert summary["Can be released"].startswith("NO")
    with (folder / "schedule.csv").open() as file:
        assert words in next(csv.DictReader(file))["remark"]
    checked = cli("validate", folder / "scenario.json", folder / "schedule.csv", "--json")
    assert (checked.status, checked.json["doubts"]) == (1, [])
