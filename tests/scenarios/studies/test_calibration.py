"""Logs are drawn from a twin with known times, and fitted from a scenario with other times."""

import csv
import random
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from functools import cache
from math import log, sqrt
from pathlib import Path

import pytest

from scenarios import build_scenario, build_schedule, load_scenario, replay, save_scenario
from scenarios.files.schema.scenario import scenario_document
from scenarios.studies.calibration.robust import Noise, estimate
from scenarios.studies.calibration.study import calibrate
from tests.random_plants import random_scenario, random_schedule
from twin.model.rows import change_over, new_runs
from twin.model.simulation import simulate
from twin.plant.actuals import MOMENTS, Actuals, StepReport
from twin.plant.clock import Clock
from twin.plant.plant import Plant
from twin.plant.schedule import Batch

NIGHTS = [{"from": "22:00", "to": "06:00", "every": "day", "effect": "pause"}]
OLD = {"white": 60, "grey": 45, "clean": 15, "rate": 30}
TRUE = {"white": 72, "grey": 40, "clean": 24, "rate": 20}


def plant(white, grey, clean, rate, slow=None, flush=4, rules=(), **more):
    """Three mixers on one header, with a swing tank."""
    mixers = ["M1", "M2", "M3"]
    whites = {"big": white} | ({"M3": slow} if slow else {})
    return build_scenario(
        {
            "format": 1,
            "orders": [{"name": "Stock", "product": "White", "amount": 5}],
            "start": "2027-06-07 06:00",
            "timezone": "Europe/Berlin",
            "products": [{"name": name} for name in ("White", "Grey", "Black")],
            "mixers": [{"name": name, "group": "big"} for name in mixers],
            "recipes": [
                {"name": "W", "product": "White", "amount": 5, "durations": whites},
                {"name": "G", "product": "Grey", "amount": 8, "durations": {"big": grey}},
                {"name": "K", "product": "Black", "amount": 4, "durations": {"big": 30}},
            ],
            "pipes": [
                *({"name": f"{name} out", "from": name, "to": "A"} for name in mixers),
                {"name": "Header", "from": "A", "to": "B", "rate": rate, "flush": flush},
                {"name": "In 1", "from": "B", "to": "T1", "rate": 35},
                {"name": "In 2", "from": "B", "to": "T2"},
            ],
            "tanks": [
                {"name": "T1", "product": "White", "capacity": 10**6},
                {"name": "T2", "product": "Grey", "also": ["Black"], "capacity": 10**6},
            ],
            "cleaning": {
                "default": clean,
                "rules": [{"from": "Black", "to": "White", "duration": "x"}, *rules],
            },
        }
        | more
    )


def lognormal(rng, mean, cv):
    sigma = sqrt(log(1 + cv**2))
    return mean * rng.lognormvariate(-(sigma**2) / 2, sigma)


def drawn(truth, schedule, *, cv=0.1, onto=None, step=60, seed=1):
    """The rows of a log, timed from the start of `onto`."""
    rng, twin = random.Random(seed), Plant.of(truth)
    runs, _ = new_runs(twin, schedule)
    durations = [
        (
            round(lognormal(rng, change_over(twin, runs, run)[0], 2 * cv)),
            round(lognormal(rng, twin.mixing_times[run.recipe][run.number][run.mixer], cv)),
        )
        for run in runs
    ]
    shift = Clock.of(onto).seconds(truth.start) if onto else 0
    rows = []
    for run in simulate(twin, schedule, durations).runs:
        assert run.end is not None
        times = {name: getattr(run, name) for name in MOMENTS}
        times = {k: round((t + shift) / step) * step for k, t in times.items() if t is not None}
        whose = run.name, run.step, run.recipe, run.mixer, run.tank
        rows.append(StepReport(*whose, **times, place=f"log, row {run.row + 2}"))
    return rows


def batches(count, recipes="WG"):
    rng = random.Random(2)
    return tuple(Batch(rng.choice(recipes), f"M{n % 3 + 1}") for n in range(count))


