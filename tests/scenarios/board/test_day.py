"""Orders, upsets, the time now, and releases."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from tests.plants import document, rows, step_rows, works, works_document
from tests.scenarios.board.tabs import RefusedError, words_of

START = {"start": "2027-03-01 06:00"}
EXPORT = "Was;Wieviel;Lorry leaves\nA;20;01.03.2027 07:30\nFreight;1;01.03.2027 07:30\n"
AMOUNT = {"what": "column", "value": "Wieviel", "field": "orders.amount"}
GOODS = {"what": "skip_other_goods", "value": "yes"}


def tried(tab, source, *settled):
    return tab.post("try", action={"do": "UseOrders", "source": source | {"settled": settled}})


def orders_of(tab):
    return [(order["name"], order["amount"]) for order in tab.post("forms")["orders"]]


def test_an_export_is_settled_column_by_column_and_the_next_is_read_alike(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    source = tab.upload("export.csv", EXPORT)
    trial = tried(tab, source)
    assert words_of(trial["faults"]).startswith("export.csv, row 1: no column 'amount'")
    assert [(c["header"], c["field"]) for c in trial["columns"]] == [
        ("Was", "product"),
        ("Wieviel", ""),
        ("Lorry leaves", ""),
    ]
    assert "[Skip other goods]" in words_of(tried(tab, source, AMOUNT)["faults"])
    tab.act("UseOrders", source=source | {"settled": [AMOUNT, GOODS]})
    assert tab.view["verdict"].endswith("only if the files were read rightly: 1 doubt.")
    button = next(part for part in tab.view["doubts"][0] if isinstance(part, dict))
    assert button.pop("words") == "Read \u201cLorry leaves\u201d as due"
    tab.act("Settle", **button)
    assert (tab.view["doubts"], tab.kinds) == ([], ["late_order"])
    assert tab.upload("next.csv", EXPORT + "B;1;\n")["settled"] == [AMOUNT, button["settlement"]]


def test_a_strict_board_takes_no_file_that_is_in_doubt(serve):
    tab = serve(document(**START), strict=True)
    with pytest.raises(RefusedError, match="has no time of day"):
        tab.act("UseOrders", source=tab.upload("e.csv", "product,amount,due\nA,20,2027-03-02\n"))


def test_a_date_alone_gets_its_time_of_day_on_the_board(serve):
    tab = serve(document(**START))
    source = tab.upload("export.csv", "product,amount,due\nA,20,2027-03-02\n")
    assert "Give the time of day" in words_of(tried(tab, source)["doubts"])
    trial = tried(tab, source, {"what": "due_time", "value": "16:00"})
    assert (trial["doubts"], trial["orders"]["rows"][0][3]) == ([], "Tue 2027-03-02 16:00")


def test_a_plant_without_orders_waits_for_them(serve):
    plant = document()
    del plant["orders"]
    tab = serve(plant)
    assert tab.view["verdict"] == "There are no orders yet."
    with pytest.raises(RefusedError, match="nothing to release"):
        tab.post("release")


def test_a_new_export_keeps_a_rush_order_but_no_change_to_the_old_list(serve):
    tab = serve(document())
    tab.act("ChangeOrder", position=0, fields={"amount": "5"})
    tab.act("AddOrder", fields={"product": "B", "amount": "500 kg"})
    tab.act("ChangeOrder", position=1, fields={"due": "90"})
    said = tab.act("UseOrders", source=tab.upload("e.csv", "product,amount\nA,30\n"))["said"]
    assert orders_of(tab) == [("Order 1", 30), ("Rush 1", 0.5)]
    assert "No longer holds: Changed Order 1" in said["remark"]
    tab.act("UseOrders", source=tab.upload("f.csv", "name,product,amount\nRush 1,B,0.5\n"))
    assert "would be made twice" in words_of(tab.view["doubts"])


def test_the_same_further_orders_are_added_once(serve):
    tab = serve(document())
    for _ in range(2):
        tab.act("UseOrders", source=tab.upload("e.csv", "product,amount\nB,3\n"), replaces=False)
    assert orders_of(tab) == [("Order 1", 20), ("Order 2", 3)]


def test_an_amendment_can_be_taken_back_out_of_turn(serve):
    tab = serve(document(), rows("a M1", "a M2"))
    tab.act("MarkDown", fields={"mixers": "M1", "to": "45"})
    tab.act("MarkDown", fields={"mixers": "M2", "from": "30", "to": "50"})
    assert tab.starts == [45, 50]
    tab.act("Withdraw", position=1)
    assert tab.starts == [0, 50]


def test_a_mixer_that_goes_down_holds_up_the_batch_in_it(serve):
    """W has 20 min to go. It stands from 10 to 40, and again in the break from 45 to 75."""
    plant = document(
        under_way=[{"batch": "W", "recipe": "a", "mixer": "M1", "until": 20}],
        downtime=[{"from": 45, "to": 75, "effect": "pause"}],
        orders=[{"product": "A", "amount": 10, "due": 60}],
    )
    tab = serve(plant)
    assert tab.view["valid"]
    tab.act("MarkDown", fields={"mixers": "M1", "from": "10", "to": "40"})
    assert (tab.view["pickups"][0]["completed"], tab.kinds) == (80 * 60, ["late_order"])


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
    assert (tab.starts[0], len(orders_of(tab))) == (40, 2)
    assert [own["withdrawable"] for own in tab.data["amendments"]] == [False, False, True]


def test_a_released_workbook_is_no_order_list(serve, cli):
    orders = [{"product": "A", "amount": 10, "due": 90}, {"product": "A", "amount": 10}]
    tab = serve(document(orders=orders), rows("a M1", "a M2"))
    book = tab.release() / "schedule.xlsx"
    assert tab.ask("upload", book.read_bytes(), name="floor.xlsx", kind="orders")["released"]
    doubts = cli("check", "plant.json", "--orders", book, "--json").json["doubts"]
    assert any("leaves out the orders that have no due time" in doubt for doubt in doubts)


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


def test_a_misspelt_product_is_not_skipped_in_silence_and_can_be_read_as_meant(serve):
    plant = json.loads(json.dumps(document()).replace('"B"', '"Grey"'))
    tab, export = serve(plant), "product,amount\nA,1\nGray,5\n"
    source = tab.upload("e.csv", export)
    assert "[Read \u201cGray\u201d as Grey]" in words_of(tried(tab, source)["faults"])
    tab.act("UseOrders", source=source | {"settled": [GOODS]})
    tab.settle("Read \u201cGray\u201d as Grey")
    assert (tab.view["doubts"], len(orders_of(tab))) == ([], 2)
    assert tab.post("try", action={"do": "UseOrders", "source": tab.upload("f.csv", export)})[
        "orders"
    ]


@pytest.mark.parametrize(
    ("begins", "ends", "meant"),
    [
        ("09:45", "14:00", "from Mon 2027-03-01 09:45 to Mon 2027-03-01 14:00"),
        ("13.00", "1830", "from Mon 2027-03-01 13:00 to Mon 2027-03-01 18:30"),
        ("22", "6", "from Mon 2027-03-01 22:00 to Tue 2027-03-02 06:00"),
        ("9:00", "2027-03-03 12:00", "from Mon 2027-03-01 09:00 to Wed 2027-03-03 12:00"),
        ("", "90 min", "from Mon 2027-03-01 10:00 to Mon 2027-03-01 11:30"),
        ("08:00", "09:00", "can begin today or tomorrow"),
        ("22:00", "11:00", "can begin yesterday or today"),
        ("", "90", "'90' is no time of day"),
    ],
)
def test_a_stop_is_read_as_it_is_meant_at_ten(serve, begins, ends, meant):
    tab = serve(document(start="2027-03-01 10:00"))
    fields = {"mixers": "M1", "from": begins, "to": ends}
    trial = tab.post("try", action={"do": "MarkDown", "fields": fields})
    assert meant in (words_of(trial["faults"]) if "faults" in trial else trial["said"]["words"])


def test_a_bare_number_is_a_time_of_day_in_every_form(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    tab.act("Wait", row=1, typed="9.30")
    tab.act("AddOrder", fields={"product": "A", "amount": "1", "due": "1430"})
    tab.act("Follow", now="7", reports=[{"batch": "B1", "mix_end": "720"}], in_view=True)
    assert (tab.starts[0], tab.view["batches"][1]["mixing"][1]) == (150, 20 * 60)
    assert tab.view["pickups"][0]["due"] == 450 * 60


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


def test_an_order_that_is_taken_back_takes_its_changes_along(serve):
    tab = serve(document())
    tab.act("AddOrder", fields={"product": "B", "amount": "1", "due": "90"})
    tab.act("ChangeOrder", position=1, fields={"weight": "1"})
    tab.act("ChangeOrder", position=0, fields={"amount": "5"})
    tab.act("Withdraw", position=0)
    assert orders_of(tab) == [("Order 1", 5)]


def test_a_plan_that_empties_a_mixer_which_is_down_has_a_caution(serve):
    tab = serve(works_document(), step_rows(works(), "X a D V1"))
    begins, ends = (str(second // 60) for second in tab.view["batches"][0]["feeding"])
    tab.act("MarkDown", fields={"mixers": "D", "from": ends, "to": "900"})
    assert tab.view["cautions"] == []
    tab.act("MarkDown", fields={"mixers": "D", "from": begins, "to": ends})
    assert tab.view["cautions"][0].startswith("V1 would draw X from D while that is down")


def test_a_plant_that_no_longer_fits_the_past_is_refused_with_a_way_on(serve):
    tab = serve(document(**START), rows("a M1", "a M1"))
    tab.act("Follow", now="6:30", reports=[])
    Path("plant.json").write_text(Path("plant.json").read_text().replace("M1", "M7"))
    with pytest.raises(RefusedError, match=r"no longer fits it.*Start afresh.*'M1'"):
        tab.act("ReadAgain", role="plant")


def test_one_question_is_asked_for_all_ambiguous_dates(serve):
    tab = serve(document(**START))
    export = "product,amount,due\n" + "A,1,02/03/2027 10:00\n" * 3
    assert len(tried(tab, tab.upload("e.csv", export))["faults"]) == 1
