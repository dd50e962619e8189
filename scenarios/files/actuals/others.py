"""The rows that report a level, a pick-up or a mixer that is down."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from scenarios.files.actuals.sheet import Setting, Sheet
from scenarios.files.actuals.times import RowTimes
from scenarios.files.cells.faults import BadValueError, Cell, Record, shown
from scenarios.files.cells.names import Names
from scenarios.files.schema.fields import ARTICLE, Scope
from twin.plant.actuals import MOMENTS, LevelReport, OutageReport, PickupReport
from twin.plant.notation import Notation, listed

Report = TypeVar("Report", LevelReport, PickupReport, OutageReport)
Reports = tuple[tuple[LevelReport, ...], tuple[PickupReport, ...], tuple[OutageReport, ...]]

# By the field that makes a row that kind of report: what else it may have.
_KINDS = {
    "level": ("tank", "product", "time"),
    "collected": ("order", "product", "amount", "time"),
    "down_until": ("mixer", "time"),
}
_OF_A_BATCH = (*MOMENTS, "recipe", "step", "scrapped", "event")


class Others:
    def __init__(self, setting: Setting) -> None:
        self._context, self._faults, self._plant = setting.context, setting.faults, setting.plant
        self._log, self._notation = setting.log, Notation(setting.plant.scenario)
        self._levels: dict[object, tuple[LevelReport, Record]] = {}
        self._pickups: dict[object, tuple[PickupReport, Record]] = {}
        self._outages: dict[object, tuple[OutageReport, Record]] = {}

    @staticmethod
    def concern(record: Record) -> bool:
        """Of a row without a batch."""
        keys = record.keys()
        about = not keys.isdisjoint(("order", "tank", "mixer", "product"))
        return not keys.isdisjoint(_KINDS) or (about and keys.isdisjoint(_OF_A_BATCH))

    def read(self, sheet: Sheet, record: Record) -> None:
        kinds = [kind for kind in _KINDS if kind in record]
        if self._log:
            sheet.table.skip(record, "not about a batch")
            return
        if not kinds:
            self._refuse_half(sheet, record)
            return
        if kinds == ["down_until"] and "start" in record and "time" not in record:
            record["time"] = record.pop("start")
        scope, times = sheet.scope(record), RowTimes(sheet, record)
        fitting = {field for kind in kinds for field in (kind, "date", *_KINDS[kind])}
        for field in (field for field in record if field not in fitting):
            if field in MOMENTS:
                scope.entry.refuse(field, "is a batch's, but the row names none. Use 'time'.")
            else:
                said = f"the {field} {shown(record[field])} is not read beside '{kinds[0]}'"
                sheet.doubt(field, record, said, "Give each report a row of its own.")
        readers = {"level": self._level, "collected": self._pickup, "down_until": self._outage}
        for kind in kinds:
            readers[kind](sheet, record, scope, times)
        sheet.used.append(record)

    def reports(self) -> Reports:
        return (
            tuple(report for report, _ in self._levels.values()),
            tuple(report for report, _ in self._pickups.values()),
            tuple(report for report, _ in self._outages.values()),
        )

    def _refuse_half(self, sheet: Sheet, record: Record) -> None:
        """A list of tanks or orders may be filled in only in part, but not a report."""
        subject = next(f for f in ("order", "mixer", "tank", "product") if f in record)
        wanted = {"order": "collected", "mixer": "down_until"}.get(subject, "level")
        only_such = sheet.table.columns.given.keys() & {"batch", *_KINDS} == {wanted}
        if only_such and record.keys().isdisjoint(("time", "status")):
            sheet.table.skip(record, "nothing is reported")
        elif len(record) == 1 and subject in ("mixer", "product") and _is_heading(sheet, record):
            sheet.table.skip(record, "a heading or note")
        else:
            said = f"{shown(record[subject])} has neither a 'batch' nor a '{wanted}'."
            self._faults.add(record.place, said)

    def _product(self, cell: Cell) -> str:
        return self._context.knows(ARTICLE, cell.value) or self._context.names("product").one(cell)

    def _level(self, sheet: Sheet, record: Record, scope: Scope, times: RowTimes) -> None:
        known, entry = len(self._faults.messages), scope.entry
        name, product = scope["tank"], entry.optional("product", self._product)
        if "tank" not in record and product is None:
            if "product" not in record:
                entry.refuse("level", "needs a 'tank', or the 'product' if that is packed.")
        elif "tank" not in record and product not in self._plant.packed:
            tanks = self._plant.tanks_for[product or ""]
            if len(tanks) == 1 and not tanks[0].also:
                name = tanks[0].name
            else:
                names = listed([tank.name for tank in tanks], 5, "or") if tanks else "it has none"
                entry.refuse("product", f"is kept in tanks. Name the one that is meant: {names}.")
        tank = self._plant.tanks.get(name)
        if tank and product and product not in tank.may_hold:
            entry.refuse("product", f"is not a product that '{tank.name}' may hold.")

        def amount_in(cell: Cell) -> int:
            number, unit = scope.read.measure(cell, "")
            share = tank is not None and unit == "%" and number >= 0
            amount = (
                round(number * tank.capacity / 100) if tank and share else scope.read.amount(cell)
            )
            if tank and amount > tank.capacity:
                most = self._notation.amount(tank.capacity)
                raise BadValueError(f"is more than the capacity of '{tank.name}', {most}.")
            return amount

        amount, time = entry.optional("level", amount_in), times.past("time")
        if amount is not None and len(self._faults.messages) == known:
            report = LevelReport(amount, name, product, time, sheet.place(record))
            said = f"'{name or product}' has two levels at one time."
            self._keep(self._levels, (name, None if name else product, time), report, record, said)

    def _pickup(self, sheet: Sheet, record: Record, scope: Scope, times: RowTimes) -> None:
        known, entry, orders = len(self._faults.messages), scope.entry, self._plant.scenario.orders
        advanced = self._plant.scenario.last_batch_number > 0
        if advanced and "order" in record and not self._orders.holds(record.value("order")):
            self._closed_order(sheet, record, scope)
            return
        name, product = (
            entry.required("order", self._order),
            entry.optional("product", self._product),
        )
        collected, amount = scope["collected"], scope["amount"]
        if name is None or len(self._faults.messages) > known:
            return
        lines = [line for line in self._lines[name] if product in (None, orders[line].product)]
        if not lines:
            entry.refuse("product", f"is not in the order '{name}'.")
            return
        dues = {orders[line].due for line in lines}
        due = orders[lines[0]].due
        time = times.past("time", due) if collected else times.ahead("time", near=due)
        if collected and amount is None and len(dues) > 1:
            said = f"all lines of '{name}' are read as collected, though their due times differ"
            sheet.doubt("deliveries", record, said, "Give the product and the amount.")
        for line, taken, part in self._shares(scope, name, lines, collected, amount):
            report = PickupReport(line, taken, time if taken == collected else None, part)
            other = self._pickups.get(line)
            said = "is both collected and not" if other and other[0].collected != taken else ""
            said = f"order '{name}' {said or 'has two times or amounts. Give it one row'}."
            self._keep(
                self._pickups, line, replace(report, place=sheet.place(record)), record, said
            )

    def _closed_order(self, sheet: Sheet, record: Record, scope: Scope) -> None:
        """An earlier advance has taken the collected orders out of the scenario."""
        if scope["collected"]:
            said = f"{shown(record['order'])} is no open order, so its pick-up is taken as booked"
            sheet.doubt("closed", record, said, "If it is, take the row out. Else mend its name.")
        else:
            scope.entry.refuse(
                "order",
                "is no open order. If an earlier advance took it as collected, advance from the "
                "scenario before that.",
            )

    def _shares(
        self, scope: Scope, name: str, lines: list[int], collected: bool, amount: int | None
    ) -> list[tuple[int, bool, int | None]]:
        """An amount fills the lines in the order in which they are due."""
        orders = self._plant.scenario.orders
        ordered = sum(orders[line].amount for line in lines)
        if amount in (None, ordered) or (amount == 0 and not collected):
            return [(line, collected, None) for line in lines]
        assert amount is not None
        if not collected or amount == 0:
            said = "was not collected" if amount else "was collected"
            scope.entry.refuse("amount", f"is what was collected, but the row says it {said}.")
        elif len({orders[line].product for line in lines}) > 1:
            scope.entry.refuse("amount", f"needs a 'product', as '{name}' has several.")
        elif amount > ordered:
            most = self._notation.amount(ordered)
            scope.entry.refuse("amount", f"is more than the {most} of the order '{name}'.")
        else:
            shares: list[tuple[int, bool, int | None]] = []
            for line in lines:
                part = min(amount, orders[line].amount)
                shares.append((line, part > 0, part if 0 < part < orders[line].amount else None))
                amount -= part
            return shares
        return []

    def _outage(self, sheet: Sheet, record: Record, scope: Scope, times: RowTimes) -> None:
        if "mixer" not in record:
            scope.entry.missing("mixer")
        mixer, since = scope["mixer"], times.past("time")
        until = times.ahead("down_until", since)
        if until is not None and since is not None and until <= since:
            said = f"is not after the time when it went down, {shown(record['time'])}."
            scope.entry.refuse("down_until", said)
        elif mixer and until is not None:
            report = OutageReport(mixer, until, since, sheet.place(record))
            said = f"the outage of '{mixer}' has two ends."
            self._keep(self._outages, (mixer, since), report, record, said)

    def _keep(
        self,
        kept: dict[object, tuple[Report, Record]],
        key: object,
        report: Report,
        record: Record,
        contradiction: str,
    ) -> None:
        first, other = kept.setdefault(key, (report, record))
        if replace(first, place="") != replace(report, place=""):
            self._faults.add(f"{other.place} and {record.place}", contradiction)

    def _order(self, cell: Cell) -> str:
        return self._orders.one(cell)

    @cached_property
    def _orders(self) -> Names:
        return Names("order", (order.name for order in self._plant.scenario.orders))

    @cached_property
    def _lines(self) -> dict[str, list[int]]:
        lines = defaultdict(list)
        numbered = enumerate(self._plant.scenario.orders)
        for line, order in sorted(numbered, key=lambda own: (own[1].due is None, own[1].due)):
            lines[self._orders.add(order.name)].append(line)
        return lines


def _is_heading(sheet: Sheet, record: Record) -> bool:
    """Text in the first column, with nothing beside it."""
    first, *rest = sheet.table.body[record.number]
    return first is not None and not any(rest)
