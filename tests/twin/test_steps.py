"""What findings say of steps, crews and swing tanks. The times are those of `works`."""

import pytest

from batchtwin import InputError, build_schedule, replay
from tests.plants import batches, plant, run, step_rows, works, works_document


def messages(result, kind):
    return [finding.message for finding in result.findings if finding.kind == kind]


def test_a_deadlock_names_its_circle_and_the_row_to_move():
    scenario = works()
    x, y, z = (step_rows(scenario, f"{name} a D V1") for name in "XYZ")
    result = replay(scenario, build_schedule(scenario, [x[0], *y, x[1], *z]))
    assert messages(result, "deadlock") == [
        "D and V1 wait for each other from 20 min on: X (disperse) stands in D until let down "
        "begins on V1, where Y (let down) comes first; V1 waits for Y (let down), whose disperse "
        "has not begun on D, where X (disperse) comes first. Put X (let down) before Y (let down) "
        "on V1, by moving it up; then no batch is stuck. Z (disperse), queued "
        "behind it, never runs."
    ]
    assert "follows from the deadlock at D: 30 t in Y, X and Z" in messages(result, "shortfall")[0]


def test_a_mixer_can_wait_for_itself():
    steps = [{"name": name, "mixers": ["M1"], "duration": 10} for name in ("mix", "tint")]
    scenario = plant(recipes=[{"name": "a", "product": "A", "amount": 10, "steps": steps}])
    x, y = (step_rows(scenario, f"{name} a M1 M1") for name in "XY")
    (said,) = messages(replay(scenario, build_schedule(scenario, [x[0], *y, x[1]])), "deadlock")
    assert said.startswith("M1 waits for itself")
    assert "Put X (tint) before Y (mix) on M1" in said


def test_a_late_order_is_put_down_to_the_vat_the_lab_and_the_line():
    scenario = works(orders=[{"name": "Truck", "product": "B", "amount": 10, "due": 200}])
    result = replay(scenario, batches(scenario, "X b D V1 L", "Y b D V1 L"))
    for schedule in (result.schedule, result.timed_schedule):
        (said,) = messages(replay(scenario, schedule), "late_order")
        # Y is dispersed at 45. X mixes in V1 until 50, rests until 90 and is filled until 140.
        assert (
            "Y (let down) waited 95 min in D for V1, which held X until 140 min (5 min mixing, "
            "40 min resting and 50 min feeding L)"
        ) in said


def test_a_wait_for_a_crew_names_who_had_it_or_that_they_were_away():
    recipe = {"name": "a", "product": "A", "amount": 10, "duration": 60}
    scenario = plant(
        crews=[{"name": "Op", "size": 1}],
        recipes=[recipe | {"needs": [{"crew": "Op", "for": 20}]}],
        downtime=[{"crew": "Op", "from": 50, "to": 100}],
    )
    result = run(scenario, *(("a " + mixer, {"start": 0}) for mixer in ("M1", "M2", "M1")))
    second, third = messages(result, "late_start")
    assert "it waited 20 min for crew Op (at work on B1 from 0 min)" in second
    assert "it waited 40 min for crew Op (too few were on shift from 60 min)" in third


def test_a_swing_tank_that_never_empties_says_so():
    tank = {"name": "T", "product": "A", "capacity": 50, "also": ["B"]}
    (said,) = messages(run(plant(tanks=[tank]), "a M1", "a M1", "b M1"), "tank_full")
    assert "tank T holds 20 t of A, and takes B only when it is empty" in said


def test_one_step_on_a_wrong_mixer_leaves_the_whole_batch_out():
    scenario = works()
    result = replay(scenario, batches(scenario, "X a D L", "Y a D V1"))
    assert [finding.kind for finding in result.findings] == ["wrong_mixer", "shortfall"]
    assert [run.start for run in result.timeline.runs] == [None, None, 0, 20 * 60]


def test_waiting_is_the_batchs_and_leaves_rests_out():
    scenario = works()
    assert replay(scenario, batches(scenario, "X b D V1 L", "Y b D V1 L")).waiting == 95


@pytest.mark.parametrize(
    ("row", "change", "said"),
    [
        (1, None, "row 1, batch: batch 'X' of 'b' has no row for 'let down'"),
        (1, {"step": "fill"}, "has the step 'fill' twice"),
        (1, {"step": "let dwn"}, "'let dwn' is an unknown step. Did you mean 'let down'?"),
        (1, {"step": None}, "row 2, step: no step"),
        (1, {"batch": None}, "row 2, batch: no batch"),
        (1, {"recipe": "a"}, "has two recipes, 'b' and 'a'"),
        (0, {"transfer_start": 5}, "only the last step, 'fill', goes to storage"),
        (0, {"tank": "T"}, "only the last step"),
    ],
)
def test_rows_that_make_no_whole_batch_are_bad_input(row, change, said):
    scenario = works(tanks=[{"name": "T", "product": "B", "capacity": 9}])
    rows = step_rows(scenario, "X b D V1 L")
    rows[row : row + 1] = [rows[row] | change] if change else []
    with pytest.raises(InputError) as error:
        build_schedule(scenario, rows)
    assert said in str(error.value)


def test_rows_of_one_step_recipes_are_batches_of_their_own_whatever_they_are_called():
    single = {"name": "c", "product": "A", "amount": 1, "duration": 7, "mixers": ["L"]}
    scenario = works(
        recipes=[*works_document()["recipes"], single],
        cleaning={"rules": [{"from": "A", "to": "A", "duration": 3}]},
    )
    own = [{"batch": "X", "recipe": "c", "mixer": "L", "step": 10}] * 2
    result = replay(scenario, build_schedule(scenario, step_rows(scenario, "X a D V1") + own))
    assert (result.timeline.batches, result.cleaning, result.surplus["A"]) == (3, 3, -8)


@pytest.mark.parametrize(("due", "proposed"), [(50, True), (49, False)])
def test_a_shorter_rest_is_proposed_only_if_it_could_meet_the_order(due, proposed):
    """X is in storage at 90, after a rest of 40."""
    scenario = works(orders=[{"product": "A", "amount": 10, "due": due}])
    [message] = messages(replay(scenario, batches(scenario, "X a D V1")), "late_order")
    assert ("End the rest of X" in message) == proposed
