"""A scenario as a pymoo problem, with operators that fit its chromosome."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from optimiser.chromosome import operators
from optimiser.chromosome.evaluator import Evaluator
from optimiser.chromosome.parameters import Parameters
from twin.errors import InputError
from twin.oracle import OracleName
from twin.plant.scenario import Scenario

Genes = NDArray[np.int64]

_PENALTY = 1e6  # above any makespan in minutes and any surplus of real use


class PlantProblem(Problem):  # type: ignore[misc]
    """The violation is its one constraint.

    pymoo's MOEA/D refuses constraints. With `constrained=False`, every objective of an invalid
    schedule is a million times one plus its violation instead.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        constrained: bool = True,
        oracle: OracleName = "kernel",
        workers: int | None = None,
    ) -> None:
        self.evaluator = Evaluator(scenario, oracle=oracle, workers=workers)
        upper = self.evaluator.upper
        if not len(upper):
            raise InputError("orders: nothing needs to be made, so there are no genes to vary.")
        objectives = len(self.evaluator.objective_names)
        super().__init__(len(upper), objectives, int(constrained), xl=0, xu=upper, vtype=int)

    def operators(self, parameters: Parameters | None = None) -> dict[str, Any]:
        """`sampling`, `crossover` and `mutation`, as keywords for a pymoo algorithm."""
        parameters = parameters or Parameters()
        return {
            "sampling": _Sampling(),
            "crossover": _Crossover(2, 2, prob=parameters.crossover_rate),
            "mutation": _Mutation(parameters),
        }

    def _evaluate(self, x: Genes, out: dict[str, Any], *_: Any, **__: Any) -> None:
        fitness = self.evaluator.evaluate(x)
        violation = fitness.violation[:, None]
        if self.n_ieq_constr:
            out["F"], out["G"] = fitness.objectives, violation
        else:
            out["F"] = np.where(violation > 0, _PENALTY * (1 + violation), fitness.objectives)


class _Sampling(Sampling):  # type: ignore[misc]
    def _do(
        self, problem: PlantProblem, count: int, *_: Any, random_state: Any, **__: Any
    ) -> Genes:
        return problem.evaluator.sample(count, random_state)


class _Crossover(Crossover):  # type: ignore[misc]
    def _do(
        self, _: PlantProblem, parents: Genes, *__: Any, random_state: Any, **___: Any
    ) -> Genes:
        pairs = zip(*parents, strict=True)
        return np.stack([operators.crossover(a, b, random_state) for a, b in pairs], axis=1)


class _Mutation(Mutation):  # type: ignore[misc]
    def __init__(self, parameters: Parameters) -> None:
        super().__init__()
        self._parameters = parameters

    def _do(self, problem: PlantProblem, x: Genes, *_: Any, random_state: Any, **__: Any) -> Genes:
        children = x.astype(np.int64)
        for child in children:
            operators.mutate(child, problem.evaluator.encoding, self._parameters, random_state)
        return children
