"""What each kind of report does to the plant's state. A takes 60 min, and B 30."""

from datetime import datetime

import pytest

from scenarios.files.actuals.reading import build_actuals
from scenarios.files.scenario import build_scenario
from scenarios.files.schedule import build_schedule
from scenarios.files.schema.scenario import scenario_document
from scenarios.studies.replanning.advancing import advance
from tests.plants import batches, header, plant, rows, tanks, works
from twin.errors import InputError
from twin.plant.plant import Plant

T = 10**6
THREE = ("a M1", "a M1", "b M1")


def advanced(scenario, plan, to, *reports):
    schedule = build_schedule(scenario, rows(*plan)) if isinstance(plan[0], str | tuple) else plan
    return advance(scenario, schedule, to, build_actuals(scenario, schedule, reports))


def under_way(later):
    return [(e.batch, e.mixer, e.until / 60) for e in later.scenario.under_way]


def starts(later):
    return {run.label: run.start / 60 for run in later.replay.timeline.runs if not run.under_way}


def said(lines, words):
    return any(words in line for line in lines)


def test_a_time_after_now_is_an_estimate():
    later = advanced(plant(), THREE, 70, {"batch": "B1", "start": 5, "mix_end": 100})
    assert under_way(later) == [("B1", "M1", 30)]
    assert starts(later) == {"B2": 30, "B3": 90}


def test_a_late_end_alone_is_put_down_to_the_mixing():
    scenario = plant(tanks=tanks(), pipes=header())  # 10 min of pumping
    later = advanced(scenario, THREE, 75, {"batch": "B1", "end": 100})
    assert under_way(later) == [("B1", "M1", 100 - 10 - 75)]
    assert starts(later)["B2"] == 25


def test_what_is_not_reported_goes_as_the_twin_replays_it_around_the_facts():
    later = advanced(plant(), THREE, 150, {"batch": "B1", "end": 80})
    assert under_way(later) == [("B3", "M1", 80 + 60 + 30 - 150)]
    assert later.scenario.products[0].stock == 20 * T
    assert said(later.assumed, "Taken to be finished, as the twin replays them: B2.")
    assert [(o.batch, o.state, o.reported, o.planned_end, o.end) for o in later.outcomes] == [
        ("B1", "done", True, -90, -70),
        ("B2", "done", False, -30, -10),
        ("B3", "under way", False, 0, None),
    ]


def test_a_batch_that_began_a_little_early_means_that_the_one_before_was_quicker():
    later = advanced(plant(), THREE, 55, {"batch": "B2", "start": 50})
    assert (under_way(later), later.scenario.products[0].stock) == ([("B2", "M1", 55)], 10 * T)
    assert said(later.assumed, "quicker than planned, to fit what is reported: B1")


def test_a_batch_that_took_anothers_turn_does_not_make_that_one_finished():
    later = advanced(plant(), THREE, 20, {"batch": "B3", "start": 5})
    assert (under_way(later), later.scenario.products[0].stock) == ([("B3", "M1", 15)], 0)
    assert starts(later) == {"B1": 15, "B2": 75}


def test_nor_is_one_finished_that_is_only_expected():
    later = advanced(plant(), THREE, 70, {"batch": "B1", "end": 200}, {"batch": "B2", "start": 60})
    assert (later.scenario.products[0].stock, list(starts(later))) == (0, ["B1", "B3"])


def test_nor_does_it_leave_the_later_steps_in_a_deadlock():
    scenario = works()
    plan = batches(scenario, "X a D V1", "Y a D V1")
    later = advanced(scenario, plan, 10, {"batch": "Y", "step": "disperse", "start": 0})
    assert later.replay.valid
    assert starts(later) == {"Y (let down)": 10, "X (disperse)": 15, "X (let down)": 80}


