"""Puts each broken rule into words: what happened, why, and what would mend it."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf

from twin.findings.advice import PAUSE_ADVICE, Adviser, Simulate, Start
from twin.findings.breaches import Breach, breaches
from twin.findings.causes import Causes, Reason, wait_length
from twin.findings.draws import Draws
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule
from twin.plant.units import to_minutes
from twin.records.scores import Kind
from twin.records.timeline import BatchRun, Timeline


@dataclass(frozen=True)
class Finding:
    """One reason why a schedule cannot be released."""

    kind: Kind
    subject: str  # the batch, order or product
    second: int
    message: str
    batch: int | None = None  # the row where it shows
    equipment: tuple[str, ...] = ()
    causes: tuple[int, ...] = ()  # rows of the other batches that brought it about

    @property
    def time(self) -> float:
        """Minutes from the start."""
        return to_minutes(self.second)


def explain(
    plant: Plant, schedule: Schedule, timeline: Timeline, simulate: Simulate
) -> tuple[Finding, ...]:
    """All findings, causes before their consequences."""
    broken = list(breaches(plant, schedule, timeline))
    if not broken:
        return ()
    writer = _Writer(plant, schedule, timeline, simulate)
    broken.sort(key=writer.causal_order)
    return tuple(getattr(writer, breach.kind)(breach.position) for breach in broken)


class _Writer:
    """Has a method for each kind of finding."""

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
        self.draws = Draws(plant.scenario, timeline)
        self.final_levels = {change.tank: change.level for change in timeline.levels}
        self.blockers = {run.mixer: run for run in self.runs if run.held_for_good}
        self.queued: dict[str, list[BatchRun]] = defaultdict(list)
        self.lost: dict[str, list[BatchRun]] = defaultdict(list)
        for run in sorted(self.runs, key=lambda run: run.rank):
            if run.end is None:
                self.lost[run.product].append(run)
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
            f"{_sentence(', or '.join(remedies) or 'take it out')}"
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
            for product in dict.fromkeys(other.product for other in self.runs)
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
            f"{_sentence(', or '.join(remedies) or 'it needs another recipe or mixer')}"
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
                f"{_sentence(', or '.join(remedies))}"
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

    def shortfall(self, position: int) -> Finding:
        product = self.plant.scenario.products[position].name
        short = -self.timeline.surplus[product]
        ordered = sum(o.amount for o in self.plant.scenario.orders if o.product == product)
        reason, rows = self._why_short(product, advise=True)
        message = (
            f"{product} is {self.say.amount(short)} short: {self.say.amount(ordered)} are ordered, "
            f"and stock and batches bring {self.say.amount(ordered - short)}. {reason}"
        )
        return Finding("shortfall", product, self.timeline.makespan, message, causes=rows)

    def late_order(self, position: int) -> Finding:
        pickup = self.timeline.pickups[position]
        order = self.plant.scenario.orders[pickup.order]
        tanks = tuple(t.name for t in self.plant.scenario.tanks if t.product == order.product)
        found = f"{self.say.number(pickup.drawn_by_due)} of its {self.say.amount(order.amount)}"
        message = f"{order.name} finds {found} of {order.product} at {self.say.time(pickup.due)}"
        if pickup.due < 0:
            message = f"{order.name} was due at {self.say.time(pickup.due)}, before the start,"
        time = max(pickup.due, 0)
        if pickup.completed is None:
            reason, rows = self._why_short(order.product)
            message += f" and is never complete. {reason}"
            return Finding("late_order", order.name, time, message, None, tanks, rows)
        late = self.say.duration(pickup.delay)
        message += f" and is complete {late} late, at {self.say.time(pickup.completed)}"
        remedies, rows = [], ()
        if pickup.last_batch is None:
            message += ", from stock."
        else:
            run = self.runs[pickup.last_batch]
            cause = self.causes.overall(run.row) or self._planned(run)
            message += f", when {run.name} arrives from {run.mixer}."
            rows = _rows(cause, run)
            if cause:
                message += f" Before that, {self.causes.describe(cause)}."
                remedies.append(self.causes.remedy(cause))
            elif run.previous is not None:
                message += f" It is queued there behind {self.runs[run.previous].name}."
                if self.runs[run.previous].product != run.product:
                    remedies.append(f"make {run.name} first")
        if ahead := [self.plant.scenario.orders[o].name for o in self.draws.ahead_of(pickup)]:
            draw = "draws" if len(ahead) == 1 else "draw"
            message += f" {listed(ahead, 3)} {draw} {order.product} before it."
        if (due := self.adviser.due_time(pickup)) is not None:
            behind = " (it then draws later, too)" * (due > pickup.completed)
            remedies.append(f"move the pick-up to {self.say.time(due)}{behind}")
        remedies.append("give the order a weight if it may be late")
        message += f" {_sentence(', or '.join(remedies))}"
        if turn := self.adviser.turn(pickup):
            message += f" {turn}"
        return Finding("late_order", order.name, time, message, pickup.last_batch, tanks, rows)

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
        cause = self.causes.overall(row, until_mixing=True) or self._planned(run, "cleaning")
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
        cause = self.causes.overall(row) or self._planned(run, "transfer")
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
        cause = self.causes.own(row, "transfer") or self._planned(run, "transfer")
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
        message = f"{headline}: {'; '.join(facts)}. {_sentence(remedy)}"
        rows = _rows(cause, run)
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

    def _planned(self, run: BatchRun, step: str | None = None) -> Reason | None:
        """The planned time that last held the batch back."""
        for wait in reversed(self.timeline.waits_by_batch[run.row]):
            if wait.cause == "planned" and step in (None, wait.step):
                return Reason(wait_length(wait), wait)
        return None

    def _why_short(self, product: str, advise: bool = False) -> tuple[str, tuple[int, ...]]:
        lost = self.lost[product]
        roots = {
            root.row: root for root in (self.blockers[r.mixer] if r.runnable else r for r in lost)
        }
        sentences = []
        if lost:
            troubles = [
                f"{root.name} being held in {root.mixer}"
                if root.runnable
                else f"{root.name} being on the wrong mixer"
                for root in roots.values()
            ]
            total = self.say.amount(sum(run.amount for run in lost))
            sentences.append(
                f"This follows from {listed(troubles)}: {total} in "
                f"{listed([run.name for run in lost])} never reach storage. Mend that first."
            )
        unplanned = -self.timeline.surplus[product] - sum(run.amount for run in lost)
        if unplanned > 0:
            lacks = f"The schedule plans {self.say.amount(unplanned)} too little"
            advice = self._more_batches(product, unplanned) if advise and not lost else "."
            sentences.append(lacks + advice)
        return " ".join(sentences), tuple(roots)

    def _more_batches(self, product: str, amount: int) -> str:
        """The end of a sentence."""
        plant = self.plant
        recipes = [
            recipe
            for recipe in plant.scenario.recipes
            if recipe.product == product and plant.mixing_times[recipe.name]
        ]
        if not recipes:
            return ", and no mixer has a recipe for it. Add one, or cut the order."
        if more := self.adviser.addition(recipes, amount):
            batches = "a batch" if more.batches == 1 else f"{more.batches} batches"
            size = f"{self.say.amount(more.recipe.amount)} a batch"
            return f": add {batches} of {more.recipe.name} ({size}), last on {more.mixer}."
        if plant.endless and all(
            plant.past_horizon(plant.calendars[mixer].done_by(0, time))
            for recipe in recipes
            for mixer, time in plant.mixing_times[recipe.name].items()
        ):
            return f", and no batch of it fits between two stops. {PAUSE_ADVICE}."
        if self.adviser.gave_up:
            return "."
        storage = "its tanks and pipes, and at " * (product not in plant.packed)
        return (
            ", but more batches at the end of a mixer's list would not mend that. "
            f"Look at {storage}what it may follow, and at batches that are held."
        )


def _rows(cause: Reason | None, subject: BatchRun) -> tuple[int, ...]:
    involved = () if cause is None else (cause.wait.holder, cause.wait.batch)
    return tuple(row for row in involved if row is not None and row != subject.row)


def _pushing(start: Start) -> str:
    return " (and no batch behind it any earlier)" * start.pushes


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
