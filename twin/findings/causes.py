"""Traces a delay back, through mixers and steps, to the wait that did most to cause it."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.records.timeline import BatchRun, Timeline, Wait


class Reason(NamedTuple):
    """The waits of one row, before one phase, that had one cause."""

    length: int
    wait: Wait  # the longest of them


class Causes:
    def __init__(self, timeline: Timeline) -> None:
        self._runs, self._waits = timeline.runs, timeline.waits_by_batch
        self._timeline = timeline
        # For each row, the longest hold-up that still pushed its mixing back.
        self._before_mixing: dict[int, Reason | None] = {}
        for run in sorted((r for r in self._runs if r.start is not None), key=lambda r: r.turn):
            self._before_mixing[run.row] = self._until_mixing(run)

    def overall(self, row: int, until_mixing: bool = False) -> Reason | None:
        """The longest hold-up before the row left its mixer, since the last planned time."""
        run = self._runs[row]
        if until_mixing or run.leaves == "set_aside":
            return self._before_mixing[row]
        if run.after is not None:
            return self._before_mixing.get(run.after)
        waits = (wait for wait in self._waits[row] if wait.phase == "transfer")
        return _since_planned(waits, self._until_ready(run))

    def standing(self, run: BatchRun) -> Reason | None:
        """What kept the batch longest from moving on after this step, planned times aside."""
        if run.gone_on:
            return None
        if run.after is None:
            return _longest(w for w in self._waits[run.row] if w.phase == "transfer")
        after = self._runs[run.after]
        waits = (wait for wait in self._waits[after.row] if wait.phase == "mixing")
        return _worst(self._for_mixer(after), _longest(waits))

    def of_batch(self, run: BatchRun) -> list[Reason]:
        """Its rests, and the main reason each time that it stood; in order of time."""
        steps = self._timeline.steps_of(run)
        reasons = [_longest(w for w in self._waits[steps[0].row] if w.phase != "transfer")]
        for step in steps:
            reasons += [_rest(step), self.standing(step)]
        return [reason for reason in reasons if reason]

    def planned(self, run: BatchRun, phase: str | None = None) -> Reason | None:
        """The planned time that last held the row back."""
        for wait in reversed(self._waits[run.row]):
            if wait.cause == "planned" and phase in (None, wait.phase):
                return Reason(wait_length(wait), wait)
        return None

    def _until_mixing(self, run: BatchRun) -> Reason | None:
        if run.under_way:
            return None
        for_mixer = self._for_mixer(run)
        if run.before is not None and for_mixer is None:
            waits = (wait for wait in self._waits[run.row] if wait.phase == "mixing")
            return _since_planned(waits, self._until_ready(self._runs[run.before]))
        inherited = None if run.previous is None else self.overall(run.previous)
        waits = (wait for wait in self._waits[run.row] if wait.phase != "transfer")
        return _since_planned(waits, _worst(for_mixer, inherited))

    def _until_ready(self, run: BatchRun) -> Reason | None:
        return _worst(self._before_mixing[run.row], _rest(run))

    def _for_mixer(self, run: BatchRun) -> Reason | None:
        """If the batch was ready for this step before its mixer was."""
        ready = None if run.before is None else self._runs[run.before].ready
        clean = run.clean_end or run.entered or 0
        if ready is None or clean <= ready:
            return None
        wait = Wait("mixing", run.row, ready, clean, "mixer", run.mixer, run.previous)
        return Reason(clean - ready, wait)


def involved(cause: Reason | None, subject: BatchRun) -> tuple[int, ...]:
    """The other rows in it."""
    rows = () if cause is None else (cause.wait.holder, cause.wait.batch)
    return tuple(row for row in rows if row is not None and row != subject.row)


def wait_length(wait: Wait) -> int:
    return 0 if wait.end is None else wait.end - wait.start


def _rest(run: BatchRun) -> Reason | None:
    if run.mix_end is None or run.ready == run.mix_end:
        return None
    wait = Wait("transfer", run.row, run.mix_end, run.ready, "rest", run.mixer, None)
    return Reason(wait_length(wait), wait)


def _since_planned(waits: Iterable[Wait], inherited: Reason | None) -> Reason | None:
    counted: list[Wait] = []
    for wait in waits:
        if wait.cause == "planned":
            counted, inherited = [], None
        counted.append(wait)
    return _worst(_longest(counted), inherited)


def _longest(waits: Iterable[Wait]) -> Reason | None:
    groups: dict[tuple[str, str], list[Wait]] = {}
    for wait in waits:
        if wait.cause not in ("planned", "batch") and wait.end is not None:
            groups.setdefault((wait.phase, wait.cause), []).append(wait)
    return _worst(
        *(Reason(sum(map(wait_length, own)), max(own, key=wait_length)) for own in groups.values())
    )


def _worst(*reasons: Reason | None) -> Reason | None:
    return max(filter(None, reasons), key=lambda reason: reason.length, default=None)
