"""The benchmarks are too slow to run here, but must keep up with the code."""

from importlib import import_module

import pytest

from batchtwin import load_scenario
from tests.benchmarks.instances import enlarged


@pytest.mark.parametrize(
    "name", ["search", "speed", "readings", "late", "shops", "safety", "replanning", "board"]
)
def test_each_can_be_imported(name):
    assert import_module(f"tests.benchmarks.{name}").__doc__


def test_an_enlarged_plant():
    site = load_scenario("site")
    twice = enlarged(site, 2)
    assert (len(twice.mixers), len(twice.pipes)) == (2 * len(site.mixers), 2 * len(site.pipes))
