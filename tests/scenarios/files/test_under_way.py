"""Work under way, as it is typed and as `advance` writes it."""

import openpyxl
import pytest

from batchtwin import InputError, build_schedule, load_scenario, optimise, replay, save_scenario
from scenarios.studies.replanning.advancing import advance
from tests.plants import batches, plant, step_rows, tanks, works

X = {"batch": "X", "recipe": "b", "step": "let down", "mixer": "V1", "until": 10}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([X, X | {"batch": "Y"}], "entry 2, mixer: 'V1' already has 'X' under way"),
        ([X, X | {"mixer": "V2"}], "is also in under_way, entry 2"),
        ([X | {"step": None}], "'step' is missing"),
        ([X | {"mixer": None, "until": -5}], "'mixer' is missing"),
        ([X | {"end": 20}], "next step has begun, which is not listed"),
        ([X | {"transfer_start": 20}], "is for the last step, 'fill'"),
        ([X | {"recipe": "a", "end": 20}], "it is still mixing"),
        ([X | {"until": "soon"}], "entry 1, until: 'soon'"),
    ],
)
def test_an_entry_that_cannot_be_is_refused(entries, words):
    with pytest.raises(InputError, match=words):
        works(under_way=entries)


def test_a_transfer_under_way_needs_its_room():
    entry = {"batch": "X", "recipe": "a", "mixer": "M1", "until": -5, "end": 5, "tank": "TA"}
    with pytest.raises(InputError, match="has no room for it"):
        plant(tanks=[tanks()[0] | {"stock": 95}], under_way=[entry])


@pytest.mark.parametrize(
    ("kept", "words"),
    [(slice(0), "'X' is under way, and has no row for 'fill'"), (slice(1, 3), "already begun")],
)
def test_a_schedule_has_just_the_later_steps(kept, words):
    scenario = works(under_way=[X])
    with pytest.raises(InputError, match=words):
        build_schedule(scenario, step_rows(scenario, "X b D V1 L")[kept])


def test_an_entry_needs_no_crew_unless_it_says_how_long_it_has_worked():
    def second_fill(**more):
        filling = X | {"step": "fill", "mixer": "D", "until": 500, **more}
        scenario = works(under_way=[filling, X | {"batch": "Y"}])
        rest = build_schedule(scenario, step_rows(scenario, "Y b D V1 L")[2:])
        return replay(scenario, rest).timeline.runs[0].start / 60

    assert (second_fill(), second_fill(worked=5)) == (10 + 40, 500)


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
@pytest.mark.parametrize("name", ["paint-plant", "works"])
def test_what_advance_writes_reads_back_the_same(name, ending, tmp_path):
    scenario = load_scenario(name)
    best = optimise(scenario, generations=0).chosen
    busy = [run for run in best.timeline.runs if run.cleaning and run.pipes]
    for to in (busy[0].clean_start, busy[0].transfer_start, best.timeline.makespan // 3):
        later = advance(scenario, best.timed_schedule, (to + 1) / 60)
        save_scenario(later.scenario, tmp_path / f"later.{ending}")
        again = load_scenario(tmp_path / f"later.{ending}", strict=True)
        assert again == later.scenario


def test_a_sheet_of_work_under_way_that_is_not_understood_is_in_doubt(tmp_path):
    save_scenario(works(under_way=[X]), path := tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(path)
    for cell in book["Under way"][1]:
        cell.value = f"Spalte {cell.column}"
    book.save(path)
    assert "the mixers start empty" in load_scenario(path).doubts[0]


def test_a_step_that_still_draws_from_an_unlisted_mixer_is_in_doubt():
    filling, vat = X | {"step": "fill", "mixer": "L"}, X | {"until": -60, "end": 10}
    assert "still drawing" in works(under_way=[filling]).doubts[0]
    assert "still drawing" in works(under_way=[X | {"until": 28}]).doubts[0]
    assert not works(under_way=[filling, vat]).doubts
    assert not works(under_way=[X | {"until": 25}]).doubts


def test_rows_without_names_do_not_take_those_that_are_used():
    scenario = works(under_way=[X | {"batch": "B2", "recipe": "a"}], last_batch_number=1)
    assert replay(scenario, batches(scenario)).surplus["A"] == -10
    assert {row.name for row in optimise(scenario, generations=0).chosen.schedule} == {"B3"}
