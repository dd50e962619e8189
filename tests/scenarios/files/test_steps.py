"""Steps, crews and swing tanks in every form of file."""

import openpyxl
import pytest

from batchtwin import (
    InputError,
    build_scenario,
    load_scenario,
    load_schedule,
    replay,
    save_scenario,
    save_schedule,
)
from tests.plants import batches, works, works_document
from tests.scenarios.files.samples import SHEETS, book, lines
from twin.plant.scenario import ALL, Need, Step

CREWS = [["Crew", "Size"], ["Operators", 3], ["Lab", 1]]
HEADER = ["Recipe", "Product", "Batch size", "Step", "Mixer", "Time (min)", "Feed", "Rest (h)"]
HEADER += ["Set aside", "Crew", "Count", "For"]
TYPED = [
    ["a", "A", 10, "disperse", "M1", 50, None, None, "yes", "Operators", 2, 20],
    [None, None, None, "fill", "M1", 80, "all", 1.5, None, "Operators"],
    [None, None, None, None, "M2", 110],
    ["a", None, None, "fill", None, None, None, None, None, "Lab", None, "10 min"],
    ["b", "B", 5, None, "M2", 30, None, 0.5],
]


def with_steps(*changes):
    document = works_document()
    steps = document["recipes"][0]["steps"]
    document["recipes"][0]["steps"] = [s | c for s, c in zip(steps, changes, strict=False)]
    return document


def test_steps_are_consecutive_rows():
    scenario = load_scenario(book(SHEETS | {"Crews": CREWS, "Recipes": [HEADER, *TYPED]}))
    assert scenario.doubts == ()
    assert [recipe.steps for recipe in scenario.recipes] == [
        (
            Step("disperse", (("M1", 3000),), set_aside=True, needs=(Need("Operators", 2, 1200),)),
            Step(
                "fill",
                (("M1", 4800), ("M2", 6600)),
                feed=ALL,
                rest=5400,
                needs=(Need("Operators"), Need("Lab", 1, 600)),
            ),
        ),
        (Step("", (("M2", 1800),), rest=1800),),
    ]


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_every_form_keeps_them(ending):
    typed = book(SHEETS | {"Crews": CREWS, "Recipes": [HEADER, *TYPED]})
    for scenario in (
        load_scenario("works"),
        load_scenario(typed),
        works(cleaning={"crew": "Fillers"}),
    ):
        save_scenario(scenario, f"saved.{ending}")
        again = load_scenario(f"saved.{ending}")
        assert (again, again.doubts) == (scenario, ())


def test_a_misspelt_crew_in_a_written_workbook_is_refused():
    save_scenario(works(), "plant.xlsx")
    made = openpyxl.load_workbook("plant.xlsx")
    for cell in (c for row in made["Recipes"] for c in row if c.value == "Fillers"):
        cell.value = "Filers"
    made.save("plant.xlsx")
    with pytest.raises(InputError, match=r"sheet 'Recipes', row 6.*Did you mean 'Fillers'"):
        load_scenario("plant.xlsx")


def test_a_stored_workbooks_own_crews_do_not_change_its_meaning():
    stops = [["from", "to", "mixers", "crew", "count"], [0, 60, "M1", "Electricians", 2]]
    roster = [["Name", "Size"], ["Early shift", "large"]]
    scenario = load_scenario(book(SHEETS | {"Downtime": stops, "Crews": roster}))
    assert [(stop.mixers, stop.crew) for stop in scenario.downtime] == [(("M1",), None)]
    assert scenario.crews == ()


def test_a_need_without_a_sheet_of_crews_is_a_doubt():
    scenario = load_scenario(book(SHEETS | {"Recipes": [HEADER, *TYPED[:3], TYPED[4]]}))
    assert any("sheet 'Crews'" in doubt for doubt in scenario.doubts)


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (with_steps({}), "is the only step"),
        (with_steps({"feed": 5}, {}), "entry 1 ('disperse'), feed: 5 is on the first step"),
        (with_steps({}, {"set_aside": True}), "is on the last step"),
        (with_steps({}, {"name": "Disperse"}), "there is already a step 'disperse'"),
        (with_steps({}, {"needs": [{"crew": "Fillers", "count": 2}]}), "more than the 1 of crew"),
        (with_steps({}, {"needs": [{"crew": "Fillers"}] * 2}), "is needed 2 times at once"),
        (with_steps({}, {"needs": [{"crew": "Fillers"}] * 11}), "more than the limit of 10"),
        (works_document(crews=[{"name": f"C{n}", "size": 1} for n in range(201)]), "limit of 200"),
        (works_document(cleaning={"crew": "Cleaners"}), "is an unknown crew"),
        (works_document(downtime=[{"from": 0, "to": 9, "count": 1}]), "there is no 'crew'"),
        (
            works_document(downtime=[{"from": 0, "to": 9, "crew": "Fillers", "mixers": ["D"]}]),
            "stands beside 'mixers'",
        ),
        (
            works_document(
                products=[{"name": "A"}, {"name": "B", "packed": True}],
                tanks=[{"name": "T", "product": "A", "capacity": 9, "also": ["B"]}],
            ),
            "A packed product has no tank",
        ),
    ],
)
def test_bad_input(document, said):
    with pytest.raises(InputError) as error:
        build_scenario(document)
    assert said in str(error.value)


