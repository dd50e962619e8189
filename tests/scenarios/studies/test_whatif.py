from pathlib import Path

import pytest

from batchtwin import InputError, load_scenario
from scenarios.studies.whatif import searches
from scenarios.studies.whatif.variants import variants_from
from tests.plants import document, header, rows, saved, tanks

PLANT = load_scenario("paint-plant")


def variant(baseline=PLANT, **steps):
    (only,) = variants_from({"variants": [{"name": "v", **steps}]}, baseline, "variants.toml")
    return only


def names(things):
    return {thing.name for thing in things}


@pytest.fixture
def whatif(cli):
    def run(variants, *flags, **changes):
        files = [saved("plant.json", document(**changes))]
        files += [] if variants is None else [saved("variants.json", {"variants": variants})]
        outcome = cli("whatif", *files, "--generations", 3, "--json", *flags)
        return {row["name"]: row for row in outcome.json["variants"]}

    return run


def test_removing_a_group_takes_its_recipes_and_pipes_along():
    changed = variant(remove={"mixers": ["small"]})
    assert names(PLANT.recipes) - names(changed.scenario.recipes) == {"R1", "R5", "R9", "R13"}
    assert not {"Outlet 1", "Header A", "Inlet 1A"} & names(changed.scenario.pipes)
    assert "With that go the recipes R1, R5, R9 and R13." in changed.changes


def test_removing_a_product_takes_its_tank_orders_and_cleaning_along():
    day = load_scenario("day")
    changed = variant(day, remove={"products": ["P02"]}).scenario
    assert "T-P02" not in names(changed.tanks)
    assert "P02 truck" not in names(changed.orders)
    assert changed.cleaning.matrices[0].durations[1] == (18 * 60, 0, 480, 480, 480)
    assert changed.mixers[0].last_product is None


def test_a_pipe_can_be_replaced_without_losing_its_neighbours():
    new = {"name": "Wide", "from": "Manifold A", "to": "Valves A", "rate": "1 t/min"}
    changed = variant(remove={"pipes": ["Header A"]}, add={"pipes": [new]}).scenario
    assert names(changed.pipes) ^ names(PLANT.pipes) == {"Header A", "Wide"}


def test_a_new_mixer_is_piped_like_its_model_or_noted_as_cut_off():
    like = variant(add={"mixers": [{"name": "N", "like": "Mixer 7"}]}).scenario
    assert (like.mixers[-1].group, like.pipes[-1].source, like.pipes[-1].target) == (
        "large",
        "N",
        "Manifold B",
    )
    bare = variant(add={"mixers": [{"name": "N", "group": "large"}]})
    assert "No pipe leads from N to a tank." in bare.changes


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"remove": {"mixers": ["Mixer 6"]}}, "remove, mixers.*'Mixer 6'.*unknown mixer"),
        ({"sett": {}}, "Did you mean 'set'"),
        ({"set": {"tanks": [{"name": "T1", "capacty": 5}]}}, "Did you mean 'capacity'"),
        (
            {"set": {"tanks": [{"name": "T1", "capacity": -5}]}},
            r"\('T1'\), capacity: -5 is negative",
        ),
        ({"add": {"pipes": [{"name": "p", "from": "Mixer 1", "to": "T9"}]}}, "leads nowhere"),
        ({"set": {"cleaning": {"stations": [1, 2], "default": [1, 2]}}}, "sweeps both"),
    ],
)
def test_bad_variants_are_refused(steps, message):
    with pytest.raises(InputError, match=rf"^variants.toml, variants, entry 1 \('v'\).*{message}"):
        variant(**steps)


