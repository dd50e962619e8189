"""Puts into words what was assumed, and where the facts are against the model."""

from twin.following.account import Account
from twin.following.rows import Followed
from twin.following.simulation import Following
from twin.model.dispatcher import Obstacle
from twin.model.rows import change_over
from twin.plant.actuals import Actuals
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.records.timeline import BEGINNINGS, BatchRun, Phase, Timeline

_MOST_NAMED = 12


class Teller:
    def __init__(self, plant: Plant, past: Following, timeline: Timeline, account: Account) -> None:
        """`plant` is the planner's own, in which no mixer has been made able."""
        self._plant, self._past, self._timeline = plant, past, timeline
        self._account, self._say = account, account.say

    def tell(self, actuals: Actuals) -> None:
        past, departures = self._past, self._account.departures
        for run in (run for run in past.runs if run.start is not None):
            departures += self._of_row(run, past.rows[run.row])
        departures += [
            self._overruled(*forced) for forced in past.overruled if self._is_told(*forced)
        ]
        departures += [
            f"{run.label} went into {run.tank} while the twin had {self._say.amount(amount)} of "
            f"{product} there. That is taken to be gone."
            for run, product, amount in past.displaced
        ]
        self._of_batches()
        self._of_orders(actuals)
        measured = {level.tank or level.product for level in actuals.levels}
        changed = (own.tank or own.product for own in self._timeline.levels if own.change)
        if unmeasured := [name for name in dict.fromkeys(changed) if name not in measured]:
            self._assume("Stocks that are worked out, not measured", unmeasured)

    def _of_row(self, run: BatchRun, row: Followed) -> list[str]:
        say, said, start = self._say, [], self._say.time(run.start or 0)
        if not run.under_way:
            if run.mixer not in self._plant.mixing_times[run.recipe][run.number]:
                said.append(f"{run.label} ran on {run.mixer}, which is not among its mixers.")
            cleaning, forbidden = change_over(self._past.plant, self._past.runs, run)
            if forbidden:
                said.append(f"{run.label} began on {run.mixer} in a forbidden succession.")
            had = (run.start or 0) - (run.entered or 0)
            if "start" in row.facts and cleaning - had > self._plant.scenario.tolerance:
                said.append(
                    f"{run.label} began on {run.mixer} at {start}, which leaves "
                    f"{say.duration(had)} for a cleaning of {say.duration(cleaning)}."
                )
        stood = self._timeline.stood(run)
        if stood < -self._plant.scenario.tolerance and not row.scrapped:
            said.append(f"{run.label} moved on {say.duration(-stood)} before its rest was over.")
        if self._timeline.overstood(run):
            limit = say.duration(run.max_hold or 0)
            said.append(f"{run.label} stood for {say.duration(stood)}, and may stand {limit}.")
        for moment, time in (row.facts | row.estimates).items():
            if row.by.get(moment, time) < time and not row.scrapped:
                said.append(
                    f"The {moment} of {run.label}, {say.time(time)}, overlaps what is reported "
                    f"after it. It is taken as {say.time(row.by[moment])}."
                )
        return said

    def _is_told(self, run: BatchRun, phase: Phase, obstacle: Obstacle) -> bool:
        """What merely had to be over by some fact may have been at any time before."""
        lasting = obstacle.cause in ("tank", "no_route", "release")
        return lasting or BEGINNINGS[phase] in self._past.rows[run.row].facts

    def _overruled(self, run: BatchRun, phase: Phase, obstacle: Obstacle) -> str:
        holder = "" if obstacle.holder is None else self._past.runs[obstacle.holder].label
        against = {
            "downtime": f"against the downtime of {run.mixer}",
            "release": f"before the release of {run.product}",
            "station": "with no cleaning station free",
            "crew": f"with too few of {obstacle.equipment} free",
            "pipe": f"while the twin had {holder} in pipe {obstacle.equipment}",
            "tank": f"though the twin had no room in {obstacle.equipment}",
            "no_route": "though no pipes lead to its tank",
        }[obstacle.cause]
        began = self._say.time(getattr(run, BEGINNINGS[phase]) or 0)
        return f"The {phase} of {run.label} began at {began}, {against}."

    def _of_batches(self) -> None:
        past, say = self._past, self._say
        finished, running, quicker, unused = [], [], [], []
        for run, row in zip(past.runs, past.rows, strict=True):
            if run.start is None:
                unused += [run.label] * ("mix_end" in row.estimates)
            elif run.delivered and not row.scrapped:
                finished += [run.name] * ("end" not in row.facts)
            elif run.after is None or past.runs[run.after].start is None:
                until = run.mix_end if run.mix_end is not None else past.ends[run.row, "mixing"]
                mixes = (
                    f"{'mixing until' if until > past.present else 'mixed at'} {say.time(until)}"
                )
                told = row.scrapped or row.told("mix_end") is not None
                running += [f"{run.label} in {run.mixer or 'tubs'}, {mixes}"] * (not told)
            cut = not row.facts and run.mix_end is not None and run.mix_end == row.by.get("mix_end")
            quicker += [run.label] * (cut and not row.scrapped and self._was_cut(run))
        self._assume("Taken to be finished, as the twin replays them", finished)
        self._assume("Taken to have been quicker than planned, to fit what is reported", quicker)
        self._assume("Taken not to have begun, so their mix_end is not used", unused)
        if running:
            self._account.assumed.append(f"Taken to be under way: {'; '.join(running)}.")

    def _was_cut(self, run: BatchRun) -> bool:
        length = self._past.plant.mixing_times[run.recipe][run.number].get(run.mixer, 0)
        return not run.under_way and (run.mix_end or 0) - (run.start or 0) < length

    def _of_orders(self, actuals: Actuals) -> None:
        orders, say = self._plant.scenario.orders, self._say
        reports = {report.order: report for report in actuals.pickups}
        whole, partly = [], []
        for pickup in self._past.pickups:
            order, wanted = orders[pickup.order], self._past.plant.scenario.orders[pickup.order]
            if pickup.order in reports:
                if lacking := wanted.amount - pickup.drawn:
                    self._account.departures.append(
                        f"{order.name} was collected, but the twin lacked {say.amount(lacking)} of "
                        f"{order.product} for it. Report what is in storage."
                    )
            elif pickup.completed is not None:
                whole.append(order.name + f" ({say.duration(pickup.delay)} late)" * pickup.late)
            elif pickup.drawn:
                partly.append(f"{order.name} ({say.amount(pickup.drawn)})")
        self._assume("Taken to have been collected", list(dict.fromkeys(whole)))
        self._assume("Taken to have been loaded in part", partly)
        for report in reports.values():
            order, now = orders[report.order], self._past.present
            if report.time is not None and report.time > now:
                self._account.assumed.append(f"{order.name} is now due at {say.time(report.time)}.")
            elif not report.collected and order.due is not None and order.due < now:
                self._account.assumed.append(
                    f"{order.name} has not been collected, and is taken to draw at once, late. "
                    "If its truck comes later, report when."
                )

    def _assume(self, what: str, names: list[str]) -> None:
        if names:
            self._account.assumed.append(f"{what}: {listed(names, _MOST_NAMED)}.")
