"""What the dialogs offer to choose from."""

import msgspec
from msgspec import structs

from scenarios.board.situation import Situation
from scenarios.board.work.following import Followed
from scenarios.board.work.orders import OrderList, order_fields
from scenarios.reports.page.views import Data
from twin.following.advancing import Advance
from twin.plant.changes import changes_between
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.replays import Replay, unadvised_replay


def forms_data(at: Situation) -> Data:
    scenario, plant, say = at.scenario, Plant.of(at.scenario), Notation(at.scenario)
    amendments, floor = at.state.amendments, at.floor
    followed = [own for own in amendments if isinstance(own, Followed)]
    lists = [own for own in amendments[at.state.past :] if isinstance(own, OrderList)]
    variability = scenario.variability
    return {
        "start": say.time(0),
        "products": list(plant.products),
        "packed": [name for name in plant.products if name in plant.packed],
        "mixers": list(plant.mixers),
        "tanks": list(plant.tanks),
        "recipes": [
            {
                "name": recipe.name,
                "product": recipe.product,
                "amount": say.amount(recipe.amount),
                "steps": [step.name for step in recipe.steps if step.name],
                "mixers": list({m: 0 for own in plant.mixing_times[recipe.name] for m in own}),
            }
            for recipe in scenario.recipes
        ],
        "orders": [order_fields(scenario, order) for order in scenario.orders],
        "exports": msgspec.to_builtins(lists),
        "rows": _reportable(
            at.replay if floor is None else unadvised_replay(scenario, floor), at.replay
        ),
        "floor": "the one that was released"
        if at.released and floor is at.released[1]
        else "the one before your changes",
        "followed": {
            "rows": _reportable(_before_following(at), since=at.stage.later),
            "reports": followed[-1].reports,
            "source": msgspec.to_builtins(followed[-1].source),
        }
        if followed
        else None,
        "floorDiffers": floor is not None
        and bool(changes_between(plant, floor, at.replay.schedule)),
        "varies": bool(variability.mixing or variability.cleaning or variability.breakdowns),
        "variability": {"mixing": variability.mixing, "cleaning": variability.cleaning},
    }


def _reportable(*plans: Replay, since: Advance | None = None) -> list[Data]:
    """The rows of which the floor may have something to say, the earliest first."""
    runs = {(run.name, run.step): run for plan in reversed(plans) for run in plan.timeline.runs}
    passed = round(60 * since.minutes) if since else 0
    return [
        {
            "name": run.name,
            "step": run.step,
            "mixer": run.mixer,
            "mixing": run.mix_end is not None and [(run.start or 0) - passed, run.mix_end - passed],
            "marks": ["under way"] * bool(run.under_way),
        }
        for run in sorted(runs.values(), key=lambda run: (run.start is None, run.start, run.rank))
    ]


def _before_following(at: Situation) -> Replay:
    *earlier, last = at.state.amendments[: at.state.past]
    assert isinstance(last, Followed)
    stage = at.stages.of(structs.replace(at.state, amendments=tuple(earlier)))
    return unadvised_replay(stage.scenario, last.schedule)
