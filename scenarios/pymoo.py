"""The pymoo adapter. It needs the extra: pip install 'batchtwin[pymoo]'."""

try:
    from optimiser.chromosome.pymoo_adapter import PlantProblem
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}: pip install 'batchtwin[pymoo]'", name=error.name) from None

__all__ = ["PlantProblem"]
