"""The scenario in which the facts can be replayed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import inf

from twin.following.account import Account
from twin.following.rows import Followed, Steps
from twin.plant.actuals import Actuals, PickupReport
from twin.plant.plant import Plant
from twin.plant.scenario import Downtime, Order, Scenario, UnderWay

HeldUp = Callable[[int, str | None], int]  # from the end of a mixer's work, to its new end


def amended(
    scenario: Scenario, batches: list[Steps], actuals: Actuals, account: Account
) -> Scenario:
    """With the outages, and tanks that may hold what was put into them."""
    outages = []
    for outage in actuals.outages:
        since = account.now if outage.since is None else outage.since
        if since < outage.until:
            outages.append(Downtime(since, outage.until, (outage.mixer,), effect="pause"))
        else:
            until, since_then = account.say.time(outage.until), account.say.time(since)
            message = f"{outage.mixer} is down until {until}, which is not after {since_then}."
            account.refuse(f"{message} If that is over, say when it went down.", outage.place)
    known = {(d.end, d.mixers, d.effect) for d in scenario.downtime if d.start <= 0}
    outages = [d for d in outages if (d.end, d.mixers, d.effect) not in known and d.end > 0]
    tanks = {tank.name: tank for tank in scenario.tanks}
    products = {recipe.name: recipe.product for recipe in scenario.recipes}
    for row in (steps[-1] for steps in batches):
        tank, product = tanks.get(row.batch.tank or ""), products[row.batch.recipe]
        if tank and product not in tank.may_hold:
            tanks[tank.name] = replace(tank, also=(*tank.also, product))
            account.departures.append(
                f"{row.label} is reported in {tank.name}, which may not hold {product}. The new "
                "scenario lets it."
            )
    held_up = _holding_up(scenario, outages)
    for steps in batches:
        _amend_entries(steps, held_up)
    return replace(scenario, downtime=(*scenario.downtime, *outages), tanks=tuple(tanks.values()))


def with_outage(scenario: Scenario, outage: Downtime) -> Scenario:
    """Work under way ends when its entry says, whatever the downtime, so it is put off here.

    It cannot have been kept clear of an outage, which then pauses.
    """
    pause = replace(outage, effect="pause")
    held_up, begun = _holding_up(scenario, [pause]), Plant.of(scenario).begun
    entries = tuple(
        replace(
            own.entry,
            until=held_up(own.entry.until, own.entry.mixer),
            end=own.entry.end and held_up(own.entry.end, begun[own.latest].entry.mixer),
        )
        for own in begun
    )
    mixers = tuple(replace(m, clean_until=held_up(m.clean_until, m.name)) for m in scenario.mixers)
    hit = (entries, mixers) != (scenario.under_way, scenario.mixers)
    downtime = (*scenario.downtime, pause if hit else outage)
    return replace(scenario, under_way=entries, mixers=mixers, downtime=downtime)


def _amend_entries(steps: Steps, held_up: HeldUp) -> None:
    begun = [(row, row.entry) for row in steps if row.entry]
    for row, entry in begun:
        until = row.told("mix_end")
        until = held_up(entry.until, entry.mixer) if until is None else until
        until = until if entry.mixer else min(until, 0)
        end = entry.end and held_up(entry.end, begun[-1][1].mixer)
        end = end if end is None or row.told("end") is None else row.told("end")
        tank = entry.tank if entry.end is not None else row.batch.tank
        row.entry = replace(entry, recipe=row.batch.recipe, until=until, end=end, tank=tank)
        if row is begun[-1][0] and (until > 0 or row.scrapped):
            row.entry = replace(row.entry, end=None, pipes=())
    for row, entry in begun[:-1]:
        drawing = steps[len(begun) - 1].entry
        if row.entry and drawing and row.told("end") is None and entry.end == begun[-1][1].until:
            row.entry = replace(row.entry, end=drawing.until)  # it feeds to the last


def _holding_up(scenario: Scenario, outages: list[Downtime]) -> HeldUp:
    """What is put off may run into a further pause, such as the night's."""
    before = Plant.of(scenario)
    after = cache(lambda: Plant(replace(scenario, downtime=(*scenario.downtime, *outages))))

    def held_up(time: int, mixer: str | None) -> int:
        if mixer is None or not any(
            before.named(outage.mixers, mixer) and max(outage.start, 0) < time for outage in outages
        ):
            return time
        work = time - before.calendars[mixer].pauses.within(0, time)
        return max(time, after().calendars[mixer].end_of(0, work))

    return held_up


def within_facts(scenario: Scenario, rows: list[Followed]) -> Scenario:
    """What was going on at the start ends in time for what is reported after it."""
    latest = {
        row.batch.mixer: row.by.get("clean_start")
        for row in reversed(rows)
        if row.by and not row.entry
    }
    mixers = (
        mixer
        if (by := latest.get(mixer.name)) is None
        else replace(mixer, clean_until=max(0, min(mixer.clean_until, by)))
        for mixer in scenario.mixers
    )
    entries = (_entry_within_facts(row, row.entry) for row in rows if row.entry)
    return replace(scenario, mixers=tuple(mixers), under_way=tuple(entries))


def _entry_within_facts(row: Followed, entry: UnderWay) -> UnderWay:
    until = min(entry.until, row.by.get("mix_end", entry.until))
    end = None if entry.end is None else min(entry.end, row.by.get("end", entry.end))
    planned = row.estimates.get("transfer_start", entry.transfer_start)
    return replace(entry, until=until, end=end, transfer_start=planned)


def drawing_orders(
    scenario: Scenario, pickups: dict[int, PickupReport], now: int
) -> tuple[Order, ...]:
    """One that was collected takes what it got before any other, and one that was not, nothing."""
    orders = list(scenario.orders)
    for position, report in pickups.items():
        order, amount = orders[position], collected(scenario, report, now)
        time = report.time if report.time is not None else now if order.due is None else order.due
        due = min(time, now) if amount else None
        orders[position] = replace(order, amount=amount, due=due, priority=-inf)
    return tuple(orders)


def collected(scenario: Scenario, report: PickupReport, now: int) -> int:
    """A part that was collected before the start is off the order already."""
    time = now if report.time is None else report.time
    if not report.collected or time > now or (time < 0 and report.amount is not None):
        return 0
    whole = scenario.orders[report.order].amount
    return whole if report.amount is None else min(whole, report.amount)


def able_plant(scenario: Scenario, batches: list[Steps]) -> Plant:
    """In which a batch with facts can run wherever it is said to be."""
    plant = Plant(scenario)
    for steps in (steps for steps in batches if any(row.facts or row.scrapped for row in steps)):
        for row in (row for row in steps if not row.entry):
            times = plant.mixing_times[row.batch.recipe][row.number]
            times.setdefault(row.batch.mixer, max(times.values(), default=1))
    return plant
