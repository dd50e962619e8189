"""What a person does with a plant. `__all__` is the public API, which `batchtwin` passes on."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optimiser.chromosome.evaluator import Evaluator, Fitness
    from optimiser.chromosome.parameters import Parameters
    from optimiser.optimising import optimise
    from optimiser.result import Bound, Result
    from optimiser.search import Progress
    from scenarios.files.actuals.reading import build_actuals, load_actuals
    from scenarios.files.scenario import build_scenario, load_scenario, save_scenario
    from scenarios.files.schedule import build_schedule, load_schedule
    from scenarios.reports.charts import front_figure, gantt_figure
    from scenarios.reports.results import as_json
    from scenarios.reports.schedule_files import save_schedule
    from scenarios.studies.calibration.study import Calibration, calibrate
    from scenarios.studies.replanning.advancing import advance
    from scenarios.studies.replanning.replanning import replan
    from scenarios.studies.replanning.result import Replan
    from scenarios.studies.risk import Risk, risk
    from scenarios.studies.whatif.study import WhatIf, whatif
    from twin.errors import InputError, OracleDisagreementError
    from twin.findings.finding import Finding
    from twin.following.advancing import Advance
    from twin.plant.actuals import Actuals
    from twin.plant.scenario import Scenario
    from twin.plant.schedule import Schedule
    from twin.replays import Replay, replay

__all__ = [
    "Actuals",
    "Advance",
    "Bound",
    "Calibration",
    "Evaluator",
    "Finding",
    "Fitness",
    "InputError",
    "OracleDisagreementError",
    "Parameters",
    "Progress",
    "Replan",
    "Replay",
    "Result",
    "Risk",
    "Scenario",
    "Schedule",
    "WhatIf",
    "advance",
    "as_json",
    "build_actuals",
    "build_scenario",
    "build_schedule",
    "calibrate",
    "front_figure",
    "gantt_figure",
    "load_actuals",
    "load_scenario",
    "load_schedule",
    "optimise",
    "replan",
    "replay",
    "risk",
    "save_scenario",
    "save_schedule",
    "whatif",
]

# Imported on first use, so that replaying loads neither numba nor matplotlib.
_HOMES = {
    "optimiser.chromosome.evaluator": ("Evaluator", "Fitness"),
    "optimiser.chromosome.parameters": ("Parameters",),
    "optimiser.result": ("Bound", "Result"),
    "optimiser.search": ("Progress",),
    "optimiser.optimising": ("optimise",),
    "scenarios.reports.results": ("as_json",),
    "scenarios.files.scenario": ("build_scenario", "load_scenario", "save_scenario"),
    "scenarios.files.schedule": ("build_schedule", "load_schedule"),
    "scenarios.reports.schedule_files": ("save_schedule",),
    "scenarios.reports.charts": ("front_figure", "gantt_figure"),
    "scenarios.studies.risk": ("Risk", "risk"),
    "scenarios.studies.whatif.study": ("WhatIf", "whatif"),
    "scenarios.files.actuals.reading": ("build_actuals", "load_actuals"),
    "scenarios.studies.calibration.study": ("Calibration", "calibrate"),
    "scenarios.studies.replanning.advancing": ("advance",),
    "scenarios.studies.replanning.replanning": ("replan",),
    "scenarios.studies.replanning.result": ("Replan",),
    "twin.following.advancing": ("Advance",),
    "twin.plant.actuals": ("Actuals",),
    "twin.errors": ("InputError", "OracleDisagreementError"),
    "twin.findings.finding": ("Finding",),
    "twin.replays": ("Replay", "replay"),
    "twin.plant.scenario": ("Scenario",),
    "twin.plant.schedule": ("Schedule",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'scenarios' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
