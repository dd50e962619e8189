"""Puts an order that is not met into words: a shortfall, or a late pick-up."""

from collections import defaultdict

from twin.findings.advice import PAUSE_ADVICE, Adviser, understaffed
from twin.findings.cause_wording import CauseWriter
from twin.findings.causes import involved
from twin.findings.finding import Finding
from twin.findings.jams import Jams
from twin.findings.remedies import Addition, Postponement
from twin.plant.notation import Notation, listed, sentence
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun, Timeline


class OrderWriter:
    """Has a method for each of these two kinds."""

    def __init__(
        self,
        plant: Plant,
        timeline: Timeline,
        say: Notation,
        causes: CauseWriter,
        adviser: Adviser,
        jams: Jams,
    ) -> None:
        self.plant, self.timeline, self.runs = plant, timeline, timeline.runs
        self.say, self.causes, self.adviser = say, causes, adviser
        self.jams = jams
        self.additions: dict[str, Addition] = {}  # that a message has proposed, by product
        self.lost: dict[str, list[BatchRun]] = defaultdict(list)
        for run in sorted(self.runs, key=lambda run: run.rank):
            if run.after is None and run.end is None:
                self.lost[run.product].append(run)

    def shortfall(self, position: int) -> Finding:
        product = self.plant.scenario.products[position].name
        short = -self.timeline.surplus[product]
        ordered = sum(o.amount for o in self.plant.scenario.orders if o.product == product)
        reason, rows = self._why_short(product, advise=True)
        message = (
            f"{product} is {self.say.amount(short)} short: {self.say.amount(ordered)} are ordered, "
            f"and stock and batches bring {self.say.amount(ordered - short)}. {reason}"
        )
        more = (self.additions[product],) if product in self.additions else ()
        return Finding("shortfall", product, self.timeline.makespan, message, None, (), rows, more)

    def late_order(self, position: int) -> Finding:
        pickup = self.timeline.pickups[position]
        order = self.plant.scenario.orders[pickup.order]
        tanks = tuple(t.name for t in self.plant.tanks_for[order.product])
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
            cause = self.causes.overall(run.row) or self.causes.planned(run)
            message += f", when {run.name} arrives from {run.mixer}."
            rows = involved(cause, run)
            way = self.causes.way(run)
            message += f" {way}" if way else ""
            if cause:
                if (told := self.causes.describe(cause)) not in (way or ""):
                    message += f" Before that, {told}."
                if cause.wait.cause != "rest" or cause.length >= pickup.delay:
                    remedies.append(self.causes.remedy(cause))
            elif run.previous is not None and run.step is None:
                message += f" It is queued there behind {self.runs[run.previous].name}."
                if self.runs[run.previous].product != run.product:
                    remedies.append(f"make {run.name} first")
        if ahead := [
            self.plant.scenario.orders[o].name for o in self.adviser.draws.ahead_of(pickup)
        ]:
            draw = "draws" if len(ahead) == 1 else "draw"
            message += f" {listed(ahead, 3)} {draw} {order.product} before it."
        if (due := self.adviser.due_time(pickup)) is not None:
            behind = " (it then draws later, too)" * (due > pickup.completed)
            remedies.append(f"move the pick-up to {self.say.time(due)}{behind}")
        remedies.append("give the order a weight if it may be late")
        message += f" {sentence(', or '.join(remedies))}"
        if turn := self.adviser.turn(pickup):
            message += f" {turn}"
        shown = pickup.last_batch, tanks, rows, (Postponement(pickup.order, due),)
        return Finding("late_order", order.name, time, message, *shown)

    def _why_short(self, product: str, advise: bool = False) -> tuple[str, tuple[int, ...]]:
        lost = self.lost[product]
        roots = {root.row: root for root in map(self.jams.root_of, lost)}
        sentences = []
        if lost:
            troubles = [
                f"the deadlock at {root.mixer}"
                if root.row in self.jams.circles
                else f"{root.name} being held in {root.mixer}"
                if root.runnable
                else f"{root.label} being on the wrong mixer"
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
            if recipe.product == product and plant.can_make(recipe.name)
        ]
        if not recipes:
            return ", and no mixer has a recipe for it. Add one, or cut the order."
        if all(short := [understaffed(plant, recipe) for recipe in recipes]):
            return f", and {short[0]}."
        if more := self.adviser.addition(recipes, amount):
            self.additions[product] = more
            batches = "a batch" if more.batches == 1 else f"{more.batches} batches"
            size = f"{self.say.amount(more.recipe.amount)} a batch"
            return f": add {batches} of {more.recipe.name} ({size}), last on {listed(more.mixers)}."
        if all(
            any(
                all(plant.finds_no_gap(plant.calendars[m], time) for m, time in step.items())
                for step in plant.mixing_times[recipe.name]
            )
            for recipe in recipes
        ):
            return f", and no batch of it fits between two stops. {PAUSE_ADVICE}."
        if self.adviser.gave_up:
            return "."
        storage = "its tanks and pipes, and at " * (product not in plant.packed)
        return (
            ", but more batches at the end of a mixer's list would not mend that. "
            f"Look at {storage}what it may follow, and at batches that are held."
        )
