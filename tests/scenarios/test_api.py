import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import batchtwin
import scenarios
from tests.plants import document, plant, rows, run, saved

ROOT = Path(__file__).parents[2]
FEWER = {"name": "One mixer", "remove": {"mixers": ["M2"]}}


def test_every_public_name_is_in_the_manual_and_under_both_packages():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in batchtwin.__all__:
        assert getattr(batchtwin, name) is getattr(scenarios, name)
        assert f"`{name}" in manual


def test_the_first_packages_name_still_runs_and_has_the_adapter():
    from batchtwin.pymoo import PlantProblem
    from scenarios import pymoo

    assert pymoo.PlantProblem is PlantProblem
    assert b"paint" in subprocess.check_output([sys.executable, "-m", "scenarios", "example"])


def test_loading_and_replaying_import_nothing_heavy():
    code = (
        "import sys, batchtwin as b; b.as_json(b.replay(b.load_scenario('paint'), ())); "
        "print({'numba', 'matplotlib', 'openpyxl', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_results_and_errors_can_be_pickled():
    result = batchtwin.optimise(plant(), generations=1)
    assert batchtwin.as_json(pickle.loads(pickle.dumps(result))) == batchtwin.as_json(result)
    assert pickle.loads(pickle.dumps(batchtwin.InputError("a", "b"))).faults == ("a", "b")


def test_whatif_gives_what_the_command_gives(cli):
    files = saved("plant.json", document()), saved("variants.json", {"variants": [FEWER]})
    printed = cli("whatif", *files, "--generations", 2, "--json").json
    for variants in ([FEWER], {"variants": [FEWER]}, files[1]):
        study = batchtwin.whatif(plant(), variants, generations=2)
        assert batchtwin.as_json(study) == printed
    baseline, fewer = study.variants
    assert (baseline.result.chosen.makespan, fewer.name, fewer.saving.makespan) == (
        60,
        "One mixer",
        -60,
    )


def test_risk_gives_what_the_command_gives(cli):
    orders = [{"name": "Truck", "product": "A", "amount": 10, "due": 65}]
    files = saved("plant.json", document(orders=orders)), saved("plan.json", rows("a M1"))
    planned = run(plant(orders=orders), "a M1")
    found = batchtwin.risk(planned.scenario, planned.schedule, mixing=0.1, mtbf="9 h", mttr=30)
    flags = "--mixing", "10%", "--mtbf", 540, "--mttr", 30, "--json"
    assert batchtwin.as_json(found) == cli("risk", *files, *flags).json
    assert found.orders[0].on_time.share == (found.makespans <= 65).mean()


@pytest.mark.parametrize("arguments", [{"runs": 0}, {"mixing": 9}, {"mttr": 5}, {"seed": -1}])
def test_bad_arguments_of_risk_are_refused(arguments):
    with pytest.raises(batchtwin.InputError, match=r"runs|mixing: 9|'mtbf' is missing|seed"):
        batchtwin.risk(plant(), (), **arguments)


def test_a_likely_slip_says_what_is_needed():
    scenario, done = plant(), run(plant(), "a M1")
    slips = {
        "Scenario": [lambda: batchtwin.optimise("paint"), lambda: batchtwin.Evaluator("paint")],
        "Schedule": [
            lambda: batchtwin.optimise(scenario, improve="plan.csv"),
            lambda: batchtwin.risk(scenario, done),
            lambda: batchtwin.whatif(scenario, schedule=Path("plan.csv")),
        ],
        "Replay": [
            lambda: batchtwin.save_schedule(done.schedule, "plan.csv"),
            lambda: batchtwin.as_json(scenario),
        ],
        "Result": [lambda: batchtwin.front_figure(done)],
    }
    for needed, calls in slips.items():
        for call in calls:
            with pytest.raises(TypeError, match=f"needs a {needed}"):
                call()


def test_saving_spares_the_sources_and_tells_of_doubts(tmp_path, caplog):
    source, orders = tmp_path / "plant.xlsx", tmp_path / "orders.csv"
    batchtwin.save_scenario(plant(), source)
    orders.write_text("Product,Quantity,Status\nA,10,Draft\n")
    scenario = batchtwin.load_scenario(source, orders=orders)
    for target in (source, orders):
        with pytest.raises(batchtwin.InputError, match="was read from"):
            batchtwin.save_schedule(run(scenario, "a M1"), target)
    assert batchtwin.load_scenario(source, orders=orders) == scenario
    batchtwin.save_scenario(scenario, tmp_path / "both.toml")
    assert "In doubt, and written as it was read" in caplog.text


@pytest.mark.parametrize("name", ["twin.py", "scenarios.py"])
def test_a_users_module_with_one_of_our_names(tmp_path, name):
    (tmp_path / name).touch()
    options = {"cwd": tmp_path, "capture_output": True, "text": True}
    command = subprocess.run([sys.executable, "-m", "batchtwin", "check", "paint"], **options)
    assert command.returncode == 0
    imported = subprocess.run([sys.executable, "-c", "import batchtwin"], **options)
    assert f"{name} hides" in imported.stderr
