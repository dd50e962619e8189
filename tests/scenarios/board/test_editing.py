"""Changing the plan. Of the plain plant, a takes 60 min and b 30."""

import pytest

from tests.plants import document, header, rows, step_rows, tanks, works, works_document
from tests.scenarios.board.tabs import RefusedError

TRUCK = [{"name": "Truck", "product": "A", "amount": 20, "due": 90}]


def two_sizes():
    return document(
        mixers=[{"name": name} for name in ("M1", "M2", "M3")],
        recipes=[
            {"name": "a", "product": "A", "amount": 10, "duration": 60, "mixers": ["M1"]},
            {"name": "small", "product": "A", "amount": 5, "duration": 40, "mixers": ["M2"]},
            {"name": "large", "product": "A", "amount": 12, "duration": 70, "mixers": ["M2"]},
            {"name": "b", "product": "B", "amount": 5, "duration": 30, "mixers": ["M3"]},
        ],
    )


def in_works(serve, *batches, **changes):
    return serve(works_document(**changes), step_rows(works(**changes), *batches))


def test_a_move_times_the_later_rows_of_both_mixers_afresh(serve):
    timed = [{"start": 0, "end": 60}, {"start": 60, "end": 120}, {"start": 0, "end": 30}]
    tab = serve(document(orders=TRUCK), rows(*zip(["a M1", "a M1", "b M2"], timed, strict=True)))
    assert tab.kinds == ["late_order"]
    said = tab.act("Move", row=0, mixer="M2", before=2)["said"]
    assert (tab.starts, tab.view["valid"]) == ([0, 0, 60], True)
    assert said["figures"] == {"Late orders": ["\u22121", True], "Makespan": ["\u221230 min", True]}
    assert said["orders"] == [["Truck", "on time (was 30 min late)", True]]
    assert said["shifted"] == "That puts 1 batch later and 1 batch earlier."


def test_a_mixer_that_needs_another_recipe_gets_the_nearest_size(serve):
    tab = serve(two_sizes(), rows("a M1", "a M1"))
    assert tab.takers(0) == [["M1"], ["M2", "large"]]
    said = tab.act("Move", row=1, mixer="M2")["said"]
    assert said["remark"] == "Its recipe is now large. It makes 12 t, not 10 t."
    with pytest.raises(RefusedError, match="M3 cannot take B1"):
        tab.act("Move", row=0, mixer="M3")


def test_a_mixer_with_no_way_to_a_tank_does_not_light_up(serve):
    tab = serve(
        document(tanks=tanks(), pipes=[p for p in header() if p["name"] != "o2"]), rows("a M1")
    )
    assert tab.takers(0) == [["M1"]]


def test_another_recipe_may_have_other_steps(serve):
    plant = works_document(orders=[{"product": "A", "amount": 10}])
    disperse, let_down = plant["recipes"][0]["steps"]
    steps = [
        disperse,
        {"name": "mill", "mixers": ["L"], "duration": 10},
        let_down | {"mixers": ["V2"]},
    ]
    plant["recipes"] = [
        plant["recipes"][0] | {"steps": [disperse, let_down | {"mixers": ["V1"]}]},
        {"name": "milled", "product": "A", "amount": 10, "steps": steps},
    ]
    tab = serve(plant, step_rows(works(), "X a D V1"))
    row = tab.act("Move", row=1, mixer="V2")["said"]["row"]
    assert [(r["recipe"], r["step"], r["mixer"]) for r in tab.view["batches"]] == [
        ("milled", "disperse", "D"),
        ("milled", "mill", "L"),
        ("milled", "let down", "V2"),
    ]
    assert (row, tab.starts, tab.view["valid"]) == (2, [0, 20, 30], True)


def test_a_move_that_would_deadlock_says_so_and_can_be_made_in_two_other_ways(serve):
    tab = in_works(serve, "X a D V1", "Y a D V1")
    move = {"row": 3, "mixer": "V1", "before": 1}
    with pytest.raises(
        RefusedError, match="deadlock: D and V1 would wait for each other"
    ) as refused:
        tab.act("Move", **move)
    assert refused.value.answer["deadlock"]
    tab.act("Move", **move, whole=True)
    assert (tab.lists, tab.view["valid"]) == ({"D": ["Y", "X"], "V1": ["Y", "X"]}, True)
    tab.post("go", offset=-1)
    tab.act("Move", **move, anyway=True)
    assert tab.kinds[0] == "deadlock"
    assert [bool(row.get("never")) for row in tab.view["batches"]] == [False, True, True, True]
    [remedy] = tab.offers().values()
    assert tab.post("act", action=remedy)["view"]["valid"]


