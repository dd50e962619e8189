"""The least surplus of each product: a subset sum over its batch sizes."""

from bisect import bisect_right
from collections import Counter
from math import gcd
from typing import NamedTuple

from twin.plant.units import ceil_div

_MOST_BITS = 200_000_000  # for all products together


class LeastSurplus(NamedTuple):
    amounts: list[int]  # for each product; no valid schedule has less
    sizes: dict[int, Counter[int]]  # where it is known how to reach that: batches by amount


def least_surplus(needs: list[int], batch_sizes: list[list[int]]) -> LeastSurplus:
    """A need is negative where the stock is more than enough."""
    least = LeastSurplus([], {})
    budget = _MOST_BITS // len(needs)
    for product, (need, sizes) in enumerate(zip(needs, batch_sizes, strict=True)):
        made = 0
        if need > 0 and sizes:
            made, batches = _least_sum(need, sizes, budget)
            if batches is not None:
                least.sizes[product] = batches
        least.amounts.append(max(made, need) - need)
    return least


def greatest_sum(most: int, sizes: list[int]) -> int:
    """The most that whole batches make without passing `most`; at worst a little more."""

    def reached(amount: int) -> int:
        return amount and _least_sum(amount, sizes, _MOST_BITS // 1_000)[0]

    return bisect_right(range(most + 1), most, key=reached) - 1


def near_miss(need: int, sizes: list[int], within: int) -> int:
    """By how little whole batches fall short of the need, if by no more than `within`; else 0."""
    made, batches = _least_sum(max(1, need - within), sizes, _MOST_BITS // 1_000)
    return max(0, need - made) if batches else 0


def _least_sum(need: int, sizes: list[int], budget: int) -> tuple[int, Counter[int] | None]:
    """Too fine a grid to search still gives a bound: the next multiple of the common divisor."""
    divisor = gcd(*sizes)
    target, steps = ceil_div(need, divisor), [size // divisor for size in sizes]
    # Some best choice has fewer than `largest` other batches, so the rest are of the largest size.
    largest = steps[-1]
    certain = max(0, target // largest - largest)
    target -= certain * largest
    length = target + largest
    if length * len(steps) > budget:
        return (target + certain * largest) * divisor, None
    reachable = [1]  # as sets of bits, with ever more sizes allowed
    for step in steps:
        sums, shift = reachable[-1], step
        while shift < length:
            sums = (sums | sums << shift) & ((1 << length) - 1)
            shift *= 2
        reachable.append(sums)
    above = reachable[-1] >> target
    total = rest = target + (above & -above).bit_length() - 1
    batches = Counter({sizes[-1]: certain})
    for size, step, without in reversed(list(zip(sizes, steps, reachable, strict=False))):
        bits = without.to_bytes(length // 8 + 1, "little")
        count = rest // step
        while not bits[(left := rest - count * step) // 8] >> left % 8 & 1:
            count -= 1
        batches[size] += count
        rest = left
    return (total + certain * largest) * divisor, batches
