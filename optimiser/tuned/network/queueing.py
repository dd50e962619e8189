"""The best place for a batch where batches go through the plant one behind the other.

Heads and tails give the longest way through it at every place in one sweep (Taillard 1990). A step
that would stand too long starts later, so that way may also run back along the batch.
"""

from optimiser.tuned.chance import below
from optimiser.tuned.network.layout import FAR, SINK, Network
from optimiser.tuned.network.links import change, emptied
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables


@inlined
def best_turn(tables: Tables, net: Network, lot: int, limit: int) -> int:
    """Its place in the order, or -1 if none keeps below the limit. Its spots are in `chosen`."""
    nodes, count = net.nodes, net.course[0].count
    for mixer in range(len(net.cursors)):
        net.cursors[mixer] = 2 * mixer
    best, least, ties, place = -1, limit - 1, 0, 0
    while True:
        through, size = _try(tables, net, lot, least)
        if through <= least:
            least, ties = through, ties + 1 if through == least else 1
            if below(net.state[0], ties) == 0:
                best = place
                for number in range(size):
                    spot, level = net.chosen[number], net.levels[number]
                    spot.option, spot.next = level.option, level.next
        if place == count:
            return best
        while True:
            node = nodes[net.order[place]]
            net.cursors[node.mixer], place = net.order[place], place + 1
            if node.after == SINK:
                break


@inlined
def _try(tables: Tables, net: Network, lot: int, most: int) -> tuple[int, int]:
    """Behind the cursors: the longest way through the batch, and the number of its steps."""
    nodes, index = net.nodes, lot
    time, through, back, blocked = nodes[lot].wait, 0, -FAR, -FAR
    while True:
        node, level = nodes[index], net.levels[index - lot]
        span, step = net.spans[node.step], tables.steps[node.step]
        least, start, tail, number = FAR, 0, 0, 0
        for other in range(span.first, span.stop):
            option = net.options[other]
            previous = nodes[net.cursors[option.mixer]]
            following = nodes[previous.next]
            begins = emptied(net, previous) + change(tables, net, option.mixer, previous, node)
            begins = max(begins, time)
            behind = change(tables, net, option.mixer, node, following) + following.tail
            cost = 2 * (begins + option.mixing) + behind
            if cost < least:
                least, start, tail, number, level.next = cost, begins, behind, other, previous.next
        option, level.option = net.options[number], number
        onward = option.mixing + step.rest + option.pumping
        back = max(back, blocked + min(step.feed, option.mixing))
        blocked = tail
        if node.freer == index:
            back, blocked = max(back, tail + (onward if step.last else option.mixing)), -FAR
        through = max(through, start + back)
        if step.last or through > most:
            return through, index - lot + 1
        time, back, index = start + onward, back - onward - node.hold, index + 1
