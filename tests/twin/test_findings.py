import pytest

from batchtwin import InputError
from tests.plants import header, plant, run, tanks
from twin.plant.schedule import Batch
from twin.replays import within_horizon


def test_a_full_tank_gives_the_amounts_and_what_would_mend_it():
    scenario = plant(tanks=tanks(a=16), orders=[{"product": "A", "amount": 30}])
    full, short = run(scenario, "a M1", "a M1", "a M1").findings
    assert full.message == (
        "B2 cannot leave M1 after 120 min: tank TA holds 10 of 16 t and the batch is 10 t. "
        "It needs 4 t more room, or an order that draws earlier. B3, queued behind it, never runs."
    )
    assert (short.kind, short.subject) == ("shortfall", "A")
    assert "follows from B2 being held in M1" in short.message


def test_a_late_order_is_traced_to_the_pipe_and_the_batch_that_held_it():
    orders = [{"name": "Truck", "product": "A", "amount": 20, "due": 75}]
    scenario = plant(tanks=tanks(), pipes=header(), orders=orders)
    (late,) = run(scenario, "a M1", "a M2").findings  # 60 + 10 + 10
    assert "Truck finds 10 of its 20 t of A at 75 min and is complete 5 min late" in late.message
    assert "B2 waited 10 min for pipe Header (B1 held it from 60 min)" in late.message
    assert (late.time, late.batch, late.causes) == (75, 1, (0,))


def test_a_wait_records_the_station_and_its_holder():
    mixers = [{"name": name, "group": "g", "last_product": "B"} for name in ("M1", "M2")]
    scenario = plant(mixers=mixers, cleaning={"default": 20, "stations": 1})
    result = run(scenario, "a M1", ("a M2", {"start": 20}))
    assert result.timeline.waits == [("cleaning", 1, 0, 1200, "station", "Station 1", 0)]
    assert "waited 20 min for a cleaning station (B1 held Station 1" in result.findings[0].message


def test_a_batch_that_stands_too_long_is_told_how_much_later_to_start():
    products = [{"name": "A", "max_hold": 4}, {"name": "B"}]
    scenario = plant(products=products, tanks=tanks(), pipes=header())
    (hold,) = run(scenario, "a M1", "a M2").findings
    assert "start mixing it 6 min later" in hold.message.lower()
    assert run(scenario, "a M1", ("a M2", {"start": 6})).valid


def test_messages_are_on_the_clock_when_the_scenario_has_a_start():
    scenario = plant(start="2027-03-01 06:00")
    (late,) = run(scenario, "a M1", ("a M1", {"start": "06:30"})).findings
    assert "at Mon 07:00, 30 min after its planned Mon 06:30" in late.message


def test_a_searchs_own_schedule_is_checked_like_any_other():
    contradictory = (Batch("a", "M1", priority=1, start=600), Batch("a", "M1", priority=2, start=0))
    with pytest.raises(InputError, match="planned to start later"):
        within_horizon(plant(), contradictory)
