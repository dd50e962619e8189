"""The words and tables that the terminal and the page share."""

from collections import defaultdict

from scenarios.reports.tables import Table, percent
from scenarios.studies.calibration.cleaning import CleaningTime
from scenarios.studies.calibration.mixing import StepTime
from scenarios.studies.calibration.robust import LEAST_RECORDS
from scenarios.studies.calibration.study import Calibration
from twin.plant.notation import counted, listed

HELD_OUT = "Mean error in minutes, on records that were held out of the fit"


def verdict(result: Calibration) -> str:
    doubts = f", with {counted(len(result.doubts), 'doubt')}" * bool(result.doubts)
    rows = counted(result.rows, "row")
    if not result.errors:
        return f"Nothing could be fitted to the log's {rows}{doubts}."
    return f"Fitted {listed(list(result.errors))} times to {rows}{doubts}."


def detail(result: Calibration) -> str:
    if not result.errors:
        return f"A time needs {LEAST_RECORDS} usable records. The scenario keeps all its values."
    worse = [kind for kind, own in result.errors.items() if own.after > own.before]
    kept = sum(not own.fitted for own in _like_mixers(result))
    kept += sum(not own.fitted for own in result.cleaning)
    kept += sum(not own.fitted for own in result.pipes)
    text = (
        f"{counted(len(result.outliers), 'outlier')} set aside, {counted(kept, 'old value')} kept."
    )
    return text + f" For {listed(worse)}, the old values predict no worse." * bool(worse)


def spread_text(result: Calibration) -> str:
    old, new = result.original.variability, result.scenario.variability
    changes = [
        f"{kind} {percent(getattr(new, kind))} (was {percent(getattr(old, kind))})"
        for kind in ("mixing", "cleaning")
        if kind in result.errors
    ]
    return f"Spread for risk runs: {listed(changes)}." * bool(changes)


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.1f}"


def error_table(result: Calibration) -> Table:
    rows = [
        [kind, f"{own.count:,}", figure(own.before), figure(own.after)]
        + [f"{round(bias, 1) + 0:+,.1f}" for bias in (own.bias_before, own.bias_after)]
        for kind, own in result.errors.items()
    ]
    header = ["", "records", "error before", "error after", "bias before", "bias after"]
    return Table(header, rows, range(1, 6))


def fitted_tables(result: Calibration) -> dict[str, Table]:
    """By their titles; only those with rows."""
    tables = {
        "Steps, in minutes": _step_table(result),
        "Cleaning, in minutes": _cleaning_table(result),
        f"Pumping, in {result.scenario.unit}/h": _pipe_table(result),
    }
    return {title: table for title, table in tables.items() if table.rows}


def outlier_table(result: Calibration) -> Table:
    rows = [
        [
            own.place,
            own.batch,
            own.step or "",
            own.mixer or "",
            own.kind,
            figure(own.logged),
            figure(own.expected),
            own.reason,
        ]
        for own in result.outliers
    ]
    header = ["place", "batch", "step", "mixer", "what", "logged", "expected", "why"]
    return _without_empty_columns(header, rows, "logged", "expected")


def _like_mixers(result: Calibration) -> list[StepTime]:
    """One entry for the mixers that share a time, with the records of them all."""
    alike = defaultdict(list)
    for own in result.recipes:
        pool = frozenset((own.mixer, *own.pooled_with)) if own.fitted else None
        alike[own.recipe, own.step, own.old, own.duration, pool].append(own)
    merged = []
    for first, *others in alike.values():
        entries = [first, *others]
        # A log without mixers has records for the pool alone.
        whole = first.fitted and len(others) == len(first.pooled_with)
        records = first.pooled_records if whole else sum(own.records for own in entries)
        mixers = _named(result, [own.mixer for own in entries])
        merged.append(first._replace(mixer=mixers, records=records))
    return merged


def _named(result: Calibration, mixers: list[str]) -> str:
    """By their group, if they are all of it."""
    if len(mixers) > 1:
        groups = defaultdict(list)
        for mixer in result.scenario.mixers:
            groups[mixer.group].append(mixer.name)
        for group, members in groups.items():
            if group is not None and members == mixers:
                return group
    return listed(mixers, 4)


def _change(old: float, new: float, cv: float | None, fitted: bool) -> list[str]:
    if not fitted:
        return [figure(old), figure(new), "", ""]
    change = f"{round(new / old - 1, 2) + 0:+.0%}" if old else ""
    return [figure(old), figure(new), change, "" if cv is None else f"{cv:.0%}"]


def _step_table(result: Calibration) -> Table:
    rows = []
    for own in _like_mixers(result):
        note = "" if own.fitted else "kept: too few records"
        if own.factor != 1:
            note = f"{own.factor:.2f} times its group's"
        figures = _change(own.old, own.duration, own.cv, own.fitted)
        rows.append([own.recipe, own.step or "", own.mixer, f"{own.records:,}", *figures, note])
    header = ["recipe", "step", "mixers", "records", "old", "new", "change", "spread", "note"]
    return _without_empty_columns(header, rows, "records", "spread")


def _cleaning_table(result: Calibration) -> Table:
    rows = [
        [
            own.entry,
            _products(own),
            own.mixers or "",
            f"{own.records:,}",
            f"{own.waited:,}",
            *_change(own.old, own.duration, own.cv, own.fitted),
            own.reason and f"kept: {own.reason}",
        ]
        for own in result.cleaning
    ]
    header = ["entry", "products", "mixers", "records", "waited", "old", "new", "change"]
    return _without_empty_columns([*header, "spread", "note"], rows, "records", "spread")


def _products(own: CleaningTime) -> str:
    return "" if own.previous is None else f"{own.previous} to {own.following}"


def _pipe_table(result: Calibration) -> Table:
    rows = [
        [
            own.pipe,
            f"{own.records:,}",
            f"{own.old:,g}",
            f"{own.rate:,g}",
            *_change(own.old, own.rate, own.cv, own.fitted)[2:],
            "kept: " * (not own.fitted) + own.reason,
        ]
        for own in result.pipes
    ]
    header = ["pipe", "records", "old", "new", "change", "spread", "note"]
    return _without_empty_columns(header, rows, "records", "spread")


def _without_empty_columns(
    header: list[str], rows: list[list[str]], first: str, last: str
) -> Table:
    """The columns from `first` to `last` hold numbers."""
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    numeric = [n for n, at in enumerate(used) if header.index(first) <= at <= header.index(last)]
    return Table(
        [header[at] for at in used],
        [[row[at] for at in used] for row in rows],
        range(numeric[0], numeric[-1] + 1) if numeric else range(0),
    )
