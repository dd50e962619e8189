"""Scenarios for the benchmarks: the public instances, and invented large plants."""

import csv
import random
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


def large_plant(halls=40, products=200, congested=True, days=1, seed=1):
    """Invented, in the style of `site`: a hall has nine mixers, and about 50 batches a day.

    A congested one has two headers and two cleaning stations for each hall, tanks, and trucks.
    """
    rng, names = random.Random(seed), [f"P{number}" for number in range(products)]
    groups = ["small"] * 5 + ["large"] * 2 + ["special"] * 2
    mixers = [
        {"name": f"M{number}", "group": group, "last_product": rng.choice(names)}
        for number, group in enumerate(groups * halls)
    ]
    recipes, orders, tanks = [], [], []
    for name in names:
        size, time = rng.randint(4, 6), rng.choice([60, 75, 90, 105, 120])
        recipes += [
            {
                "name": f"{name}-{group}",
                "product": name,
                "amount": amount,
                "duration": round(time * share),
                "mixers": [group],
            }
            for group, amount, share in (
                ("small", size, 1),
                ("large", 2 * size, rng.uniform(0.65, 0.8)),
                ("special", 2 * size - rng.randint(0, 1), rng.uniform(0.45, 0.55)),
            )
        ]
        amount = round(rng.uniform(230, 560) * halls * days / products)
        truck = amount // 3 if congested and rng.random() < 0.7 else 0
        orders += [{"product": name, "amount": amount - truck}]
        orders += [{"product": name, "amount": truck, "due": rng.randint(41, 59) * 10}] * (
            truck > 0
        )
        tanks += [{"name": f"T-{name}", "product": name, "capacity": amount - truck + 12}]

    def cleaning(before, after):
        """Going to a lighter shade takes longer."""
        lighter = (before - after) * 24 // products
        return 0 if before == after else 8 if before < after else min(45, 14 + 4 * lighter)

    matrix = [[cleaning(before, after) for after in range(products)] for before in range(products)]
    document = {
        "format": 1,
        "products": [{"name": name} for name in names],
        "mixers": mixers,
        "recipes": recipes,
        "orders": orders,
        "cleaning": {"matrices": [{"products": names, "durations": matrix}]},
    }
    if congested:
        headers = {
            f"{n}{side}": rate for n in range(halls) for side, rate in (("a", 30), ("b", 60))
        }
        ends = [(f"M{n}", f"H{n // 9}{'a' if n % 9 < 5 else 'b'}") for n in range(len(mixers))]
        ends += [(f"V{header}", tank["name"]) for header in headers for tank in tanks]
        pipes = [{"name": f"{start} to {end}", "from": start, "to": end} for start, end in ends]
        pipes += [
            {
                "name": f"Header {name}",
                "from": f"H{name}",
                "to": f"V{name}",
                "rate": rate,
                "flush": 4,
            }
            for name, rate in headers.items()
        ]
        document |= {"tanks": tanks, "pipes": pipes}
        document["cleaning"]["stations"] = 2 * halls
    return build_scenario(document)


def with_other_orders(works, seed):
    """Invented orders for the same plant, drawn like its own."""
    rng, document = random.Random(seed), scenario_document(works)
    dues = sorted({order.due // 60 for order in works.orders})
    document["orders"] = [
        {
            "product": product.name,
            "amount": rng.choice([4, 5, 8, 9, 13, 13] if product.packed else [4, 5, 8, 9]),
            "due": rng.choice(dues),
            "weight": rng.choice([1, 1, 3]),
        }
        for product in works.products
        for _ in range(rng.choice([1, 2, 2]) if product.packed else 3)
    ]
    return build_scenario(document)
