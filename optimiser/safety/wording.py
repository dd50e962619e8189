"""What a search with a confidence tells the reader."""

from collections.abc import Sequence

from optimiser.safety.runs import Chances
from twin.plant.notation import Notation, counted, listed
from twin.plant.scenario import Order
from twin.replays import Replay

NO_DUE_TIMES = "No order has a due time, so the confidence changes nothing."
NOTHING_VARIES = (
    "The scenario has no variability, so an order is on time in all runs or in none, and the "
    "confidence adds no margin. Set its 'variability': mixing, cleaning or breakdowns."
)
NOTHING_VALID = (
    "The confidence is NOT reached: no plan was found that is valid even at the usual times."
)
_MOST_NAMED = 5
_LEAST_MISSES = 3  # no miss in n runs shows a chance of 1 - 3 / n, at 95%


def reached(confidence: float, chances: Chances, runs: int) -> str:
    note = (
        f"The confidence of {_asked(confidence)} is reached. In the first plan, the least sure "
        f"order is on time in {_percent(chances.min())} of {counted(runs, 'fresh run')}."
    )
    too_few = (1 - confidence) * runs < _LEAST_MISSES
    return note + " These runs are too few to be sure of so high a chance." * too_few


def not_reached(confidence: float, orders: Sequence[Order], chances: Chances, runs: int) -> str:
    below = [n for n in chances.argsort(kind="stable").tolist() if chances[n] < confidence]
    weakest = listed([f"{orders[n].name} ({_percent(chances[n])})" for n in below], _MOST_NAMED)
    measured = f", in {counted(runs, 'fresh run')}" * (runs > 1)
    return (
        f"The confidence of {_asked(confidence)} is NOT reached, and this is the safest plan "
        f"found. Orders with a due time that reach it{measured}: "
        f"{len(orders) - len(below):,} of {len(orders):,}. The weakest: {weakest}."
    )


def cost(confidence: float, chosen: Replay, ordinary: Replay, chances: Chances) -> str:
    """`chances` are the ordinary plan's."""
    ours, theirs = _figures(chosen), _figures(ordinary)
    changes = [
        f"{key} {own} against {theirs[key]}" for key, own in ours.items() if own != theirs[key]
    ]
    if not changes:
        return "The safety costs nothing: no better plan was found, even without regard to chance."
    reaching, more = int((chances >= confidence).sum()), ""
    if reaching == len(chances):
        more = ", which is too near the confidence to rely on"
    elif len(chances) > 1:
        more = f"; orders that reach the confidence: {reaching:,} of {len(chances):,}"
    return (
        "What the safety costs, beside the best plan found without regard to chance: "
        f"{listed(changes)}. That plan's least chance is {_percent(chances.min())}{more}."
    )


def _figures(plan: Replay) -> dict[str, str]:
    say, timeline = Notation(plan.scenario), plan.timeline
    return {
        "lateness": say.lateness(timeline.lateness),
        "makespan": say.duration(timeline.makespan),
        "surplus": say.amount(sum(timeline.surplus.values())),
        "cleaning": say.duration(timeline.cleaning) * ("cleaning" in plan.scenario.objectives),
    }


def _asked(confidence: float) -> str:
    return f"{100 * confidence:.10g}%"


def _percent(share: float) -> str:
    """Rounded down, so that a chance below the confidence never reads as reaching it."""
    parts = 10_000 if share > 0.99 else 1_000
    return f"{100 * int(share * parts + 1e-6) / parts:g}%"
