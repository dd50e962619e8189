"""Writing a plan for the floor: the usual files, in a new folder that is whole or not there."""

import secrets
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count, islice
from pathlib import Path

from scenarios.board.situation import Situation
from scenarios.files.actuals.marks import is_floor_sheet
from scenarios.files.formats.sources import is_workbook
from scenarios.files.formats.workbooks.reading import workbook_grids
from scenarios.files.output import json_text, write_atomically
from scenarios.files.scenario import scenario_bytes, scenario_name
from scenarios.reports.page.build import replay_page
from scenarios.reports.plan_rows import plan_fields, plan_rows
from scenarios.reports.results import account_json, changed_json, replay_json
from scenarios.reports.schedule_files import csv_text, schedule_csv, schedule_workbook
from twin.errors import InputError
from twin.plant.changes import changes_between
from twin.plant.notation import counted, listed
from twin.plant.plant import Plant
from twin.plant.reading import Reading
from twin.replays import Replay, replay


def final_replay(at: Situation, changed_files: list[str]) -> Replay:
    """Afresh in the SimPy model. An input that has changed since it was read is a doubt."""
    if not (at.replay.timeline.runs or at.scenario.orders):
        raise InputError("There is nothing to release yet.")
    doubts = tuple(f"{name}: has changed since the board read it." for name in changed_files)
    scenario = at.handed_on
    scenario = replace(scenario, readings=(*scenario.readings, Reading("", (), doubts, ())))
    final = replay(scenario, at.replay.schedule)
    if at.later is None:
        return replace(final, on_time=at.replay.on_time)
    changes = changes_between(Plant.of(scenario), at.later.as_planned, final.schedule)
    return replace(final, on_time=at.replay.on_time, changes=len(changes))


def write_release(board: Path, at: Situation, final: Replay, now: datetime) -> Path:
    concerns = {"finding": len(final.findings), "doubt": len(final.doubts)}
    despite = listed([counted(number, noun) for noun, number in concerns.items() if number])
    files = _files(at, final, now, despite)
    name = f"{now:%Y-%m-%d_%H%M}"
    ending = "".join(f"-with-{noun}s" for noun, number in concerns.items() if number)
    draft = board / f".{secrets.token_hex(6)}.part"
    try:
        draft.mkdir()
        for file, content in files.items():
            write_atomically(
                draft / file, content.encode() if isinstance(content, str) else content
            )
        names = (name + f"_{number}" * (number > 1) for number in count(1))
        free = next(own for own in names if not any(board.glob(f"{own}*")))
        return draft.rename(board / f"{free}{ending}")
    except OSError as error:
        raise InputError(f"{board}: the release cannot be written: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def is_released(content: bytes) -> bool:
    """Whether it is a schedule's workbook, which comes back from the floor with its actuals."""
    with suppress(InputError):
        grids = workbook_grids(content, "") if is_workbook(content) else []
        return any(is_floor_sheet(row) for grid in grids for row in islice(grid.rows.values(), 5))
    return False


def _files(at: Situation, final: Replay, now: datetime, despite: str) -> dict[str, str | bytes]:
    from scenarios.reports import charts  # loads matplotlib

    later, when = at.later, f"{now:%Y-%m-%d %H:%M}"
    note = (
        f"Released on {when}"
        + f" despite {despite}, as the planner confirmed" * bool(despite)
        + "."
    )
    document = replay_json(final) | {
        "release": {"time": when, "confirmed": bool(despite), "note": note}
    }
    if later:
        document |= {"changed": changed_json(later, final), "advance": account_json(later)}
    table = schedule_csv(final)
    if despite:
        table = csv_text(
            [*plan_fields(final), "remark"],
            ([*row, f"released despite {despite}"] for row in plan_rows(final)),
        )
    gantt = charts.gantt_figure(final, later)
    gantt.suptitle(note, x=0.99, ha="right", fontsize=9)
    scenario = scenario_name(at.state.plant.name)
    return {
        "report.html": replay_page(final, "Released schedule", later, [note]),
        "schedule.xlsx": schedule_workbook(final, [("Release", note)], later=later),
        "schedule.csv": table,
        "result.json": json_text(document),
        "gantt.png": charts.figure_bytes(gantt, "png"),
        scenario: scenario_bytes(final.scenario, Path(scenario)),
    }
