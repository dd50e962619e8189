"""The paper's plant, with other orders and at other scales."""

from dataclasses import replace

from scenarios.files.scenario import EXAMPLES, load_scenario
from twin.plant.scenario import Mixer, Scenario
from twin.plant.units import MILLIONTHS

PUBLISHED = (45, 40, 30, 20)
# The paper does not give its five changed orders, so these are invented.
CHANGED = ((47, 38, 31, 22), (43, 42, 28, 19), (50, 36, 33, 18), (41, 44, 26, 24), (48, 41, 34, 23))


def with_order(amounts: tuple[int, ...]) -> Scenario:
    paint = load_scenario(EXAMPLES["paint"])
    pairs = zip(paint.orders, amounts, strict=True)
    return replace(paint, orders=tuple(replace(o, amount=t * MILLIONTHS) for o, t in pairs))


def at_scale(scale: int) -> Scenario:
    """Of every ten mixers, five are small, two large, two special, and one has no recipe."""
    shares = {"small": 5, "large": 2, "special": 2, "idle": 1}
    groups = [group for group, share in shares.items() for _ in range(share * scale)]
    mixers = tuple(Mixer(f"Mixer {number}", group) for number, group in enumerate(groups, 1))
    return replace(with_order(tuple(scale * amount for amount in PUBLISHED)), mixers=mixers)