def test_a_schedule_gives_its_steps_by_name_or_number():
    scenario = works()
    text = "Charge;Rezept;Schritt;Mischer | X;a;1;D | X;a;LET DOWN;V1"
    assert load_schedule(scenario, lines(text, "plan.csv")) == batches(scenario, "X a D V1")


def test_the_floor_gets_work_lists_and_route_cards_and_the_plan_reads_back():
    scenario = works(products=[{"name": "A"}, {"name": "B", "max_hold": 120}])
    result = replay(scenario, batches(scenario, "X b D V1 L", "Y b D V1 L"))
    for ending in ("csv", "json", "xlsx"):
        save_schedule(result, f"plan.{ending}")
        assert load_schedule(scenario, f"plan.{ending}") == result.timed_schedule
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")}
    assert sheets["Route cards"][0][0] == "X: 5 t of B, recipe b"
    assert sheets["Route cards"][3][:9] == ("let down", "V1", 20, 50, 90, 210, 140, None, "L")
    assert sheets["Work lists"][-1][4:8] == ("fill", "V1", "storage", "1 of Fillers")


PLAIN = ["name", "product", "amount", "mixers", "duration"]
FIRST, SECOND = ["a", "A", 10, "M1", 50], ["a", "A", 10, "M2", 80]


def recipes(headers, *cells):
    rows = [[*row, *own] for row, own in zip([FIRST, SECOND], cells, strict=True)]
    return {"Recipes": [[*PLAIN, *headers], *rows]}


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (recipes(["Task"], ["disperse"], ["fill"]), "it could name steps"),
        (recipes(["rest"], [20], [10]), "a step has one rest on all its mixers"),
        (recipes(["step"], [20], [10]), "they run from the top down"),
        (recipes(["step", "Seq"], ["fill", 2], ["mix", 1]), "they run from the top down"),
        (recipes(["step", "Operators"], ["mix", 2], ["fill", 1]), "named in one column 'crew'"),
        (recipes(["step", "Lab"], ["mix", 1], ["fill", 1]), "Head it 'rest'"),
        (
            recipes(["step", "Hold time"], ["mix", 10], ["fill", None]),
            "'max_hold' if it may at most",
        ),
        (recipes(["crew", "count"], ["Operators", 1], ["Operators", 2]), "its need is added"),
        ({"Crews": [["name", "size", "from"], ["Lab", 1, "14:00"]]}, "has its size at all times"),
        ({"Downtime": [["from", "to", "who"], [0, 60, "Lab"]]}, "named in one column 'crew'"),
    ],
)
def test_what_may_be_meant_otherwise_is_a_doubt(sheets, said):
    (doubt,) = load_scenario(book(SHEETS | {"Crews": CREWS} | sheets)).doubts
    assert said in doubt


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (
            recipes(["step", "rest"], ["mix", 10], [None, 20]),
            "a step has one rest on all its mixers",
        ),
        ({"Downtime": [["from", "to", "crew"], [0, 60, "Labb"]]}, "Did you mean 'Lab'"),
    ],
)
def test_what_cannot_be_meant_is_refused(sheets, said):
    with pytest.raises(InputError, match=said):
        load_scenario(book(SHEETS | {"Crews": CREWS} | sheets))


def test_a_second_need_may_repeat_its_step_and_a_dash_is_nothing():
    rows = [[*FIRST, "mix", "-", crew] for crew in ("Operators", "Lab")] + [
        [*SECOND, "fill", 5, "-"]
    ]
    sheets = {"Crews": CREWS, "Recipes": [[*PLAIN, "Phase", "feed", "crew"], *rows]}
    scenario = load_scenario(book(SHEETS | sheets))
    assert [(len(s.needs), s.feed) for s in scenario.recipes[0].steps] == [(2, 0), (0, 300)]
    assert scenario.doubts == ()


def test_a_batchs_name_may_be_left_out_or_spelt_otherwise_under_its_first_row():
    scenario = works()
    text = "batch,recipe,step,mixer | X,b,1,D | ,,2,V1 | x,b,3,L"
    assert load_schedule(scenario, lines(text, "plan.csv")) == batches(scenario, "X b D V1 L")