def fit(scenario, rows, *without):
    blank = dict.fromkeys(without)
    return calibrate(scenario, Actuals(tuple(replace(row, **blank) for row in rows)))


def times(result, recipe):
    return {own.mixer: own for own in result.recipes if own.recipe == recipe}


def near(value, share=0.03):
    return pytest.approx(value, rel=share)


@cache
def usual_log():
    return drawn(plant(**TRUE), batches(450))


def test_known_times_are_found():
    result = fit(plant(**OLD), usual_log())
    for recipe, minutes in (("W", 72), ("G", 40)):
        entries = times(result, recipe).values()
        assert [own.duration for own in entries] == [near(minutes)] * 3
        assert [(len(own.pooled_with), own.cv) for own in entries] == [(2, near(0.1, 0.15))] * 3
    new = result.scenario
    assert new.cleaning.default == near(24 * 60)
    assert [pipe.rate for pipe in new.pipes[3:]] == [near(20e6, 0.01), 35e6, None]
    assert (new.variability.mixing, new.variability.cleaning) == near((0.1, 0.2), 0.15)
    assert all(own.after < 0.7 * own.before for own in result.errors.values())
    assert (len(result.errors), result.doubts, result.gaps) == (3, (), ())
    assert len(result.outliers) <= 2
    assert Plant.of(new).forbids("M1", "Black", "White")
    assert result == fit(plant(**OLD), usual_log()[::-1])


def test_pauses_are_extended_backwards_across_a_change_of_the_clocks():
    scenario = plant(**OLD, downtime=NIGHTS)
    truth = plant(**TRUE, downtime=NIGHTS, start="2027-03-22 06:00")
    rows = drawn(truth, batches(450), cv=0, onto=scenario)
    assert max(row.end for row in rows) < 0
    assert sum(row.mix_end - row.start > 8 * 3600 for row in rows) > 10
    result = fit(scenario, rows)
    assert (result.outliers, result.doubts) == ((), ())
    assert {(own.duration, own.cv) for own in result.recipes} == {(72, 0), (40, 0)}
    assert result.scenario.cleaning.default == 24 * 60


def test_work_in_a_pause_is_doubted():
    result = fit(plant(**OLD, downtime=NIGHTS), usual_log())
    assert "begins or ends in a pause" in result.doubts[0]
    assert times(result, "W")["M1"].duration == near(72)


def test_a_pause_that_begins_later_has_no_past():
    later = [NIGHTS[0] | {"from": "2027-06-20 22:00", "to": "2027-06-21 06:00"}]
    scenario = plant(**OLD, downtime=later)
    rows = drawn(plant(**TRUE, start="2027-05-01 06:00"), batches(90), cv=0, onto=scenario)
    assert fit(scenario, rows).outliers == ()


def test_a_slow_mixer_gets_its_own_time():
    result = fit(plant(**OLD), drawn(plant(**TRUE, slow=90), batches(300)))
    whites = times(result, "W")
    assert [own.duration for own in whites.values()] == near([72, 72, 90])
    assert [own.pooled_with for own in whites.values()] == [("M2",), ("M1",), ()]
    assert times(result, "G")["M3"].pooled_with == ("M1", "M2")
    assert [name for name, _ in result.scenario.recipes[0].steps[0].durations] == ["big", "M3"]


def test_too_few_records_keep_the_old_value():
    schedule = (*batches(60, "W"), *batches(4, "G"))
    result = fit(plant(**OLD), drawn(plant(**TRUE), schedule))
    greys = times(result, "G").values()
    assert [(own.duration, own.fitted) for own in greys] == [(45, False)] * 3
    assert sum(own.records for own in greys) == 4
    assert result.scenario.recipes[1:] == result.original.recipes[1:]
    assert result.scenario.cleaning == result.original.cleaning


