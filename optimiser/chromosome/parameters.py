"""The settings of MOEA/D-RS, MOEA/D and NSGA-II."""

from dataclasses import dataclass

from twin.errors import InputError

MAX_POPULATION = 5_000


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The first four are the paper's. The last three settle what it leaves open."""

    population: int = 100  # 1 to 5,000
    crossover_rate: float = 1.0  # for each child; 0 to 1
    mutation_rate: float = 0.8  # for each child; 0 to 1
    factor: float = 0.3  # F, the chance that a two-way mutation changes the mixer; 0 to 1
    two_way_mutation: bool = True  # `moead` and `nsga2` never use these two
    elitism: bool = True
    gene_rate: float | None = None  # for each instance of a mutated child; None is four in all
    neighbours: int = 20  # 1 or more
    normalise: bool = True

    def __post_init__(self) -> None:
        rates = dict.fromkeys(("crossover_rate", "mutation_rate", "factor", "gene_rate"), (0, 1))
        counts = dict.fromkeys(("population", "neighbours"), (1, MAX_POPULATION))
        for name, (least, most) in (rates | counts).items():
            value = getattr(self, name)
            if value is not None and (not least <= value <= most or (name in counts and value % 1)):
                raise InputError(f"parameters, {name}: {value} is not from {least} to {most}.")
