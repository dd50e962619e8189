"""Usage, blame and what-if, through steps and crews."""

import pytest

from batchtwin import as_json, optimise, replay, risk, whatif
from scenarios.studies.whatif.variants import variants_from
from tests.plants import batches, plant, run, works, works_document

TWO_LINES = [*works_document()["mixers"][:3], *({"name": n, "group": "L"} for n in ("L1", "L2"))]


def chain(result):
    links = as_json(result)["usage"]["critical_chain"]
    return [(link["batch"], link["step"], link["what"], link["end"]) for link in links]


def test_the_chain_runs_through_a_rest_and_a_feed():
    scenario = works()
    result = replay(scenario, batches(scenario, "X b D V1 L", "Y b D V1 L"))
    assert chain(result) == [
        ("X", "disperse", "mixing", 20),
        ("X", "let down", "mixing", 50),
        ("X", "let down", "resting", 90),
        ("X", "fill", "feeding", 140),
        ("Y", "let down", "mixing", 170),
        ("Y", "let down", "resting", 210),
        ("Y", "fill", "mixing", 260),
    ]
    mixers = as_json(result)["usage"]["mixers"]
    assert (mixers["V1"]["resting"], mixers["V1"]["feeding"]) == (80, 100)
    assert mixers["D"]["blocked"]["next"] == 95


def test_the_chain_runs_through_a_crew_even_in_a_timed_schedule():
    scenario = works(mixers=TWO_LINES)
    result = replay(scenario, batches(scenario, "X b D V1 L1", "Y b D V2 L2"))
    for own in (result, replay(scenario, result.timed_schedule)):
        assert chain(own)[-2:] == [("X", "fill", "mixing", 140), ("Y", "fill", "mixing", 190)]
        # Y is ready at 25 + 20 + 30 + 40.
        assert as_json(own)["usage"]["crews"] == {
            "Fillers": {"busy": 100, "present": 190, "waited": 140 - 115}
        }


def test_blame_follows_the_crew_to_the_step_that_overran():
    breakdowns = [{"mixers": ["L1"], "mtbf": 30, "mttr": 60}]
    scenario = works(mixers=TWO_LINES, variability={"breakdowns": breakdowns}, orders=[])
    schedule = batches(scenario, "X b D V1 L1", "Y b D V2 L2")
    (blame,) = as_json(risk(scenario, schedule, runs=200, workers=1))["blame"]
    assert (blame["batch"], blame["step"]) == ("X", "fill")
    assert blame["share"] > 0.7  # it fails in 1 - exp(-50 / 30) of the runs


def test_blame_follows_a_blocked_mixer_to_the_vat():
    breakdowns = [{"mixers": ["V1"], "mtbf": 30, "mttr": 60}]
    scenario = works(variability={"breakdowns": breakdowns}, orders=[])
    schedule = batches(scenario, "X a D V1", "Y a D V1", "Z b D V2 L")
    blame = as_json(risk(scenario, schedule, runs=200, workers=1))["blame"]
    assert {own["step"] for own in blame} == {"let down"}
    assert blame[0]["batch"] == "X"


def test_it_proposes_one_more_of_a_crew_and_another_vat():
    scenario = works(mixers=TWO_LINES, orders=[{"product": "B", "amount": 10}])
    rows = {row.name: row for row in whatif(scenario, generations=1, workers=1).variants}
    assert rows["One more of crew: Fillers"].saving.makespan == 190 - 165
    assert rows["One more mixer: vats"].saving.makespan == 0


def changed(scenario, **variant):
    (made,) = variants_from({"variants": [{"name": "v", **variant}]}, scenario, "variants")
    return made.scenario


def test_a_recipe_goes_with_any_of_its_steps():
    assert [r.name for r in changed(works(), remove={"mixers": ["L"]}).recipes] == ["a"]


def test_a_crew_takes_its_needs_and_absences_along_and_stops_no_mixer():
    away = [{"crew": "Fillers", "from": 0, "to": 60}]
    left = changed(
        works(downtime=away, cleaning={"crew": "Fillers"}), remove={"crews": ["Fillers"]}
    )
    assert (left.downtime, left.cleaning.crew, left.recipes[1].steps[2].needs) == ((), None, ())


def test_a_swing_tank_outlives_its_other_product():
    tanks = [{"name": "T", "product": "A", "capacity": 50, "also": ["B"]}]
    (tank,) = changed(works(tanks=tanks), remove={"products": ["B"]}).tanks
    assert tank.also == ()


@pytest.mark.parametrize(("name", "rests"), [(None, [600, 600]), ("b", [2400, 600])])
def test_one_step_is_set_in_one_recipe_or_in_all(name, rests):
    scenario = changed(works(), set={"recipes": [{"name": name, "step": "Let down", "rest": 10}]})
    assert [recipe.steps[1].rest for recipe in scenario.recipes] == rests


def test_an_empty_text_clears_a_field():
    scenario = changed(works(), set={"recipes": [{"step": "let down", "rest": ""}]})
    assert [recipe.steps[1].rest for recipe in scenario.recipes] == [0, 0]


def test_a_batch_that_overtakes_a_tanks_flush_is_pointed_out():
    tank = {"name": "T", "product": "A", "capacity": 50, "also": ["B"], "flush": 120}
    scenario = plant(tanks=[tank], orders=[])
    (said,) = as_json(run(scenario, "b M1", "b M2"))["cautions"]
    assert said.startswith("B2 would go into T while it is still being flushed for B1")
    assert as_json(run(scenario, "b M1", ("b M2", {"transfer_start": 150})))["cautions"] == []


def test_too_few_swing_tanks_are_named_and_another_is_proposed():
    tank = {"name": "T", "product": "A", "capacity": 50, "also": ["B"]}
    scenario = plant(tanks=[tank], orders=[{"product": name, "amount": 5} for name in "AB"])
    baseline, best, *_ = whatif(scenario, generations=1, workers=1).variants
    assert "A and B must stay in storage, but have only T" in baseline.result.obstacles[0]
    assert (best.name, best.result.chosen.valid) == ("A second swing tank like T", True)


def test_a_crew_that_is_never_there_is_named():
    away = [{"crew": "Fillers", "from": t, "to": t + 720, "every": "day"} for t in (0, 720)]
    result = optimise(works(downtime=away, orders=[{"product": "B", "amount": 5}]), generations=1)
    assert "fill of b needs 1 of Fillers, and so many are never on shift" in result.obstacles[0]
