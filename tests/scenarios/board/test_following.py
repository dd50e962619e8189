"""Setting the time, reports of what happened, and edits after that."""

from pathlib import Path

import openpyxl
import pytest

from tests.plants import document, rows, works_document
from tests.scenarios.board.tabs import RefusedError, words_of

START = {"start": "2027-03-01 06:00"}


def test_a_plant_with_a_batch_half_made_opens_without_a_plan(serve):
    entry = {"batch": "W", "recipe": "a", "step": "disperse", "mixer": "D", "until": 10}
    tab = serve(works_document(under_way=[entry]))
    assert tab.lists == {"D": ["W"], "V1": ["W"]}
    with pytest.raises(RefusedError, match="W has begun"):
        tab.act("Remove", row=0)


def test_now_goes_on_from_the_released_plan_and_its_reports_can_be_corrected(serve):
    tab = serve(document(**START), rows("a M2", "a M2"))
    tab.act("Move", row=0, mixer="M1")
    tab.act("Move", row=1, mixer="M1")
    tab.release()
    tab.act("Move", row=1, mixer="M2")
    assert tab.post("forms")["floorDiffers"]
    tab.act("Follow", now="06:30", reports=[{"batch": "B1", "mix_end": "07:20"}])
    assert tab.data["said"]["remark"] == "This takes back 1 change in the plan in view: B2 moved."
    assert (tab.lists, tab.starts[0], tab.kinds[0]) == ({"M1": ["B1", "B2"]}, 50, "late_start")
    tab.act("AddOrder", fields={"product": "A", "amount": "1", "due": "12:00"})
    tab.act("Follow", now=None, reports=[{"batch": "B1", "mix_end": "07:10"}])
    assert (tab.starts[0], len(tab.orders)) == (40, 2)
    assert [own["withdrawable"] for own in tab.data["amendments"]] == [False, False, True]


def test_the_floors_workbook_is_actuals_beside_typed_reports(serve):
    tab = serve(document(**START), rows("a M1", "a M2"))
    book = openpyxl.load_workbook(tab.release() / "schedule.xlsx")
    plan = book["Plan"]
    plan.cell(2, [cell.value for cell in plan[1]].index("scrapped") + 1, "yes")
    book.save("floor.xlsx")
    source = tab.upload("floor.xlsx", Path("floor.xlsx").read_bytes(), "actuals")
    with pytest.raises(RefusedError, match=r"floor.xlsx, sheet 'Plan', row 2 reports on the same"):
        tab.act("Follow", now="06:30", reports=[{"batch": "B1", "start": "06:05"}], source=source)
    tab.act("Follow", now="06:30", reports=[{"batch": "B2", "start": "06:05"}], source=source)
    assert (tab.lists, tab.kinds) == ({"M2": ["B2"]}, ["shortfall"])


@pytest.mark.parametrize(
    ("actuals", "answer"),
    [
        ("batch,mix_end\nB1,01/03/2027 07:20", "The day is first"),
        ("batch,mix_end\nB1,03/01/2027 07:20", "The month is first"),
        ("batch;mix_end (min)\nB1;80,000", "Decimals have a comma"),
        ("Charge;Fertig um\nB1;07:20", None),
    ],
)
def test_an_estimate_in_a_file_is_read_and_what_is_ambiguous_has_a_button(serve, actuals, answer):
    tab = serve(document(**START), rows("a M1", "a M2"))
    action = {"do": "Follow", "now": "06:30", "reports": []}
    action["source"] = tab.upload("floor.csv", actuals, "actuals")
    if answer:
        fault = tab.post("try", action=action)["faults"][0]
        buttons = {part["words"]: part for part in fault if isinstance(part, dict)}
        action["source"]["settled"] = [buttons[answer]["settlement"]]
    trial = tab.post("try", action=action)
    assert trial["doubts"] == []
    assert "B1, 10 t of A, is running on M1 until Mon 07:20." in trial["underWay"]


EARLY = "Late,A,10,12:00\nStock,A,5,\nEarly,A,5,2027-03-01 07:30"


@pytest.mark.parametrize(
    ("export", "doubt", "answer", "kinds"),
    [
        ("Late,A,10,12:00", "lacks Stock, whose goods", "They are cancelled", []),
        (EARLY, "has Early, due before now", "They were collected", []),
        (EARLY, "has Early, due before now", "They are still open", ["late_order", "shortfall"]),
    ],
)
def test_an_export_after_now_must_fit_what_has_been_collected(serve, export, doubt, answer, kinds):
    orders = [
        {"name": "Early", "product": "A", "amount": 5, "due": "07:30"},
        {"name": "Late", "product": "A", "amount": 10, "due": "12:00"},
        {"name": "Stock", "product": "A", "amount": 5},
    ]
    tab = serve(document(orders=orders, **START), rows("a M1", "a M2"))
    tab.act("Follow", now="08:00", reports=[])
    tab.act("UseOrders", source=tab.upload("e.csv", f"name,product,amount,due\n{export}\n"))
    assert doubt in words_of(tab.view["doubts"])
    tab.settle(answer)
    assert (tab.view["doubts"], tab.kinds) == ([], kinds)