def test_breakdowns_typing_errors_and_repeats_are_set_aside():
    rows = list(usual_log())
    for at in range(10, 200, 10):  # it began to clean and mix three hours earlier than it did
        rows[at] = replace(rows[at], clean_start=None, start=rows[at].start - 3 * 3600)
    rows[201] = replace(rows[201], mix_end=rows[201].start + 300)
    rows[202] = replace(rows[202], mix_end=rows[202].start - 86400)
    rows[203] = replace(rows[203], end=rows[203].end + 100 * 365 * 86400)
    result = fit(plant(**OLD), [*rows, rows[204]])
    reasons = {int(own.batch[1:]) - 1: own.reason for own in result.outliers}
    assert [reasons.get(at) for at in range(10, 200, 10)] == ["too long"] * 19
    assert [reasons[at] for at in range(201, 205)] == [
        "too short",
        "mix_end is 1440 min before start",
        "a time lies too far from the scenario's start",
        "repeats log, row 206",
    ]
    assert times(result, "W")["M1"].duration == near(72, 0.02)


@pytest.mark.parametrize("cv", [0.05, 0.2, 0.5])
@pytest.mark.parametrize("waits", [False, True])
def test_the_rule_for_outliers_leaves_the_mean_of_clean_times(cv, waits):
    rng = random.Random(3)
    values = [lognormal(rng, 3600, cv) for _ in range(20_000)]
    found = estimate(values, Noise(1, cv, waits))
    assert found.mean == near(sum(values) / len(values), 0.003)
    assert found.size > 0.998 * len(values)


def test_cleanings_that_ended_before_a_wait_still_count():
    rng = random.Random(6)
    pairs = [(lognormal(rng, 1800, 0.25), rng.uniform(1200, 2700)) for _ in range(4000)]
    exact = [cleaning for cleaning, batch in pairs if cleaning > batch]
    bounds = [batch for cleaning, batch in pairs if cleaning <= batch]
    noise = Noise(1, 0.25, waits=True)
    assert estimate(exact, noise).mean > 1.1 * 1800
    assert estimate(exact, noise, bounds)[1:3] == (near(1800, 0.02), near(0.25, 0.1))


def test_a_minute_of_rounding_is_neither_an_outlier_nor_spread():
    rows = drawn(plant(**TRUE | {"grey": 3.37, "rate": 19.3, "white": 7.3}), batches(300), cv=0)
    result = fit(plant(**OLD), rows)
    assert result.outliers == ()
    assert times(result, "G")["M1"].duration == near(3.37)
    assert result.scenario.variability.mixing < 0.07
    assert "factor of more than 3" in result.doubts[0]


def test_errors_come_from_records_that_were_not_fitted():
    minutes = [50, 52, 54, 56, 58, 60, 62, 64, 66, 68]
    rows = [
        StepReport(f"B{n}", None, "W", "M1", start=n * 6000, mix_end=n * 6000 + 60 * length)
        for n, length in enumerate(minutes)
    ]
    result = fit(plant(**OLD), rows)
    assert times(result, "W")["M1"].duration == 59
    held_out = [abs(m - (sum(minutes) - m - minutes[n - 5]) / 8) for n, m in enumerate(minutes)]
    assert result.errors["mixing"].after == near(sum(held_out) / 10, 0.001)
    assert [p.after for p in result.errors["mixing"].points if p.logged == 50] == [60]


def test_start_and_end_alone_fit_nothing_where_batches_wait():
    result = fit(plant(**OLD), usual_log(), "clean_start", "mix_end", "transfer_start")
    assert (result.scenario, result.errors) == (result.original, {})
    helps = {gap.kind: gap.column for gap in result.gaps}
    assert helps == {"mixing": "mix_end", "cleaning": "clean_start", "pumping": "transfer_start"}