def test_a_wait_outlasts_other_edits_until_the_work_before_it_overtakes_it(serve):
    tab = serve(document(), rows("a M1", "a M2", "b M2"))
    tab.act("Move", row=0, mixer="M1", time=45 * 60)
    tab.act("Move", row=2, mixer="M1", before=0)
    assert tab.starts == [45, 0, 0]
    tab.act("Move", row=1, mixer="M1", before=0)
    assert (tab.starts, tab.view["valid"]) == ([90, 30, 0], True)
    with pytest.raises(RefusedError, match="as early as it can"):
        tab.act("Move", row=0, mixer="M1", time=80 * 60)
    tab.act("Wait", row=0, typed="2 h")
    assert tab.starts[0] == 120
    tab.act("CloseGaps")
    assert tab.starts[0] == 90


def test_a_pin_that_is_pushed_is_a_finding_and_one_that_is_moved_goes_along(serve):
    tab = serve(document(), rows("a M1", "a M2", "b M2"))
    tab.act("Pin", row=0, pinned=True)
    tab.act("Move", row=2, mixer="M1", before=0)
    assert tab.kinds == ["late_start"]
    tab.post("act", action=tab.offers()["Pin it at 30 min"])
    tab.act("Remove", row=2)
    assert (tab.starts, tab.view["valid"]) == ([30, 0], True)
    tab.act("Move", row=0, mixer="M2")
    tab.act("Move", row=1, mixer="M1")
    assert (tab.starts, tab.view["batches"][0]["marks"]) == ([60, 0], ["pinned"])


def test_a_name_is_not_given_twice(serve):
    tab = in_works(serve, "B1 a D V1", "B2 a D V2")
    tab.act("Remove", row=3)
    tab.act("Add", recipe="b", mixers=["V1"])
    assert tab.lists == {"D": ["B1", "B3"], "V1": ["B1", "B3"], "L": ["B3"]}


def test_a_named_tank_is_given_up_when_the_batch_no_longer_fits(serve):
    two = [{"name": name, "product": "A", "capacity": 10} for name in ("T1", "T2")]
    tab = serve(document(tanks=two), rows(("a M1", {"tank": "T1"}), "a M1"))
    tab.act("Move", row=1, mixer="M1", before=0)
    assert ([row["tank"] for row in tab.view["batches"]], tab.view["valid"]) == (["T2", "T1"], True)


FORBIDDING = {"rules": [{"from": "B", "to": "A", "duration": "x"}]}
HOLDING = {
    "products": [{"name": "A", "max_hold": 5}, {"name": "B"}],
    "tanks": tanks(),
    "pipes": header(rate=30),
}
STANDING = {
    "products": [{"name": "A", "max_hold": 5}, {"name": "B"}],
    "under_way": [{"batch": "W", "recipe": "a", "mixer": "M1", "until": -60}],
}


@pytest.mark.parametrize(
    ("plant", "plan", "kind", "remedies"),
    [
        (document(), rows("a M1"), "shortfall", ["Add 1 batch of a"]),
        (
            document(orders=TRUCK),
            rows("a M1", "a M1"),
            "late_order",
            ["Move the pick-up to 120 min", "Let it be late"],
        ),
        (two_sizes(), rows("a M1", "a M2"), "wrong_mixer", ["Move it to M1", "Use recipe large"]),
        (
            document(cleaning=FORBIDDING),
            rows("b M1", "a M1", "a M2"),
            "forbidden_sequence",
            ["Move it to M2"],
        ),
        (document(tanks=tanks(a=20)), rows("a M1", "a M2", "a M1"), "tank_full", ["Take B3 out"]),
        (document(), rows(("a M1", {"end": 50}), "a M2"), "late_end", ["Accept the later times"]),
        (document(**HOLDING), rows("a M1", "a M2"), "hold_exceeded", ["Start it at 15 min"]),
        (document(**STANDING), rows("a M2"), "hold_exceeded", ["W is still good: let it stand"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_remedy_mends_its_finding(serve, plant, plan, kind, remedies):
    tab = serve(plant, plan)
    offers = tab.offers()
    assert (tab.kinds[0], list(offers)) == (kind, remedies)
    for action in offers.values():
        assert tab.post("act", action=action)["view"]["valid"]
        assert not tab.post("go", offset=-1)["view"]["valid"]


def test_a_plan_that_is_stuck_has_no_lateness_or_makespan_to_boast_of(serve):
    orders = [{"product": "A", "amount": 20, "due": 10, "weight": 1}]
    tab = serve(works_document(orders=orders), step_rows(works(), "X a D V1", "Y a D V1"))
    assert all(figure[1][0].isdigit() for figure in tab.view["figures"])
    tab.act("Move", row=3, mixer="V1", before=1, anyway=True)
    assert tab.view["figures"][:2] == [
        ["Lateness", "\u2013", "", "1 order never complete"],
        ["Makespan", "\u2013", "", "not all gets through"],
    ]
