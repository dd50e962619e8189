"""Putting nodes into mixers' sequences, and taking them out."""

from optimiser.options import BARRED
from optimiser.tuned.network.layout import SINK, Network, Node
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry
from twin.kernel.tables import Tables


@inlined
def change(tables: Tables, net: Network, mixer: int, first: Node, second: Node) -> int:
    """The cleaning between two nodes."""
    if not net.cleans or first.lot == second.lot or second.product < 0:
        return 0
    entry = cleaning_entry(tables, mixer, first.product, second.product)
    return BARRED if entry < 0 else entry


@inlined
def emptied(net: Network, node: Node) -> int:
    return net.nodes[node.freer].head + node.stay


@inlined
def ready(net: Network, node: Node) -> int:
    return net.nodes[node.before].head + node.wait


@inlined
def assign(tables: Tables, net: Network, index: int, number: int) -> None:
    """Before it is linked, and before the step that it draws from is."""
    node, option = net.nodes[index], net.options[number]
    step = tables.steps[option.step]
    node.option, node.mixer, node.mixing = number, option.mixer, option.mixing
    node.onward = option.mixing + step.rest + option.pumping
    if node.after != SINK:
        net.nodes[node.after].wait = node.onward
    if node.freer == index:
        node.stay = node.onward if step.last else option.mixing
    if net.nodes[node.before].freer == index:
        net.nodes[node.before].stay = min(step.feed, option.mixing)


@inlined
def link(tables: Tables, net: Network, index: int, following: int) -> None:
    _join(tables, net, net.nodes[following].previous, index)
    _join(tables, net, index, following)


@inlined
def unlink(tables: Tables, net: Network, index: int) -> None:
    _join(tables, net, net.nodes[index].previous, net.nodes[index].next)


@inlined
def _join(tables: Tables, net: Network, first: int, second: int) -> None:
    one, two = net.nodes[first], net.nodes[second]
    one.next, two.previous = second, first
    two.gate, two.lag = one.freer, one.stay + change(tables, net, one.mixer, one, two)
    if one.freer == second:  # the batch stays where it is
        two.gate, two.lag = first, 0


@inlined
def link_all(tables: Tables, net: Network) -> None:
    """From the order, and each node's option."""
    for opening in range(0, net.first_row, 2):
        net.nodes[opening + 1].previous = net.cursors[opening >> 1] = opening
    for index in range(net.first_row, len(net.nodes)):
        assign(tables, net, index, net.nodes[index].option)
    for place in range(len(net.order)):
        node = net.nodes[net.order[place]]
        node.place = place
        link(tables, net, net.order[place], 2 * node.mixer + 1)
    for opening in range(0, net.first_row, 2):
        _join(tables, net, net.nodes[opening + 1].previous, opening + 1)
