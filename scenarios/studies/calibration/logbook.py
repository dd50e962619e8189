"""A log beside its plant: which rows can be believed, and how long was worked in them."""

from itertools import pairwise

from scenarios.studies.calibration.past import Past, reach
from scenarios.studies.calibration.records import Record, link_mixers, records_of
from scenarios.studies.calibration.remarks import Kind, Lack, Remarks, some
from twin.plant.actuals import Actuals
from twin.plant.downtime import Calendar
from twin.plant.limits import HORIZON
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.units import MINUTE

# People act, and write it down, a little after the moment that the plant's rules give.
LAG = 5 * MINUTE

_NO_RECIPE = Lack("row", "the recipe and step cannot be told", "recipe")
_SCRAPPED = Lack("row", "the batch was scrapped")
_OFTEN = 0.05


class Logbook:
    def __init__(self, plant: Plant, log: Actuals) -> None:
        self.plant, self.remarks = plant, Remarks()
        self._earliest = -reach(plant.scenario)
        self.records = self._without_repeats(records_of(plant, log.steps))
        link_mixers(plant, self.records)
        for record in self.records:
            record.sound = self._is_sound(record)
        self.sound = [record for record in self.records if record.sound]
        times = [time for record in self.sound for time in record.times]
        self.past = Past(plant, min(times, default=0), max(times, default=0))
        self.resolution = _resolution(times)
        self._measured = 0
        self._in_pauses: list[Record] = []
        self._through_stops: list[Record] = []

    def calendar(self, record: Record) -> Calendar | None:
        """Without a mixer, it is known if all that can run the step have the same."""
        if record.mixer is not None:
            return self.past.calendars[record.mixer]
        assert record.recipe is not None
        able = self.plant.mixing_times[record.recipe.name][record.number]
        calendars = {self.past.calendars[mixer] for mixer in able}
        return calendars.pop() if len(calendars) == 1 else None

    def worked(
        self, record: Record, kind: Kind, calendar: Calendar, start: int, end: int
    ) -> int | None:
        """The seconds outside pauses. None if the row shows that a pause was not kept."""
        self._measured += 1
        if not calendar.by_effect:
            return end - start
        if kind != "cleaning" and calendar.stops.within(start, end) > LAG:
            self._through_stops.append(record)
        if not (paused := calendar.pauses.within(start, end)):
            return end - start
        for time in (start, end):
            pause = calendar.pauses.met(time, time)
            if pause is not None and pause[0] + LAG < time < pause[1] - LAG:
                self._in_pauses.append(record)
                self.remarks.set_aside(record, kind, "begins or ends in a pause", end - start)
                return None
        return end - start - paused

    def mix_end(self, record: Record) -> int | None:
        """As logged, or worked out from when the batch left, if nothing can have held it."""
        row, step, after = record.row, record.step, record.after
        if row.mix_end is not None:
            return row.mix_end
        if step.set_aside:
            return row.end
        if record.last and record.product in self.plant.packed:
            left = row.end if row.transfer_start is None else row.transfer_start
        elif after and after.sound and after.previous is record and not after.step.needs:
            left = after.row.start
        else:
            return None
        calendar = self.calendar(record)
        if left is None or calendar is None:
            return None
        # A batch that leaves as downtime ends may have been ready for hours.
        window = calendar.down.met(left - LAG, left)
        return None if window and window[1] <= left + self.resolution else left - step.rest

    def doubt_downtime(self) -> None:
        """Once all is measured."""
        for records, what, advice in (
            (self._in_pauses, "begins or ends in a pause", "Check the pauses and the log's clock"),
            (self._through_stops, "runs through a stop", "If it stands still, make that a pause"),
        ):
            if len(records) > _OFTEN * self._measured:
                self.remarks.doubts.append(
                    f"Work {what} in {some(list(dict.fromkeys(records)))}, so the scenario's "
                    f"downtime may not be what held at the time. {advice}."
                )

    def _without_repeats(self, records: list[Record]) -> list[Record]:
        first: dict[tuple[object, ...], Record] = {}
        for record in records:
            row = record.row
            key = row.batch, row.step, row.recipe, row.mixer, *record.times
            if (original := first.setdefault(key, record)) is not record:
                self.remarks.set_aside(record, "row", f"repeats {original.row.place or 'a row'}")
        return list(first.values())

    def _is_sound(self, record: Record) -> bool:
        if record.row.scrapped or record.recipe is None:
            self.remarks.lacks(record, _SCRAPPED if record.row.scrapped else _NO_RECIPE)
            return False
        if fault := self._fault(record, record.recipe.name):
            self.remarks.set_aside(record, "row", fault)
        return not fault

    def _fault(self, record: Record, recipe: str) -> str | None:
        times = record.times
        if times != sorted(times):
            for (first, early), (second, late) in pairwise(record.row.times.items()):
                if late < early:
                    return f"{second} is {Notation.duration(early - late)} before {first}"
        if times[0] < self._earliest or times[-1] > HORIZON:
            return "a time lies too far from the scenario's start"
        able = self.plant.mixing_times[recipe][record.number]
        if record.mixer is not None and record.mixer not in able:
            return "the scenario does not let this mixer run it"
        return None


def _resolution(times: list[int]) -> int:
    """The step to which nearly all times are rounded."""
    gaps = [second - first for first, second in pairwise(times[:20_000]) if second != first]
    return MINUTE if sum(gap % MINUTE == 0 for gap in gaps) > 0.9 * len(gaps) else 1