def test_start_and_end_are_enough_for_packed_products():
    packed = {"pipes": [], "tanks": [], "downtime": [NIGHTS[0] | {"effect": "no_start"}]}
    rows = drawn(plant(**TRUE, **packed), batches(300), cv=0)
    result = fit(plant(**OLD, **packed), rows, "clean_start", "mix_end", "transfer_start")
    assert {own.duration for own in result.recipes} == {72, 40}
    assert result.outliers == ()  # though some stood all night


def test_a_log_without_mixers_or_recipes_gives_what_it_can():
    result = fit(plant(**OLD), usual_log(), "mixer")
    assert [own.duration for own in times(result, "W").values()] == near([72] * 3)
    assert list(result.errors) == ["mixing"]
    result = fit(plant(**OLD), usual_log(), "recipe")  # only White goes into T1
    assert {own.recipe for own in result.recipes} == {"W"}
    assert "recipe" in [gap.column for gap in result.gaps]


def test_waits_that_the_log_does_not_explain_stay_out_of_the_cleaning():
    rng = random.Random(4)
    rows = [
        replace(row, clean_start=row.clean_start - rng.randrange(1800, 14400, 60))
        if row.clean_start is not None and rng.random() < 0.55
        else row
        for row in usual_log()
    ]
    result = fit(plant(**OLD), rows)
    assert result.scenario.cleaning.default == near(24 * 60, 0.05)
    assert "cleaning times were set aside" in result.doubts[0]


def test_a_pair_that_differs_gets_a_rule_but_not_where_it_is_forbidden():
    rule = {"from": "Grey", "to": "White", "duration": 50}
    ban = rule | {"duration": "x", "mixers": ["M3"]}
    again = {"from": "Grey", "to": "Grey", "duration": 10}
    rows = drawn(plant(**TRUE, rules=[rule, again]), batches(600))
    result = fit(plant(**OLD, rules=[ban]), rows)
    twin = Plant.of(result.scenario)
    pairs = [("Grey", "White"), ("White", "Grey"), ("Grey", "Grey"), ("White", "White")]
    assert [twin.cleaning_time("M1", *pair) / 60 for pair in pairs] == near([50, 24, 10, 0], 0.06)
    assert twin.forbids("M3", "Grey", "White")
    assert "forbids" in result.doubts[0]


def test_a_quicker_header_takes_the_pipes_behind_it_along():
    truth = plant(**TRUE | {"rate": 48})
    truth = replace(truth, pipes=tuple(replace(p, rate=p.rate and 48 * 10**6) for p in truth.pipes))
    result = fit(plant(**OLD), drawn(truth, batches(90), step=1), "tank")
    assert [own.rate for own in result.pipes] == [48, 48]
    assert result.errors["pumping"].after == 0


def test_a_wrong_flush_does_not_pass_for_a_rate():
    result = fit(plant(**OLD), drawn(plant(**TRUE, flush=10), batches(200)))
    assert result.pipes[0].rate == near(20, 0.01)
    assert "the flush of 4 min seems to take about 10 min" in result.doubts[0]


def works_times(scenario):
    """Mixing takes a fifth longer, more on Disperser 2. Cleaning takes 30% longer."""
    document = scenario_document(scenario)
    for step in (step for recipe in document["recipes"] for step in recipe["steps"]):
        old = step.pop("durations", None) or dict.fromkeys(step.pop("mixers"), step.pop("duration"))
        step["durations"] = {name: 1.2 * time for name, time in old.items()}
        if "dispersers" in old:
            step["durations"]["Disperser 2"] = 1.5 * old["dispersers"]
    (matrix,) = document["cleaning"]["matrices"]
    matrix["durations"] = [[t if t == "x" else 1.3 * t for t in row] for row in matrix["durations"]]
    document["pipes"][7]["rate"] = 16
    document["start"] = scenario.start - timedelta(days=140)
    document["downtime"] = [
        entry
        | {
            edge: (Clock.of(scenario).moment(time) - timedelta(days=140))
            for edge, time in (("from", own.start), ("to", own.end))
        }
        for entry, own in zip(document["downtime"], scenario.downtime, strict=True)
    ]
    # Lorries empty the tanks, so that the swing tank changes its product.
    document["orders"] = [
        {"name": f"{product} {n}", "product": product, "amount": 9, "due": 1500 * n}
        for product in ("Shade 01", "Shade 02", "Shade 03")
        for n in range(100)
    ]
    return build_scenario(document)


