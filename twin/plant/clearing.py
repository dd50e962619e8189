"""An order in which the batches under way can be finished, one after another."""

from collections import Counter
from collections.abc import Mapping, Sequence

from twin.plant.plant import Plant

Ways = Sequence[Sequence[str]]  # for each step that is left, the mixers that it may take


def clearing_order(plant: Plant, ways: Mapping[int, Ways]) -> list[tuple[int, list[str]]]:
    """Each entry of `ways`, with its mixers. One goes when no other stands in its way."""
    begun = plant.begun
    held = {begun[n].entry.mixer: n for n in ways if not begun[n].step.set_aside}
    busy = Counter({own.entry.mixer: max(0, own.ready) for own in begun})
    left, order = sorted(ways, key=lambda n: (len(ways[n]), begun[n].ready)), []

    def is_free(entry: int) -> bool:
        return all(any(held.get(m, entry) == entry for m in mixers) for mixers in ways[entry])

    while left:
        entry = next(filter(is_free, left), left[0])
        left.remove(entry)
        if held.get(begun[entry].entry.mixer) == entry:
            del held[begun[entry].entry.mixer]
        times = plant.mixing_times[begun[entry].recipe.name][begun[entry].number + 1 :]
        chosen = []
        for mixers, own in zip(ways[entry], times, strict=True):
            chosen.append(min(mixers, key={m: (m in held, busy[m]) for m in mixers}.__getitem__))
            busy[chosen[-1]] += own.get(chosen[-1], 0)
        order.append((entry, chosen))
    return order
