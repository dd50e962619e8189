"""What `replan` returns."""

from dataclasses import dataclass, field

from optimiser.result import Result
from twin.following.advancing import Advance


@dataclass(frozen=True)
class Replan(Result):
    """A search from the rest of an old plan. Each of its replays has `changes`."""

    advance: Advance = field(repr=False, kw_only=True)  # its schedule is the old plan's rest
