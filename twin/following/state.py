"""From a replay that was stopped at the present to a scenario that starts there."""

from collections.abc import Iterator
from dataclasses import replace

from twin.following.account import Account
from twin.following.amending import collected
from twin.following.shifting import shifted
from twin.following.simulation import Following
from twin.plant.actuals import PickupReport
from twin.plant.scenario import Mixer, Order, Scenario, Tank, UnderWay
from twin.plant.schedule import last_number
from twin.records.timeline import BatchRun


def state_of(
    scenario: Scenario, past: Following, pickups: dict[int, PickupReport], account: Account
) -> Scenario:
    later, storage = shifted(scenario, past.present), past.storage
    queues = {queue[0].mixer: queue for queue in past.queues}
    packed = {name: storage.store_of(None, name).level for name in past.plant.packed}
    return replace(
        later,
        products=tuple(replace(p, stock=packed.get(p.name, 0)) for p in later.products),
        mixers=tuple(_mixer(m, queues.get(m.name, []), past) for m in scenario.mixers),
        tanks=tuple(_tank(tank, past, account) for tank in scenario.tanks),
        pipes=tuple(
            replace(pipe, last_product=past.pipework.carried.get(place)) if pipe.flush else pipe
            for place, pipe in enumerate(scenario.pipes)
        ),
        orders=tuple(_orders(scenario, past, pickups)),
        under_way=tuple(_entries(past)),
        last_batch_number=last_number(scenario, (run.name for run in past.runs)),
    )


def _mixer(mixer: Mixer, queue: list[BatchRun], past: Following) -> Mixer:
    mixer = replace(mixer, clean_until=max(0, mixer.clean_until - past.present))
    for run in queue:
        if run.start is not None:
            mixer = Mixer(mixer.name, mixer.group, run.product)
        elif (end := past.ends.get((run.row, "cleaning"))) is not None:
            mixer = replace(mixer, cleaned_for=run.product, clean_until=max(0, end - past.present))
    return mixer


def _tank(tank: Tank, past: Following, account: Account) -> Tank:
    store = past.storage.store_of(tank.name, None)
    level = min(store.level, max(0, tank.capacity - store.reserved))
    if level < store.level:
        account.departures.append(
            f"{tank.name} would hold {account.say.amount(store.level - level)} more than it can. "
            "It is taken to be full, and the rest is not counted. Report its level."
        )
    others = tuple(product for product in tank.may_hold if product != store.product)
    also = tank.also if store.product == tank.product else others
    return replace(tank, product=store.product, stock=level, also=also)


def _orders(
    scenario: Scenario, past: Following, pickups: dict[int, PickupReport]
) -> Iterator[Order]:
    drawn, now = {pickup.order: pickup for pickup in past.pickups}, past.present
    for position, order in enumerate(scenario.orders):
        due, pickup = order.due, drawn.get(position)
        if report := pickups.get(position):
            gone = collected(scenario, report, now)
            due = report.time if report.time is not None and report.time > now else due
            complete = gone == order.amount
        else:
            gone, complete = (pickup.drawn, pickup.completed is not None) if pickup else (0, False)
        if not complete:
            yield replace(order, amount=order.amount - gone, due=None if due is None else due - now)


def _entries(past: Following) -> Iterator[UnderWay]:
    runs, waiting = past.runs, 0
    following = {run.previous: run for run in runs}
    for run in sorted(runs, key=lambda run: run.rank):
        if run.start is None:
            waiting += 1
            continue
        last = run
        while last.after is not None:
            last = runs[last.after]
        if last.end is not None or past.rows[last.row].scrapped:
            continue
        behind = following.get(run.row)
        # Two rows of one batch that follow each other on a mixer need no cleaning between them.
        goes_on_here = bool(
            run.step and behind and behind.name == run.name and behind.start is None
        )
        latest = run.after is None or runs[run.after].start is None
        if latest or goes_on_here or (run.end is None and run.leaves == "feed"):
            entry = _entry(past, run, latest, run.end is None or goes_on_here)
            yield replace(entry, behind=waiting) if run.after is None else entry


def _entry(past: Following, run: BatchRun, latest: bool, on_mixer: bool) -> UnderWay:
    now, old = past.present, run.under_way
    until = old.until if old else past.ends[run.row, "mixing"]
    entry = UnderWay(run.name, run.recipe, until - now, run.step, run.mixer if on_mixer else None)
    entry = replace(entry, max_hold=old.max_hold if old else None)
    worked, began = (old.worked, 0) if old else (0, run.start or 0)
    step = past.plant.recipes[run.recipe].steps[run.number]
    if worked is not None and until > now and (step.needs or step.feed):
        paused = past.plant.calendars[run.mixer].pauses.within(began, now)
        entry = replace(entry, worked=worked + now - began - paused)
    if not latest:
        return replace(entry, end=max(until, past.fed(run) if run.end is None else run.end) - now)
    if run.after is not None:
        return entry
    if run.transfer_start is not None:
        return replace(entry, tank=run.tank, pipes=run.pipes, end=past.transfers[run.row][1] - now)
    planned = (past.transfer_from(run) or 0) - now
    return replace(
        entry, tank=past.schedule[run.row].tank, transfer_start=planned if planned > 0 else None
    )
