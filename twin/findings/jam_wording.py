"""Puts into words why a batch is stuck for good: no way into storage, or a deadlock."""

from twin.findings.advice import Adviser, Swap
from twin.findings.finding import Finding
from twin.findings.jams import Jams
from twin.findings.remedies import Relocation, Remedy
from twin.plant.notation import Notation, listed, sentence
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule
from twin.records.scores import Kind
from twin.records.timeline import BatchRun, Timeline


class JamWriter:
    """Has a method for each of these three kinds."""

    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        timeline: Timeline,
        say: Notation,
        adviser: Adviser,
        jams: Jams,
    ) -> None:
        self.plant, self.schedule, self.timeline = plant, schedule, timeline
        self.runs, self.say, self.adviser, self.jams = timeline.runs, say, adviser, jams
        self.final_levels = {change.tank: change for change in timeline.levels}

    def no_route(self, row: int) -> Finding:
        run, tank = self.runs[row], self.schedule[row].tank
        tanks = [own.name for own in self.plant.tanks_for[run.product]]
        connected: list[str] = []
        if not tanks:
            reason = f"no tank holds {run.product}. It needs a tank for its "
            reason += f"{self.say.amount(run.amount)}."
        else:
            connected = [
                mixer
                for mixer in self.plant.mixing_times[run.recipe][-1]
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
        return self._held("no_route", run, reason, (), (), (Relocation(connected),))

    def tank_full(self, row: int) -> Finding:
        run = self.runs[row]
        wait = self.timeline.waits_by_batch[row][-1]
        tank = self.plant.tanks[wait.equipment or ""]
        level, holds = self.final_levels[tank.name].level, self.final_levels[tank.name].product
        filler = () if wait.holder is None else (wait.holder,)
        if level and holds != run.product and run.amount <= tank.capacity:
            reason = (
                f"tank {tank.name} holds {self.say.amount(level)} of {holds}, and takes "
                f"{run.product} only when it is empty. It needs another tank, or an order that "
                f"draws the {holds}."
            )
            return self._held("tank_full", run, reason, (tank.name,), filler)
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
        return self._held("tank_full", run, reason, (tank.name,), filler)

    def deadlock(self, row: int) -> Finding:
        circle = self.jams.circles[row]
        awaited = [self.jams.awaited(run) or run for run in circle]
        blockers = list(map(self._in_the_way, [*circle[1:], circle[0]], awaited))
        since = max(run.ready or run.clean_end or run.entered or 0 for run in circle)
        mixers = [run.mixer for run in circle]
        clauses = [
            (
                f"{run.label} stands in {run.mixer} until {step.step} begins on {step.mixer}"
                if run.start is not None
                else f"{run.mixer} waits for {run.label}, whose {step.step} has not begun on "
                f"{step.mixer}"
            )
            + f", where {blocker.label} comes first"
            for run, step, blocker in zip(circle, awaited, blockers, strict=True)
        ]
        waits = "waits for itself" if len(circle) == 1 else "wait for each other"
        swap = self.adviser.swap(list(zip(awaited, blockers, strict=True)))
        message = (
            f"{listed(mixers, None)} {waits} from {self.say.time(since)} on: "
            f"{'; '.join(clauses)}. {self._way_out(swap)}"
        )
        inside = {run.name for run in circle}
        message += _queued([run for run in self.jams.behind[row] if run.name not in inside])
        rows = dict.fromkeys(run.row for run in (*circle, *awaited) if run.row != row)
        involved = row, tuple(mixers), tuple(rows), (swap.overtaking,) if swap else ()
        return Finding("deadlock", circle[0].name, since, message, *involved)

    def _in_the_way(self, current: BatchRun, awaited: BatchRun) -> BatchRun:
        """A batch's own earlier step is not, but the row behind that."""
        if current.name != awaited.name or current.number > awaited.number:
            return current
        return next(run for run in self.runs if run.previous == current.row)

    def _way_out(self, swap: Swap | None) -> str:
        if swap is None and self.plant.begun:
            return "List the batches under way first, the furthest ahead before the others."
        if swap is None:
            return "List the rows batch by batch, step by step, which never ends in a deadlock."
        row, passed, whole, priorities = swap.overtaking
        run, other = self.runs[row], self.runs[passed]
        words = f"Put {run.label} before {other.label} on {run.mixer}"
        timed = [self.schedule[r.row].start is not None for r in self.runs if not r.under_way]
        if whole:
            words = f"Put {run.name} before {other.name} on every mixer that both use"
        if self.schedule[run.row].priority is not None:
            words += ", by priority" if whole else f", with the priority {priorities[row]:.12g}"
            words += ", and clear the planned times" * any(timed)
        elif all(timed):
            words += ", by planning its start earlier"
        else:
            words += ", by moving it up" + " and clearing the planned times" * any(timed)
        return words + ("; then no batch is stuck." if swap.frees_all else ".")

    def _held(
        self,
        kind: Kind,
        run: BatchRun,
        reason: str,
        tanks: tuple[str, ...],
        rows: tuple[int, ...],
        remedies: tuple[Remedy, ...] = (),
    ) -> Finding:
        since = run.ready or 0
        message = f"{run.name} cannot leave {run.mixer} after {self.say.time(since)}: {reason}"
        message += _queued(self.jams.behind[run.row])
        return Finding(kind, run.name, since, message, run.row, (run.mixer, *tanks), rows, remedies)


def _queued(runs: list[BatchRun]) -> str:
    verb = "runs" if len(runs) == 1 else "run"
    names = listed([run.label for run in runs], None)
    return f" {names}, queued behind it, never {verb}." * bool(runs)