@pytest.mark.parametrize(
    ("changes", "report", "words"),
    [
        ({"downtime": [{"from": 60, "to": 90}]}, {"start": 65}, "against the downtime of M1"),
        (
            {"cleaning": {"rules": [{"from": "A", "to": "A", "duration": 20}]}},
            {"start": 65},
            "leaves 5 min for a cleaning of 20",
        ),
        (
            {"cleaning": {"rules": [{"from": "A", "to": "A", "duration": "x"}]}},
            {"start": 65},
            "forbidden succession",
        ),
        (
            {"mixers": [{"name": "M1", "group": "g"}, {"name": "M2"}]},
            {"start": 65, "mixer": "M2"},
            "not among its mixers",
        ),
    ],
)
def test_a_fact_holds_where_the_model_would_not_allow_it(changes, report, words):
    scenario = plant(**changes)
    later = advanced(scenario, THREE[:2], 70, {"batch": "B1", "end": 60}, {"batch": "B2", **report})
    assert [(name, until >= 55) for name, _, until in under_way(later)] == [("B2", True)]
    assert said(later.departures, words)


def test_a_tank_that_would_overflow_is_taken_as_full():
    later = advanced(plant(tanks=tanks(a=15)), THREE, 125, {"batch": "B2", "end": 120})
    assert later.scenario.tanks[0].stock == 15 * T
    assert said(later.departures, "TA would hold 5 t more than it can")


def test_a_batch_in_a_tank_that_may_not_hold_it_is_a_fact_too():
    later = advanced(plant(tanks=tanks()), THREE, 65, {"batch": "B1", "end": 60, "tank": "TB"})
    assert [(t.product, t.stock) for t in later.scenario.tanks] == [("A", 0), ("A", 10 * T)]
    assert said(later.departures, "TB, which may not hold A")


def test_an_unplanned_batch_gets_rows_for_its_further_steps():
    scenario = works()
    report = {"batch": "U", "recipe": "b", "step": "disperse", "mixer": "D", "start": 30}
    later = advanced(scenario, batches(scenario, "X a D V1"), 40, report)
    assert [(row.name, row.step, row.mixer) for row in later.schedule] == [
        ("U", "let down", "V2"),
        ("U", "fill", "L"),
    ]
    assert later.replay.surplus["B"] == 5


@pytest.mark.parametrize(("to", "running"), [(30, []), (70, [("B2", "M1", 50)])])
def test_a_scrapped_batch_is_no_stock_and_its_name_is_used_up(to, running):
    later = advanced(plant(), THREE, to, {"batch": "B1", "scrapped": "yes"})
    assert (under_way(later), later.scenario.products[0].stock) == (running, 0)
    assert (later.scenario.mixers[0].last_product, later.scenario.last_batch_number) == ("A", 3)
    assert [finding.kind for finding in later.replay.findings] == ["shortfall"]


TRUCK = {"tanks": tanks(), "orders": [{"name": "Truck", "product": "A", "amount": 15, "due": 125}]}


@pytest.mark.parametrize(
    ("to", "report", "stock", "orders"),
    [
        (130, None, 5, []),
        (130, {"order": "Truck", "collected": "no"}, 20, [(15, -5)]),
        (130, {"order": "Truck", "collected": "no", "time": 200}, 20, [(15, 70)]),
        (130, {"order": "Truck", "collected": "yes", "amount": 6}, 14, [(9, -5)]),
        (122, {"order": "Truck", "collected": "yes"}, 5, []),
        (130, {"tank": "TA", "level": 3}, 3, []),
        (130, {"tank": "TA", "level": 3, "time": 90}, 0, [(2, -5)]),
    ],
)
def test_pick_ups_and_levels(to, report, stock, orders):
    later = advanced(plant(**TRUCK), THREE, to, *filter(None, [report]))
    assert later.scenario.tanks[0].stock == stock * T
    assert [(o.amount / T, o.due / 60) for o in later.scenario.orders] == orders


def test_a_mixer_that_is_down_holds_up_the_batch_in_it_also_at_a_second_advance():
    first = advanced(plant(), THREE, 40, {"mixer": "M1", "down_until": 160})
    assert under_way(first) == [("B1", "M1", 120 + 20)]
    second = advanced(first.scenario, first.schedule, 130, {"mixer": "M1", "down_until": 150})
    assert under_way(second) == [("B1", "M1", 20 + 10)]


