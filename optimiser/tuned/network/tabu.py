"""Where every step is set aside: tabu search, which moves one step of a critical path.

A move is judged by the longest way through the steps that it shifts, from the heads and tails
around them (Balas and Vazacopoulos 1998; Mastrolilli and Gambardella 2000).
"""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import State
from optimiser.tuned.network.layout import FAR, Network
from optimiser.tuned.network.links import assign, change, emptied, link, link_all, ready, unlink
from optimiser.tuned.network.paths import note, sort, time_heads, time_tails
from twin.compiling.decorators import compiled, inlined
from twin.kernel.tables import Tables

TABU_SLOTS = 2**15
PATIENCE = 5_000  # steps without a better plan
# For how many steps, at least, a node may not go back: past another, or to a mixer.
_PASSING_TENURE, _MIXER_TENURE = 5, 10


@compiled
def search_tabu(tables: Tables, net: Network) -> None:
    """Until `stop_at`, or until its patience is at an end."""
    state, course = net.state[0], net.course[0]
    while state.steps < state.stop_at and course.idle < PATIENCE:
        state.steps += 1
        first, stop = 0, course.count
        if course.makespan < 0:
            link_all(tables, net)
        else:
            _choose(tables, net)
            if not course.ties:
                course.idle = PATIENCE
                return
            first, stop = _move(tables, net)
        note(net, time_heads(net, first))
        time_tails(net, stop)


@inlined
def _slot(one: int, other: int) -> int:
    """For one node before another, or a node on the mixer that `other` opens."""
    return (one * 1021 + other) & (TABU_SLOTS - 1)


@inlined
def _until(state: State, tenure: int) -> int:
    return state.steps + tenure + below(state, tenure)


@inlined
def _choose(tables: Tables, net: Network) -> None:
    nodes, path, course = net.nodes, net.saved, net.course[0]
    course.cost, course.ties = 2.0 * FAR, 0
    length, first, last = _critical_path(net), 0, 0
    for turn in range(length):
        index = path[turn]
        if not turn or nodes[path[turn - 1]].previous != index:
            last = first = turn  # of a block on one mixer; the path runs backwards
            while first + 1 < length and nodes[path[first]].previous == path[first + 1]:
                first += 1
        if turn != last:
            _try_later(tables, net, index, 1 if turn == first or net.cleans else turn - last)
        if turn != first:
            _try_earlier(tables, net, index, 1 if turn == last or net.cleans else first - turn)
        span = net.spans[nodes[index].step]
        for number in range(span.first, span.stop):
            if number != nodes[index].option:
                _try_elsewhere(tables, net, index, number)


@inlined
def _critical_path(net: Network) -> int:
    """Any one, into `saved`. Returns its length."""
    nodes, state, index, seen, length = net.nodes, net.state[0], 0, 0, 0
    for closing in range(1, net.first_row, 2):
        if emptied(net, nodes[nodes[closing].previous]) == net.course[0].makespan:
            seen += 1
            index = nodes[closing].previous if below(state, seen) == 0 else index
    while index >= net.first_row:
        net.saved[length], length, node = index, length + 1, nodes[index]
        by_mixer = nodes[node.gate].head + node.lag == node.head
        if by_mixer and ready(net, node) == node.head:
            by_mixer = uniform(state) < 0.5
        index = node.gate if by_mixer else node.before
    return length


@inlined
def _offer(net: Network, cost: float, tabu: bool, index: int, option: int, following: int) -> None:
    course = net.course[0]
    if tabu:
        if course.cost < FAR:
            return
        cost = FAR
    if cost <= course.cost:
        course.ties = course.ties + 1 if cost == course.cost else 1
        if course.ties == 1 or below(net.state[0], course.ties) == 0:
            move = net.chosen[0]
            course.cost, move.node, move.option, move.next = cost, index, option, following


