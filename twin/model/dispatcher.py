"""Decides, once in each instant, which batches begin their next activity.

SimPy's own resources serve the first caller and let a blocked request hold up the rest. The plant
serves in batch order, lets others pass, and takes pipes and tank room together.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

import simpy

from twin.records.timeline import BatchRun, Cause, Step, Wait

Process = Generator[simpy.Event, Any, None]


class Obstacle(NamedTuple):
    cause: Cause
    equipment: str | None = None
    holder: int | None = None
    clears_at: int | None = None  # set where only the passing of time removes it


# Takes what the activity needs and returns its length, or takes nothing and says why not.
Attempt = Callable[[int], int | Obstacle]


@dataclass(slots=True)
class _Request:
    run: BatchRun
    step: Step
    not_before: int
    attempt: Attempt
    granted: simpy.Event
    obstacle: Obstacle | None = None
    since: int = 0


class Dispatcher:
    def __init__(self, env: simpy.Environment, draw: Callable[[int], None]) -> None:
        self._env = env
        self._draw = draw
        self._requests: dict[int, _Request] = {}
        self._alarms: set[int] = set()
        self._bell = env.event()
        self._waits: list[Wait] = []
        env.process(self._dispatch())

    def request(
        self, run: BatchRun, step: Step, planned: int | None, attempt: Attempt
    ) -> simpy.Event:
        """An event that fires when the step has begun; its value is the step's length."""
        granted = self._env.event()
        self._requests[run.rank] = _Request(run, step, planned or 0, attempt, granted)
        self.wake()
        return granted

    def wake(self, _alarm: simpy.Event | None = None) -> None:
        if not self._bell.triggered:
            self._bell.succeed()

    def close(self) -> list[Wait]:
        """All waits, with those that never ended."""
        for request in self._requests.values():
            self._end_wait(request, None)
        return self._waits

    def _dispatch(self) -> Process:
        while True:
            yield self._bell
            while self._env.peek() == self._env.now:  # first, all that ends now ends
                yield self._env.timeout(0)
            self._bell = self._env.event()
            now = int(self._env.now)
            self._draw(now)
            for rank in sorted(self._requests):
                self._try(self._requests[rank], now)

    def _try(self, request: _Request, now: int) -> None:
        if now < request.not_before:
            outcome: int | Obstacle = Obstacle("planned", clears_at=request.not_before)
        else:
            outcome = request.attempt(now)
        if not isinstance(outcome, Obstacle):
            self._end_wait(request, now)
            del self._requests[request.run.rank]
            request.granted.succeed(outcome)
        elif outcome != request.obstacle:
            self._end_wait(request, now)
            request.obstacle, request.since = outcome, now
            if outcome.clears_at is not None and outcome.clears_at not in self._alarms:
                self._alarms.add(outcome.clears_at)
                self._env.timeout(outcome.clears_at - now).callbacks.append(self.wake)

    def _end_wait(self, request: _Request, end: int | None) -> None:
        if request.obstacle is not None and end != request.since:
            cause, equipment, holder, _ = request.obstacle
            self._waits.append(
                Wait(request.step, request.run.row, request.since, end, cause, equipment, holder)
            )