@pytest.mark.parametrize(
    ("reports", "words"),
    [
        (
            [{"batch": "B1", "start": 0, "end": 65}, {"batch": "B2", "start": 20}],
            "row 1 and .*row 2: M1 would hold two",
        ),
        (
            [{"batch": "B1", "start": 0, "mix_end": 200}, {"batch": "B2", "start": 60}],
            "M1 would hold two",
        ),
        ([{"batch": "B9", "start": 5}], "row 1: 'B9' is no batch of the schedule"),
        ([{"batch": "B9", "recipe": "a", "start": 5}], "needs a mixer"),
        ([{"batch": "B1", "start": 50, "end": 40}], "row 1"),
        ([{"mixer": "M1", "down_until": 30}], "not after 70 min"),
    ],
)
def test_what_contradicts_itself_is_refused_with_its_row(reports, words):
    with pytest.raises(InputError, match=words):
        advanced(plant(), THREE, 70, *reports)


def test_a_batch_that_is_said_not_to_have_begun_is_no_stock():
    later = advanced(plant(), THREE, 130, {"batch": "B2", "status": "not started"})
    assert (later.scenario.products[0].stock, starts(later)) == (10 * T, {"B2": 0, "B3": 60})
    passed = advanced(
        plant(), THREE, 130, {"batch": "B2", "status": "planned"}, {"batch": "B3", "end": 125}
    )
    assert (passed.scenario.products[0].stock, starts(passed)) == (10 * T, {"B2": 0})


def test_rows_that_have_not_begun_keep_their_order_where_it_still_runs():
    scenario = works()
    plan = batches(scenario, "X a D V1", "Y a D V1", "Z a D V2")
    reports = {"batch": "Z", "step": "disperse", "start": 0}, {"batch": "Y", "status": "planned"}
    later = advanced(scenario, plan, 10, *reports)
    assert later.schedule == later.as_planned
    assert starts(later)["X (disperse)"] < starts(later)["Y (disperse)"]


@pytest.mark.parametrize(
    ("reports", "words"),
    [
        ([{"batch": "B1", "scrapped": "yes"}], "the stock still has it"),
        ([{"tank": "TA", "level": 0, "time": -5}], "from before the scenario's start, and is not"),
        ([{"batch": "B1", "end": -10}, {"tank": "TA", "level": 3}], "taken as measured now"),
        ([{"order": "Truck", "collected": "yes", "amount": 5}], "may have done already"),
        ([{"order": "Van", "collected": "yes"}], "is no open order"),
        ([{"batch": "B2", "status": "planned"}], "the scenario has it under way"),
    ],
)
def test_what_may_belong_to_an_earlier_advance_is_in_doubt(reports, words):
    first = advanced(plant(**TRUCK), THREE, 70)
    assert said(advanced(first.scenario, first.schedule, 5, *reports).doubts, words)
    assert not advanced(first.scenario, first.schedule, 5, {"batch": "B1", "end": -10}).doubts


def test_nights_keep_their_clock_times_across_a_change_of_the_clocks():
    nights = [{"from": "22:00", "to": "02:30", "every": "day", "effect": "pause"}]
    scenario = plant(start="2027-03-26 12:00", timezone="Europe/Berlin", downtime=nights)
    for to in ("2027-03-27 23:00", "2027-03-28 12:00", "2027-10-31 02:15+01:00"):
        later = advanced(scenario, THREE, to)
        saved, shift = build_scenario(scenario_document(later.scenario)), later.minutes * 60
        week = 7 * 86_400
        old = Plant(scenario).calendars["M1"].pauses.between(shift, shift + week)
        new = Plant(saved).calendars["M1"].pauses.between(0, week)
        assert [(start - shift, end - shift) for start, end in old] == list(new)
    assert advanced(scenario, THREE, "2027-03-28 12:00").scenario.start == datetime(2027, 3, 28, 12)
