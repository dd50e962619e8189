"""The obvious changes to try, drawn from how the baseline's best schedule uses the plant."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from optimiser.result import Result
from scenarios.files.cells.names import Names
from scenarios.files.cells.writing import minutes, units
from scenarios.files.schema.fields import Document, Style, document_of
from scenarios.files.schema.plant import PIPE, TANK
from scenarios.studies.usage import Usage, usage_of
from scenarios.studies.whatif.variants import Variant, variants_from
from twin.plant.limits import MAX_CREW_SIZE
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario

_MOST_GROUPS = 8
_MOST_CREWS = 4
_MOST_PIPES = 3
_MOST_TANKS = 4


def proposed(baseline: Result) -> list[Variant]:
    scenario = baseline.scenario
    usage = usage_of(baseline.chosen)
    variants = [
        *_mixers(scenario, usage),
        *_crews(scenario, usage),
        *_station(scenario),
        *_pipes(scenario, usage),
        *_tanks(scenario, usage),
        *_swing_tanks(scenario, usage),
    ]
    return variants_from({"variants": variants}, scenario, "proposals") if variants else []


def _unused(name: str, taken: Iterable[str]) -> str:
    names = Names("name", taken)
    candidates = (name[:190] + (f" {n}" if n > 1 else "") for n in range(1, len(names.exact) + 2))
    return next(candidate for candidate in candidates if names.find(candidate) is None)


def _mixers(scenario: Scenario, usage: Usage) -> Iterator[Document]:
    plant = Plant.of(scenario)
    working = plant.working_mixers
    groups = defaultdict(list)
    for mixer in scenario.mixers:
        if mixer.name in working:
            groups[mixer.group or mixer.name].append(mixer.name)
    taken = [*plant.mixers, *plant.tanks, *groups, *(pipe.target for pipe in scenario.pipes)]
    busiest = sorted(groups, key=lambda g: min(usage.mixers[mixer]["idle"] for mixer in groups[g]))
    for group in busiest[:_MOST_GROUPS]:
        mixer_like = {"name": _unused(f"New {group}", taken), "like": groups[group][-1]}
        yield {"name": f"One more mixer: {group}"[:200], "add": {"mixers": [mixer_like]}}


def _crews(scenario: Scenario, usage: Usage) -> Iterator[Document]:
    used = [crew for crew in scenario.crews if usage.crews[crew.name].busy]
    for crew in sorted(used, key=lambda crew: -usage.crews[crew.name].waited)[:_MOST_CREWS]:
        larger = {"name": crew.name, "size": min(crew.size + 1, MAX_CREW_SIZE)}
        yield {"name": f"One more of crew: {crew.name}"[:200], "set": {"crews": [larger]}}


def _station(scenario: Scenario) -> Iterator[Document]:
    stations = scenario.cleaning.stations
    if stations is not None and stations < len(scenario.mixers):
        yield {"name": "One more cleaning station", "set": {"cleaning": {"stations": stations + 1}}}


def _pipes(scenario: Scenario, usage: Usage) -> Iterator[Document]:
    mixers = {mixer.name for mixer in scenario.mixers}
    by_use = sorted(scenario.pipes, key=lambda p: (-usage.pipes[p.name], not p.rate, not p.flush))
    blocking = {wait.equipment for wait in usage.waits if wait.cause == "pipe"}
    headers = [
        p for p in by_use if p.source not in mixers and (p.rate or p.flush or p.name in blocking)
    ]
    for pipe in headers[:_MOST_PIPES]:
        second = {
            "name": _unused(f"Second {pipe.name}", usage.pipes),
            "from": pipe.source,
            "to": pipe.target,
            "rate": pipe.rate and units(pipe.rate),
            "flush": minutes(pipe.flush),
        }
        yield {"name": f"A second pipe beside {pipe.name}"[:200], "add": {"pipes": [second]}}
    for pipe in [pipe for pipe in by_use if pipe.rate][:_MOST_PIPES]:
        faster = {"name": pipe.name, "rate": units(2 * (pipe.rate or 0))}
        yield {"name": f"Twice the rate in {pipe.name}"[:200], "set": {"pipes": [faster]}}


def _swing_tanks(scenario: Scenario, usage: Usage) -> Iterator[Document]:
    waited = Counter(wait.equipment for wait in usage.waits if wait.cause == "tank")
    swings = sorted((t for t in scenario.tanks if t.also), key=lambda tank: -waited[tank.name])
    taken = [*usage.mixers, *usage.peaks, *(pipe.target for pipe in scenario.pipes)]
    for tank in swings[:_MOST_TANKS]:
        name = _unused(f"Second {tank.name}", taken)
        second = document_of(TANK, replace(tank, name=name, stock=0), Style(None, False))
        inlets = [
            document_of(PIPE, replace(pipe, name=own, target=name), Style(None, False))
            for pipe in scenario.pipes
            if pipe.target == tank.name
            for own in [_unused(f"Second {pipe.name}", usage.pipes)]
        ]
        added = {"tanks": [second], "pipes": inlets}
        yield {"name": f"A second swing tank like {tank.name}"[:200], "add": added}


def _tanks(scenario: Scenario, usage: Usage) -> Iterator[Document]:
    """Only a tank that cannot hold all that is ordered of its product can be in the way."""
    plant, say = Plant.of(scenario), Notation(scenario)
    waited: dict[str | None, int] = defaultdict(int)
    for wait in usage.waits:
        if wait.cause == "tank":
            waited[wait.equipment] += (
                usage.horizon + 1 if wait.end is None else wait.end
            ) - wait.start
    enough = {
        tank.name: tank.stock
        + max(map(plant.need.__getitem__, tank.may_hold))
        + plant.largest_batch
        for tank in scenario.tanks
    }
    tight = [tank for tank in scenario.tanks if tank.capacity < enough[tank.name]]
    tight.sort(key=lambda tank: (-waited[tank.name], tank.capacity / enough[tank.name]))
    for tank in tight[:_MOST_TANKS]:
        larger = {"name": tank.name, "capacity": units(enough[tank.name])}
        name = f"A larger tank {tank.name[:150]}: {say.amount(enough[tank.name])}"
        yield {"name": name, "set": {"tanks": [larger]}}
