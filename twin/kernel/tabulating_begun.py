"""The part of the kernel's tables that is for work under way."""

from twin.compiling.records import Records, from_tuples
from twin.kernel.tables import UNLIMITED, Begun
from twin.plant.downtime import Roster
from twin.plant.plant import Plant
from twin.records.population import NOT_GIVEN, RowCodec


def begun_table(plant: Plant, route_pipes: list[tuple[int, int]]) -> Records[Begun]:
    """Adds the pipes of their transfers to `route_pipes`."""
    codec, rows = RowCodec(plant.scenario), []
    packed = (product for product in plant.products if product in plant.packed)
    stores = {product: place for place, product in enumerate(packed, len(plant.tanks))}
    in_order = sorted(range(len(plant.begun)), key=lambda n: plant.begun[n].entry.behind)
    turns = {index: turn for turn, index in enumerate(in_order)}
    for index, begun in enumerate(plant.begun):
        entry, first = begun.entry, len(route_pipes)
        route = None if entry.end is None else plant.route_of(entry)
        route_pipes += [(pipe, 0) for pipe in route.pipes] if route else []
        step = codec.first_steps[entry.recipe] + begun.number
        place = step, codec.mixers.get(entry.mixer or "", NOT_GIVEN), begun.latest, begun.goes_on
        times = entry.until, begun.ready, UNLIMITED if begun.max_hold is None else begun.max_hold
        tank = stores.get(begun.recipe.product, codec.tanks.get(entry.tank or "", NOT_GIVEN))
        end = NOT_GIVEN if entry.end is None else max(entry.end, 0)
        transfer = tank, entry.transfer_start or 0, end, first, len(route_pipes)
        rows.append((*place, *times, entry.behind, turns[index], *transfer))
    return from_tuples(Begun, rows)


def free_roster(plant: Plant, crew: str) -> Roster:
    """To those who wait, one who is at work from before time 0 is as good as away."""
    roster, scenario = plant.rosters[crew], plant.scenario
    at_work = [((0, end), n) for b in plant.begun for own, n, end in b.crews if own == crew]
    if scenario.cleaning.crew == crew:
        at_work += [((0, mixer.clean_until), 1) for mixer in scenario.mixers if mixer.clean_until]
    return Roster(roster.size, roster.absences + at_work) if at_work else roster
