"""A walk on a sketch, driven from Python."""

from typing import cast

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import move_table, plan_from
from optimiser.tuned.layout import Chain, Plan, Space
from optimiser.tuned.sketch.annealing import anneal_sketch
from optimiser.tuned.sketch.layout import Course, Draw, Item, Probe, Sheet, Sketch, Stay
from optimiser.tuned.sketch.moves import SHARES
from twin.compiling.records import Records, Table, apart, dtype_of, fields_of, joined, records
from twin.kernel.tables import UNLIMITED, Need, Span, Tables
from twin.kernel.workspace import Queue
from twin.records.population import NOT_GIVEN

_ROUND_SLOTS = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1_800, 3_600]
_SLOTS_IN_A_STEP = 16
_MOST_SLOTS = 30  # for each row
_PLENTY = 127
_MOVES_TO_A_STEP = 4  # which then takes about as long as a replay


class Sketching:
    def __init__(
        self, options: Options, space: Space, chain: Chain, plan: Plan, crossing: bool = False
    ) -> None:
        """The chain has just replayed the plan. If `crossing`, batches are fitted into gaps."""
        tables = options.tables
        self._tables, self._space = tables, space
        steps = space.options["step"][plan["option"]]
        firsts = steps[tables.steps["number"][steps] == 0]
        horizon = 3 * max(int(chain.lines[0].load), int(plan["end"].max()), 1) // 2
        finest = chain.state[0].scale / _SLOTS_IN_A_STEP
        slot = max(seconds for seconds in _ROUND_SLOTS if seconds <= max(1, finest))
        slot = max(slot, horizon // (_MOST_SLOTS * len(plan)))
        spare = _spare(tables, slot, 8 * (horizon // slot // 8 + 1))
        draws = _draws(options)
        needs, cleaning = _needs(tables)
        longest = 1 + int(tables.steps["number"].max())
        room = max(len(firsts) + 1, chain.lines[0].room // longest)
        stays = crossing * (len(tables.mixers) + room * longest)
        first, base, sheet = (_empty_sheet(tables, draws, spare, stays) for _ in range(3))
        self._sketch = sketch = Sketch(
            chain.state,
            chain.terms,
            chain.outputs,
            apart(Course, 1),
            items=apart(Item, room),
            trial=apart(Item, room),
            best=apart(Item, room),
            plan=plan_from(np.zeros(room * longest, np.int64)),
            empty=first.whole,
            base=base,
            sheet=sheet,
            draws=draws,
            needs=needs,
            cleaning_needs=records(Span, 1, first=len(needs) - cleaning, stop=len(needs)),
            queues=apart(Queue, len(tables.mixers)),
            probes=apart(Probe, longest) if crossing else None,
            moves=move_table(SHARES),
            slot=slot,
        )
        sketch.items["step"][: len(firsts)], sketch.course["count"] = firsts, len(firsts)

    def burst(self, steps: int, heat: float) -> Plan:
        state = self._sketch.state[0]
        state.stop_at = state.steps + _MOVES_TO_A_STEP * steps
        anneal_sketch(self._tables, self._space, self._sketch)
        plan = self._sketch.plan[: self._sketch.course[0].rows]
        if self._sketch.probes is not None:
            plan = plan[np.argsort(plan["start"], kind="stable")]
            plan["start"] = plan["start"] if self._space.holds else NOT_GIVEN
        return plan


def _spare(tables: Tables, slot: int, slots: int) -> Table:
    rows, middles = [], slot * np.arange(slots) + slot // 2
    if tables.works is not None:
        firsts = tables.works.crews["first_shift"]
        for shifts in np.split(tables.works.shifts, firsts[1:])[: len(firsts)]:
            rows.append(shifts["present"][np.searchsorted(shifts["until"], middles, "right")])
    rows += [np.full(slots, tables.stations)] * bool(tables.stations)
    return np.array(rows, np.int64).reshape(len(rows), slots).clip(max=_PLENTY)


def _needs(tables: Tables) -> tuple[Records[Need], int]:
    """With a station as the cleaning's last need, and how many that has."""
    works, stations = tables.works, int(tables.stations > 0)
    crews = 0 if works is None else len(works.crews)
    station = records(Need, stations, crew=crews, number=1, together=1, length=UNLIMITED)
    needs = joined(Need, [station] if works is None else [works.needs, station])
    for field in ("number", "together"):
        needs[field] = needs[field].clip(max=_PLENTY)
    return needs, stations + (0 if works is None else works.cleaning_needs)


def _draws(options: Options) -> Records[Draw]:
    tables, draws = options.tables, records(Draw, len(options.tables.orders))
    for own in tables.products:
        tanks = tables.tanks[tables.tanks_by_product[own.first_tank : own.stop_tank]]
        turns = slice(own.first_order, own.stop_order)
        amounts = tables.orders["amount"][turns]
        stock = tanks["stock"][np.isin(tanks["product"], tables.orders["product"][turns])].sum()
        draws["need"][turns] = np.cumsum(amounts) - stock
        capacity = min(sum(tanks["capacity"].tolist()), UNLIMITED)
        draws["room"][turns] = draws["need"][turns] - amounts + capacity
    return draws


def _empty_sheet(tables: Tables, draws: Records[Draw], spare: Table, stays: int) -> Sheet:
    mixers, products = len(tables.mixers), len(tables.products)
    edges = np.cumsum([*[mixers] * 3, *[products] * 3, 1, stays * len(fields_of(Stay))])
    whole = apart(int, edges[-1] + spare.size // 8)
    free, last, before, made, delivered, next_order, laid, linked, rest = np.split(whole, edges)
    slots = rest.view(np.int8).reshape(spare.shape)
    lists = cast("Records[Stay]", linked.view(dtype_of(Stay)))
    sheet = Sheet(whole, free, last, before, made, delivered, next_order, laid, lists, slots)
    if stays:
        laid[0], lists["next"] = mixers, NOT_GIVEN
        lists["product"][:mixers] = tables.mixers["last_product"]
    sheet.spare[:], sheet.last[:] = spare, tables.mixers["last_product"]
    sheet.made_before[:] = NOT_GIVEN
    in_stock = np.bincount(tables.orders["product"][draws["need"] <= 0], minlength=products)
    sheet.next_order[:] = tables.products["first_order"] + in_stock
    return sheet
