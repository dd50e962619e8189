"""The best place for a batch where batches cross each other's paths, by branch and bound.

Each step takes a gap in a mixer's sequence. The longest ways between all nodes say which gaps
would close a circle, and what a step loses where an earlier one has pushed other batches back
(Gröflin and Klinkert 2007).
"""

from optimiser.tuned.network.layout import FAR, SINK, Level, Network
from optimiser.tuned.network.links import change, emptied
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables

_TRIES = 1_000  # for each step of the batch


@inlined
def best_weave(tables: Tables, net: Network, lot: int, limit: int) -> bool:
    """Whether any keeps below the limit. Its spots are then in `chosen`."""
    _measure_distances(net)
    nodes, levels, size = net.nodes, net.levels, _prepare(tables, net, lot)
    depth, least, level = 0, limit, levels[0]
    level.option, level.previous = net.spans[nodes[lot].step].first - 1, -1
    level.ready = nodes[lot].wait
    for _ in range(_TRIES * size):
        level = levels[depth]
        if level.previous < 0:
            level.option += 1
            if level.option == net.spans[nodes[level.node].step].stop:
                depth -= 1
                if depth < 0:
                    break
                continue
            level.previous = 2 * net.options[level.option].mixer
        if not _fits(tables, net, depth, least):
            continue
        if depth + 1 < size:
            depth += 1
            deeper, step = levels[depth], nodes[level.node].step
            deeper.option, deeper.previous = net.spans[step + 1].first - 1, -1
            deeper.ready = level.start + net.options[level.option].mixing + tables.steps[step].rest
            continue
        least = level.through
        for number in range(size):
            spot = net.chosen[number]
            spot.option, spot.next = levels[number].option, levels[number].next
        while depth and levels[depth - 1].through >= least:
            depth -= 1
    return least < limit


@inlined
def _prepare(tables: Tables, net: Network, lot: int) -> int:
    """Returns the number of the batch's steps."""
    size, rest = 1, 0
    while net.nodes[lot + size - 1].after != SINK:
        size += 1
    for number in range(size - 1, -1, -1):
        step, quickest = net.nodes[lot + number].step, FAR
        for option in range(net.spans[step].first, net.spans[step].stop):
            quickest = min(quickest, net.options[option].mixing)
        rest += quickest + tables.steps[step].rest
        net.levels[number].node, net.levels[number].least_rest = lot + number, rest
    return size


@inlined
def _measure_distances(net: Network) -> None:
    nodes, distances = net.nodes, net.distances
    for place in range(net.course[0].count):
        node = nodes[net.order[place]]
        near, near_lag = nodes[node.before].place, node.wait
        far, far_lag = nodes[node.gate].place, node.lag
        if near < far:
            near, near_lag, far, far_lag = far, far_lag, near, near_lag
        row, one, two = distances[place], distances[near], distances[far]
        for other in range(far + 1):
            row[other] = max(one[other] + near_lag, two[other] + far_lag)
        for other in range(max(far + 1, 0), near + 1):
            row[other] = one[other] + near_lag
        for other in range(max(near + 1, 0), place):
            row[other] = -FAR
        row[place] = 0


@inlined
def _distance(net: Network, origin: Level, goal: Level) -> int:
    """From the node behind one step to the one that lets another begin; negative if no way."""
    if 0 <= origin.next_place <= goal.gate_place:
        return int(net.distances[goal.gate_place, origin.next_place])
    return -FAR


@inlined
def _fits(tables: Tables, net: Network, depth: int, least: int) -> bool:
    """Takes the level's next gap, and says whether that may lead to a way shorter than `least`."""
    nodes, levels = net.nodes, net.levels
    level = levels[depth]
    node, option, previous = nodes[level.node], net.options[level.option], nodes[level.previous]
    following = nodes[previous.next]
    while following.place >= 0 and level.ready + option.mixing + following.tail >= least:
        previous, following = following, nodes[following.next]
    level.next, level.next_place = previous.next, following.place
    level.gate_place = nodes[previous.freer].place
    level.previous = previous.next if following.place >= 0 else -1
    source, step = levels[max(depth - 1, 0)], tables.steps[node.step]
    drawn = depth > 0 and nodes[source.node].freer == level.node
    if emptied(net, previous) + level.least_rest >= least or (
        drawn and _distance(net, source, level) >= 0
    ):
        level.previous = -1  # later gaps are no better
        return False
    for earlier in range(depth + 1):
        if _distance(net, level, levels[earlier]) >= 0:
            return False
    gate = nodes[previous.freer].head
    for earlier in range(depth - drawn):
        gate = max(gate, levels[earlier].opens + _distance(net, levels[earlier], level))
    cleaning = change(tables, net, option.mixer, previous, node)
    level.start = max(level.ready, gate + previous.stay + cleaning)
    through = max(level.start + level.least_rest, source.through if depth else 0)
    if drawn:
        behind = nodes[source.next]
        source.opens = level.start + min(step.feed, option.mixing)
        source.opens += change(tables, net, behind.mixer, nodes[source.node], behind)
        through = max(through, source.opens + behind.tail)
    level.opens = level.start + option.mixing + (step.rest + option.pumping) * (not step.set_aside)
    level.opens += change(tables, net, option.mixer, node, following)
    level.through = max(through, level.opens + following.tail)
    return level.through < least
