"""Where batches block or may not wait: a few are taken out, and each put back at its best place.

This is iterated greedy (Ruiz and Stützle 2007), and annealing decides whether the result stays.
"""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.deciding import draw_threshold
from optimiser.tuned.network.layout import SINK, Network
from optimiser.tuned.network.links import assign, link, link_all, unlink
from optimiser.tuned.network.paths import note, sort, time_heads, time_tails
from optimiser.tuned.network.queueing import best_turn
from optimiser.tuned.network.weaving import best_weave
from twin.compiling.decorators import compiled, inlined
from twin.kernel.tables import Tables

_FEWEST, _MOST = 2, 5  # batches taken out at once


@compiled
def reinsert(tables: Tables, net: Network) -> None:
    """Until `stop_at`. Each batch that is put back counts as a step."""
    state, course = net.state[0], net.course[0]
    if course.makespan < 0:
        link_all(tables, net)
        note(net, time_heads(net, 0))
    while state.steps < state.stop_at:
        draw_threshold(state)
        limit = course.makespan + int(state.threshold) + 1
        for place in range(len(net.order)):
            net.saved[place], net.nodes[net.order[place]].place = net.order[place], place
        taken = _take_out(tables, net)
        left, makespan = _put_back(tables, net, taken, limit)
        if makespan < limit and not left:
            note(net, makespan)
        else:
            state.steps += 1
            _go_back(tables, net, left, taken)


@inlined
def _put_back(tables: Tables, net: Network, left: int, limit: int) -> tuple[int, int]:
    """While the makespan keeps below the limit. Returns the number of nodes left out, and that."""
    course = net.course[0]
    first, stop = 0, course.count
    while True:
        makespan = time_heads(net, first)
        if makespan >= limit or not left:
            return left, makespan
        net.state[0].steps += 1
        time_tails(net, stop)
        lot = net.nodes[net.taken[left - 1].node].lot
        if len(net.distances):
            place = course.count if best_weave(tables, net, lot, limit) else -1
        else:
            place = best_turn(tables, net, lot, limit)
        if place < 0:
            return left, makespan
        size = _put_in(tables, net, lot, place)
        left, first, stop = left - size, place, place + size
        if len(net.distances):
            first, stop = 0, course.count
            sort(net, first, stop)


@inlined
def _take_out(tables: Tables, net: Network) -> int:
    """Batches that follow each other, or any. Returns the number of their nodes."""
    nodes, state, course = net.nodes, net.state[0], net.course[0]
    taken = place = 0
    together = uniform(state) < 0.5
    for turn in range(_FEWEST + below(state, _MOST - _FEWEST + 1)):
        if not turn or not together or uniform(state) < 0.1:
            place = below(state, course.count)
        while place < course.count and nodes[net.order[place]].place < 0:
            place += 1
        if place == course.count:
            continue
        index = nodes[net.order[place]].lot
        while nodes[index].after != SINK:
            index += 1
        for own in range(index, nodes[index].lot - 1, -1):
            spot, node = net.taken[taken], nodes[own]
            spot.node, spot.option, spot.next = own, node.option, node.next
            unlink(tables, net, own)
            node.place, taken = -1, taken + 1
    kept = 0
    for place in range(course.count):
        index = net.order[place]
        if nodes[index].place >= 0:
            net.order[kept], nodes[index].place, kept = index, kept, kept + 1
    course.count = kept
    return taken


@inlined
def _put_in(tables: Tables, net: Network, lot: int, place: int) -> int:
    """As `chosen` says. Returns the number of its nodes."""
    nodes, course, size = net.nodes, net.course[0], 1
    while nodes[lot + size - 1].after != SINK:
        size += 1
    for later in range(course.count - 1, place - 1, -1):
        net.order[later + size] = net.order[later]
    course.count += size
    for number in range(size):
        assign(tables, net, lot + number, net.chosen[number].option)
    for number in range(size):
        link(tables, net, lot + number, net.chosen[number].next)
        net.order[place + number] = lot + number
    return size


@inlined
def _go_back(tables: Tables, net: Network, left: int, taken: int) -> None:
    for turn in range(left, taken):
        unlink(tables, net, net.taken[turn].node)
    for turn in range(taken):
        assign(tables, net, net.taken[turn].node, net.taken[turn].option)
    for turn in range(taken - 1, -1, -1):
        link(tables, net, net.taken[turn].node, net.taken[turn].next)
    net.course[0].count = len(net.order)
    for place in range(len(net.order)):
        net.order[place] = net.saved[place]
