"""Scenarios for the benchmarks: the public instances, and larger copies of a plant."""

import csv
import re
from pathlib import Path

from scenarios.files.scenario import build_scenario
from scenarios.files.schema.scenario import scenario_document


def best_known(folder):
    with Path(folder, "best_known.csv").open(newline="") as file:
        return {row["instance"]: int(row["makespan"]) for row in csv.DictReader(file)}


def vallada_ruiz(path):
    """A product, a recipe and an order for each job, and a cleaning matrix for each mixer."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    jobs, machines = map(int, lines[0][:2])
    names = [f"J{job}" for job in range(jobs)]
    rest = [line for line in lines[2:] if line]
    recipes = [
        {
            "name": name,
            "product": name,
            "amount": 1,
            "durations": {f"M{m}": int(t) for m, t in zip(row[::2], row[1::2], strict=True)},
        }
        for name, row in zip(names, rest, strict=False)
    ]
    blocks = (rest[(machine + 1) * (jobs + 1) :][: jobs + 1] for machine in range(machines))
    matrices = [
        {"products": names, "mixers": head, "durations": [list(map(int, row)) for row in rows]}
        for head, *rows in blocks
    ]
    return build_scenario(
        {
            "format": 1,
            "products": [{"name": name} for name in names],
            "mixers": [{"name": f"M{machine}"} for machine in range(machines)],
            "recipes": recipes,
            "orders": [{"product": name, "amount": 1} for name in names],
            "cleaning": {"matrices": matrices},
        }
    )


def cicirello(path):
    """Weighted tardiness with setups: one mixer, and a flexible order for each job."""
    text = Path(path).read_text()
    parts = re.split(r"Process Times:|Weights:|Duedates:|Setup Times:|End Problem", text)[1:5]
    times, weights, dues, setups = ([int(word) for word in part.split()] for part in parts)
    names = [*(f"J{job}" for job in range(len(times))), "start"]
    matrix = [[0] * len(names) for _ in names]
    for previous, following, time in zip(*[iter(setups)] * 3, strict=True):
        matrix[previous][following] = time
    return build_scenario(
        {
            "format": 1,
            "objectives": ["lateness", "surplus"],
            "products": [{"name": name} for name in names],
            "mixers": [{"name": "M", "last_product": "start"}],
            "recipes": [
                {"name": name, "product": name, "amount": 1, "duration": time}
                for name, time in zip(names, times, strict=False)
            ],
            "orders": [
                {"product": name, "amount": 1, "due": due, "weight": weight}
                for name, due, weight in zip(names, dues, weights, strict=False)
            ],
            "cleaning": {"matrices": [{"products": names, "durations": matrix}]},
        }
    )


def shop(path):
    """A job shop or a flow shop; the name of its folder says of which kind."""
    kind, (head, *lines) = path.parent.name, path.read_text().strip().splitlines()
    numbers = iter(map(int, " ".join(lines).split()))
    count, machines = map(int, [*head.split(), *lines[0].split()][:2])
    if kind.startswith("flowshop"):
        next(numbers)
        jobs = [[{m: next(numbers)} for m in range(machines)] for _ in range(count)]
    else:

        def choices():
            pairs = range(next(numbers) if kind == "fjsp" else 1)
            return {next(numbers): next(numbers) for _ in pairs}

        lengths = (next(numbers) if kind == "fjsp" else machines for _ in range(count))
        jobs = [[choices() for _ in range(length)] for length in lengths]
    crews = [{"name": "Op", "size": int(size)} for size in re.findall(r"_op(\d+)", path.stem)]

    def steps(job):
        return [
            {
                "name": f"s{number}",
                "durations": {f"M{machine}": time for machine, time in times.items()},
                "set_aside": kind in ("fjsp", "jobshop_operators") and number < len(job),
                "needs": [{"crew": crew["name"]} for crew in crews],
            }
            for number, times in enumerate(job, 1)
        ]

    names = [f"J{number}" for number in range(count)]
    hold = {"max_hold": 0} if kind.endswith("nowait") else {}
    used = sorted({machine for job in jobs for times in job for machine in times})
    return build_scenario(
        {
            "format": 1,
            "products": [{"name": name} | hold for name in names],
            "mixers": [{"name": f"M{machine}"} for machine in used],
            "crews": crews,
            "recipes": [
                {"name": name, "product": name, "amount": 1, "steps": steps(job)}
                for name, job in zip(names, jobs, strict=True)
            ],
            "orders": [{"product": name, "amount": 1} for name in names],
        }
    )


def enlarged(scenario, times):
    """That many times the mixers, pipes, stations, tank room and orders, for the same products."""
    document = scenario_document(scenario)
    tanks = {tank["name"] for tank in document["tanks"]}

    def copies(entries, *keys):
        return [
            entry | {key: f"{entry[key]}/{n}" for key in keys if entry[key] not in tanks}
            for n in range(times)
            for entry in entries
        ]

    document["mixers"] = copies(document["mixers"], "name")
    document["pipes"] = copies(document["pipes"], "name", "from", "to")
    document["cleaning"]["stations"] *= times
    for tank in document["tanks"]:
        tank["capacity"] *= times
    for order in document["orders"]:
        order["amount"] *= times
    return build_scenario(document)
