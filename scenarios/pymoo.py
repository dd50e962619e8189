"""The pymoo adapter. It is documented as `batchtwin.pymoo`."""

try:
    from optimiser.chromosome.pymoo_adapter import PlantProblem
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}. Run: pip install pymoo", name=error.name) from None

__all__ = ["PlantProblem"]
