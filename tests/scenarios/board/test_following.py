"""Edits and corrections once the time has been set."""

import pytest

from tests.plants import document, rows
from tests.scenarios.board.tabs import RefusedError, words_of

START = {"start": "2027-03-01 06:00"}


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


@pytest.mark.parametrize(("begins", "ends"), [("10", "12:00"), ("", "08:00"), ("1 h", "09:00")])
def test_a_stops_length_counts_from_its_beginning(serve, begins, ends):
    tab = serve(document(**START))
    said = tab.act("MarkDown", fields={"mixers": "M1", "from": begins, "to": "2 h"})["said"]
    assert said["words"].endswith(f"to Mon 2027-03-01 {ends}")


def test_the_night_shift_needs_no_date_for_the_next_hours(serve):
    tab = serve(document(start="2027-03-01 23:30"), rows("a M1", "a M1"))
    said = tab.act("AddOrder", fields={"product": "A", "amount": "1", "due": "3"})["said"]
    assert "due Tue 2027-03-02 03:00" in said["words"]
    with pytest.raises(RefusedError, match="ambiguous"):
        tab.act("Follow", now="22", reports=[])
    assert tab.act("Follow", now="0:15", reports=[])["said"]["words"].endswith("03-02 00:15")
