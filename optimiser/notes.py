"""What is no fault, but would make a result look wrong to one who did not know it."""

from optimiser.options import Options
from optimiser.search import Budget
from optimiser.surplus import near_miss
from twin.plant.notation import Notation, counted

_NEAR_MISS = 10_000  # an order is all but met if it lacks this part of a batch
_FAIR_SHARE = 1 / 3  # of the time limit


def scenario_notes(options: Options) -> list[str]:
    scenario, say, notes = options.scenario, Notation(options.scenario), []
    if scenario.flexible and "lateness" not in scenario.objectives:
        notes.append(
            "Some orders may be late, but lateness is not among the objectives, so the search "
            "does not try to keep their due times. Add it, or clear the setting 'objectives'."
        )
    for index, product in enumerate(options.plant.products):
        need, sizes = int(options.need[index]), options.sizes[index]
        little = sizes[0] // _NEAR_MISS if need and sizes else 0
        surplus = options.least_surplus.amounts[index]
        if 0 < little < surplus and (miss := near_miss(need, sizes, little)):
            few = counted(need // sizes[0], "batch") if len(sizes) == 1 else "Whole batches"
            notes.append(
                f"{few} of {product} would miss the order by only {say.amount(miss)}, so it "
                f"takes more, with {say.amount(surplus)} of surplus. If that is rounding, round "
                "the order down or the batch size up."
            )
    return notes


def budget_notes(budget: Budget) -> list[str]:
    limit, left = budget.seconds, budget.searchable
    if limit is None or left is None or left >= _FAIR_SHARE * limit:
        return []
    return [
        f"There was hardly any search: loading and writing left it {left:.1f} s of the "
        f"{limit:g} s. A longer --time-limit may give a much better plan."
    ]
