"""Puts each broken rule into words: what happened, why, and what would mend it.

Those of times and places are here; see also `jam_wording` and `order_wording`.
"""

from math import inf

from twin.findings.advice import ROWS_TO_SPEND, Adviser, Simulate
from twin.findings.breaches import Breach, breaches
from twin.findings.cause_wording import CauseWriter
from twin.findings.causes import Reason, involved
from twin.findings.finding import Finding
from twin.findings.jam_wording import JamWriter
from twin.findings.jams import Jams
from twin.findings.order_wording import OrderWriter
from twin.findings.remedies import Relocation, Start
from twin.plant.notation import Notation, listed, sentence
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, with_under_way
from twin.records.scores import Kind
from twin.records.timeline import BatchRun, Timeline


def explain(
    plant: Plant, schedule: Schedule, timeline: Timeline, simulate: Simulate, advise: bool = True
) -> tuple[Finding, ...]:
    """All findings, causes before their consequences. To `advise` takes trial replays."""
    broken = list(breaches(plant, schedule, timeline))
    if not broken:
        return ()
    adviser = Adviser(plant, schedule, timeline, simulate, ROWS_TO_SPEND * advise)
    writer = _Writer(plant, schedule, timeline, adviser)
    broken.sort(key=writer.causal_order)
    jams = Jams(timeline)
    orders = OrderWriter(plant, timeline, writer.say, writer.causes, writer.adviser, jams)
    stuck = JamWriter(plant, writer.schedule, timeline, writer.say, writer.adviser, jams)
    writers: dict[str, object] = {"shortfall": orders, "late_order": orders}
    writers |= dict.fromkeys(("no_route", "tank_full", "deadlock"), stuck)
    return tuple(getattr(writers.get(kind, writer), kind)(position) for kind, position, _ in broken)


