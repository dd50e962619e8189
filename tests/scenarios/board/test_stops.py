"""Mixers that are down, and times as they are typed."""

import pytest

from tests.plants import document, rows, step_rows, works, works_document
from tests.scenarios.board.tabs import words_of

START = {"start": "2027-03-01 06:00"}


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


def test_a_plan_that_empties_a_mixer_which_is_down_has_a_caution(serve):
    tab = serve(works_document(), step_rows(works(), "X a D V1"))
    begins, ends = (str(second // 60) for second in tab.view["batches"][0]["feeding"])
    tab.act("MarkDown", fields={"mixers": "D", "from": ends, "to": "900"})
    assert tab.view["cautions"] == []
    tab.act("MarkDown", fields={"mixers": "D", "from": begins, "to": ends})
    assert tab.view["cautions"][0].startswith("V1 would draw X from D while that is down")


@pytest.mark.parametrize(("begins", "ends"), [("10", "12:00"), ("", "08:00"), ("1 h", "09:00")])
def test_a_stops_length_counts_from_its_beginning(serve, begins, ends):
    tab = serve(document(**START))
    said = tab.act("MarkDown", fields={"mixers": "M1", "from": begins, "to": "2 h"})["said"]
    assert said["words"].endswith(f"to Mon 2027-03-01 {ends}")
