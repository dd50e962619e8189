"""Puts the reason for a delay into words, with what would mend it."""

from twin.findings.causes import Causes, Reason
from twin.plant.notation import Notation, listed
from twin.records.timeline import BatchRun, Timeline

_MOST_TOLD = 3


class CauseWriter(Causes):
    def __init__(self, timeline: Timeline, say: Notation) -> None:
        super().__init__(timeline)
        self._say = say

    def describe(self, reason: Reason, subject: BatchRun | None = None) -> str:
        wait = reason.wait
        run, holder = self._runs[wait.batch], self._holder(reason)
        who, length = "it" if run is subject else run.label, self._say.duration(reason.length)
        waited, since = f"{who} waited {length}", f"from {self._say.time(wait.start)}"
        match wait.cause:
            case "station":
                holder = holder or "a cleaning under way"
                return f"{waited} for a cleaning station ({holder} held {wait.equipment} {since})"
            case "crew":
                busy = "too few were on shift" if holder is None else f"at work on {holder}"
                clean = " to clean" * (wait.phase == "cleaning")
                return f"{waited} for crew {wait.equipment}{clean} ({busy} {since})"
            case "pipe":
                return f"{waited} for pipe {wait.equipment} ({holder} held it {since})"
            case "tank":
                last = "its opening stock filled it" if holder is None else f"{holder} went in last"
                return f"{waited} for room in tank {wait.equipment} ({since}; {last})"
            case "downtime":
                return f"{waited} {since}, as downtime of {run.mixer} held up its {wait.phase}"
            case "release":
                return f"{waited} {since} for the release of {run.product}"
            case "rest":
                place = "set aside" if run.leaves == "set_aside" else f"in {run.mixer}"
                return f"{who} rested {length} {place}"
            case "mixer":
                source = self._runs[run.before or 0]
                place = f" in {source.mixer}" * (source.leaves == "feed")
                return f"{waited}{place} for {run.mixer}, which {self._busy_with(run, wait.start)}"
        return f"{waited} {since} for the planned time of its {wait.phase}"

    def remedy(self, reason: Reason) -> str:
        wait = reason.wait
        run, holder = self._runs[wait.batch], self._holder(reason)
        match wait.cause:
            case "station":
                first = f"clean for {run.label} before {holder}, or " * (holder is not None)
                return f"{first}add a station"
            case "crew":
                first = f"start {run.label} before {holder}, or " * (holder is not None)
                return f"{first}have one more of {wait.equipment} then"
            case "pipe":
                return f"pump {run.name} out before {holder}"
            case "tank":
                return f"make room in {wait.equipment} earlier"
            case "downtime":
                return f"keep {run.label} clear of the downtime of {run.mixer}"
            case "release":
                return f"release {run.product} earlier"
            case "rest":
                return f"end the rest of {run.label} sooner"
            case "mixer":
                return f"free {run.mixer} for {run.label} sooner"
        return f"bring the planned times of {run.label} forward"

    def way(self, run: BatchRun) -> str | None:
        """A sentence on what held up a batch of several steps most."""
        reasons = self.of_batch(run) if run.step else []
        told = sorted(reasons, key=lambda reason: -reason.length)[:_MOST_TOLD]
        clauses = [self.describe(reason) for reason in reasons if reason in told]
        return f"On its way, {'; '.join(clauses)}." if clauses else None

    def _holder(self, reason: Reason) -> str | None:
        return None if reason.wait.holder is None else self._runs[reason.wait.holder].label

    def _busy_with(self, run: BatchRun, since: int) -> str:
        """What the row's mixer was at until it was clean for it."""
        entered, clean = run.entered or 0, self._say.time(run.clean_end or 0)
        if run.previous is None or entered <= since:
            return f"was clean only at {clean}"
        held = self._runs[run.previous]
        moved = self._timeline.moved_on(held) or entered
        feeds = "pumping" if held.after is None else f"feeding {self._runs[held.after].mixer}"
        edges = [held.start, held.mix_end, held.ready, moved, entered]
        doings = ["mixing", "resting", self._standing_for(held), feeds]
        parts = [
            f"{self._say.duration(length)} {doing}"
            for doing, start, end in zip(doings, edges, edges[1:], strict=False)
            if (length := min(end or 0, entered) - max(start or 0, since)) > 0
        ]
        whose = "other batches and then " * ((held.entered or 0) > since) + held.name
        cleaned = f", and was clean at {clean}" * (run.clean_end is not None)
        return f"held {whose} until {self._say.time(entered)} ({listed(parts)}){cleaned}"

    def _standing_for(self, run: BatchRun) -> str:
        reason = self.standing(run)
        if reason is None:
            return "waiting for a planned time"
        what = {"crew": "crew ", "downtime": "the downtime of ", "tank": "room in "}
        return f"waiting for {what.get(reason.wait.cause, '')}{reason.wait.equipment or 'release'}"