@inlined
def _try_later(tables: Tables, net: Network, index: int, fewest: int) -> None:
    """Behind at least `fewest` of the nodes that follow it on its mixer."""
    nodes, course, now = net.nodes, net.course[0], net.state[0].steps
    node = nodes[index]
    mixer, after, last, other = node.mixer, nodes[node.after], nodes[node.previous], node.next
    free, through, tabu = emptied(net, last), 0, False
    while other >= net.first_row and other != node.after and through <= course.cost:
        passed = nodes[other]
        if after.mixing <= min(passed.head - after.head, after.tail - passed.tail):
            return  # it may wait for this batch's next step
        start = max(ready(net, passed), free + change(tables, net, mixer, last, passed))
        through = max(through, start + passed.onward + nodes[passed.after].tail)
        tabu |= net.tabu[_slot(other, index)] > now
        free, last, other, fewest = start + passed.stay, passed, passed.next, fewest - 1
        if fewest <= 0:
            start = max(ready(net, node), free + change(tables, net, mixer, last, node))
            tail = node.stay + change(tables, net, mixer, node, nodes[other]) + nodes[other].tail
            cost = max(through, start + max(tail, node.onward + after.tail))
            _offer(net, cost, tabu and cost >= course.least, index, node.option, other)


@inlined
def _try_earlier(tables: Tables, net: Network, index: int, fewest: int) -> None:
    nodes, course, now = net.nodes, net.course[0], net.state[0].steps
    node = nodes[index]
    mixer, before, last, other = node.mixer, nodes[node.before], nodes[node.next], node.previous
    tail, through, tabu = last.tail, 0, False
    while other >= net.first_row and other != node.before and through <= course.cost:
        passed = nodes[other]
        if passed.mixing <= min(before.head - passed.head, passed.tail - before.tail):
            return  # this batch's step before may wait for it
        tail += passed.stay + change(tables, net, mixer, passed, last)
        tail = max(tail, passed.onward + nodes[passed.after].tail)
        through = max(through, ready(net, passed) + tail)
        tabu |= net.tabu[_slot(index, other)] > now
        last, fewest = passed, fewest - 1
        if fewest <= 0:
            previous = nodes[passed.previous]
            start = emptied(net, previous) + change(tables, net, mixer, previous, node)
            own = node.stay + change(tables, net, mixer, node, passed) + tail
            own = max(own, node.onward + nodes[node.after].tail)
            cost = max(through, max(start, ready(net, node)) + own)
            _offer(net, cost, tabu and cost >= course.least, index, node.option, other)
        other = passed.previous


@inlined
def _try_elsewhere(tables: Tables, net: Network, index: int, number: int) -> None:
    """Behind all that ends before it is ready, and then behind each node with a longer tail."""
    nodes, course, option = net.nodes, net.course[0], net.options[number]
    node, mixer = nodes[index], option.mixer
    time, rest, longer = ready(net, node), nodes[node.after].tail, option.mixing - node.mixing
    if time + longer + node.onward + rest > course.cost:
        return
    tabu = net.tabu[_slot(index, 2 * mixer)] > net.state[0].steps
    other = net.cursors[mixer]
    while other >= net.first_row and nodes[other].head + nodes[other].mixing > time:
        other = nodes[other].previous
    following = nodes[nodes[other].next]
    while following.place >= 0 and following.head + following.mixing <= time:
        other, following = nodes[other].next, nodes[following.next]
    net.cursors[mixer] = other
    while True:
        previous = nodes[other]
        following = nodes[previous.next]
        start = max(time, emptied(net, previous) + change(tables, net, mixer, previous, node))
        tail = node.stay + change(tables, net, mixer, node, following) + following.tail
        cost = start + longer + max(tail, node.onward + rest)
        _offer(net, cost, tabu and cost >= course.least, index, number, previous.next)
        if following.tail <= rest:
            return
        other = previous.next


@inlined
def _move(tables: Tables, net: Network) -> tuple[int, int]:
    """Returns the first place whose head may change, and the stop of those whose tails may."""
    nodes, state, move = net.nodes, net.state[0], net.chosen[0]
    index, following = move.node, nodes[move.next]
    node = nodes[index]
    if move.option != node.option:
        net.tabu[_slot(index, 2 * node.mixer)] = _until(state, _MIXER_TENURE)
        net.cursors[node.mixer] = node.previous
    else:
        until = _until(state, _PASSING_TENURE)
        later = not 0 <= following.place < node.place
        other = node.next if later else move.next
        while other != (move.next if later else index):
            net.tabu[_slot(index, other) if later else _slot(other, index)] = until
            other = nodes[other].next
    first = node.place if following.place < 0 else min(node.place, following.place)
    stop = max(node.place, nodes[following.previous].place) + 1
    unlink(tables, net, index)
    assign(tables, net, index, move.option)
    link(tables, net, index, move.next)
    sort(net, first, stop)
    return first, stop
