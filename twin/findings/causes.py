"""Traces a delay back along its mixer to the wait that did most to cause it."""

from typing import NamedTuple

from twin.plant.notation import Notation
from twin.records.timeline import BatchRun, Timeline, Wait


class Reason(NamedTuple):
    """The waits of one batch, before one step, that had one cause."""

    length: int
    wait: Wait  # the longest of them


class Causes:
    def __init__(self, timeline: Timeline, say: Notation) -> None:
        self._timeline = timeline
        self._say = say
        # For each batch, the longest hold-up on its mixer that still pushed it back.
        self._inherited: dict[int, Reason | None] = {}
        for run in sorted(timeline.runs, key=lambda run: run.rank):
            self._inherited[run.row] = None if run.previous is None else self.overall(run.previous)

    def own(self, row: int, *steps: str) -> Reason | None:
        """What held the batch itself longest before these steps, planned times aside."""
        return self._longest(
            [w for w in self._timeline.waits_by_batch[row] if w.step in steps and _unplanned(w)]
        )

    def overall(self, row: int, until_mixing: bool = False) -> Reason | None:
        """The longest hold-up since the mixer last stood waiting for a planned time."""
        waits: list[Wait] = []
        inherited = self._inherited[row]
        for wait in self._timeline.waits_by_batch[row]:
            if until_mixing and wait.step == "transfer":
                break
            if wait.cause == "planned":
                waits, inherited = [], None
            elif wait.end is not None:
                waits.append(wait)
        reasons = [reason for reason in (self._longest(waits), inherited) if reason]
        return max(reasons, key=lambda reason: reason.length, default=None)

    def planned(self, run: BatchRun, step: str | None = None) -> Reason | None:
        """The planned time that last held the batch back."""
        for wait in reversed(self._timeline.waits_by_batch[run.row]):
            if wait.cause == "planned" and step in (None, wait.step):
                return Reason(wait_length(wait), wait)
        return None

    def describe(self, reason: Reason, subject: BatchRun | None = None) -> str:
        wait = reason.wait
        run = self._timeline.runs[wait.batch]
        holder = None if wait.holder is None else self._timeline.runs[wait.holder].name
        who = "it" if run is subject else run.name
        waited = f"{who} waited {self._say.duration(reason.length)}"
        since = f"from {self._say.time(wait.start)}"
        if wait.cause == "station":
            return f"{waited} for a cleaning station ({holder} held {wait.equipment} {since})"
        if wait.cause == "pipe":
            return f"{waited} for pipe {wait.equipment} ({holder} held it {since})"
        if wait.cause == "tank":
            filled = "its opening stock filled it" if holder is None else f"{holder} went in last"
            return f"{waited} for room in tank {wait.equipment} ({since}; {filled})"
        if wait.cause == "downtime":
            return f"{waited} {since}, as downtime of {run.mixer} held up its {wait.step}"
        if wait.cause == "release":
            return f"{waited} {since} for the release of {run.product}"
        return f"{waited} {since} for the planned time of its {wait.step}"

    def remedy(self, reason: Reason) -> str:
        wait = reason.wait
        run = self._timeline.runs[wait.batch]
        holder = None if wait.holder is None else self._timeline.runs[wait.holder].name
        if wait.cause == "station":
            return f"clean for {run.name} before {holder}, or add a station"
        if wait.cause == "pipe":
            return f"pump {run.name} out before {holder}"
        if wait.cause == "tank":
            return f"make room in {wait.equipment} earlier"
        if wait.cause == "downtime":
            return f"keep {run.name} clear of the downtime of {run.mixer}"
        if wait.cause == "release":
            return f"release {run.product} earlier"
        return f"bring the planned times of {run.name} forward"

    @staticmethod
    def _longest(waits: list[Wait]) -> Reason | None:
        groups: dict[tuple[str, str], list[Wait]] = {}
        for wait in waits:
            groups.setdefault((wait.step, wait.cause), []).append(wait)
        reasons = [
            Reason(sum(map(wait_length, group)), max(group, key=wait_length))
            for group in groups.values()
        ]
        return max(reasons, key=lambda reason: reason.length, default=None)


def involved(cause: Reason | None, subject: BatchRun) -> tuple[int, ...]:
    """The rows of the other batches in it."""
    rows = () if cause is None else (cause.wait.holder, cause.wait.batch)
    return tuple(row for row in rows if row is not None and row != subject.row)


def wait_length(wait: Wait) -> int:
    return 0 if wait.end is None else wait.end - wait.start


def _unplanned(wait: Wait) -> bool:
    return wait.cause != "planned" and wait.end is not None
