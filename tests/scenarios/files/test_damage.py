"""Given damaged input, a reader returns what it read or raises InputError, and nothing else."""

import copy
import io
import random
import zipfile
from collections import Counter
from datetime import date, datetime, time

import openpyxl
import pytest

from batchtwin import InputError, build_scenario, load_scenario, load_schedule, save_scenario
from scenarios.files.schema.scenario import scenario_document
from scenarios.studies.whatif.variants import variants_from

PLANT = load_scenario("paint-plant")
CELLS = [None, "", " ", "x", "1,250", "-1", 0, -5, 1e308, 2.5, True, "25:61", "T1", "small", "=A1"]
CELLS += ["9999-12-31", "03/04/2027", "1e-999", "²", "٣", ".", date(1900, 1, 1), time(3), "day"]
CELLS += [datetime(2027, 3, 28, 2, 30), "Sat", "mixers", "2200-12-31 99:00+18:00", "24:00"]
VALUES = [*CELLS, float("nan"), 10**400, [], {}, [[]], [{}], {"a": 1}, ["x"], "\ud800", "../\0"]
ORDERS = "Produkt;Menge (kg);Termin\nStd Weiss;7.500,5;01.03.2027 08:30\nWeiss Matt;3 t;\n"
SCHEDULE = (
    'batch,recipe,mixer,priority,tank,start\n"B 1",R1,Mixer 1,1,T1,06:30\nB2,R5,Mixer 1,2,,95\n'
)


def survives(reads):
    outcomes = Counter()
    for read in reads:
        try:
            outcomes[read() is not None] += 1
        except InputError as error:
            outcomes["refused"] += all(error.faults)
    assert outcomes[True] > 0
    assert outcomes["refused"] > 0


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 4])):
        at = rng.randrange(len(content))
        content[at : at + rng.choice([0, 1, 1, 9])] = rng.choice(
            [
                b"",
                rng.randbytes(1),
                bytes([rng.choice(b'"\n,;[]{}=.-9e<>')]),
                content[at // 2 :][:20],
            ]
        )
    return bytes(content)


def scrambled(rng, document):
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 3])):
        node = document
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
                break
            node = node[key]
        node[key] = copy.deepcopy(rng.choice(VALUES))
    return document


@pytest.mark.parametrize("name", ["plant.toml", "plant.json", "orders.csv", "plan.csv"])
def test_damaged_text(name, tmp_path):
    rng, path = random.Random(1), tmp_path / name
    if name.startswith("plant"):
        save_scenario(PLANT, path)
    original = {"orders.csv": ORDERS, "plan.csv": SCHEDULE}.get(name) or path.read_text()

    def read():
        path.write_bytes(damaged(rng, original.encode(rng.choice(["utf-8", "utf-8", "utf-16"]))))
        if name == "plan.csv":
            return load_schedule(PLANT, path)
        return (
            load_scenario("paint-plant", orders=path) if "orders" in name else load_scenario(path)
        )

    survives([read] * 400)


def test_wrong_values_anywhere_in_a_scenario():
    rng, document = random.Random(2), scenario_document(PLANT)
    document["downtime"] = [{"from": "22:00", "to": "06:00", "every": "day", "until": 9000}]
    document["cleaning"]["matrices"] = [{"products": ["Std Weiss"], "durations": [[1]]}]
    document["recipes"][0] = {
        "name": "R",
        "product": "Std Weiss",
        "amount": 1,
        "durations": {"small": 5},
    }
    survives([lambda: build_scenario(scrambled(rng, document))] * 2000)


def test_wrong_values_anywhere_in_a_variants_file():
    rng = random.Random(3)
    variant = {
        "name": "v",
        "remove": {"mixers": ["large"], "products": ["Weiss Matt"], "cleaning": ["stations"]},
        "add": {
            "mixers": [{"name": "N", "like": "Mixer 1"}, {"name": "O", "group": "small"}],
            "pipes": [{"name": "p", "from": "O", "to": "T1"}],
            "downtime": [{"from": 0, "to": 9, "mixers": ["N"]}],
            "cleaning": {"matrices": [{"products": ["Std Weiss"], "durations": [[1]]}]},
        },
        "set": {
            "tanks": [{"name": "T1", "capacity": [40, 50]}],
            "recipes": [{"name": "R1", "durations": {"small": 5}}],
            "mixers": [{"name": "Mixer 2", "group": "special"}],
            "cleaning": {
                "default": 2,
                "rules": [{"from": "Std Weiss", "to": "Std Weiss", "duration": 1}],
            },
        },
    }
    survives([lambda: variants_from(scrambled(rng, {"variants": [variant]}), PLANT, "v")] * 1200)


def test_damaged_workbooks(tmp_path):
    rng, path = random.Random(4), tmp_path / "plant.xlsx"
    save_scenario(load_scenario("day"), path)
    original = path.read_bytes()

    def with_wrong_cells():
        book = openpyxl.load_workbook(io.BytesIO(original))
        for _ in range(rng.choice([1, 6])):
            rng.choice(book.worksheets).cell(
                rng.randint(1, 5), rng.randint(1, 5)
            ).value = rng.choice(CELLS)
        book.save(path)
        return load_scenario(path)

    def with_damaged_parts():
        with zipfile.ZipFile(io.BytesIO(original)) as old, zipfile.ZipFile(path, "w") as new:
            victim = rng.choice(old.namelist())
            for name in old.namelist():
                new.writestr(
                    name, damaged(rng, old.read(name)) if name == victim else old.read(name)
                )
        return load_scenario(path)

    def with_damaged_bytes():
        path.write_bytes(damaged(rng, original))
        return load_scenario(path)

    survives([with_wrong_cells, with_damaged_parts, with_damaged_bytes] * 60)
