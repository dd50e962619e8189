"""Reports that an earlier advance may have taken in already, or should have."""

from twin.following.account import Account
from twin.plant.actuals import Actuals
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario


def doubt_repeats(scenario: Scenario, actuals: Actuals, account: Account) -> None:
    plant, say, advanced = Plant.of(scenario), account.say, scenario.last_batch_number > 0
    older = advanced and any(time < 0 for own in actuals.steps for time in own.times.values())
    for level in actuals.levels:
        name = level.tank or level.product or ""
        stock = plant.tanks[name].stock if level.tank else plant.stock[name]
        if level.time is None and older:
            account.doubt(
                f"the level of {name} is taken as measured now, but the file also has reports "
                "from before the scenario's start. Give its time.",
                level.place,
            )
        elif level.time is not None and level.time < 0 and level.amount < stock:
            account.doubt(
                f"the level of {name} is from before the scenario's start, and is not used. The "
                f"scenario has {say.amount(stock)} there. If that is right, take the row out; "
                "else report the level as it is now.",
                level.place,
            )
    for pickup in actuals.pickups:
        if advanced and pickup.collected and pickup.amount is not None and pickup.time is None:
            account.doubt(
                f"{say.amount(pickup.amount)} are taken off {scenario.orders[pickup.order].name}, "
                "which an earlier advance may have done already. Give the pick-up's time.",
                pickup.place,
            )