@pytest.mark.parametrize("length", ["2 h", "120 min", "2:00 h", "9"])
def test_a_breakdowns_length_counts_from_the_new_now(serve, length):
    tab = serve(document(**START), rows("a M1", "a M1"))
    reports = [{"mixer": "M2", "down_until": length}]
    meant = ["M2 down from Mon 2027-03-01 07:00 to Mon 2027-03-01 09:00"]
    action = {"do": "Follow", "now": "7", "reports": reports}
    assert tab.post("try", action=action)["stops"] == meant
    for now in ("7", None):
        assert [
            own["words"] for own in tab.act("Follow", now=now, reports=reports)["stops"]
        ] == meant


@pytest.mark.parametrize("field", ["start", "mix_end", "end"])
@pytest.mark.parametrize("length", ["30 min", "0:30 h"])
def test_a_length_is_refused_where_it_could_be_ago_or_to_go(serve, field, length):
    tab = serve(document(**START), rows("a M1", "a M1"))
    with pytest.raises(RefusedError, match="is no time of day"):
        tab.act("Follow", now="6:40", reports=[{"batch": "B1", field: length}])


@pytest.mark.parametrize("ends", [(7, 7.45), (650, 7.45), ("7:00", 8), ("7,45", "7:00"), (7.3, 8)])
def test_the_floors_hours_are_not_taken_for_minutes_in_silence(serve, ends):
    tab = serve(document(**START), rows("a M1", "a M2"))
    book = openpyxl.load_workbook(tab.release() / "schedule.xlsx")
    column = [cell.value for cell in book["Plan"][1]].index("actual mix_end") + 1
    for row, end in enumerate(ends, 2):
        book["Plan"].cell(row, column, end)
    book.save("floor.xlsx")
    source = tab.upload("floor.xlsx", Path("floor.xlsx").read_bytes(), "actuals")
    tab.act("Follow", now="08:30", reports=[], source=source)
    assert "may be a time of day" in words_of(tab.view["doubts"])


def test_a_stop_from_before_now_can_be_called_off_and_that_be_taken_back(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    tab.act("MarkDown", fields={"mixers": "M1", "from": "7", "to": "9"})
    [stop] = tab.act("Follow", now="6:30", reports=[], in_view=True)["stops"]
    assert tab.starts[0] == 150
    assert tab.post("act", action=stop["action"])["stops"] == []
    tab.act("CloseGaps")
    assert tab.starts[0] == 30
    tab.act("Withdraw", position=len(tab.data["amendments"]) - 1)
    assert tab.starts[0] == 150


def test_a_plant_that_no_longer_fits_the_past_is_refused_with_a_way_on(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    tab.act("Follow", now="6:30", reports=[])
    Path("plant.json").write_text(Path("plant.json").read_text().replace("M1", "M7"))
    with pytest.raises(RefusedError, match=r"no longer fits it.*Start afresh.*'M1'"):
        tab.act("ReadAgain", role="plant")


def test_an_edit_that_takes_the_later_times_says_so(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    tab.release()
    tab.act("Follow", now="6:30", reports=[{"batch": "B1", "mix_end": "9"}])
    assert "late_start" in tab.kinds
    said = tab.act("MarkDown", fields={"mixers": "M2", "from": "20", "to": "21"})["said"]
    assert tab.kinds == []
    assert said["remark"].endswith("no longer count as behind: B2.")


def test_calling_a_breakdown_off_says_that_its_batch_keeps_its_end(serve):
    tab = serve(document(**START), rows("a M1", "a M2"))
    [stop] = tab.act("Follow", now="6:30", reports=[{"mixer": "M1", "down_until": "4 h"}])["stops"]
    remark = tab.post("act", action=stop["action"])["said"]["remark"]
    assert remark.startswith("B1 has begun there, and keeps the end")


def test_reports_can_be_corrected_though_their_order_was_changed_since(serve):
    orders = [{"name": "Truck", "product": "A", "amount": 10, "due": "07:30"}]
    tab = serve(document(orders=orders, **START), rows("a M1"))
    tab.act("Follow", now="8", reports=[{"order": "Truck", "collected": "no", "time": "10"}])
    tab.act("ChangeOrder", position=0, fields={"due": "11"})
    tab.act("Follow", now=None, reports=[{"order": "Truck", "collected": "yes"}])
    assert tab.post("forms")["orders"] == []


def test_a_doubt_about_a_typed_field_goes_when_that_is_typed_again(serve):
    tab = serve(document(**START), rows("a M1", "a M2"))
    tab.act("ChangeOrder", position=0, fields={"due": "2027-03-02"})
    tab.act("ChangeOrder", position=0, fields={"amount": "15"})
    assert words_of(tab.view["doubts"]).startswith("The order Order 1 (A), due:")
    tab.act("ChangeOrder", position=0, fields={"due": "8:30"})
    assert tab.view["doubts"] == []


def test_an_unplanned_batch_cannot_take_the_name_of_a_planned_one(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    report = {"batch": "B2", "recipe": "b", "mixer": "M2", "start": "6:20"}
    with pytest.raises(RefusedError, match="Report 1: B2 is a planned batch of A"):
        tab.act("Follow", now="6:30", reports=[report])


def test_the_night_shift_needs_no_date_for_the_next_hours(serve):
    tab = serve(document(start="2027-03-01 23:30"), rows("a M1", "a M1"))
    said = tab.act("AddOrder", fields={"product": "A", "amount": "1", "due": "3"})["said"]
    assert "due Tue 2027-03-02 03:00" in said["words"]
    with pytest.raises(RefusedError, match="ambiguous"):
        tab.act("Follow", now="22", reports=[])
    assert tab.act("Follow", now="0:15", reports=[])["said"]["words"].endswith("03-02 00:15")