def test_a_study_with_a_sweep_an_impossible_variant_and_todays_plan(whatif):
    variants = [
        {"name": "One mixer", "remove": {"mixers": ["M2"]}},
        {"name": "Tank", "set": {"tanks": [{"name": "TA", "capacity": [15, 50]}]}},
        {"name": "No tanks", "remove": {"tanks": ["TA", "TB"]}},
        {"name": "Stop", "add": {"downtime": [{"from": 0, "to": 30}]}},
    ]
    plan = saved("plan.json", rows(("a M1", {"start": 0}), ("a M2", {"start": 0})))
    found = whatif(variants, "--schedule", plan, "--out", "out", tanks=tanks())
    assert list(found)[:4] == ["baseline", "One mixer", "Tank (capacity 15)", "Tank (capacity 50)"]
    savings = [row["saving"] and row["saving"]["makespan"] for row in found.values()]
    assert savings == [None, -60, None, 0, None, -30]
    assert all(row["saving"]["proven"] for row in found.values() if row["saving"])
    assert "TA can hold 15 t" in found["Tank (capacity 15)"]["reason"]
    assert "No tanks are left" in found["No tanks"]["reason"]
    assert [row["plan"]["valid"] for row in found.values()] == [
        True,
        False,
        False,
        True,
        False,
        False,
    ]
    assert found["One mixer"]["plan"]["reasons"][0] == "There is no mixer M2, as planned for B2."
    assert "downtime of M1" in found["Stop"]["plan"]["reasons"][0]


def test_a_change_without_effect_shows_none_however_short_the_search(cli):
    same = [{"name": f"same {n}", "set": {"tolerance": n}} for n in (2, 3, 4)]
    found = cli(
        "whatif", "week", saved("v.json", {"variants": same}), "--generations", 1, "--json"
    ).json
    assert [row["saving"]["makespan"] for row in found["variants"][1:]] == [0, 0, 0]
    assert not any(row["saving"]["proven"] for row in found["variants"][1:])


DIRTY = [{"name": name, "group": "g", "last_product": "B"} for name in ("M1", "M2")]
LATE_TRUCK = [{"product": "A", "amount": 10, "due": 300}, {"product": "A", "amount": 10}]


@pytest.mark.parametrize(
    ("changes", "best", "saving"),
    [
        ({"orders": [{"product": "A", "amount": 30}]}, "One more mixer: g", 60),
        ({"mixers": DIRTY, "cleaning": {"default": 50, "stations": 1}}, "cleaning station", 50),
        ({"tanks": tanks(), "pipes": header(rate=6)}, "Header", 100),
        ({"tanks": tanks(a=10), "orders": LATE_TRUCK}, "A larger tank TA", 240),
    ],
    ids=["mixers", "station", "header", "tank"],
)
def test_proposals_find_a_known_bottleneck(whatif, changes, best, saving):
    first = list(whatif(None, **changes).values())[1]
    assert best in first["name"]
    assert first["saving"]["makespan"] == saving


def test_an_interrupted_study_goes_on_unless_its_inputs_changed(cli, whatif, monkeypatch):
    variants = [{"name": f"Stop {n}", "add": {"downtime": [{"from": 0, "to": n}]}} for n in (1, 2)]
    searched, search = [], searches._search

    def counted(task):
        if task.name == "Stop 2" and "interrupted" not in searched:
            searched.append("interrupted")
            raise KeyboardInterrupt
        searched.append(task.name)
        return search(task)

    monkeypatch.setattr(searches, "_search", counted)
    files = saved("plant.json", document()), saved("variants.json", {"variants": variants})
    assert cli("whatif", *files, "--generations", 3, "--workers", 1, "--out", "out").status == 130
    resumed = whatif(variants, "--out", "out")
    assert searched == ["baseline", "Stop 1", "interrupted", "Stop 2"]
    assert resumed == whatif(variants)
    searched[:] = ["interrupted"]
    next(Path("out/searches").iterdir()).write_text("{")
    assert whatif(variants, "--out", "out") == resumed
    assert len(searched) == 2
    whatif(variants, "--out", "out", orders=[{"product": "A", "amount": 10}])
    assert len(searched) == 5
