"""The nodes of a plan, not yet linked."""

from typing import cast

import numpy as np

from optimiser.options import Options
from optimiser.tuned.layout import Plan, Space, State
from optimiser.tuned.network.layout import FAR, SINK, SOURCE, Course, Level, Network, Node, Spot
from optimiser.tuned.network.tabu import TABU_SLOTS
from twin.compiling.records import Records, apart, records
from twin.kernel.tables import Span


def new_network(
    options: Options, space: Space, state: Records[State], plan: Plan, crossing: bool
) -> Network:
    """The plan is batch by batch."""
    tables, count = options.tables, len(plan)
    first_row, numbers = 2 * len(tables.mixers), space.options["step"][plan["option"]]
    steps, own = tables.steps[numbers], np.arange(first_row, first_row + count)
    blocks = (steps["last"] | steps["set_aside"]) == 0
    nodes = apart(Node, first_row + count)
    ends = np.arange(first_row)
    products = np.where(ends % 2, -1, tables.mixers["last_product"][ends // 2])
    nodes[:first_row] = records(
        Node, first_row, freer=ends, place=-1, mixer=ends // 2, product=products, lot=-1
    )
    nodes[first_row:] = records(
        Node,
        count,
        wait=tables.products["release"][steps["product"]].clip(0),
        before=np.where(steps["number"], own - 1, SOURCE),
        after=np.where(steps["last"], SINK, own + 1),
        freer=own + blocks,
        product=steps["product"],
        lot=own - steps["number"],
        step=numbers,
        hold=steps["max_hold"].clip(max=FAR >> 8),
    )
    woven = count if crossing and blocks.any() else 0
    longest = int(steps["number"].max()) + 1
    return Network(
        state,
        apart(Course, 1),
        space.options,
        cast("Records[Span]", space.spans[0]),
        nodes,
        order=np.zeros(count, np.uint32),
        saved=np.zeros(count, np.uint32),
        pending=np.zeros(2 * count, np.uint32),
        cursors=np.zeros(len(tables.mixers), np.uint32),
        best=apart(Spot, count),
        chosen=apart(Spot, longest),
        taken=apart(Spot, count),
        levels=apart(Level, longest),
        tabu=apart(int, TABU_SLOTS),
        distances=apart(int, woven, woven),
        first_row=first_row,
        cleans=bool(tables.cleaning.any() or tables.cleaning_after["same_product"].any()),
        blocks=bool(blocks.any()),
        holds=options.holds,
    )
