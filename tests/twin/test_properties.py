"""What must hold in every replay, on random plants that use every rule."""

import random
from collections import Counter, defaultdict
from itertools import pairwise

import pytest

from scenarios.studies.usage import full_spans, usage_of
from tests.random_plants import TICK, random_scenario, random_schedule
from twin.plant.plant import Plant
from twin.replays import replay


@pytest.fixture(scope="module")
def replays():
    found = []
    for seed in range(2000):
        rng = random.Random(seed)
        scenario = random_scenario(rng, most_ordered=rng.choice([1, 8]))
        found.append(replay(scenario, random_schedule(rng, scenario, rng.choice([5, 12]))))
    return found


def test_mass_balances(replays):
    for result in replays:
        scenario, timeline = result.scenario, result.timeline
        supplied, accounted, ordered = Counter(), Counter(), Counter()
        for tank in scenario.tanks:
            supplied[tank.product] += tank.stock
        for product in scenario.products:
            supplied[product.name] += product.stock
        for run in timeline.runs:
            supplied[run.product] += run.amount * run.delivered
        for (_, product), level in {(c.tank, c.product): c.level for c in timeline.levels}.items():
            accounted[product] += level
        for pickup in timeline.pickups:
            accounted[scenario.orders[pickup.order].product] += pickup.drawn
        for order in scenario.orders:
            ordered[order.product] += order.amount
        assert supplied == accounted
        assert timeline.surplus == {
            p.name: supplied[p.name] - ordered[p.name] for p in scenario.products
        }


def test_no_tank_overflows_or_runs_below_empty(replays):
    for result in replays:
        tanks = Plant.of(result.scenario).tanks
        for change in result.timeline.levels:
            assert change.level >= 0
            assert change.tank is None or change.level <= tanks[change.tank].capacity


def test_no_mixer_pipe_or_station_is_overbooked(replays):
    for result in replays:
        bookings = defaultdict(list)
        for activity in result.timeline.activities:
            for name in (activity.mixer, *activity.equipment):
                bookings[name].append((activity.start, activity.end))
        for spans in bookings.values():
            assert all(first[1] <= second[0] for first, second in pairwise(sorted(spans)))
        cleanings = [a for a in result.timeline.activities if a.phase == "cleaning"]
        for cleaning in cleanings:
            at_once = sum(other.start <= cleaning.start < other.end for other in cleanings)
            assert at_once <= (result.scenario.cleaning.stations or at_once)


def test_nothing_runs_into_downtime(replays):
    for result in replays:
        plant = Plant.of(result.scenario)
        for activity in result.timeline.activities:
            for stop in (stop for stop in result.scenario.downtime if not stop.crew):
                overlaps = activity.start < stop.end and activity.end > stop.start
                begins = overlaps and stop.start <= activity.start
                broken = overlaps if stop.effect == "stop" else begins
                assert not (broken and plant.named(stop.mixers, activity.mixer))


def test_mixing_takes_its_time_outside_the_pauses_and_after_the_release(replays):
    paused = 0
    for result in replays:
        plant = Plant.of(result.scenario)
        for run in (run for run in result.timeline.runs if run.start is not None):
            pauses = [
                range(stop.start, stop.end)
                for stop in result.scenario.downtime
                if stop.effect == "pause" and plant.named(stop.mixers, run.mixer)
            ]
            working = [
                not any(t in p for p in pauses) for t in range(run.start, run.mix_end, TICK // 5)
            ]
            paused += not all(working)
            if run.start % (TICK // 5) == 0:
                assert (
                    sum(working) * (TICK // 5)
                    == plant.mixing_times[run.recipe][run.number][run.mixer]
                )
                assert working[-1]
            assert run.start >= plant.products[run.product].release
    assert paused > 100


def test_waits_account_for_all_the_time_in_a_mixer(replays):
    for result in replays:
        for run in (run for run in result.timeline.runs if run.end is not None):
            busy = sum(a.end - a.start for a in result.timeline.activities if a.batch == run.row)
            waits = sum(w.end - w.start for w in result.timeline.waits_by_batch[run.row])
            full = sum(end - start for start, end in full_spans(result.timeline, run).values())
            left = run.ready if run.leaves == "stay" else run.end
            before = None if run.before is None else result.timeline.runs[run.before]
            entered = before.ready if before and before.leaves == "stay" else run.entered
            assert busy + waits + full == left - entered


def test_a_batch_goes_step_by_step_and_a_mixer_holds_one_at_a_time(replays):
    for result in replays:
        runs = result.timeline.runs
        for run in (run for run in runs if run.start is not None):
            assert run.before is None or run.start >= runs[run.before].ready
            if run.previous is not None:
                previous = runs[run.previous]
                assert run.start >= previous.end >= previous.mix_end
                assert previous.leaves != "feed" or previous.end >= runs[previous.after].start


def test_no_one_is_taken_who_is_at_work_or_away(replays):
    for result in replays:
        bookings = result.timeline.bookings
        for place, own in enumerate(bookings):
            size = next(crew.size for crew in result.scenario.crews if crew.name == own.crew)
            taken = sum(
                b.number for b in bookings[:place] if b.crew == own.crew and b.end > own.start
            )
            away = sum(
                stop.count or size
                for stop in result.scenario.downtime
                if stop.crew == own.crew and stop.start <= own.start < stop.end
            )
            assert own.number <= size - taken - away


def test_a_swing_tank_changes_product_only_when_it_is_empty(replays):
    changed = 0
    for result in replays:
        latest = {}
        for change in (change for change in result.timeline.levels if change.tank):
            before, latest[change.tank] = latest.get(change.tank, change), change
            assert before.product == change.product or before.level == 0
            changed += before.product != change.product
    assert changed > 30


def test_usage_and_the_critical_chain_account_for_all_the_time(replays):
    for result in replays:
        usage = usage_of(result)
        assert all(min(times.values()) >= 0 for times in usage.mixers.values())
        edges = [0, *(link.end for link in usage.chain)]
        assert [link.start for link in usage.chain] == edges[:-1]
        assert edges[-1] == result.timeline.makespan


def test_a_valid_result_replays_to_itself(replays):
    valid = [result for result in replays if result.valid]
    assert len(valid) > 300
    for result in valid:
        again = replay(result.scenario, result.timed_schedule)
        assert again.valid
        assert again.timeline.activities == result.timeline.activities
        assert again.timed_schedule == result.timed_schedule


def test_every_finding_names_its_subject(replays):
    findings = [finding for result in replays for finding in result.findings]
    assert len({finding.kind for finding in findings}) == 10
    assert all(finding.subject in finding.message for finding in findings)
    assert not any("None" in finding.message or ": ." in finding.message for finding in findings)
