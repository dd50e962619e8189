"""Results as JSON documents: minutes, and amounts in the scenario's unit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.reports.changes import ChangeLine, advance_of, change_lines
from scenarios.studies.cautions import cautions
from scenarios.studies.usage import BLOCKS, FULL, WORK, usage_of
from twin.following.advancing import Advance
from twin.plant.actuals import MOMENTS
from twin.plant.reading import Reading
from twin.plant.units import to_minutes, to_units
from twin.records.timeline import BatchRun
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.calibration.study import Calibration
    from scenarios.studies.risk import Chance, Risk
    from scenarios.studies.whatif.study import Saving, WhatIf

FORMAT = 1

Json = dict[str, Any]


def _minutes(seconds: int | None) -> float | None:
    return None if seconds is None else to_minutes(seconds)


def _step_json(run: BatchRun) -> Json:
    return {} if run.step is None else {"step": run.step}


def as_json(outcome: "Replay | Advance | Calibration | Result | Risk | WhatIf") -> Json:
    """What the command of the same job prints with `--json`, as dictionaries and lists."""
    if isinstance(outcome, Replay):
        return replay_json(outcome)
    if isinstance(outcome, Advance):
        return advance_json(outcome)
    from scenarios.reports.calibration.document import calibration_json
    from scenarios.studies.calibration.study import Calibration

    if isinstance(outcome, Calibration):
        return calibration_json(outcome)
    from optimiser.result import Result
    from scenarios.studies.risk import Risk

    if isinstance(outcome, Result):
        return result_json(outcome)
    if isinstance(outcome, Risk):
        return risk_json(outcome)
    from scenarios.studies.whatif.study import WhatIf

    if not isinstance(outcome, WhatIf):
        raise TypeError(
            "needs a Replay, Advance, Calibration, Result, Risk or WhatIf, "
            f"but got {type(outcome).__name__}."
        )
    return whatif_json(outcome)


def replay_json(replay: Replay) -> Json:
    return {
        "format": FORMAT,
        "valid": replay.valid,
        "doubts": list(replay.doubts),
        "cautions": cautions(replay),
        "makespan": replay.makespan,
        "surplus": replay.surplus,
        "cleaning": replay.cleaning,
        "waiting": replay.waiting,
        "lateness": replay.lateness,
        **({} if replay.changes is None else {"changes": replay.changes}),
        **({} if replay.on_time is None else {"on_time": replay.on_time}),
        "orders": [order._asdict() for order in replay.orders],
        "findings": [
            {"kind": f.kind, "subject": f.subject, "time": f.time, "message": f.message}
            for f in replay.findings
        ],
        "batches": [
            _row_json(run, batch.priority) | ({"pinned": True} if batch.pinned else {})
            for run, batch in zip(replay.timeline.runs, replay.timed_schedule, strict=False)
        ],
        "under_way": [_row_json(run, None) for run in replay.timeline.runs if run.under_way],
        "usage": _usage_json(replay),
    }


def _row_json(run: BatchRun, priority: float | None) -> Json:
    return {
        "batch": run.name,
        "recipe": run.recipe,
        **_step_json(run),
        "mixer": run.mixer or None,
        "priority": priority,
        "tank": run.tank,
        **dict(zip(MOMENTS, map(_minutes, run.times), strict=True)),
    }


def readings_json(readings: Iterable[Reading]) -> list[Json]:
    return [
        {
            "file": reading.source,
            "sheet": table.sheet or None,
            "table": table.table,
            "columns": [{"header": header, "field": field} for header, field in table.columns],
            "ignored": list(table.ignored),
            "rows": table.rows,
            "skipped": [{"reason": why, "rows": list(rows)} for why, rows in table.skipped],
            "notes": list(table.notes),
        }
        for reading in readings
        for table in reading.tables
    ]


def _usage_json(replay: Replay) -> Json:
    usage = usage_of(replay)
    return {
        "utilisation": usage.utilisation,
        "mixers": {
            mixer: {
                part: to_minutes(times[part]) for part in (*WORK.values(), *FULL, "down", "idle")
            }
            | {"blocked": {cause: to_minutes(times[cause]) for cause in BLOCKS}}
            for mixer, times in usage.mixers.items()
        },
        "pipes": {name: to_minutes(busy) for name, busy in usage.pipes.items()},
        "stations": {name: to_minutes(busy) for name, busy in usage.stations.items()},
        "crews": {
            name: {part: to_minutes(seconds) for part, seconds in crew._asdict().items()}
            for name, crew in usage.crews.items()
        },
        "tank_peaks": {name: to_units(peak) for name, peak in usage.peaks.items()},
        "critical_chain": [
            {
                "what": link.what,
                "batch": replay.timeline.runs[link.batch].name,
                **_step_json(replay.timeline.runs[link.batch]),
                "equipment": link.equipment or None,
                "start": to_minutes(link.start),
                "end": to_minutes(link.end),
            }
            for link in usage.chain
        ],
    }


def advance_json(later: Advance) -> Json:
    return {
        "format": FORMAT,
        "doubts": list(later.doubts),
        **account_json(later),
        "rest": replay_json(later.replay),
    }


def account_json(later: Advance) -> Json:
    return {
        "to": later.minutes,
        "assumed": list(later.assumed),
        "departures": list(later.departures),
        "outcomes": [outcome._asdict() for outcome in later.outcomes],
    }


def _change_json(line: ChangeLine) -> Json:
    return {
        "kind": line.kind,
        "batch": line.run.name,
        "recipe": line.run.recipe,
        **_step_json(line.run),
        "old_mixer": line.old_mixer,
        "mixer": line.mixer,
        "old_start": _minutes(line.old_start),
        "start": _minutes(line.start),
        "message": line.message,
    }


def changed_json(later: Advance, replay: Replay) -> list[Json]:
    return [_change_json(line) for line in change_lines(later, replay)]


def result_json(result: "Result") -> Json:
    late, later = "lateness" in result.scenario.objectives, advance_of(result)

    def point(replay: Replay) -> Json:
        return replay_json(replay) | ({"changed": changed_json(later, replay)} if later else {})

    return {
        "format": FORMAT,
        "doubts": list(result.doubts),
        "front": [point(replay) for replay in result.front],
        "bound": {"makespan": result.bound.makespan, "surplus": result.bound.surplus}
        | ({"lateness": result.bound.lateness} if late else {}),
        "gap": result.gap,
        "proven_optimal": result.proven_optimal,
        "evaluations": result.evaluations,
        "seed": result.seed,
        "algorithm": result.algorithm,
        "interrupted": result.interrupted,
        "obstacles": list(result.obstacles),
        "notes": list(result.notes),
        "nearest": result.nearest and point(result.nearest),
        **({"advance": account_json(later)} if later else {}),
    }


def _saving_json(key: str, saving: "Saving | None") -> Json | None:
    if saving is None:
        return None
    return dict(zip((key, "at_least", "at_most"), saving, strict=True)) | {"proven": saving.proven}


def whatif_json(study: "WhatIf") -> Json:
    variants = [
        {
            "name": row.name,
            "changes": list(row.variant.changes),
            "reason": row.reason,
            "saving": _saving_json("makespan", row.saving),
            "lateness_saving": _saving_json("lateness", row.lateness_saving),
            "plan": row.plan
            and {
                "valid": row.plan.valid,
                "reasons": list(row.plan.reasons),
                "replay": row.plan.replay and replay_json(row.plan.replay),
            },
            **result_json(row.result),
        }
        for row in study.variants
    ]
    return {"format": FORMAT, "doubts": list(study.doubts), "variants": variants}


def risk_json(risk: "Risk") -> Json:
    nominal = risk.nominal

    def chance(key: str, value: "Chance") -> Json:
        return {key: value.share, "interval": [value.low, value.high]}

    return {
        "format": FORMAT,
        "doubts": list(risk.doubts),
        "runs": len(risk.seconds),
        "seed": risk.seed,
        "makespan": {
            "mean": float(risk.seconds.mean()) / 60,
            "sd": float(risk.seconds.std()) / 60,
            "min": to_minutes(risk.within(0)),
            **{f"p{n}": to_minutes(risk.within(n / 100)) for n in (10, 50, 90, 95, 99)},
            "max": to_minutes(risk.within(1)),
        },
        "lateness": {
            "mean": float(risk.lateness.mean()),
            **{
                f"p{n}": float(np.quantile(risk.lateness, n / 100, method="inverted_cdf"))
                for n in (50, 90)
            },
        },
        "all_on_time": chance("chance", risk.all_on_time),
        "no_findings": chance("chance", risk.no_findings),
        "orders": [
            {"name": order.name, "product": order.product, "due": _minutes(order.due)}
            | chance("on_time", on_time)
            | {"mean_delay": delay}
            for order, on_time, delay in zip(
                nominal.scenario.orders, risk.on_time, risk.delays, strict=True
            )
        ],
        "findings": {kind: chance("chance", value) for kind, value in risk.findings.items()},
        "blame": [
            {"batch": run.name, **_step_json(run), "share": share}
            for row, share in risk.blame
            for run in [nominal.timeline.runs[row]]
        ],
        "nominal": replay_json(nominal),
    }