@cache
def works_log(count=700):
    scenario = load_scenario("works")
    truth, rng = works_times(scenario), random.Random(5)
    twin, schedule = Plant.of(truth), []
    for number in range(count):
        recipe = rng.choice(truth.recipes[:36])
        for step, able in zip(recipe.steps, twin.mixing_times[recipe.name], strict=True):
            tank = (
                "Swing"
                if step is recipe.steps[-1]
                and recipe.product not in twin.packed
                and number % 3 == 0
                else None
            )
            schedule.append(
                Batch(recipe.name, rng.choice(list(able)), f"B{number}", step=step.name, tank=tank)
            )
    rows = drawn(truth, tuple(schedule), onto=scenario)
    return scenario, truth, [replace(row, batch=f"B{int(row.batch[1:]) % 50}") for row in rows]


def test_the_works_with_crews_feeds_and_names_that_come_again():
    scenario, truth, rows = works_log()
    assert max(row.end for row in rows) < 0
    result, twin = fit(scenario, rows), Plant.of(truth)
    ratios = {}
    for own in (own for own in result.recipes if own.fitted):
        true = twin.mixing_times[own.recipe][twin.step_numbers[own.recipe][own.step]][own.mixer]
        ratios.setdefault(own.mixer, []).append(60 * own.duration / true)
    assert [sum(own) / len(own) for own in ratios.values()] == near([1] * 15, 0.02)
    assert max(abs(ratio - 1) for own in ratios.values() for ratio in own) < 0.15
    cleanings = [own for own in result.cleaning if own.fitted]
    weighted = sum(own.records * own.duration / own.old for own in cleanings)
    assert weighted / sum(own.records for own in cleanings) == near(1.3, 0.02)
    assert sum(own.waited for own in cleanings) > 300
    assert [(own.pipe, own.rate) for own in result.pipes] == [("Header", near(16, 0.01))]
    assert len(result.outliers) < 0.005 * len(rows)
    assert result.doubts == ()
    assert Plant.of(result.scenario).forbids("Mill 1", "Shade 20", "Shade 01")
    assert build_scenario(scenario_document(result.scenario)) == result.scenario


def test_a_random_plant_is_left_as_it_is_by_its_own_log():
    """Whichever columns are missing, no wait is taken for work."""
    kinds = Counter()
    for seed in range(250):
        rng = random.Random(seed)
        scenario = random_scenario(rng, works=rng.choice([0, 0.5]))
        roomy = tuple(replace(tank, capacity=10**13) for tank in scenario.tanks)
        scenario = replace(scenario, tanks=roomy)
        untimed = dict.fromkeys(["clean_start", "start", "transfer_start", "end", "priority"])
        schedule = tuple(replace(row, **untimed) for row in random_schedule(rng, scenario, 120))
        rows = [
            StepReport(r.name, r.step, r.recipe, r.mixer, r.tank, *(getattr(r, m) for m in MOMENTS))
            for r in simulate(Plant.of(scenario), schedule).runs
            if r.start is not None
        ]
        if rows:
            columns = ["tank", "mix_end", "mixer", "recipe", "transfer_start", "clean_start"]
            result = fit(scenario, rows, *rng.sample(columns, rng.choice([0, 0, 1, 2])))
            assert [
                own for own in result.recipes + result.cleaning if own.duration != own.old
            ] == []
            assert [own.rate for own in result.pipes] == near([own.old for own in result.pipes])
            kinds.update(list(result.errors))
    assert min(kinds[kind] for kind in ("mixing", "cleaning", "pumping")) > 25


