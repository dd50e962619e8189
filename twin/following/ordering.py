"""The order in which each mixer took its rows, and the latest times that the facts leave."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from twin.following.account import Account
from twin.following.rows import Followed, Steps
from twin.plant.actuals import MOMENTS
from twin.plant.units import MINUTE
from twin.records.timeline import BatchRun

_SLOPPY = 5 * MINUTE  # by so much, reports of one mixer may overlap


def in_reported_order(batches: list[Steps]) -> list[Followed]:
    """The plan's row order, in which reported rows on one mixer take each other's places."""
    rows = [row for steps in batches for row in steps if not row.entry]
    order = sorted((row for row in rows if _stays(row)), key=lambda row: _planned(row).rank)
    for steps in batches:
        _insert(order, steps)
    places: dict[str, list[int]] = defaultdict(list)
    for place, row in enumerate(order):
        places[row.batch.mixer] += [place] * bool(row.facts)
    for own in places.values():
        in_turn = sorted((order[place] for place in own), key=_span)
        for place, row in zip(own, in_turn, strict=True):
            order[place] = row
    return order


def _planned(row: Followed) -> BatchRun:
    assert row.planned is not None
    return row.planned


def _stays(row: Followed) -> bool:
    """Whether it keeps its place, whatever its mixer."""
    return row.planned is not None and (row.planned.mixer == row.batch.mixer or not row.facts)


def _span(row: Followed) -> tuple[int, float]:
    return min(row.facts.values()), inf if row.estimates else max(row.facts.values())


def _insert(order: list[Followed], steps: Steps) -> None:
    """Each row that has no place goes before the first on its mixer that would begin later."""
    time: float = inf
    for row in reversed(steps):
        time = min([time, *row.facts.values(), *row.estimates.values()])
    least = 0
    for row in (row for row in steps if not row.entry) if not all(map(_stays, steps)) else ():
        time = min([*row.facts.values(), *row.estimates.values()], default=time)
        if not _stays(row):
            later = (
                place
                for place, other in enumerate(order)
                if other.batch.mixer == row.batch.mixer and _begins(other) >= time
                if row.facts or place >= least
            )
            order.insert(next(later, len(order)), row)
        least = order.index(row) + 1


def _begins(row: Followed) -> float:
    planned = row.planned.start if row.planned else None
    return min(row.facts.values(), default=inf if planned is None else planned)


def check_overlaps(rows: list[Followed], tolerance: int, account: Account) -> None:
    """A mixer cannot have had two batches in it. `rows` has the entries under way first."""
    by_mixer: dict[str, list[Followed]] = defaultdict(list)
    for row in (row for row in rows if row.facts or (row.entry and row.estimates)):
        by_mixer[row.batch.mixer].append(row)
    by_mixer.pop("", None)
    for mixer, own in by_mixer.items():
        for row, following in pairwise(own):
            left, began = max([*row.facts.values(), *row.estimates.values()]), _span(following)[0]
            if row.name == following.name and row.batch.step:
                continue
            starts = row.facts.get("start"), following.facts.get("start")
            if left - began > max(tolerance, _SLOPPY) or starts[0] == starts[1] is not None:
                account.refuse(
                    f"{mixer} would hold two batches at once: {row.label} is in it at "
                    f"{account.say.time(left)}, and {following.label} from "
                    f"{account.say.time(began)}.",
                    row.place,
                    following.place,
                )


def set_latest_times(rows: list[Followed], runs: list[BatchRun], now: int) -> None:
    """Whatever comes before a fact has happened by then."""
    facts = [(t, n, m) for n, row in enumerate(rows) for m, t in row.facts.items()]
    facts += [(now, n, "end") for n, row in enumerate(rows) if row.scrapped]
    for row in rows:
        row.by = {}
    for time, place, fact in sorted(facts):
        open_ = [(place, fact)]
        while open_:
            number, moment = open_.pop()
            if moment not in rows[number].by:
                rows[number].by[moment] = time
                open_ += _before(runs, runs[number], moment)


def _before(runs: list[BatchRun], run: BatchRun, moment: str) -> Iterator[tuple[int, str]]:
    if moment != MOMENTS[0]:
        yield run.row, MOMENTS[MOMENTS.index(moment) - 1]
    elif run.previous is not None:
        yield run.previous, "mix_end" if runs[run.previous].leaves == "stay" else "end"
    if moment == "start" and run.before is not None:
        yield run.before, "mix_end"
    if moment == "end" and run.after is not None and run.leaves != "set_aside":
        yield run.after, "start"


def put_behind(order: list[Followed], moved: Steps, others: Steps) -> None:
    """Of `moved`, those that stand before the last of the others."""
    places = {row: place for place, row in enumerate(order)}
    last = max(places.get(row, -1) for row in others)
    ahead = [row for row in moved if places[row] < last]
    order[: last + 1] = [row for row in order[: last + 1] if row not in ahead] + ahead
