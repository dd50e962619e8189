"""Whether a batch's row says that anything happened, going by its status or its event."""

from typing import NamedTuple

from scenarios.files.actuals.sheet import Sheet
from scenarios.files.actuals.states import State, moment_of, state_of
from scenarios.files.cells.faults import Record, shown
from scenarios.files.schema.fields import Scope
from twin.plant.actuals import MOMENTS

_OF_OTHER_REPORTS = ("level", "collected", "down_until")


class Facts(NamedTuple):
    scrapped: bool
    not_scrapped: bool
    is_event: bool
    waiting: bool = False


def take_facts(sheet: Sheet, record: Record, scope: Scope) -> Facts | None:
    """Leaves in the record the times that are facts. None if the row is skipped."""
    for field in (f for f in _OF_OTHER_REPORTS if f in record and not sheet.setting.log):
        said = f"{shown(record[field])} under '{field}' is not read, as the row is of a batch"
        sheet.doubt(field, record, said, f"Give it a row of its own, or {sheet.settle(field)}.")
    is_event = "event" in record and _take_event(sheet, record, scope)
    field = "event" if "event" in record and not is_event else "status"
    state = state_of(str(record.value(field))) if field in record else None
    timed = not record.keys().isdisjoint(MOMENTS)
    flag = scope["scrapped"] if "scrapped" in record else None
    scrapped = bool(flag) or state == "scrapped"
    if state == "planned" and not scrapped:
        if timed and not sheet.marked.isdisjoint(MOMENTS):
            said = f"{shown(record[field])} says that it has not begun, yet it has actual times"
            sheet.doubt("planned", record, f"{said}, which are not read", "Correct the status.")
        if not sheet.setting.log and "batch" in record:
            return Facts(False, False, False, waiting=True)
        sheet.table.skip(record, "only planned")
        return None
    if state and not scrapped:
        scrapped = _review_state(sheet, record, field, state)
    if "time" in record and "event" not in record and not scrapped:
        said = f"nothing says what happened at {shown(record['time'])}, so that is not read"
        settle = f"Put it under 'start' or 'end', or give {sheet.settle('time')}."
        sheet.doubt("time", record, said, settle)
    if scrapped or not record.keys().isdisjoint(MOMENTS) or _says_where(sheet, record):
        return Facts(scrapped, flag is False, is_event)
    sheet.table.skip(record, "nothing is reported")
    return None


def _says_where(sheet: Sheet, record: Record) -> bool:
    if "event" in record:
        return False
    if sheet.shows_plan:
        return any(field in record for field in sheet.marked & {"mixer", "tank"})
    return not record.keys().isdisjoint(("recipe", "mixer", "tank"))


def _take_event(sheet: Sheet, record: Record, scope: Scope) -> bool:
    """Puts the row's time under the field that its event names."""
    if (moment := moment_of(str(record.value("event")))) is None:
        return False
    if "time" in record and moment not in record:
        record[moment] = record.pop("time")
    elif moment not in record:
        scope.entry.refuse("event", "has no 'time'.")
    return True


def _review_state(sheet: Sheet, record: Record, field: str, state: State) -> bool:
    """Returns whether the batch is lost."""
    word, timed = shown(record[field]), not record.keys().isdisjoint(MOMENTS)
    other = f"or give {sheet.settle(field)}."
    if state == "stopped":
        said = f"{word} is read as scrapped" if timed else f"{word} is not read: the batch stays"
        settle = f"Write 'scrapped', or take it out of the schedule, {other}"
        sheet.doubt((state, timed), record, said, settle)
        return timed
    if state == "released" and (not timed or not sheet.marked.isdisjoint(MOMENTS)):
        return False
    if state in ("released", "unknown") or field == "event":
        meanwhile = "is not read" if field == "event" else "is not known, and the row counts"
        known = ", ".join(MOMENTS) if field == "event" else "planned, running, finished"
        settle = f"Write {known} or scrapped" + (f", {other}" if field == "status" else ".")
        # One doubt for each word, but not for each row of a column of free text.
        key = (field, word if len(sheet.gathered) < 20 else "")
        sheet.doubt(key, record, f"the {field} {word} {meanwhile}", settle)
    elif state == "running" and "end" in record and "event" not in record:
        said = f"the end {shown(record.pop('end'))} is not read, as the batch is {word}"
        sheet.doubt("forecast", record, said, f"Correct one of them, {other}")
    elif sheet.setting.log or "event" in record:
        pass
    elif not timed or (state == "finished" and record.keys().isdisjoint(("mix_end", "end"))):
        lacking = "end" if state == "finished" else "start"
        said = f"{word} is not read, as the row has no time for its {lacking}"
        sheet.doubt(("untimed", state), record, said, f"Add the time, {other}")
    return False
