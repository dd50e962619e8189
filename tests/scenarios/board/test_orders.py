"""Order exports, and orders that are added or changed on the board."""

import json

import pytest

from tests.plants import document, rows
from tests.scenarios.board.tabs import RefusedError, words_of

START = {"start": "2027-03-01 06:00"}
EXPORT = "Was;Wieviel;Lorry leaves\nA;20;01.03.2027 07:30\nFreight;1;01.03.2027 07:30\n"
AMOUNT = {"what": "column", "value": "Wieviel", "field": "orders.amount"}
GOODS = {"what": "skip_other_goods", "value": "yes"}


def tried(tab, source, *settled):
    return tab.post("try", action={"do": "UseOrders", "source": source | {"settled": settled}})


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
    assert tab.orders == [("Order 1", 30), ("Rush 1", 0.5)]
    assert "No longer holds: Changed Order 1" in said["remark"]
    tab.act("UseOrders", source=tab.upload("f.csv", "name,product,amount\nRush 1,B,0.5\n"))
    assert "would be made twice" in words_of(tab.view["doubts"])


def test_the_same_further_orders_are_added_once(serve):
    tab = serve(document())
    for _ in range(2):
        tab.act("UseOrders", source=tab.upload("e.csv", "product,amount\nB,3\n"), replaces=False)
    assert tab.orders == [("Order 1", 20), ("Order 2", 3)]


def test_a_released_workbook_is_no_order_list(serve, cli):
    orders = [{"product": "A", "amount": 10, "due": 90}, {"product": "A", "amount": 10}]
    tab = serve(document(orders=orders), rows("a M1", "a M2"))
    book = tab.release() / "schedule.xlsx"
    assert tab.ask("upload", book.read_bytes(), name="floor.xlsx", kind="orders")["released"]
    doubts = cli("check", "plant.json", "--orders", book, "--json").json["doubts"]
    assert any("leaves out the orders that have no due time" in doubt for doubt in doubts)


def test_a_misspelt_product_is_not_skipped_in_silence_and_can_be_read_as_meant(serve):
    plant = json.loads(json.dumps(document()).replace('"B"', '"Grey"'))
    tab, export = serve(plant), "product,amount\nA,1\nGray,5\n"
    source = tab.upload("e.csv", export)
    assert "[Read \u201cGray\u201d as Grey]" in words_of(tried(tab, source)["faults"])
    tab.act("UseOrders", source=source | {"settled": [GOODS]})
    tab.settle("Read \u201cGray\u201d as Grey")
    assert (tab.view["doubts"], len(tab.orders)) == ([], 2)
    assert tab.post("try", action={"do": "UseOrders", "source": tab.upload("f.csv", export)})[
        "orders"
    ]


def test_an_order_that_is_taken_back_takes_its_changes_along(serve):
    tab = serve(document())
    tab.act("AddOrder", fields={"product": "B", "amount": "1", "due": "90"})
    tab.act("ChangeOrder", position=1, fields={"weight": "1"})
    tab.act("ChangeOrder", position=0, fields={"amount": "5"})
    tab.act("Withdraw", position=0)
    assert tab.orders == [("Order 1", 5)]


def test_one_question_is_asked_for_all_ambiguous_dates(serve):
    tab = serve(document(**START))
    export = "product,amount,due\n" + "A,1,02/03/2027 10:00\n" * 3
    assert len(tried(tab, tab.upload("e.csv", export))["faults"]) == 1
