"""From what the planner asks of a search to its task, and from what it finds to a situation."""

from dataclasses import replace
from typing import Annotated

from msgspec import Meta, Struct, structs

from optimiser.result import Bound, Result
from optimiser.safety.confidence import checked_confidence
from scenarios.board.jobs.tasks import Assessing, Searching
from scenarios.board.situation import Situation
from scenarios.board.work.plant import Freed
from scenarios.board.work.state import Search
from scenarios.files.given_times import length_of
from scenarios.reports import tables
from scenarios.reports.page.studies import front_data
from scenarios.reports.page.views import Data
from scenarios.studies.risk import with_variability
from twin.errors import InputError
from twin.plant.changes import changes_between
from twin.plant.notation import counted, listed
from twin.plant.plant import Plant
from twin.plant.scenario import Variability
from twin.replays import Replay, unadvised_replay


class SearchWish(Struct, frozen=True, forbid_unknown_fields=True):
    """Texts are as the flags of `optimise` and `replan` take them."""

    seconds: Annotated[float, Meta(ge=0.1, le=86_400)] = 30
    confidence: str = ""
    few_changes: bool = True  # this and the next two count once "now" is set
    freeze: str = ""
    most_changes: Annotated[int, Meta(ge=0)] | None = None

    def task(self, at: Situation, last: Search | None, seed: int) -> Searching:
        if not (at.scenario.orders or at.scenario.under_way):
            raise InputError("There are no orders to plan for. Drop an order export in.")
        scenario, plan, later = at.handed_on, at.replay.schedule, at.stage.later
        task = Searching(
            scenario, plan, self.seconds, seed, checked_confidence(self.confidence or None)
        )
        if later is None or not self.few_changes:
            return task
        freeze = length_of(self.freeze.strip() or None, "Leave alone")
        # After a search that was not released, changes still count from where that one began.
        if last and at.state.point is not None and at.floor != at.replay.timed_schedule:
            task = replace(task, schedule=last.start, also_from=() if freeze else (plan,))
        as_planned = later.as_planned if task.schedule == later.schedule else task.schedule
        later = replace(later, scenario=scenario, schedule=task.schedule, as_planned=as_planned)
        return replace(task, later=later, freeze=freeze, most_changes=self.most_changes)


class RiskWish(Struct, frozen=True, forbid_unknown_fields=True):
    """In place of the scenario's variability, as the flags of `risk`."""

    mixing: str = ""
    cleaning: str = ""
    mtbf: str = ""
    mttr: str = ""

    def task(self, at: Situation) -> Assessing:
        given = {name: value.strip() or None for name, value in structs.asdict(self).items()}
        scenario = with_variability(at.scenario, given, "Risk")
        if not at.replay.timeline.runs:
            raise InputError("There is no plan yet.")
        if scenario.variability == Variability():
            raise InputError("Risk: nothing varies. Give a spread, such as 10%.")
        return Assessing(scenario, at.replay.timed_schedule)


def search_of(task: Searching, result: Result, over: bool) -> Search:
    """Rows that were frozen for the search lose their pins."""
    pins = {(row.name, row.step) for row in task.schedule if row.pinned}
    plans = result.front or (result.chosen,)
    thawed = (
        tuple(replace(row, pinned=(row.name, row.step) in pins) for row in plan.schedule)
        if task.freeze
        else plan.schedule
        for plan in plans
    )
    return Search(
        list(thawed),
        [plan.on_time for plan in plans],
        result.bound if over else None,
        result.proven_optimal,
        result.evaluations,
        result.seed,
        result.interrupted,
        [*result.obstacles[:3], *result.notes],
        task.schedule,
    )


def with_search(at: Situation, result: Result, search: Search, digest: str) -> Situation:
    """At the first point of the front."""
    pairs = zip(at.scenario.under_way, result.scenario.under_way, strict=True)
    if freed := [old.batch for old, new in pairs if old != new]:
        at = at.amending((*at.state.amendments, Freed(freed)))
    at = replace(at, state=structs.replace(at.state, search=digest))
    words = "Replanned" if at.stage.later else "Optimised"
    return at_point(at, search, 0, words if search.bound else "The search's best so far")


def at_point(at: Situation, search: Search, point: int, words: str) -> Situation:
    replay = unadvised_replay(at.scenario, search.schedules[point])
    at = at.planning(words, replace(replay, on_time=search.on_time[point]))
    return replace(at, state=structs.replace(at.state, point=point))


def picked(at: Situation, search: Search, point: int) -> Situation:
    new = at_point(at, search, point, f"Picked point {point + 1}")
    if at.state.point is not None:
        return new
    pins = [
        dict.fromkeys(
            run.name
            for run, row in zip(own.timeline.runs, own.schedule, strict=False)
            if row.pinned
        )
        for own in (at.replay, new.replay)
    ]
    lost = listed([name for name in pins[0] if name not in pins[1]])
    remark = "That is the search's plan, without your changes since. Undo brings them back."
    return replace(new, remark=remark + f" No longer pinned: {lost}." * bool(lost))


def front_of(at: Situation, search: Search, known: tuple[Replay, ...] = ()) -> Data:
    """`known` are its replays, if they are at hand. Changes count from the floor's plan."""
    plans = known or tuple(unadvised_replay(at.scenario, own) for own in search.schedules)
    plant, old = Plant.of(at.scenario), at.later.as_planned if at.later else None
    plans = tuple(
        replace(
            plan,
            on_time=chance,
            changes=None if old is None else len(changes_between(plant, old, plan.schedule)),
        )
        for plan, chance in zip(plans, search.on_time, strict=True)
    )
    bound, notes = search.bound, list(search.notes)
    if not plans[0].valid:
        notes.insert(
            0,
            "No plan that can be released was found"
            + (". This is the nearest." if bound else " so far."),
        )
        return {"notes": notes, "points": []}
    found = search.proven, search.evaluations, search.seed
    result = Result(
        at.scenario, plans, bound or Bound(0, 0), *found, "tuned", interrupted=search.interrupted
    )
    if search.proven:
        notes.insert(0, "Proven optimal: no plan is better.")
    elif bound:
        least = tables.minutes_text(60 * bound.makespan)
        notes.insert(
            0,
            f"No plan can take under {least} min. The fastest here could be bettered by at most "
            f"{tables.percent(result.gap or 0)}.",
        )
    tried = (
        f"{counted(search.evaluations, 'plan')} tried."
        + " The search was stopped early." * search.interrupted
    )
    return front_data(result) | {"notes": notes, "note": tried}
