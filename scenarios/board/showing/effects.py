"""What a step has changed in the figures, the orders and the other batches."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from scenarios.board.situation import Situation
from scenarios.reports.page.views import Data
from scenarios.reports.tables import late_count, total_surplus
from twin.plant.notation import Notation, counted, listed
from twin.records.timeline import Pickup
from twin.replays import Replay

_MOST_ORDERS = 40


def effects(old: Situation, new: Situation) -> Data:
    """Each figure and each order has its words, and whether it is for the better."""
    said: Data = {"words": new.state.words, "remark": new.remark, "row": new.row}
    said |= {"figures": {}, "orders": [], "shifted": "", "turned": ""}
    before, after = old.replay, new.replay
    if old.since != new.since or not (before.timeline.runs and after.timeline.runs):
        return said
    if before.valid != after.valid:
        said["turned"] = "The plan can " + (
            "be released again." if after.valid else "no longer be released."
        )
        said["turned"] *= not (after.valid and after.doubts)
    return said | {
        "figures": _figures(before, after),
        "orders": _orders(before, after)[:_MOST_ORDERS],
        "shifted": _shifted(before, after),
    }


def telling_of_delays(old: Situation, new: Situation) -> Situation:
    """Any edit times the plan afresh, which must not pass over in silence what ran behind."""
    before, after = (_behind(own.replay) for own in (old, new))
    names = listed([name for name in before if name not in after])
    remark = f"The plan is timed afresh, so these no longer count as behind: {names}."
    return replace(new, remark=f"{new.remark} {remark}".strip()) if names else new


def _behind(replay: Replay) -> dict[str, None]:
    rows = (own.batch for own in replay.findings if own.kind in ("late_start", "late_end"))
    return dict.fromkeys(replay.timeline.runs[row].name for row in rows if row is not None)


def _figures(before: Replay, after: Replay) -> dict[str, tuple[str, bool]]:
    """While batches are stuck or missing, less of anything is no gain."""
    if not (_is_whole(before) and _is_whole(after)):
        return {}
    say = Notation(after.scenario)
    measures: dict[str, tuple[Callable[[Replay], int], Callable[[int], str]]] = {
        "Lateness": (lambda own: own.timeline.lateness, say.lateness),
        "Late orders": (late_count, str),
        "Makespan": (lambda own: own.timeline.makespan, say.duration),
        "Surplus": (total_surplus, say.amount),
        "Cleaning": (lambda own: own.timeline.cleaning, say.duration),
    }
    return {
        title: (("+" if more > 0 else "\u2212") + words(abs(more)), more < 0)
        for title, (measure, words) in measures.items()
        if (more := measure(after) - measure(before))
    }


def _is_whole(replay: Replay) -> bool:
    timeline = replay.timeline
    return min(timeline.surplus.values()) >= 0 and all(r.end is not None for r in timeline.runs)


def _orders(before: Replay, after: Replay) -> list[tuple[str, str, bool]]:
    """Those whose delay has changed; the greatest loss first."""
    old, found = _pickups(before), []
    for key, pickup in _pickups(after).items():
        was = old.get(key)
        loss = _delay(pickup) - (_delay(was) if was else 0)
        if loss and not (was and was.completed is None is pickup.completed):
            words = _delay_text(pickup) + (f" (was {_delay_text(was)})" if was else "")
            words = words.replace(" min late)", ")") if pickup.delay else words
            found.append((-loss, key[0], words, loss < 0))
    return [own[1:] for own in sorted(found)]


def _pickups(replay: Replay) -> dict[tuple[str, str, int], Pickup]:
    seen, found = Counter[object](), {}
    for pickup in sorted(replay.timeline.pickups, key=lambda own: own.order):
        order = replay.scenario.orders[pickup.order]
        seen[order.name, order.product] += 1
        found[order.name, order.product, seen[order.name, order.product]] = pickup
    return found


def _delay(pickup: Pickup) -> int:
    return 2**40 if pickup.completed is None else pickup.delay


def _delay_text(pickup: Pickup) -> str:
    if pickup.completed is None:
        return "never complete"
    return f"{Notation.duration(pickup.delay)} late" if pickup.late else "on time"


def _shifted(before: Replay, after: Replay) -> str:
    starts = {(run.name, run.step): run.start for run in before.timeline.runs}
    shifts = [
        run.start - was
        for run in after.timeline.runs
        if run.start is not None and (was := starts.get((run.name, run.step))) is not None
    ]
    noun = "step" if after.scenario.stepped else "batch"
    counts = {"later": sum(own > 0 for own in shifts), "earlier": sum(own < 0 for own in shifts)}
    parts = [f"{counted(count, noun)} {way}" for way, count in counts.items() if count]
    return f"That puts {' and '.join(parts)}." * bool(parts)
