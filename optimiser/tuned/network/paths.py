"""The order of the nodes, their heads and tails, and the best plan so far."""

from optimiser.tuned.network.layout import SINK, SOURCE, Network
from twin.compiling.decorators import inlined

_UNSORTED = 2**30


@inlined
def sort(net: Network, first: int, stop: int) -> None:
    """Mends the order within these places. The network must have no circle."""
    nodes, place = net.nodes, first
    for other in range(first, stop):
        nodes[net.order[other]].place = _UNSORTED
        net.pending[stop - 1 - other] = net.order[other]
    top = stop - first - 1
    while top >= 0:
        node = nodes[net.pending[top]]
        if node.place != _UNSORTED:
            top -= 1
        elif nodes[node.before].place == _UNSORTED:
            net.pending[top + 1], top = node.before, top + 1
        elif nodes[node.gate].place == _UNSORTED:
            net.pending[top + 1], top = node.gate, top + 1
        else:
            node.place, net.order[place] = place, net.pending[top]
            place, top = place + 1, top - 1


@inlined
def time_heads(net: Network, first: int) -> int:
    """From this place on. Returns the makespan."""
    nodes = net.nodes
    for place in range(first, net.course[0].count):
        node = nodes[net.order[place]]
        node.head = max(nodes[node.before].head + node.wait, nodes[node.gate].head + node.lag)
        if net.holds and node.after == SINK:
            while node.before != SOURCE:
                source = nodes[node.before]
                source.head = max(source.head, node.head - source.onward - source.hold)
                node = source
    makespan = 0
    for closing in range(1, net.first_row, 2):
        makespan = max(makespan, nodes[nodes[closing].gate].head + nodes[closing].lag)
    return makespan


@inlined
def time_tails(net: Network, stop: int) -> None:
    """Up to this place."""
    nodes = net.nodes
    for place in range(stop - 1, -1, -1):
        index = net.order[place]
        node = nodes[index]
        tail, following = node.onward + nodes[node.after].tail, nodes[node.next]
        if following.gate == index:
            tail = max(tail, following.lag + following.tail)
        if net.blocks:
            following = nodes[nodes[node.before].next]
            if following.gate == index:
                tail = max(tail, following.lag + following.tail)
        node.tail = tail
        if net.holds and node.before == SOURCE:
            while node.after != SINK:
                later = nodes[node.after]
                later.tail = max(later.tail, node.tail - node.onward - node.hold)
                node = later


@inlined
def note(net: Network, makespan: int) -> None:
    """The walk has come to a whole plan."""
    course = net.course[0]
    course.makespan = makespan
    course.idle += 1
    if makespan < course.least:
        course.least, course.idle = makespan, 0
        for place in range(course.count):
            spot, node = net.best[place], net.nodes[net.order[place]]
            spot.node, spot.option, spot.head = net.order[place], node.option, node.head
