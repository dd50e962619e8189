"""Every way to make one batch that can reach storage: a recipe on a mixer.

Of a recipe with several steps, `table` has only the last. A bound on that step holds for all.
"""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property, partial
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from optimiser.committed.commitments import Commitments
from optimiser.committed.emptying import relaxed
from optimiser.objectives import Objectives
from optimiser.surplus import LeastSurplus, least_surplus
from twin.compiling.records import Record, Records, Table, as_matrix, records
from twin.kernel.tables import UNLIMITED
from twin.kernel.tabulating import build_tables
from twin.plant.downtime import Calendar
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.plant.units import HOUR, ceil_div

BARRED = 2**44  # the cleaning time of a forbidden succession, which no valid schedule has


class Option(Record):
    mixer: int
    product: int
    amount: int
    mixing: int
    pumping: int  # by the quickest route
    step: int


class Options:
    """`table` is sorted by its fields, in their order.

    Of two plain recipes that make the same amount on one mixer, only the quicker is kept.
    """

    def __init__(
        self, scenario: Scenario, plan: Schedule = (), counts_changes: bool = False
    ) -> None:
        """`plan` is the one whose pins and names hold, and from which changes are counted."""
        self.scenario, self.plan, self.counts_changes = scenario, plan, counts_changes
        self.committed = scenario.running or counts_changes or any(row.pinned for row in plan)
        self.plant = Plant.of(scenario)
        self.objectives = Objectives(scenario, counts_changes)
        self.tables = build_tables(self.plant, with_works=self.committed)
        self.calendars = list(self.plant.calendars.values())
        self._standing: dict[Calendar, Table] = {}
        self.placements = self._placements()
        last = self.placements["amount"] > 0
        self._runs_earlier_steps = set(self.placements["mixer"][~last].tolist())
        table = self.placements[last]
        table = table[np.lexsort(as_matrix(table).T[::-1])]
        own = self.tables.steps[table["step"]]
        plain = np.flatnonzero(
            (own["number"] | own["rest"] | own["stop_need"] - own["first_need"]) == 0
        )
        what = table[["mixer", "product", "amount"]][plain]
        self.table: Records[Option] = np.delete(table, plain[1:][what[1:] == what[:-1]])  # type: ignore[assignment]
        self.lengths: Table = self.table["mixing"] + self.table["pumping"]
        arriving = dict.fromkeys(self.plant.products, 0)  # without any row
        for begun in self.plant.begun:
            arriving[begun.recipe.product] += begun.recipe.amount * begun.last
        coming = np.array(list(arriving.values()), np.int64)
        # What rows must make of each product, and the most that storage and due orders can take.
        self.lacking: Table = self.tables.products["need"] - coming
        self.need: Table = np.maximum(self.lacking, 0)
        self.most: Table = self._most() - coming

    @cached_property
    def relaxed(self) -> "Options":
        """What the bounds are for: they know of no work under way."""
        return Options(relaxed(self.scenario)) if self.scenario.running else self

    @cached_property
    def commitments(self) -> Commitments:
        steps, mixers = self.placements["step"], self.placements["mixer"]

        def able(step: int) -> list[int]:
            return list(mixers[slice(*np.searchsorted(steps, [step, step + 1]))].tolist())

        return Commitments(self.scenario, self.plan, able)

    @cached_property
    def of_product(self) -> list[Table]:
        """Row numbers."""
        order = np.argsort(self.table["product"], kind="stable")
        edges = np.searchsorted(self.table["product"][order], np.arange(1, len(self.need)))
        return np.split(order, edges)

    @cached_property
    def of_mixer(self) -> list[Table]:
        """Row numbers."""
        edges = np.searchsorted(self.table["mixer"], np.arange(1, len(self.tables.mixers)))
        return np.split(np.arange(len(self.table)), edges)

    @cached_property
    def sizes(self) -> list[list[int]]:
        """Each product's batch sizes, smallest first."""
        return [np.unique(self.table["amount"][rows]).tolist() for rows in self.of_product]

    @cached_property
    def several_tanks(self) -> bool:
        """For any one product."""
        return any(len(tanks) > 1 for tanks in self.plant.tanks_for.values())

    @cached_property
    def forbids(self) -> bool:
        """Whether any succession is forbidden."""
        tables = self.tables
        return bool(min(tables.cleaning.min(), tables.cleaning_after["same_product"].min()) < 0)

    @cached_property
    def holds(self) -> bool:
        """Whether any step has a max_hold."""
        return bool((self.tables.steps["max_hold"] < UNLIMITED).any())

    @cached_property
    def independent(self) -> bool:
        """Whether no mixer ever waits for another, so that each can be timed on its own."""
        tables = self.tables
        one_way = (tables.route_spans["stop"] - tables.route_spans["first"] <= 1).all()
        shared = tables.stations or len(tables.route_pipes) or len(tables.orders)
        shared = shared or tables.works is not None
        return bool(
            one_way and not (shared or self.several_tanks or (self.holds and len(tables.windows)))
        )

    @cached_property
    def least_surplus(self) -> LeastSurplus:
        return least_surplus(self.lacking.tolist(), self.sizes)

    @cached_property
    def heads(self) -> Table:
        """For each step, the earliest moment at which its batch can be ready for it."""
        steps = self.tables.steps
        heads: Table = self.tables.products["release"][steps["product"]]
        early = self.placements[self.placements["amount"] == 0]
        for step, own in groupby(early[["step", "mixer", "mixing"]].tolist(), itemgetter(0)):
            ways = {(self.calendars[mixer], mixing) for _, mixer, mixing in own}
            done = min(calendar.done_by(int(heads[step]), mixing) for calendar, mixing in ways)
            heads[step + 1] = done + steps[step].rest
        return heads

    def repertoire(self, mixer: int) -> bytes:
        """Equal for mixers that make the same batches in the same times."""
        own = self.table[self.of_mixer[mixer]]
        return bytes([mixer in self._runs_earlier_steps]) + b"".join(
            own[field].tobytes() for field in ("product", "amount", "mixing", "pumping")
        )

    def mixers_of(self, product: int) -> list[int]:
        mixers: list[int] = np.unique(self.table["mixer"][self.of_product[product]]).tolist()
        return mixers

    def standing(self, mixer: int) -> Table:
        """The start and end of each window from minute 0 on in which no work goes on."""
        calendar = self.calendars[mixer]
        if calendar not in self._standing:
            spans = np.array(calendar.standing.spans, np.int64).reshape(-1, 2)
            self._standing[calendar] = spans.clip(0)
        return self._standing[calendar]

    def cleaning_matrix(self, mixer: int) -> Table:
        """Previous by next product, with a last row of zeros for a clean mixer.

        All is 0 where earlier steps run too, as they can come between those that `table` has.
        """
        after = self.tables.cleaning_after[self.tables.mixers["cleaning_class"][mixer]]
        matrix = np.zeros((len(after) + 1, len(after)), np.int64)
        if mixer in self._runs_earlier_steps:
            return matrix
        matrix[:-1] = self.tables.cleaning[after["row"]]
        np.fill_diagonal(matrix, after["same_product"])
        matrix[matrix < 0] = BARRED
        return matrix

    def _placements(self) -> Records[Option]:
        """By step, each on every mixer that can run it. All but a last step have the amount 0."""
        tables = self.tables
        steps, mixers = np.nonzero(tables.mixing >= 0)
        own, mixing = tables.steps[steps], tables.mixing[steps, mixers].astype(np.int64)
        pumping = self._pumping(mixers, own["product"], steps) * own["last"]
        table = records(
            Option,
            len(mixers),
            mixer=mixers,
            product=own["product"],
            amount=own["amount"] * own["last"],
            mixing=mixing,
            pumping=pumping,
            step=steps,
        )
        declared = (step for recipe in self.scenario.recipes for step in recipe.steps)
        staffed = np.array([not self.plant.lacking_crew(step) for step in declared], bool)
        table = table[(pumping >= 0) & staffed[steps] & self._fit_between_stops(mixers, mixing)]
        recipes = np.cumsum(tables.steps["number"] == 0)
        impossible = np.delete(recipes, table["step"])
        possible: Records[Option] = table[~np.isin(recipes[table["step"]], impossible)]
        return possible

    def _pumping(self, mixers: Table, products: Table, steps: Table) -> Table:
        """-1 where no route ends in a tank that is large enough."""
        tables = self.tables
        spans = tables.route_spans[mixers, products]
        first, stop = spans["first"].astype(np.int64), spans["stop"]
        cases = np.where(stop > first, first * len(tables.steps) + steps, -1)
        _, examples, case_of = np.unique(cases, return_index=True, return_inverse=True)
        routes = tables.routes[["tank", "rate"]].tolist()
        capacities = tables.tanks["capacity"].tolist()
        times = []
        for example in examples:
            amount = int(tables.steps["amount"][steps[example]])
            usable = routes[first[example] : stop[example]]
            rates = [rate for tank, rate in usable if capacities[tank] >= amount]
            times.append(min((r and ceil_div(amount * HOUR, r) for r in rates), default=-1))
        return np.array(times, np.int64)[case_of]

    def _fit_between_stops(self, mixers: Table, mixing: Table) -> NDArray[np.bool_]:
        fits = np.ones(len(mixers), bool)
        sharing = defaultdict(list)
        for mixer, calendar in enumerate(self.calendars if self.plant.endless else ()):
            sharing[calendar].append(mixer)
        for calendar, members in sharing.items():
            own = np.isin(mixers, members)
            fits[own] = mixing[own] <= self._longest(calendar, np.unique(mixing[own]).tolist())
        return fits

    def _longest(self, calendar: Calendar, lengths: list[int]) -> int:
        """Of these rising lengths, the longest that finds a gap."""
        finds_none = partial(self.plant.finds_no_gap, calendar)
        return [0, *lengths][bisect_left(lengths, True, key=finds_none)]

    def _most(self) -> Table:
        most = {p: UNLIMITED if p in self.plant.packed else 0 for p in self.plant.products}
        for tank in self.scenario.tanks:
            most[tank.product] -= tank.stock
            for product in tank.may_hold:
                most[product] += tank.capacity
        for order in self.scenario.orders:
            most[order.product] += 0 if order.due is None else order.amount
        return np.array(list(most.values()), np.int64)
