"""Puts each broken rule into words: what happened, why, and what would mend it.

Those of batches are here, and those of orders in `order_wording`.
"""

from collections import defaultdict
from math import inf

from twin.findings.advice import Adviser, Simulate, Start
from twin.findings.breaches import Breach, breaches
from twin.findings.causes import Causes, Reason, involved
from twin.findings.finding import Finding
from twin.findings.order_wording import OrderWriter
from twin.plant.notation import Notation, listed, sentence
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule
from twin.records.scores import Kind
from twin.records.timeline import BatchRun, Timeline


def explain(
    plant: Plant, schedule: Schedule, timeline: Timeline, simulate: Simulate
) -> tuple[Finding, ...]:
    """All findings, causes before their consequences."""
    broken = list(breaches(plant, schedule, timeline))
    if not broken:
        return ()
    writer = _Writer(plant, schedule, timeline, simulate)
    broken.sort(key=writer.causal_order)
    orders = OrderWriter(plant, timeline, writer.say, writer.causes, writer.adviser)
    writers = {"shortfall": orders, "late_order": orders}
    return tuple(getattr(writers.get(kind, writer), kind)(position) for kind, position, _ in broken)


class _Writer:
    """Has a method for each kind of finding about a batch."""

    def __init__(
        self, plant: Plant, schedule: Schedule, timeline: Timeline, simulate: Simulate
    ) -> None:
        self.plant = plant
        self.adviser = Adviser(plant, schedule, timeline, simulate)
        self.schedule = schedule
        self.timeline = timeline
        self.runs = timeline.runs
        self.say = Notation(plant.scenario, timeline.makespan)
        self.causes = Causes(timeline, self.say)
        self.products = dict.fromkeys(run.product for run in self.runs)
        self.final_levels = {change.tank: change.level for change in timeline.levels}
        self.queued: dict[str, list[BatchRun]] = defaultdict(list)
        for run in sorted(self.runs, key=lambda run: run.rank):
            if run.runnable and run.entered is None:
                self.queued[run.mixer].append(run)

    def causal_order(self, breach: Breach) -> tuple[float, int]:
        """When the damage was done; in one instant, what ends comes before what begins."""
        if breach.kind == "wrong_mixer":
            return -1, 0
        if breach.kind == "shortfall":
            return inf, 0
        if breach.kind == "late_order":
            completed = self.timeline.pickups[breach.position].completed
            return inf if completed is None else completed, 2
        run = self.runs[breach.position]
        if breach.kind in ("late_start", "forbidden_sequence"):
            return run.start or 0, 3
        return (run.end or 0, 1) if breach.kind == "late_end" else (run.mix_end or 0, 0)

    def wrong_mixer(self, row: int) -> Finding:
        run = self.runs[row]
        able = list(self.plant.mixing_times[run.recipe])
        others = [
            recipe.name
            for recipe in self.plant.scenario.recipes
            if recipe.product == run.product and run.mixer in self.plant.mixing_times[recipe.name]
        ]
        remedies = [f"move it to {listed(able, 5, 'or')}"] if able else []
        remedies += [f"use recipe {listed(others, 5, 'or')}"] if others else []
        message = (
            f"{run.name} is on {run.mixer}, which cannot run recipe {run.recipe}, so its "
            f"{self.say.amount(run.amount)} of {run.product} are not made. "
            f"{sentence(', or '.join(remedies) or 'take it out')}"
        )
        planned = self.schedule[row].start or 0
        return Finding("wrong_mixer", run.name, planned, message, row, (run.mixer,))

    def forbidden_sequence(self, row: int) -> Finding:
        run = self.runs[row]
        before = self.plant.mixers[run.mixer].last_product
        after = f"{before}, which the mixer made last"
        if run.previous is not None:
            before = self.runs[run.previous].product
            after = f"{self.runs[run.previous].name} ({before})"
        between = [
            product
            for product in self.products
            if not self.plant.forbids(run.mixer, before, product)
            and not self.plant.forbids(run.mixer, product, run.product)
            and any(
                recipe.product == product and run.mixer in self.plant.mixing_times[recipe.name]
                for recipe in self.plant.scenario.recipes
            )
        ]
        remedies = [f"put a batch of {listed(between, 3, 'or')} before it"] * bool(between)
        remedies += ["change the order of the batches"] * (
            run.previous is not None and before != run.product
        )
        remedies += ["move it to another mixer"] * (len(self.plant.mixing_times[run.recipe]) > 1)
        message = (
            f"{run.name} ({run.product}) starts on {run.mixer} at {self.say.time(run.start or 0)} "
            f"after {after}, and {run.product} must not follow {before} there. "
            f"{sentence(', or '.join(remedies) or 'it needs another recipe or mixer')}"
        )
        rows = () if run.previous is None else (run.previous,)
        return Finding(
            "forbidden_sequence", run.name, run.start or 0, message, row, (run.mixer,), rows
        )

    def no_route(self, row: int) -> Finding:
        run, tank = self.runs[row], self.schedule[row].tank
        tanks = [t.name for t in self.plant.scenario.tanks if t.product == run.product]
        if not tanks:
            reason = f"no tank holds {run.product}. It needs a tank for its "
            reason += f"{self.say.amount(run.amount)}."
        else:
            connected = [
                mixer
                for mixer in self.plant.mixing_times[run.recipe]
                if self.plant.usable_routes(mixer, run.product, tank)
            ]
            remedies = ["lay a pipe"]
            if connected:
                remedies.insert(0, f"move it to {listed(connected, 5, 'or')}")
            if self.plant.usable_routes(run.mixer, run.product):
                remedies.insert(0, "leave its tank open")
            reason = (
                f"no pipes lead from there to tank {tank or listed(tanks, 5, 'or')} for its "
                f"{self.say.amount(run.amount)} of {run.product}. "
                f"{sentence(', or '.join(remedies))}"
            )
        return self._held("no_route", run, reason, (), ())

    def tank_full(self, row: int) -> Finding:
        run = self.runs[row]
        wait = self.timeline.waits_by_batch[row][-1]
        tank = self.plant.tanks[wait.equipment or ""]
        level = self.final_levels[tank.name]
        room = self.adviser.room(run, tank.name)
        lacking = "" if room is None else f"{self.say.amount(room)} "
        reason = (
            f"tank {tank.name} holds {self.say.number(level)} of {self.say.amount(tank.capacity)} "
            f"and the batch is {self.say.amount(run.amount)}. It needs {lacking}more room"
        )
        if run.amount > tank.capacity:
            reason += ", or a smaller recipe: it would not fit even into the empty tank."
        elif self.timeline.surplus[run.product] >= 0:
            reason += f", or can be left out: the orders for {run.product} are met without it."
        else:
            reason += ", or an order that draws earlier."
        filler = () if wait.holder is None else (wait.holder,)
        return self._held("tank_full", run, reason, (tank.name,), filler)

    def late_start(self, row: int) -> Finding:
        run, planned = self.runs[row], self.schedule[row].start or 0
        start = run.start or 0
        facts = []
        if run.previous is not None:
            left = self.say.time(run.entered or 0)
            facts.append(f"{self.runs[run.previous].name} leaves the mixer at {left}")
        if run.clean_start is not None and run.clean_end is not None:
            length = self.say.duration(run.clean_end - run.clean_start)
            facts.append(f"cleaning takes {length} from {self.say.time(run.clean_start)}")
        cause = self.causes.overall(row, until_mixing=True) or self.causes.planned(run, "cleaning")
        message = (
            f"{run.name} starts mixing on {run.mixer} at {self.say.time(start)}, "
            f"{self.say.duration(start - planned)} after its planned {self.say.time(planned)}"
        )
        remedy = "plan its start later"
        if kept := self.adviser.start(run):
            remedy = f"plan its start for {self.say.time(kept.time)}{_pushing(kept)}"
        return self._delayed("late_start", run, planned, message, facts, cause, remedy)

    def late_end(self, row: int) -> Finding:
        run, planned = self.runs[row], self.schedule[row].end or 0
        start, end = run.start or 0, run.end or 0
        facts = [f"it mixes from {self.say.time(start)} to {self.say.time(run.mix_end or 0)}"]
        if transfer := end - (run.transfer_start or 0):
            flush = f", {self.say.duration(run.flush)} of it flushing" if run.flush else ""
            facts.append(f"the transfer takes {self.say.duration(transfer)}{flush}")
        message = (
            f"{run.name} has left {run.mixer} at {self.say.time(end)}, "
            f"{self.say.duration(end - planned)} after its planned {self.say.time(planned)}"
        )
        cause = self.causes.overall(row) or self.causes.planned(run, "transfer")
        remedy = f"plan its end for {self.say.time(end)}"
        return self._delayed("late_end", run, planned, message, facts, cause, remedy)

    def hold_exceeded(self, row: int) -> Finding:
        run = self.runs[row]
        mixed, limit = run.mix_end or 0, self.plant.products[run.product].max_hold or 0
        held = (run.transfer_start or 0) - mixed
        message = (
            f"{run.name} stands mixed in {run.mixer} for {self.say.duration(held)} from "
            f"{self.say.time(mixed)}, and {run.product} may stand {self.say.duration(limit)}"
        )
        cause = self.causes.own(row, "transfer") or self.causes.planned(run, "transfer")
        remedy = "mix it when it can leave sooner"
        if kept := self.adviser.start_for_hold(run):
            later = self.say.duration(kept.time - (run.start or 0))
            remedy = f"start mixing it {later} later, at {self.say.time(kept.time)}{_pushing(kept)}"
        return self._delayed("hold_exceeded", run, mixed + limit, message, [], cause, remedy)

    def _delayed(
        self,
        kind: Kind,
        run: BatchRun,
        second: int,
        headline: str,
        facts: list[str],
        cause: Reason | None,
        remedy: str,
    ) -> Finding:
        equipment = {run.mixer: None}
        if cause:
            facts = [*facts, self.causes.describe(cause, run)]
            remedy += f", or {self.causes.remedy(cause)}"
            equipment[cause.wait.equipment or run.mixer] = None
        message = f"{headline}: {'; '.join(facts)}. {sentence(remedy)}"
        rows = involved(cause, run)
        if not rows and kind == "late_start" and run.previous is not None:
            rows = (run.previous,)
        return Finding(kind, run.name, second, message, run.row, tuple(equipment), rows)

    def _held(
        self, kind: Kind, run: BatchRun, reason: str, tanks: tuple[str, ...], rows: tuple[int, ...]
    ) -> Finding:
        since = run.mix_end or 0
        message = f"{run.name} cannot leave {run.mixer} after {self.say.time(since)}: {reason}"
        if queued := [other.name for other in self.queued[run.mixer]]:
            verb = "runs" if len(queued) == 1 else "run"
            message += f" {listed(queued, None)}, queued behind it, never {verb}."
        return Finding(kind, run.name, since, message, run.row, (run.mixer, *tanks), rows)


def _pushing(start: Start) -> str:
    return " (and no batch behind it any earlier)" * start.pushes