class _Writer:
    """Has a method for each kind of finding about a batch."""

    def __init__(
        self, plant: Plant, schedule: Schedule, timeline: Timeline, adviser: Adviser
    ) -> None:
        self.plant = plant
        self.adviser = adviser
        self.schedule = with_under_way(plant, schedule)
        self.timeline = timeline
        self.runs = timeline.runs
        self.say = Notation(plant.scenario, timeline.last_end)
        self.causes = CauseWriter(timeline, self.say)
        self.products = dict.fromkeys(run.product for run in self.runs)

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
        if breach.kind == "late_end":
            return run.end or 0, 1
        return run.mix_end or run.entered or 0, 0

    def wrong_mixer(self, row: int) -> Finding:
        run = self.runs[row]
        able = list(self.plant.mixing_times[run.recipe][run.number])
        others = [
            recipe.name
            for recipe in self.plant.scenario.recipes
            if recipe.product == run.product and run.step is None
            if [run.mixer in times for times in self.plant.mixing_times[recipe.name]] == [True]
        ]
        what = f"recipe {run.recipe}" if run.step is None else f"this step of {run.recipe}"
        remedies = [f"move it to {listed(able, 5, 'or')}"] if able else []
        remedies += [f"use recipe {listed(others, 5, 'or')}"] if others else []
        message = (
            f"{run.label} is on {run.mixer}, which cannot run {what}, so its "
            f"{self.say.amount(run.amount)} of {run.product} are not made. "
            f"{sentence(', or '.join(remedies) or 'take it out')}"
        )
        planned = self.schedule[row].start or 0
        involved = row, (run.mixer,), (), (Relocation(able),)
        return Finding("wrong_mixer", run.name, planned, message, *involved)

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
                run.mixer in times
                for recipe in self.plant.scenario.recipes
                if recipe.product == product
                for times in self.plant.mixing_times[recipe.name]
            )
        ]
        remedies = [f"put a batch of {listed(between, 3, 'or')} before it"] * bool(between)
        remedies += ["change the order of the batches"] * (
            run.previous is not None and before != run.product
        )
        others = [m for m in self.plant.mixing_times[run.recipe][run.number] if m != run.mixer]
        remedies += ["move it to another mixer"] * bool(others)
        message = (
            f"{run.name} ({run.product}) starts on {run.mixer} at {self.say.time(run.start or 0)} "
            f"after {after}, and {run.product} must not follow {before} there. "
            f"{sentence(', or '.join(remedies) or 'it needs another recipe or mixer')}"
        )
        rows = () if run.previous is None else (run.previous,)
        involved = row, (run.mixer,), rows, (Relocation(others),)
        return Finding("forbidden_sequence", run.name, run.start or 0, message, *involved)

    def late_start(self, row: int) -> Finding:
        run, planned = self.runs[row], self.schedule[row].start or 0
        start = run.start or 0
        facts = []
        if run.previous not in (None, run.before):
            left = self.say.time(run.entered or 0)
            facts.append(f"{self.runs[run.previous or 0].name} leaves the mixer at {left}")
        elif run.previous is None and run.entered and run.clean_start != 0:
            facts.append(f"the mixer is being cleaned until {self.say.time(run.entered)}")
        if run.clean_start is not None and run.clean_end is not None:
            length = self.say.duration(run.clean_end - run.clean_start)
            facts.append(f"cleaning takes {length} from {self.say.time(run.clean_start)}")
        if run.before is not None:
            source = self.runs[run.before]
            origin = source.mixer and f" from {source.mixer}"
            facts.append(f"it is ready{origin} at {self.say.time(source.ready or 0)}")
        cause = self.causes.overall(row, until_mixing=True) or self.causes.planned(run, "cleaning")
        message = (
            f"{run.label} starts mixing on {run.mixer} at {self.say.time(start)}, "
            f"{self.say.duration(start - planned)} after its planned {self.say.time(planned)}"
        )
        remedy = "plan its start later"
        if kept := self.adviser.start(run):
            remedy = f"plan its start for {self.say.time(kept.time)}{_pushing(kept)}"
        return self._delayed("late_start", run, planned, message, facts, cause, remedy, kept)

    def late_end(self, row: int) -> Finding:
        run, planned = self.runs[row], self.schedule[row].end or 0
        start, end = run.start or 0, run.end or 0
        facts = [f"it mixes from {self.say.time(start)} to {self.say.time(run.mix_end or 0)}"]
        if run.after is not None and run.leaves != "set_aside":
            after = self.runs[run.after]
            facts.append(
                f"{after.step} begins on {after.mixer} at {self.say.time(after.start or 0)}"
            )
        elif run.transfer_start is not None and (transfer := end - run.transfer_start):
            flush = f", {self.say.duration(run.flush)} of it flushing" if run.flush else ""
            facts.append(f"the transfer takes {self.say.duration(transfer)}{flush}")
        message = (
            f"{run.label} has left {run.mixer} at {self.say.time(end)}, "
            f"{self.say.duration(end - planned)} after its planned {self.say.time(planned)}"
        )
        cause = self.causes.overall(row) or self.causes.planned(run, "transfer")
        remedy = f"plan its end for {self.say.time(end)}"
        return self._delayed("late_end", run, planned, message, facts, cause, remedy)

    def hold_exceeded(self, row: int) -> Finding:
        run = self.runs[row]
        ready = run.ready or 0
        limit = run.max_hold or 0
        place = "set aside" if run.leaves == "set_aside" else f"mixed in {run.mixer}"
        message = (
            f"{run.label} stands {place} for {self.say.duration(self.timeline.stood(run))} from "
            f"{self.say.time(ready)}, and {run.product} may stand {self.say.duration(limit)}"
        ) + f" after {run.step}" * (run.step is not None)
        onward = (run, "transfer") if run.after is None else (self.runs[run.after], None)
        cause = self.causes.standing(run) or self.causes.planned(*onward)
        remedy, kept = "mix it when it can leave sooner", None
        if run.under_way:
            remedy = "give its entry under way a longer max_hold if the batch is still good"
        elif kept := self.adviser.start_for_hold(run):
            later = self.say.duration(kept.time - (run.start or 0))
            remedy = f"start mixing it {later} later, at {self.say.time(kept.time)}{_pushing(kept)}"
        elif run.before is not None:
            remedy = "start the whole batch later"
        return self._delayed("hold_exceeded", run, ready + limit, message, [], cause, remedy, kept)

    def _delayed(
        self,
        kind: Kind,
        run: BatchRun,
        second: int,
        headline: str,
        facts: list[str],
        cause: Reason | None,
        remedy: str,
        start: Start | None = None,
    ) -> Finding:
        equipment = {run.mixer: None}
        if cause:
            facts = [*facts, self.causes.describe(cause, run)]
            remedy += f", or {self.causes.remedy(cause)}"
            equipment[cause.wait.equipment or run.mixer] = None
        message = f"{headline}{': ' * bool(facts)}{'; '.join(facts)}. {sentence(remedy)}"
        rows = involved(cause, run)
        if not rows and kind == "late_start" and run.previous is not None:
            rows = (run.previous,)
        tried = (start,) if start else ()
        return Finding(kind, run.name, second, message, run.row, tuple(equipment), rows, tried)


def _pushing(start: Start) -> str:
    return " (and no batch behind it any earlier)" * start.pushes
