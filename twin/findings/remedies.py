"""What a finding's message proposes, for a program to carry out. Times are seconds."""

from typing import NamedTuple

from twin.plant.scenario import Recipe


class Start(NamedTuple):
    """A planned start for the finding's row."""

    time: int
    pushes: bool  # whether batches behind it on the mixer must be planned no earlier either


class Addition(NamedTuple):
    """Batches at the end of their mixers' lists."""

    batches: int
    recipe: Recipe
    mixers: list[str]  # for each step


class Overtaking(NamedTuple):
    """Of two rows on one mixer, `row` goes first."""

    row: int
    other: int
    whole: bool  # and so do all steps of its batch
    priorities: tuple[float | None, ...]  # for each row of the schedule, that do it


class Relocation(NamedTuple):
    """Other mixers for the finding's row."""

    mixers: list[str]


class Postponement(NamedTuple):
    """An order may be late. With a time, it could be due then instead."""

    order: int  # position in the scenario's orders
    due: int | None


Remedy = Start | Addition | Overtaking | Relocation | Postponement
