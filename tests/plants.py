"""Small invented plants, written as a user would write them."""

import json
import sys
from pathlib import Path

from batchtwin import build_scenario, build_schedule, replay

COMMAND = [sys.executable, "-m", "batchtwin"]


def document(**changes):
    """Two mixers; 10 t of A take 60 min, and 5 t of B take 30."""
    return {
        "format": 1,
        "products": [{"name": "A"}, {"name": "B"}],
        "mixers": [{"name": "M1", "group": "g"}, {"name": "M2", "group": "g"}],
        "recipes": [
            {"name": "a", "product": "A", "amount": 10, "duration": 60, "mixers": ["g"]},
            {"name": "b", "product": "B", "amount": 5, "duration": 30, "mixers": ["g"]},
        ],
        "orders": [{"product": "A", "amount": 20}],
    } | changes


def plant(**changes):
    return build_scenario(document(**changes))


def tanks(a=100, b=100):
    return [
        {"name": "TA", "product": "A", "capacity": a},
        {"name": "TB", "product": "B", "capacity": b},
    ]


def header(rate=60, flush=0):
    """Both mixers reach both tanks through one pipe."""
    return [
        {"name": "o1", "from": "M1", "to": "J"},
        {"name": "o2", "from": "M2", "to": "J"},
        {"name": "Header", "from": "J", "to": "V", "rate": rate, "flush": flush},
        {"name": "ia", "from": "V", "to": "TA"},
        {"name": "ib", "from": "V", "to": "TB"},
    ]


def rows(*batches):
    """Each is 'recipe mixer', or that and a dictionary of more columns."""
    pairs = [(batch, {}) if isinstance(batch, str) else batch for batch in batches]
    return [dict(zip(("recipe", "mixer"), w.split(), strict=True)) | more for w, more in pairs]


def run(scenario, *batches):
    return replay(scenario, build_schedule(scenario, rows(*batches)))


def works_document(**changes):
    """A is dispersed for 20 min, let down for 30 (5 of them feed) and rests 40. B is filled too."""
    disperse = {"name": "disperse", "mixers": ["D"], "duration": 20}
    let_down = {"name": "let down", "mixers": ["vats"], "duration": 30, "feed": 5, "rest": 40}
    fill = {"name": "fill", "mixers": ["L"], "duration": 50, "feed": "all"}
    fill["needs"] = [{"crew": "Fillers"}]
    vats = [{"name": name, "group": "vats"} for name in ("V1", "V2")]
    return (
        document(
            mixers=[{"name": "D"}, *vats, {"name": "L"}],
            crews=[{"name": "Fillers", "size": 1}],
            recipes=[
                {"name": "a", "product": "A", "amount": 10, "steps": [disperse, let_down]},
                {"name": "b", "product": "B", "amount": 5, "steps": [disperse, let_down, fill]},
            ],
        )
        | changes
    )


def works(**changes):
    return build_scenario(works_document(**changes))


def step_rows(scenario, *given):
    """Each is 'name recipe', and a mixer for each step."""
    steps = {recipe.name: recipe.steps for recipe in scenario.recipes}
    return [
        {"batch": name, "recipe": recipe, "step": step.name, "mixer": mixer}
        for name, recipe, *mixers in map(str.split, given)
        for step, mixer in zip(steps[recipe], mixers, strict=True)
    ]


def batches(scenario, *given):
    return build_schedule(scenario, step_rows(scenario, *given))


def saved(name, content):
    Path(name).write_text(json.dumps(content))
    return name
