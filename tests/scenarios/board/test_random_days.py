"""Random steps on random plants. What the board says must hold for the files that it releases."""

import random
from contextlib import closing, suppress

import msgspec
import pytest

from batchtwin import InputError, load_scenario, load_schedule, replay, save_scenario, save_schedule
from scenarios.board.actions import amending, planning
from scenarios.board.board import Board
from scenarios.board.history import History, Seen
from scenarios.board.release import final_replay
from scenarios.board.work.store import Opening, Store
from scenarios.files.scenario import scenario_bytes
from scenarios.reports.schedule_files import schedule_csv
from tests.random_plants import random_scenario, random_schedule

ACTIONS = (*planning.Action.__subclasses__(),)


def random_action(rng, scenario, view):
    mixer, rows = rng.choice(scenario.mixers).name, view["batches"]
    offers = [action for finding in view["findings"] for _, action in finding["offers"]]
    choices = [
        planning.Add(rng.choice(scenario.recipes).name),
        amending.MarkDown({"mixers": mixer, "from": rng.randrange(4), "to": rng.randrange(4, 12)}),
        amending.AddOrder({"product": rng.choice(scenario.products).name, "amount": 1, "due": 9}),
        amending.Follow(f"{rng.randrange(1, 8)} min", [], in_view=rng.random() < 0.5),
        amending.Withdraw(rng.randrange(4)),
        planning.CloseGaps(),
    ]
    for action in rng.sample(offers, min(2, len(offers))):
        kind = next(own for own in ACTIONS if own.__name__ == action["do"])
        choices.append(msgspec.convert(action, kind))
    if rows:
        row = rng.randrange(len(rows))
        mixer = rng.choice(view["takers"][rows[row]["takers"]] or [[mixer]])[0]
        before = rng.choice([None, *(n for n, own in enumerate(rows) if own["mixer"] == mixer)])
        move = planning.Move(row, mixer, before, None, rng.random() < 0.5, rng.random() < 0.3)
        choices += [move] * 6 + [planning.Pin(row, rng.random() < 0.7), planning.Remove(row)]
        choices.append(planning.Wait(row, time=rng.randrange(900)))
    return rng.choice(choices)


def shown(board):
    return {key: board.page()[key] for key in ("view", "amendments", "clock")}


def opened(folder, seed):
    rng = random.Random(seed)
    folder.mkdir()
    while True:
        with suppress(InputError):
            scenario = random_scenario(rng, works=seed % 2 or None)
            save_scenario(scenario, folder / "plant.json")
            scenario = load_scenario(folder / "plant.json")
            save_schedule(replay(scenario, random_schedule(rng, scenario)), folder / "plan.csv")
            paths = {"plant": str(folder / "plant.json"), "schedule": str(folder / "plan.csv")}
            load_schedule(scenario, folder / "plan.csv")
            return rng, scenario, Opening(paths)


def times(own):
    return [(run.name, run.mixer, run.tank, run.times) for run in own.timeline.runs]


@pytest.mark.parametrize("seeds", [range(20), range(20, 40)], ids=str)
def test_a_day_can_be_undone_comes_back_and_is_what_its_files_say(seeds, tmp_path):
    taken = valid = 0
    for seed in seeds:
        folder = tmp_path / str(seed)
        rng, scenario, opening = opened(folder, seed)
        with closing(Board(folder, opening)) as board:
            pages = [shown(board)]
            for _ in range(12):
                seen = Seen(len(pages) - 1, "")
                view = pages[-1]["view"] | board.advice(seen)
                with suppress(InputError):
                    board.act(seen, random_action(rng, scenario, view))
                    pages.append(shown(board))
        with closing(Board(folder, opening)) as board:
            assert shown(board) == pages[-1], seed
        with closing(Store(folder)) as store:
            history = History(store, opening)
            for page in reversed(pages):
                final = final_replay(history.at, []) if not page["view"].get("blank") else None
                if final:
                    assert final.valid == page["view"]["valid"], seed
                if final and final.valid:
                    valid += 1
                    (folder / "s.json").write_bytes(
                        scenario_bytes(final.scenario, folder / "s.json")
                    )
                    (folder / "s.csv").write_text(schedule_csv(final), "utf-8")
                    plant = load_scenario(folder / "s.json")
                    again = replay(plant, load_schedule(plant, folder / "s.csv"))
                    assert (again.valid, times(again)) == (True, times(final)), seed
                with suppress(InputError):
                    history.go(-1)
        with closing(Board(folder, opening)) as board:
            assert shown(board) == pages[0], seed
        taken += len(pages) - 1
    assert taken > 140
    assert valid > 12


def test_a_whole_batch_never_brings_a_deadlock_and_keeps_the_others_order(tmp_path):
    moves = 0
    for seed in range(1, 120, 2):
        folder = tmp_path / str(seed)
        rng, _, opening = opened(folder, seed)
        with closing(Store(folder)) as store:
            at = History(store, opening).at
        runs = at.replay.timeline.runs
        if any(run.end is None for run in runs):
            continue
        for run in (run for run in runs if run.step):
            before = rng.choice([None, *(own.row for own in runs if own.mixer == run.mixer)])
            new = planning.Move(run.row, run.mixer, before, whole=True).perform(at).replay
            assert "deadlock" not in {finding.kind for finding in new.findings}
            orders = (
                [
                    own.label
                    for own in sorted(r.timeline.runs, key=lambda o: o.rank)
                    if own.name != run.name
                ]
                for r in (at.replay, new)
            )
            assert next(orders) == next(orders), seed
            moves += 1
    assert moves > 50