def write_log(scenario, rows, path="log.csv"):
    clock, names = Clock.of(scenario), ["batch", "step", "recipe", "mixer", "tank"]
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*names, *MOMENTS])
        for row in rows:
            moments = {k: f"{clock.moment(time):%Y-%m-%d %H:%M}" for k, time in row.times.items()}
            writer.writerow([*(getattr(row, name) for name in names), *map(moments.get, MOMENTS)])


@pytest.mark.parametrize("form", ["toml", "json", "xlsx"])
def test_the_copy_keeps_its_form_reads_back_and_replays(cli, form):
    scenario = plant(**OLD)
    truth = plant(
        **TRUE,
        slow=90,
        start="2027-05-01 06:00",
        rules=[{"from": "Grey", "to": "White", "duration": 50}],
    )
    save_scenario(scenario, f"plant.{form}")
    write_log(scenario, rows := drawn(truth, batches(150), onto=scenario))
    outcome = cli("calibrate", f"plant.{form}", "log.csv", "--out", "out", "--json")
    assert (outcome.status, outcome.json["format"], outcome.json["doubts"]) == (0, 1, [])
    entry = outcome.json["recipes"][2]
    assert (entry["recipe"], entry["step"], entry["mixer"]) == ("W", None, "M3")
    assert entry["count"] == sum((row.recipe, row.mixer) == ("W", "M3") for row in rows)
    copy = load_scenario(f"out/scenario.{form}")
    assert copy == fit(scenario, rows).scenario == calibrate(scenario, "log.csv").scenario
    run = replay(copy, build_schedule(copy, [{"recipe": "W", "mixer": "M3"}])).timeline.runs[0]
    assert run.mix_end - run.start == round(60 * entry["duration"]) == near(90 * 60, 0.06)


def test_the_report_keeps_text_as_text_and_needs_no_network(cli):
    scenario = plant(**OLD, name="<script>plant</script>")
    save_scenario(scenario, "plant.toml")
    rows = list(usual_log()[:90])
    rows[9] = replace(rows[9], batch="<img src=x>[bold]", mix_end=rows[9].start + 60)
    write_log(scenario, rows)
    outcome = cli("calibrate", "plant.toml", "log.csv", "--out", "out")
    assert outcome.out.startswith("Fitted mixing, cleaning and pumping times to 90 rows.")
    assert re.search(r"log\.csv, row 11 +<img src=x>\[bold\] .* too short", outcome.out)
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;img src=x&gt;" in page
    assert not re.search("<script|<img|https?:", page)
    assert page.count("<svg") == 6


def test_bad_input_is_refused_and_no_input_is_written_over(cli):
    save_scenario(plant(**OLD), "scenario.toml")
    write_log(plant(**OLD), usual_log()[:30])
    before = Path("scenario.toml").read_bytes()
    outcome = cli("calibrate", "scenario.toml", "log.csv", "--out", ".")
    assert (outcome.status, "is an input" in outcome.err) == (2, True)
    assert Path("scenario.toml").read_bytes() == before
    Path("log.csv").write_text("batch,recipe,mixer,start,mix_end\nB1,W,M1,0,soon\n")
    outcome = cli("calibrate", "scenario.toml", "log.csv")
    assert outcome.status == 2
    assert re.search(r"log\.csv.*row 2.*soon", outcome.err)
    Path("log.csv").write_text("batch,recipe,mixer,start\n")
    outcome = cli("calibrate", "scenario.toml", "log.csv")
    assert (outcome.status, "log.csv" in outcome.err) == (2, True)


def test_numba_is_not_loaded(tmp_path):
    save_scenario(plant(**OLD), tmp_path / "plant.toml")
    write_log(plant(**OLD), usual_log()[:30], tmp_path / "log.csv")
    code = "import sys; from scenarios.cli.main import main; "
    code += "sys.exit(main(sys.argv[1:]) or 'numba' in sys.modules)"
    words = ["calibrate", tmp_path / "plant.toml", tmp_path / "log.csv", "--out", tmp_path / "out"]
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
