"""The pymoo adapter. It needs pymoo, which the extra `pymoo` brings."""

from scenarios.pymoo import PlantProblem

__all__ = ["PlantProblem"]
