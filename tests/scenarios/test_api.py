import ast
import pickle
from pathlib import Path

import pytest

import scenarios
from tests.plants import plant

ROOT = Path(__file__).parents[2]


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in scenarios.__all__:
        assert getattr(scenarios, name) is not None
        assert f"`{name}" in manual


def test_results_and_errors_can_be_pickled():
    result = scenarios.optimise(plant(), generations=1)
    assert scenarios.as_json(pickle.loads(pickle.dumps(result))) == scenarios.as_json(result)
    assert pickle.loads(pickle.dumps(scenarios.InputError("a", "b"))).faults == ("a", "b")


@pytest.mark.parametrize(
    ("package", "above"), [("twin", {"optimiser", "scenarios"}), ("optimiser", {"scenarios"})]
)
def test_imports_go_one_way(package, above):
    for source in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] not in above, source
