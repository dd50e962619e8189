"""Following random plants: the rest of a plan, and what facts do to it."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from scenarios.files.scenario import build_scenario
from scenarios.files.schema.scenario import scenario_document
from tests.random_plants import TICK, random_scenario, random_schedule
from twin.errors import InputError
from twin.following.advancing import advance_to
from twin.plant.actuals import MOMENTS, Actuals, LevelReport, OutageReport, PickupReport, StepReport
from twin.replays import replay


def random_case(seed):
    rng = random.Random(seed)
    scenario = random_scenario(rng, most_mixers=rng.choice([2, 4, 7]), works=rng.choice([0, 0.85]))
    whole = replay(scenario, random_schedule(rng, scenario, 20))
    if rng.random() < 0.3 and not any(f.kind == "deadlock" for f in whole.findings):
        timed = zip(whole.timed_schedule, whole.schedule, strict=True)
        whole = replay(
            scenario,
            tuple(
                new if new.start is not None else replace(new, tank=old.tank) for new, old in timed
            ),
        )
    last = whole.timeline.last_end
    return rng, whole, rng.choice([rng.randint(0, last // TICK + 1) * TICK, rng.randint(0, last)])


def future(replayed, since, shift):
    """All that happens from a moment on."""
    events = {
        (run.name, run.step, moment): (time + shift, run.tank, run.pipes)
        for run in replayed.timeline.runs
        for moment, time in zip(MOMENTS, run.times, strict=True)
        if time is not None and time + shift > since
    }
    orders = replayed.scenario.orders
    for pickup in replayed.timeline.pickups:
        if pickup.completed is None or pickup.completed + shift > since:
            events[orders[pickup.order].name] = pickup.completed is not None and pickup.delay
    return events, replayed.surplus


@pytest.mark.parametrize("block", range(3))
def test_without_actuals_the_rest_replays_as_it_would_have(block):
    seen = Counter()
    for seed in range(block * 400, (block + 1) * 400):
        rng, whole, now = random_case(seed)
        first = advance_to(whole.scenario, whole.schedule, now, Actuals())
        assert future(first.replay, now, now) == future(whole, now, 0), seed
        more = rng.choice([0, 1, TICK, rng.randint(0, 4 * TICK)])
        second = advance_to(first.scenario, first.schedule, more, Actuals())
        assert future(second.replay, now + more, now + more) == future(whole, now + more, 0), seed
        seen["cleaning"] += any(mixer.clean_until for mixer in first.scenario.mixers)
        for entry in first.scenario.under_way:
            seen["feed" if entry.end and entry.step else "transfer" if entry.end else ""] += 1
            seen["crew"] += entry.worked is not None
    assert min(seen[what] for what in ("cleaning", "feed", "transfer", "crew")) >= 3, seen


def test_reports_of_all_that_went_as_planned_change_nothing():
    for seed in range(300):
        rng, whole, now = random_case(seed)
        share = rng.choice([0.3, 1])
        reports = tuple(
            StepReport(run.name, run.step, **times)
            for run in whole.timeline.runs
            if (
                times := {
                    m: t
                    for m, t in zip(MOMENTS, run.times, strict=True)
                    if t is not None and t < now and rng.random() < share
                }
            )
        )
        later = advance_to(whole.scenario, whole.schedule, now, Actuals(reports))
        assert future(later.replay, now, now) == future(whole, now, 0), seed
        assert (
            later.departures
            == advance_to(whole.scenario, whole.schedule, now, Actuals()).departures
        )


def random_actuals(rng, scenario, runs, now):
    steps = []
    for run in (run for run in runs if rng.random() < 0.35):
        shift = rng.randint(-3, 3) * TICK
        known = zip(MOMENTS, run.times, strict=True)
        times = {m: t + shift for m, t in known if t is not None and rng.random() < 0.4}
        mixer = rng.choice(scenario.mixers).name if rng.random() < 0.1 else None
        tank = rng.choice(scenario.tanks).name if scenario.tanks and rng.random() < 0.1 else None
        scrapped = rng.random() < 0.1
        steps.append(StepReport(run.name, run.step, None, mixer, tank, **times, scrapped=scrapped))
    if rng.random() < 0.3:
        recipe, mixer = rng.choice(scenario.recipes), rng.choice(scenario.mixers).name
        step = rng.choice(recipe.steps).name or None
        steps.append(StepReport(f"U{now}", step, recipe.name, mixer, start=rng.randint(0, now)))
    return Actuals(
        tuple(steps),
        tuple(
            LevelReport(rng.randint(0, t.capacity), t.name)
            for t in scenario.tanks
            if rng.random() < 0.1
        ),
        tuple(
            PickupReport(n, rng.random() < 0.5)
            for n in range(len(scenario.orders))
            if rng.random() < 0.2
        ),
        tuple(OutageReport(m.name, now + TICK) for m in scenario.mixers if rng.random() < 0.1),
    )


def test_any_reports_give_a_state_that_can_be_saved_and_replayed_or_are_refused():
    taken = 0
    for seed in range(600):
        rng, whole, now = random_case(seed)
        for _ in range(2):
            actuals = random_actuals(rng, whole.scenario, whole.timeline.runs, now)
            try:
                later = advance_to(whole.scenario, whole.schedule, now, actuals)
            except InputError:
                break
            taken, whole, now = taken + 1, later.replay, rng.randint(0, 3 * TICK)
            plain = replace(later.scenario, pipes=())  # random pipes may lead nowhere
            plain = replace(plain, under_way=tuple(replace(e, pipes=()) for e in plain.under_way))
            assert build_scenario(scenario_document(plain)).under_way == plain.under_way, seed
            waiting = {(row.name, row.step) for row in later.schedule}
            for report in actuals.steps:
                begun = report.start is not None and report.start <= round(later.minutes * 60)
                assert not (begun and (report.batch, report.step) in waiting), seed
    assert taken > 600
