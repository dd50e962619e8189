import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from batchtwin import load_scenario
from tests.plants import COMMAND, document, rows, saved, tanks


def test_optimise_writes_files_that_validate_takes_back(cli):
    found = cli("optimise", "paint-plant", "--generations", 2, "--out", "out", "--json")
    assert found.status == 0
    assert found.json == json.loads(Path("out/result.json").read_text())
    assert {"format", "front", "bound", "proven_optimal", "evaluations", "seed"} <= set(found.json)
    assert Path("out/gantt.png").read_bytes().startswith(b"\x89PNG")
    for name in ("schedule.csv", "schedule.xlsx", "result.json"):
        checked = cli("validate", "paint-plant", f"out/{name}", "--json")
        assert (checked.status, checked.json["batches"]) == (0, found.json["front"][0]["batches"])


@pytest.mark.parametrize(("form", "mark"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_charts_come_in_other_formats(cli, form, mark):
    cli("optimise", "paint", "--out", "out", "--chart-format", form)
    assert all(
        Path(f"out/{name}.{form}").read_bytes().startswith(mark) for name in ("gantt", "front")
    )


def test_validate_says_the_verdict_first(cli):
    plant = saved("plant.json", document())
    good = cli("validate", plant, saved("good.json", rows("a M1", "a M2")))
    bad = cli("validate", plant, saved("bad.json", rows("a M1")))
    assert (good.status, good.out.splitlines()[0]) == (0, "This schedule can be released.")
    assert (bad.status, bad.out.splitlines()[0]) == (
        1,
        "This schedule cannot be released: 1 finding.",
    )


def test_a_closed_pipe_does_not_hide_the_verdict(tmp_path):
    (tmp_path / "plan.json").write_text("[]")
    with subprocess.Popen(
        [*COMMAND, "validate", "paint", "plan.json"], cwd=tmp_path, stdout=subprocess.PIPE
    ) as process:
        process.stdout.close()
    assert process.returncode == 1


def test_an_impossible_order_exits_1_with_the_reason(cli):
    plant = saved("plant.json", document(tanks=tanks(a=15)))
    for command in (["optimise", plant, "--out", "out"], ["check", plant]):
        outcome = cli(*command)
        assert outcome.status == 1
        assert "20 t of A must stay in storage" in outcome.out
    assert json.loads(Path("out/result.json").read_text())["front"] == []


def test_orders_replace_the_scenarios_own(cli):
    Path("orders.csv").write_text("Produkt;Menge\nStd Weiss;10\n")
    assert (
        cli("optimise", "paint", "--orders", "orders.csv", "--json").json["front"][0]["makespan"]
        == 45
    )
    assert cli("check", "paint", "--orders", "orders.csv", "--json").json["counts"]["orders"] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("optimize paint", "Did you mean 'optimise'"),
        ("optimise piant", "Did you mean 'paint'"),
        ("optimise missing.toml", "missing.toml: cannot be read"),
        ("optimise paint --time-limit nan", "'nan' is not a number"),
        ("optimise paint --no-elitism", "need --algorithm moead-rs"),
        ("optimise paint --out plan.json", "cannot be the output folder"),
        ("validate paint .", "it is a folder"),
        ("validate paint plan.json", "plan.json, row 1, recipe: 'a' is an unknown recipe"),
        ("example piant", "Did you mean 'paint'"),
        ("convert paint paint.doc", "must end in"),
        ("convert paint plan.json", "exists already"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, words, message):
    saved("plan.json", rows("a M1"))
    outcome = cli(*words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_an_input_is_never_written_over(cli):
    cli("optimise", "paint", "--out", "out")
    before = Path("out/schedule.csv").read_bytes()
    outcome = cli("optimise", "paint", "--improve", "out/schedule.csv", "--out", "out/../out")
    assert (outcome.status, Path("out/schedule.csv").read_bytes()) == (2, before)
    cli("example", "paint")
    assert cli("convert", "paint.toml", "paint.toml", "--force").status == 2


def test_examples_are_listed_and_copied(cli):
    assert "paint-plant" in cli("example").out
    assert cli("example", "paint-plant").status == cli("example", "day", "day.xlsx").status == 0
    assert "ASSUMED" in Path("paint-plant.toml").read_text()
    assert load_scenario("day.xlsx") == load_scenario("day")


def test_the_published_algorithms_switches_reach_it(cli):
    words = [
        "optimise",
        "paint",
        "--algorithm",
        "moead-rs",
        "--population",
        7,
        "--generations",
        3,
        "--json",
    ]
    assert cli(*words).json["evaluations"] == 7 + 3 * (7 + 1)
    assert cli(*words, "--no-elitism", "--no-mutation").json["evaluations"] == 7 + 3 * 7


@pytest.mark.parametrize(
    "words", ["--help", "optimise --help", "whatif --help", "validate paint plan.json --out out"]
)
def test_validate_and_help_never_load_numba(words, tmp_path):
    (tmp_path / "plan.json").write_text("[]")
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *words.split()]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    assert "scenarios.cli.main" in imports
    assert "numba" not in imports
    assert "Traceback" not in imports


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs"])
def test_a_terminal_shows_progress_and_ctrl_c_returns_the_best_so_far(algorithm):
    terminal, its_end = pty.openpty()
    words = ["optimise", "paint-plant", "--algorithm", algorithm, "--time-limit", "3000", "--json"]
    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.PIPE,
        stderr=its_end,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        try:
            shown = b""
            while b"best" not in shown:
                shown += os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
            os.close(terminal)
    assert (process.returncode, result["interrupted"], result["front"][0]["valid"]) == (
        0,
        True,
        True,
    )
