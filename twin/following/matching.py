"""Which row each report is of. Batches that were not planned get rows, and scrapped ones end."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from twin.errors import nearest_hint
from twin.following.account import Account
from twin.following.rows import Followed, Steps
from twin.plant.actuals import StepReport
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe
from twin.plant.schedule import Batch, Schedule, with_under_way
from twin.records.timeline import Timeline


class Matcher:
    """`batches` are in the order of the schedule, then those under way, then the unplanned."""

    def __init__(self, plant: Plant, schedule: Schedule, planned: Timeline, account: Account):
        self._plant, self._account = plant, account
        rows = [
            Followed(replace(batch, name=run.name, step=run.step), run.number, run, run.under_way)
            for batch, run in zip(with_under_way(plant, schedule), planned.runs, strict=True)
        ]
        firsts = (run for run in planned.runs if run.before is None)
        self.batches = [[rows[step.row] for step in planned.steps_of(run)] for run in firsts]
        self.dropped: list[Followed] = []  # steps of scrapped batches that never began
        self._load = Counter(run.mixer for run in planned.runs)

    def take_in(self, reports: tuple[StepReport, ...]) -> None:
        by_name: dict[str, list[StepReport]] = defaultdict(list)
        for report in reports:
            by_name[report.batch].append(report)
        known: dict[str, list[Steps]] = defaultdict(list)
        for steps in self.batches:
            known[steps[0].name].append(steps)
        earlier = []
        for name, own in by_name.items():
            if len(known.get(name, ())) > 1:
                message = f"the schedule has several batches named '{name}'. Rename them there."
                self._account.refuse(message, own[0].place)
            elif name in known:
                self._attach(known[name][0], own)
            elif all(report.waiting for report in own):
                continue
            elif self._is_history(own):
                earlier.append(name)
                self._doubt_late_scrap(own)
            else:
                self._add(own, list(known))
        if earlier:
            self._account.assumed.append(
                f"Reports of {listed(earlier)} are passed over: they were finished or scrapped "
                "before the scenario's start."
            )
        self.batches = [steps for steps in self.batches if steps]

    def _is_history(self, reports: list[StepReport]) -> bool:
        times = [time for report in reports for time in report.times.values()]
        has_run = self._plant.scenario.last_batch_number > 0
        if not times:
            return has_run and any(report.scrapped for report in reports)
        if has_run and min(times) < 0 < max(times):
            self._account.refuse(
                f"'{reports[0].batch}' began before this scenario's start, which does not have "
                "it under way, so it may be in the stock already. Advance from the earlier "
                "scenario and its schedule.",
                reports[0].place,
            )
            return True
        return max(times) <= 0 and (has_run or any(own.end is not None for own in reports))

    def _doubt_late_scrap(self, reports: list[StepReport]) -> None:
        for report in [report for report in reports if report.scrapped][:1]:
            self._account.doubt(
                f"'{report.batch}' is scrapped, but was over before this scenario's start. If an "
                "earlier advance took it as good, the stock still has it: report that level. "
                "Then take the row out.",
                report.place,
            )

    def _add(self, reports: list[StepReport], known: list[str]) -> None:
        name = reports[0].batch
        if not any(report.recipe for report in reports):
            self._account.refuse(
                f"'{name}' is no batch of the schedule. {nearest_hint(name, known)} If it was "
                "not planned, give its recipe and mixer.",
                reports[0].place,
            )
            return
        self.batches.append([])
        self._attach(self.batches[-1], reports)

    def _attach(self, steps: Steps, reports: list[StepReport]) -> None:
        recipes = {report.recipe: report for report in reports if report.recipe}
        if len(recipes) > 1:
            message = f"'{reports[0].batch}' has two recipes, {listed(list(recipes))}."
            self._account.refuse(message, *(report.place for report in recipes.values()))
            return
        recipe = self._plant.recipes[next(iter(recipes), None) or steps[0].batch.recipe]
        if (not steps or recipe.name != steps[0].batch.recipe) and not self._remake(
            steps, recipe, reports
        ):
            return
        for report in (report for report in reports if not report.waiting):
            if (row := self._row_of(steps, recipe, report)) is not None:
                self._note(row, report)
        for report in (report for report in reports if report.waiting):
            self._hold_back(steps, report)
        self._check_steps(steps)
        if any(report.scrapped for report in reports):
            self._scrap(steps)

    def _hold_back(self, steps: Steps, report: StepReport) -> None:
        """Unless times show that it has begun since."""
        places = (n for n, row in enumerate(steps) if report.step in (None, row.batch.step))
        later = steps[next(places, 0) :]
        if later[0].entry:
            self._account.doubt(
                f"{report.batch} is said not to have begun, but the scenario has it under way. "
                "Correct the one that is wrong.",
                report.place,
            )
        elif not any(row.facts for row in later):
            later[0].waiting, later[0].report = True, later[0].report or report

    def _remake(self, steps: Steps, recipe: Recipe, reports: list[StepReport]) -> bool:
        """The rows for a recipe that was not planned. Steps of the same name stay in place."""
        name, old = reports[0].batch, {row.batch.step: row for row in steps}
        names = [step.name or None for step in recipe.steps]
        if steps and steps[0].entry:
            if names != [s.name or None for s in self._plant.recipes[steps[0].batch.recipe].steps]:
                message = f"'{name}' is under way as '{steps[0].batch.recipe}', with other steps."
                self._account.refuse(message, reports[0].place)
                return False
            for row in steps:
                row.batch = replace(row.batch, recipe=recipe.name, tank=None)
            return True
        steps.clear()
        for number, able in enumerate(self._plant.mixing_times[recipe.name]):
            before = old.get(names[number])
            report = next((own for own in reports if own.step == names[number]), None)
            mixer = before.batch.mixer if before and before.batch.mixer in able else None
            mixer = report.mixer or mixer if report else mixer
            if mixer is None and report and report.times and len(able) != 1:
                message = f"'{name}' was not planned like this, so it needs a mixer."
                self._account.refuse(message, report.place)
            elif mixer is None:
                mixer = min(able, key=self._load.__getitem__, default=None)
                self._load[mixer or ""] += 1
            batch = Batch(recipe.name, mixer or next(iter(self._plant.mixers)), name)
            steps.append(Followed(replace(batch, step=names[number]), number))
            steps[-1].planned = before.planned if before else None
        return True

    def _row_of(self, steps: Steps, recipe: Recipe, report: StepReport) -> Followed | None:
        """None for a step that was over before the start."""
        if len(recipe.steps) == 1:
            return steps[0]
        names = [step.name for step in recipe.steps]
        if report.step not in names and (report.step or report.times or report.mixer):
            said = f"'{report.step}' is no step" if report.step else "it needs a step"
            self._account.refuse(
                f"{said} of '{recipe.name}': {listed(names, 8, 'or')}.", report.place
            )
        return next((row for row in steps if row.batch.step == report.step), None)

    def _note(self, row: Followed, report: StepReport) -> None:
        account, times = self._account, report.times
        if row.report is not None:
            account.refuse(f"{row.label} is reported twice.", row.place, report.place)
        for (first, earlier), (second, later) in pairwise(times.items()):
            if later < earlier:
                message = f"{second} of {row.label} is before its {first}."
                account.refuse(message, report.place)
        if row.entry and report.mixer not in (None, row.entry.mixer) and row.entry.mixer:
            account.refuse(
                f"{row.label} is under way on {row.entry.mixer}, not on {report.mixer}. Correct "
                "the scenario's work under way, or this row.",
                report.place,
            )
        row.report = report
        row.facts = {moment: time for moment, time in times.items() if time <= account.now}
        row.estimates = {moment: time for moment, time in times.items() if time > account.now}
        if report.mixer and report.mixer != row.batch.mixer and not row.entry:
            row.batch = replace(row.batch, mixer=report.mixer, tank=None)
        recipe = self._plant.recipes[row.batch.recipe]
        if row.number < len(recipe.steps) - 1:
            self._hand_over(row, recipe.steps[row.number].set_aside)
        elif report.tank and recipe.product not in self._plant.packed:
            row.batch = replace(row.batch, tank=report.tank)

    @staticmethod
    def _hand_over(row: Followed, set_aside: bool) -> None:
        """Only a last step has a transfer. One that is set aside ends with its mixing."""
        for times in (row.facts, row.estimates):
            times.pop("transfer_start", None)
            if set_aside and (end := times.pop("end", None)) is not None:
                times |= {"mix_end": end} if row.told("mix_end") is None else {}

    def _check_steps(self, steps: Steps) -> None:
        begun: Followed | None = None
        for row in steps:
            times = [t for m in ("start", "mix_end", "end") if (t := row.told(m)) is not None]
            if begun and times and times[0] < (began := begun.told("start") or 0):
                self._account.refuse(
                    f"{row.label} is at {self._account.say.time(times[0])}, before its earlier "
                    f"step, {begun.batch.step}, begins at {self._account.say.time(began)}.",
                    begun.place,
                    row.place,
                )
            begun = row if row.told("start") is not None else begun

    def _scrap(self, steps: Steps) -> None:
        """It ends with the last step that is reported, or else as far as the plan had it."""
        now = self._account.now
        told = [n for n, row in enumerate(steps) if row.facts or row.entry]
        marked = [n for n, row in enumerate(steps) if row.report and row.report.scrapped]
        due = [
            number
            for number, row in enumerate(steps)
            if row.planned and row.planned.start is not None and row.planned.start < now
            if "start" not in row.estimates and not row.waiting
            if number <= max(marked, default=number)
        ]
        reported = any(row.facts for row in steps)
        count = 1 + max(told if reported else told + due, default=-1)
        name = steps[0].name
        self.dropped += steps[count:]
        del steps[count:]
        if steps:
            steps[-1].scrapped = True
        self._account.assumed.append(
            f"{name} is scrapped: none of it counts as stock, and its mixer is empty."
            if steps
            else f"{name} is scrapped, and taken never to have begun."
        )
