"""The oracles and the commands around them. Prints the speed tables of docs/performance.md."""

import csv
import dataclasses
import json
import os
import random
import subprocess
import tempfile
import time
import tracemalloc
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import openpyxl

from batchtwin import Evaluator, InputError, as_json, load_scenario, optimise, replay, save_schedule
from optimiser.chromosome.encoding import Encoding
from tests.benchmarks.printing import head, row
from tests.plants import COMMAND
from twin.oracle import make_oracle
from twin.plant.units import MILLIONTHS
from twin.records.population import Population


def seconds(work, repeats=5):
    def once():
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return median(once() for _ in range(repeats))


def command(*words, **settings):
    return subprocess.run([*COMMAND, *map(str, words)], capture_output=True, check=True, **settings)


def oracles():
    """On one good schedule with its priorities shuffled, so that every batch runs."""
    head(
        "plant",
        "rows",
        "SimPy a second",
        "kernel a second",
        "ratio",
        "`Evaluator`, share of the kernel",
        "`Evaluator`, all cores",
    )
    for name in ("day", "week", "site", "works"):
        scenario, rng = load_scenario(name), np.random.default_rng(1)
        rows, encoding = optimise(scenario, generations=5).chosen.schedule, Encoding(scenario)
        genes = np.tile(encoding.encode(rows), (400_000 // len(rows), 1))
        genes[:, encoding.heads + 1] = encoding.random(len(genes), rng)[:, encoding.heads + 1]
        many, few = encoding.population(genes), encoding.population(genes[:50])
        kernel, twin = make_oracle(scenario), make_oracle(scenario, "twin")
        slow, fast = rate(twin.score, few), rate(kernel.score, many)
        one, every = (
            rate(Evaluator(scenario, workers=workers).evaluate, genes) for workers in (1, None)
        )
        row(
            f"`{name}`",
            len(rows),
            f"{slow:,.0f}",
            f"{fast:,.0f}",
            f"{fast / slow:.0f}",
            f"{one / fast:.0%}",
            f"{every:,.0f}",
        )


def rate(work, argument):
    return (argument.size if isinstance(argument, Population) else len(argument)) / seconds(
        lambda: work(argument)
    )


def scaling():
    """`day`'s schedule over and over, into tanks large enough for it."""
    head("batches", "replay (s)", "peak memory (MB)")
    day = load_scenario("day")
    schedule = optimise(day, generations=5).chosen.schedule
    tanks = tuple(dataclasses.replace(tank, capacity=10**6 * MILLIONTHS) for tank in day.tanks)
    roomy = dataclasses.replace(day, tanks=tanks)
    order = sorted(schedule, key=lambda batch: batch.priority)
    plain = [dataclasses.replace(batch, priority=None, transfer_start=None) for batch in order]
    for count in (1_000, 10_000):
        long = tuple(plain[row % len(plain)] for row in range(count))
        row(f"{count:,}", *time_and_memory(partial(replay, roomy, long)))


def works_scaling():
    """Timed schedules, as they are validated. Side by side, the copies share stations and crews."""
    head("`works`", "rows", "replay (s)", "peak memory (MB)")
    works = load_scenario("works")
    schedule = optimise(works, generations=2).chosen.schedule
    for label, times, wide in (
        ("as it is", 1, False),
        ("ten times as long", 10, False),
        ("ten times as wide", 10, True),
    ):
        scenario, rows = multiplied(works, schedule, times, wide)
        timed = replay(scenario, rows).timed_schedule
        row(label, f"{len(rows):,}", *time_and_memory(partial(replay, scenario, timed)))


def time_and_memory(work):
    elapsed = seconds(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{elapsed:.2f}", f"{peak / 1e6:.1f}"


def multiplied(works, schedule, times, wide):
    """Into tanks large enough for it, and with no succession forbidden."""
    change, copies = dataclasses.replace, range(times if wide else 1)

    def own(name, copy):
        return f"{name} ({copy})" if copy and name not in {t.name for t in works.tanks} else name

    def on_all(step):
        """Each copy is a little slower, so that they do not all act in the same instants."""
        able = (
            (m, t) for name, t in step.durations for m in works.mixers if name in (m.name, m.group)
        )
        times = ((own(m.name, copy), time + 7 * copy) for m, time in able for copy in copies)
        return change(step, durations=tuple(times))

    (matrix,) = works.cleaning.matrices
    allowed = tuple(tuple(max(0, time) for time in line) for line in matrix.durations)
    scenario = change(
        works,
        mixers=tuple(change(m, name=own(m.name, c)) for c in copies for m in works.mixers),
        recipes=tuple(change(r, steps=tuple(map(on_all, r.steps))) for r in works.recipes),
        crews=tuple(change(crew, size=crew.size * len(copies)) for crew in works.crews),
        cleaning=change(
            works.cleaning, stations=2 * len(copies), matrices=(change(matrix, durations=allowed),)
        ),
        pipes=tuple(
            change(p, name=own(p.name, c), source=own(p.source, c), target=own(p.target, c))
            for c in copies
            for p in works.pipes
        ),
        tanks=tuple(change(tank, capacity=10**6 * MILLIONTHS) for tank in works.tanks),
        orders=works.orders * times,
    )
    rows = tuple(
        change(
            b,
            name=f"{b.name} ({copy})",
            mixer=own(b.mixer, copy * wide),
            priority=b.priority + copy * (0.01 if wide else len(schedule)),
            tank=None,
        )
        for copy in range(times)
        for b in schedule
    )
    return scenario, rows


def pipe():
    """Lines a second through a real pipe, and that rate over the SimPy model's in the same run."""
    head("`evaluate day`", "waiting for each answer", "ratio", "100 lines at a time", "ratio")
    day = load_scenario("day")
    best = optimise(day, generations=5).chosen
    timed = as_json(best)["batches"]
    bare = [{key: batch[key] for key in ("recipe", "mixer", "priority")} for batch in timed]
    ends = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "evaluate", "day"], **ends) as server:

        def ask(line, count):
            server.stdin.write(line * count)
            server.stdin.flush()
            assert all(b"makespan" in server.stdout.readline() for _ in range(count))

        for label, rows, schedule in (
            ("recipe, mixer, priority", bare, best.schedule),
            ("all ten columns", timed, best.timed_schedule),
        ):
            line = json.dumps(rows).encode() + b"\n"
            rounds = [
                (
                    seconds(partial(replay, day, schedule), 30),
                    seconds(partial(ask, line, 1), 300),
                    seconds(partial(ask, line, 100), 3) / 100,
                )
                for _ in range(15)
            ]
            simpy, *ours = np.median(rounds, axis=0)
            row(
                label, *(text for own in ours for text in (f"{1 / own:,.0f}", f"{simpy / own:.1f}"))
            )


def commands(folder):
    head("command", "seconds")
    for name in ("paint", "day", "works"):
        save_schedule(optimise(load_scenario(name), generations=5).chosen, folder / f"{name}.csv")
    for words, repeats in (
        ("validate paint paint.csv", 5),
        ("validate works works.csv", 5),
        ("optimise paint", 5),
        ("optimise paint --algorithm moead-rs --oracle twin", 3),
        ("risk day day.csv --runs 10000 --mixing 0.1 --cleaning 0.2 --mtbf 40h --mttr 45", 5),
    ):
        row(
            f"`{words}`",
            f"{seconds(lambda words=words: command(*words.split(), cwd=folder), repeats):.1f}",
        )
    for words in ("optimise paint", "optimise works --generations 0"):
        cold = os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
        first = seconds(partial(command, *words.split(), env=cold), 1)
        row(f"`{words}`, the first time", f"{first:.1f}")


def reading(folder):
    """An invented export of ten columns. The ratio is to only parsing it, with csv or openpyxl."""
    head("order list", "seconds", "ratio to parsing it")
    day, rng = load_scenario("paint-plant"), random.Random(1)
    header = "Order,Item,Customer,Material,Quantity,Unit,Net value,Created on,Delivery date,Status"
    for count in (20_000, 250_000):
        lines = [header.split(",")]
        for line in range(count):
            product, due = (
                rng.choice(day.products).name,
                day.start + timedelta(hours=rng.randint(9, 600)),
            )
            what = [product, rng.randint(1, 20), "KG", rng.randint(1, 99_999) / 100]
            lines.append(
                [f"SO-{line}", 10, f"Shop {line % 300}", *what, day.start.date(), due, "Open"]
            )
        text, book = folder / "orders.csv", openpyxl.Workbook(write_only=True)
        text.write_text("\n".join(",".join(map(str, line)) for line in lines))
        list(map(book.create_sheet().append, lines))
        book.save(folder / "orders.xlsx")
        for path, parse in (
            (text, lambda path: list(csv.reader(path.read_text().splitlines()))),
            (
                folder / "orders.xlsx",
                lambda path: list(openpyxl.load_workbook(path, read_only=True).active.values),
            ),
        ):
            ours, plain = seconds(partial(read_or_refuse, path)), seconds(partial(parse, path), 1)
            row(f"{count:,} lines, `{path.suffix}`", f"{ours:.1f}", f"{ours / plain:.2g}")


def read_or_refuse(path):
    with suppress(InputError):
        assert len(load_scenario("paint-plant", orders=path).orders) == 20_000


if __name__ == "__main__":
    oracles()
    scaling()
    works_scaling()
    pipe()
    with tempfile.TemporaryDirectory() as scratch:
        commands(Path(scratch))
        reading(Path(scratch))
