"""Decides, once in each instant, which rows begin their next activity.

SimPy's own resources serve the first caller and let a blocked request hold up the rest. The plant
serves in row order, lets others pass, and takes pipes and tank room together.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import simpy

from twin.records.timeline import BatchRun, Cause, Phase, Wait

Process = Generator[simpy.Event, Any, None]


class Obstacle(NamedTuple):
    cause: Cause
    equipment: str | None = None
    holder: int | None = None
    clears_at: int | None = None  # set where the mere passing of time may remove it


# Says why an activity cannot begin, or else gives a function that takes what it needs.
Claim = Callable[[], None]
Attempt = Callable[[int], Claim | Obstacle]


@dataclass(slots=True)
class _Request:
    run: BatchRun
    phase: Phase
    not_before: int
    attempt: Attempt
    granted: simpy.Event
    obstacle: Obstacle | None = None
    since: int = 0
    waits: list[Wait] = field(default_factory=list)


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
        self, run: BatchRun, phase: Phase, planned: int | None, attempt: Attempt
    ) -> simpy.Event:
        """An event that fires when the activity has begun."""
        granted = self._env.event()
        self._requests[run.rank] = _Request(run, phase, planned or 0, attempt, granted)
        if (planned or 0) > self._env.now:
            self._set_alarm(planned or 0)
        self.wake()
        return granted

    def wake(self, _alarm: simpy.Event | None = None) -> None:
        if not self._bell.triggered:
            self._bell.succeed()

    def close(self) -> list[Wait]:
        """All waits, with those that never ended."""
        for request in self._requests.values():
            self._end_wait(request, None)
            self._waits += request.waits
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
        """A planned time is the cause of a wait only while nothing else is in the way."""
        outcome = request.attempt(now)
        if now < request.not_before and not isinstance(outcome, Obstacle):
            outcome = Obstacle("planned")
        if not isinstance(outcome, Obstacle):
            outcome()
            self._end_wait(request, now)
            self._waits += self._requests.pop(request.run.rank).waits
            request.granted.succeed()
        elif outcome != request.obstacle:
            self._end_wait(request, now)
            request.obstacle, request.since = outcome, now
            if outcome.clears_at is not None:
                self._set_alarm(outcome.clears_at)

    def _set_alarm(self, time: int) -> None:
        if time not in self._alarms:
            self._alarms.add(time)
            self._env.timeout(time - self._env.now).callbacks.append(self.wake)

    def _end_wait(self, request: _Request, end: int | None) -> None:
        if request.obstacle is None or end == request.since:
            return
        (cause, equipment, holder, _), since = request.obstacle, request.since
        if cause == "planned" and request.waits:  # what came before made no difference
            since, request.waits = request.waits[0].start, []
        request.waits.append(
            Wait(request.phase, request.run.row, since, end, cause, equipment, holder)
        )
