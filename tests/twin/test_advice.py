"""A number that a finding proposes removes that finding, when it is applied as a planner would."""

import random
import re
from collections import Counter
from dataclasses import replace

from tests.random_plants import random_scenario, random_schedule
from twin.plant.schedule import Batch, batch_order
from twin.plant.units import MILLIONTHS
from twin.replays import replay

MINUTES = r"([\d.]+) min"


def changed(things, name, **values):
    return tuple(replace(thing, **values) if thing.name == name else thing for thing in things)


def move_pickup(result, finding, minutes):
    orders = changed(result.scenario.orders, finding.subject, due=round(60 * float(minutes)))
    return replace(result.scenario, orders=orders), result.schedule


def add_room(result, finding, amount):
    tank = next(tank for tank in result.scenario.tanks if tank.name == finding.equipment[-1])
    capacity = tank.capacity + round(float(amount) * MILLIONTHS)
    tanks = changed(result.scenario.tanks, tank.name, capacity=capacity)
    return replace(result.scenario, tanks=tanks), result.schedule


def add_batches(result, _, count, recipe, mixers):
    last = result.schedule[batch_order(result.schedule)[-1]] if result.schedule else Batch("", "")
    by_start = last.priority is None and all(batch.start is not None for batch in result.schedule)
    start = last.start if by_start else None
    steps = next(own.steps for own in result.scenario.recipes if own.name == recipe)
    rows = tuple(
        Batch(recipe, mixer, f"N{n}", last.priority, start=start, step=step.name or None)
        for n in range(1 if count == "a" else int(count))
        for step, mixer in zip(steps, re.findall(r"M\d+", mixers), strict=True)
    )
    return result.scenario, result.schedule + rows


def put_before(result, _, label, other, priority):
    row, other = (
        next(r.row for r in result.timeline.runs if r.label == own) for own in (label, other)
    )
    order = batch_order(result.schedule)
    order.remove(row)
    order.insert(order.index(other), row)
    ranks = [order.index(n) for n in range(len(order))]
    if priority:
        ranks = [float(priority) if n == row else b.priority for n, b in enumerate(result.schedule)]
    untimed = dict.fromkeys(("clean_start", "start", "transfer_start", "end"))
    rows = (replace(b, priority=ranks[n], **untimed) for n, b in enumerate(result.schedule))
    return result.scenario, tuple(rows)


def plan_start(result, finding, minutes, pushing):
    rows, start = list(result.schedule), round(60 * float(minutes))
    order, mixer = batch_order(result.schedule), rows[finding.batch].mixer
    rows[finding.batch] = replace(rows[finding.batch], start=start)
    for row in order[order.index(finding.batch) :] if pushing else ():
        if rows[row].mixer == mixer and rows[row].start is not None:
            rows[row] = replace(rows[row], start=max(start, rows[row].start))
    return result.scenario, tuple(rows)


def plan_end(result, finding, minutes):
    rows = list(result.schedule)
    rows[finding.batch] = replace(rows[finding.batch], end=round(60 * float(minutes)))
    return result.scenario, tuple(rows)


ADVICE = {
    rf"ove the pick-up to {MINUTES}": move_pickup,
    r"needs ([\d.]+) t more room": add_room,
    r"add (a|\d+) batch(?:es)? of (\w+) \(.*\), last on ([^.]+)": add_batches,
    rf"lan its start for {MINUTES}( \(and no batch)?": plan_start,
    rf"min later, at {MINUTES}( \(and no batch)?": plan_start,
    r"Put (X\S+ \S+) before (.+) on M\d+(?:\D+priority ([-\d.]+))?.*is stuck": put_before,
    rf"lan its end for {MINUTES}": plan_end,
}


def identity(finding):
    of_a_step = finding.kind in ("late_start", "late_end", "hold_exceeded")
    return finding.kind, finding.batch if of_a_step else finding.subject


def test_advice_works_on_random_plants():
    applied = Counter()
    for seed in range(1800):
        rng = random.Random(seed)
        scenario = random_scenario(rng)
        result = replay(scenario, random_schedule(rng, scenario, 7))
        for finding in result.findings:
            for pattern, apply in ADVICE.items():
                if found := re.search(pattern, finding.message):
                    after = replay(*apply(result, finding, *found.groups()))
                    left = set(map(identity, after.findings))
                    assert identity(finding) not in left, (seed, finding.message)
                    applied[pattern] += 1
    assert all(applied[pattern] >= 15 for pattern in ADVICE), applied
