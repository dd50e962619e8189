"""A step of the work with all that follows from it: the plant as amended, and the plan's replay."""

from dataclasses import dataclass, replace
from functools import cached_property

from msgspec import structs

from optimiser.committed.commitments import Commitments
from scenarios.board.editing.batches import fitted
from scenarios.board.work.amendments import ScheduleFile, Stage
from scenarios.board.work.following import Followed
from scenarios.board.work.state import Amendments, Stages, State
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, last_number
from twin.records.timeline import BatchRun
from twin.replays import Replay, check_rows, unadvised_replay


@dataclass(frozen=True)
class Situation:
    stages: Stages
    state: State
    stage: Stage
    replay: Replay
    released: tuple[str, Schedule] | None = None  # the last plan that was, with its `since`
    remark: str = ""  # on what led to it
    row: int | None = None  # that this was about

    @staticmethod
    def of(stages: Stages, state: State) -> "Situation":
        stage = stages.of(state)
        schedule = state.schedule or _least_plan(stage.scenario)
        return Situation(stages, state, stage, unadvised_replay(stage.scenario, schedule))

    @property
    def scenario(self) -> Scenario:
        return self.stage.scenario

    @property
    def since(self) -> str:
        """What minute 0 is. Only times with the same can be compared."""
        if self.scenario.start:
            return self.scenario.start.isoformat()
        return " ".join(own.now for own in self.state.amendments if isinstance(own, Followed))

    @property
    def numbered(self) -> int:
        names = (run.name for run in self.replay.timeline.runs)
        return max(self.state.last_number, last_number(self.scenario, names))

    @property
    def handed_on(self) -> Scenario:
        """With the names that the board has given, if it is one that keeps count."""
        if not self.scenario.last_batch_number:
            return self.scenario
        return replace(self.scenario, last_batch_number=self.numbered)

    @cached_property
    def floor(self) -> Schedule | None:
        """The plan that the floor has: the last released, else the one that was given."""
        plans = [self.released[1]] if self.released and self.released[0] == self.since else []
        if self.stage.later:
            plans.append(self.stage.later.schedule)
        for plan in plans:
            try:
                check_rows(Plant.of(self.scenario), plan)
            except InputError:  # the plant has been read again since
                continue
            return plan
        files = (own for own in self.state.amendments if isinstance(own, ScheduleFile))
        try:
            given = None if self.stage.later else next(files, None)
            return given.schedule(self.scenario, self.stages.shelf)[0] if given else None
        except InputError:
            return None

    @cached_property
    def later(self) -> Advance | None:
        """Once "now" is set: that, with the plan against which changes count."""
        later = self.stage.later
        if later is None or (floor := self.floor) is None or floor is later.schedule:
            return later
        return replace(later, scenario=self.scenario, schedule=floor, as_planned=floor)

    def run(self, row: int) -> BatchRun:
        if not 0 <= row < len(self.replay.timeline.runs):
            raise InputError(f"The plan has no row {row}.")
        return self.replay.timeline.runs[row]

    def planning(
        self, words: str, replay: Replay, row: int | None = None, remark: str = ""
    ) -> "Situation":
        """With another plan for the same plant."""
        state = structs.replace(
            self.state, words=words, schedule=replay.schedule, point=None, last_number=self.numbered
        )
        return replace(self, state=state, replay=replay, row=row, remark=remark)

    def amending(self, amendments: Amendments, words: str = "", **changes: object) -> "Situation":
        """The plan stays, and is timed afresh. Without `words`, the last amendment has them."""
        state = structs.replace(self.state, amendments=amendments, **changes)
        stage, remark = self.stages.of(state), ""
        state = structs.replace(state, words=words or stage.words[-1], last_number=self.numbered)
        if stage.scenario == self.scenario:
            replay = replace(self.replay, scenario=stage.scenario)
            return replace(self, state=state, stage=stage, replay=replay, remark="", row=None)
        if (
            stage.later
            and stage.later is not self.stage.later
            and _rest(stage) != _rest(self.stage)
        ):
            replay = unadvised_replay(stage.scenario, stage.later.schedule)
        else:
            replay, gone = fitted(self.replay, stage.scenario)
            remark = f"No longer possible, and taken out: {listed(gone)}." * bool(gone)
        state = structs.replace(state, schedule=replay.schedule, search=None, point=None)
        return replace(self, state=state, stage=stage, replay=replay, remark=remark, row=None)


def _rest(stage: Stage) -> object:
    """Which rows had not begun when "now" was set."""
    later = stage.later
    return later and sorted((row.name or "", row.step or "") for row in later.schedule)


def _least_plan(scenario: Scenario) -> Schedule:
    """A batch under way must have rows for its further steps."""
    if not any(begun.goes_on for begun in Plant.of(scenario).begun):
        return ()
    return Commitments(scenario).schedule
