import json
import re
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

from batchtwin import InputError, build_schedule, load_schedule, replay, save_schedule
from scenarios.files.actuals.reading import build_actuals, load_actuals
from scenarios.files.schema.actuals import REPORT
from scenarios.files.tables.headers import header_in
from tests.plants import batches, plant, tanks, works
from twin.plant.actuals import MOMENTS, Actuals
from twin.plant.scenario import UnderWay

T = 1_000_000
START = "2027-03-01 06:00"
ORDERS = [
    {"name": "Truck", "product": "A", "amount": 12, "due": "2027-03-02 10:00"},
    {"name": "Truck", "product": "B", "amount": 5, "due": "2027-03-02 10:00"},
    {"name": "Van", "product": "A", "amount": 3, "due": "2027-03-02 14:00"},
    {"name": "Van", "product": "A", "amount": 4, "due": "2027-03-02 12:00"},
]
PLANT = plant(start=START, tanks=tanks(a=30), orders=ORDERS)
PLAN = build_schedule(
    PLANT,
    [
        {"recipe": "a", "mixer": "M1", "start": "2027-03-01 06:00", "end": "2027-03-01 07:00"},
        {"recipe": "a", "mixer": "M1", "start": "2027-03-02 23:30", "end": "2027-03-03 00:30"},
        {"batch": "0042", "recipe": "b", "mixer": "M2", "start": "2027-03-01 08:00"},
    ],
)
WORKS = works(start=START)
STEPS = batches(WORKS, "X a D V1", "Y b D V2 L")


@pytest.fixture
def read(tmp_path):
    def from_text(text, scenario=PLANT, schedule=PLAN, **more):
        (path := tmp_path / "actuals.csv").write_text(text.replace("|", "\n"), "utf-8")
        return load_actuals(scenario, () if more.get("log") else schedule, path, **more)

    return from_text


def at(text):
    """'2 10:30' is that time on 2 March."""
    day, hour = text.split()
    moment = datetime.fromisoformat(f"2027-03-0{day} {hour}")
    return round((moment - datetime.fromisoformat(START)).total_seconds())


def facts(actuals):
    """Of each step, what is known."""
    steps = (vars(replace(step, place=None)) for step in actuals.steps)
    return [{k: v for k, v in own.items() if v is not None and v is not False} for own in steps]


B1 = {"batch": "B1", "start": at("1 06:10"), "end": at("1 07:20")}


@pytest.mark.parametrize(
    "text",
    [
        "batch,start,end|b1,2027-03-01 06:10,2027-03-01 07:20",
        "batch,start,end|B 1,10 min,80",
        "batch,start,end|B1,0610,0720|B2,-,-",
        "batch,start,end|B1,06:10,|B1,06:10,07:20",
        "batch,date,start,end|B1,1.3.2027,6.10,7.20",
        "Chargenliste||Charge;Ist-Start;Ist-Ende|B1;01.03.2027 06:10;01.03.2027 07:20|Summe;;",
        "Charge;Sollstart;Sollende;Iststart;Istende|B1;06:00;07:00;06:10;07:20|B2;23:30;00:30;;",
        "Lot,Start,Finish,Actual start,Actual finish|B1,06:00,07:00,06:10,07:20|B2,23:30,00:30,,",
        "Batch,Start (planned),End (planned),Start,End|B1,06:00,07:00,06:10,07:20|B2,23:30,00:30,,",
        "BatchID,PlannedStart,ActualStartTime,ActualEndTime|B1,06:00,06:10,07:20",
        ",Planned,,Actual,|batch,start,end,start,end|B1,06:00,07:00,06:10,07:20|B2,23:30,00:30,,",
        "Charge;Ist-Startdatum;Ist-Startzeit;Ist-Enddatum;Ist-Endzeit|"
        "B1;01.03.2027;06:10:00;01.03.2027;07:20:00|B2;00.00.0000;00:00:00;00.00.0000;00:00:00",
        "batch,status,start,end|B1,Finished,06:10,07:20|B9,Not started,23:30,00:30",
        "Batch,Actual start,Actual end,System status|B1,06:10,07:20,REL CNF|B2,,,REL PRT",
        "Batch,Event,Timestamp|B1,Batch end,2027-03-01 07:20|B1,Started,2027-03-01 06:10",
        "Charge;Status;Zeitstempel|B1;geplant;01.03.2027 05:00|B1;gestartet;06:10|B1;fertig;07:20",
    ],
)
def test_every_form_gives_the_same_facts_and_no_doubt(read, text):
    actuals = read(text)
    assert (facts(actuals), actuals.doubts) == ([B1], ())


def test_names_are_the_schedules_and_others_are_passed_on(read):
    scenario = replace(PLANT, under_way=(UnderWay("Old", "a", 600, mixer="M2"),))
    text = "batch,recipe,Unit,mix_end|42,,m1,|OLD,,,06:20|Extra,B,M2,-30|extra,,M2,"
    actuals = read(text, scenario)
    assert facts(actuals) == [
        {"batch": "0042", "mixer": "M1"},
        {"batch": "Old", "mix_end": 1200},
        {"batch": "Extra", "recipe": "b", "mixer": "M2", "mix_end": -1800},
    ]
    assert actuals.steps[1].place.endswith("actuals.csv, row 3")


def test_steps_go_by_name_or_number_and_the_batch_is_carried_down(read):
    text = "Batch,Phase,Operation,start,scrapped|X,P10,DISPERSE,0,|,P20,2,25,|Y,,,,x"
    assert facts(read(text, WORKS, STEPS)) == [
        {"batch": "X", "step": "disperse", "start": 0},
        {"batch": "X", "step": "let down", "start": 1500},
        {"batch": "Y", "scrapped": True},
    ]


@pytest.mark.parametrize(
    ("row", "now", "expected"),
    [
        ("B2,,23:50,01:10", None, ["2 23:50", "3 01:10"]),
        ("B2,23:55,00:15,", None, ["2 23:55", "3 00:15"]),
        ("B2,,23:50,2027-03-05 01:10", None, ["4 23:50", "5 01:10"]),
        ("B1,05:40,05:55,", None, ["1 05:40", "1 05:55"]),
        ("New,,22:00,01:00", "2 03:00", ["1 22:00", "2 01:00"]),
    ],
)
def test_a_time_of_day_lands_on_its_day(read, row, now, expected):
    actuals = read(f"batch,clean_start,start,end|{row}", to=now and at(now) / 60)
    assert [*actuals.steps[0].times.values()] == [*map(at, expected)]
    assert not actuals.doubts


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("batch,start|New,14:30", "'14:30' is read as 2027-03-01 14:30, but may be on another day"),
        ("batch,start|B2,12:30", "may be on another day"),
        ("batch,date,start|B2,2027-03-02,00:15", "may be on another day"),
        ("batch,start|B1,2027-03-01", "has no time of day"),
        ("batch,date,start,end|B1,2027-03-01,10:00,09:50", "may be mistyped"),
        ("batch,start|B1,46300.25", "Excel's number"),
        ("batch,start|B-01,10 min", "may be 'B1'"),
        ("batch,Start,Actual end|B1,06:00,07:20", "'Start': is ignored"),
        ("batch,mixer,start,Actual mixer|B1,M1,06:00,M2", "'start': is ignored"),
        ("batch,start,status|B1,06:00,Released", "'Released' is not known"),
        ("mixer,from,until|M1,2027-03-01 10:00,09:00", "'09:00' is read as 2027-03-02 09:00"),
        ("batch,Planned start|B1,06:00", "no column has actual times"),
        ("batch,start,end,Lab out|B1,06:10,07:20,07:10", "'Lab out': is ignored, but holds times"),
        ("batch,start,Remark|B1,06:10,dumped by night shift", "says 'dumped by night shift'"),
        ("batch,start,Completed|B1,06:10,1", "'Completed': is ignored"),
        ("batch,start,Ausschuss|B1,06:10,250 kg", "'Ausschuss': is ignored"),
        ("batch,start|B1,06:10|M2 is down,", "'M2 is down' is not read"),
        ("batch,start,status|B1,06:10,QC hold", "'QC hold' is not known"),
        ("batch,start,status|B1,06:10,finished", "no time for its end"),
        ("batch,start,end,status|B1,06:10,07:00,running", "the end '07:00' is not read"),
        ("batch,actual start,status|B1,06:10,planned", "yet it has actual times"),
        ("batch,start,status|B1,06:10,aborted", "is read as scrapped"),
        ("batch,event,time|B1,Sample taken,06:30", "'Sample taken' is not read"),
        ("batch,time|B1,06:30", "nothing says what happened"),
        ("batch,phase,start|B1,Cleaning,06:10", "is read as the whole batch"),
        ("batch,start,Yield|B1,06:10,8", "the amount '8' is not read"),
        ("batch,end,tank,level|B1,07:00,TA,12", "'12' under 'level' is not read"),
        ("order,collected|Van,yes", "their due times differ"),
    ],
)
def test_a_reading_that_may_be_wrong_is_a_doubt(read, text, doubt):
    (found,) = read(text).doubts
    assert doubt in found
    with pytest.raises(InputError):
        read(text, strict=True)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            "batch,start,end|B1,07:00,06:50",
            "row 2: batch 'B1' has its end '06:50' before its start",
        ),
        ("batch,start,end|B1,70,|B1,,60", "row 2 and row 3: batch 'B1' has its end '60' before"),
        ("batch,mixer|B1,M1|b1,M2", "row 2 and row 3: batch 'B1' has two values for mixer"),
        ("batch,start,scrapped|B1,,yes|B1,5,no", "row 2 and row 3: batch 'B1' is both scrapped"),
        ("batch,mixer|B1,M9", "row 2, column 'mixer': 'M9' is an unknown mixer"),
        ("batch,product,start|B1,B,5", "'B' is not what 'a' makes"),
        ("batch,start|B1,soon", "row 2, column 'start': 'soon'"),
        ("batch,start|B1,06:10|,07:00", "row 3: 'batch' is missing"),
        ("batch,start,start|B1,06:00,", "two columns are headed 'start'"),
        ("when,what|1,2", "no column 'batch'"),
        ("tank,level|TA,31", "row 2, column 'level': '31' is more than the capacity of 'TA'"),
        ("tank,product,level|TA,B,3", "'B' is not a product that 'TA' may hold"),
        ("tank,level|TA,3|TA,4", "row 2 and row 3: 'TA' has two levels"),
        ("batch,tank,level|,TA,", "row 2: 'TA' has neither a 'batch' nor a 'level'"),
        ("order,collected|Truck,yes|truck,no", "row 2 and row 3: order 'Truck' is both collected"),
        ("order,collected,amount|Van,yes,8", "'8' is more than the 7 t"),
        ("order,collected,amount|Van,no,2", "the row says it was not collected"),
        ("order,collected,amount|Truck,yes,2", "needs a 'product'"),
        ("order,product,collected|Van,B,yes", "'B' is not in the order 'Van'"),
        ("order,collected|Lorry,yes", "'Lorry' is an unknown order"),
        ("mixer,time,down_until|M1,90,60", "row 2, column 'down_until': '60' is not after"),
    ],
)
def test_what_contradicts_itself_is_refused_with_its_row(read, text, fault):
    with pytest.raises(InputError) as error:
        read(text)
    assert fault in str(error.value)
    assert "actuals.csv" in str(error.value)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("batch,start|X,5", "'step' is missing"),
        ("batch,step,start|X,fill,5", "'fill' is an unknown step"),
        ("batch,step,transfer_start|X,1,5", "only the last step"),
    ],
)
def test_a_step_must_be_one_of_the_recipes(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text, WORKS, STEPS)


def test_a_batch_that_ran_a_day_early_is_not_put_after_now(read):
    actuals = read("batch,start|B2,22:00", to=at("1 23:00") / 60)
    assert actuals.steps[0].start == at("1 22:00")
    assert "may be on another day" in actuals.doubts[0]


def test_the_other_reports_share_a_table(read):
    actuals = read(
        "batch,scrapped,tank,product,level (kg),order,collected,amount,mixer,time,down_until|"
        "B1,ja,,,,,,,,,|,,ta,,12500,,,,,09:00,|,,,B,50%,,,,,,|,,,,,Truck,no,,,11:00,|"
        ",,,,,Van,yes,5,,,|,,,,,,,,M2,08:00,02:00",
        to=at("2 09:30") / 60,
    )
    assert facts(actuals) == [{"batch": "B1", "scrapped": True}]
    assert [(r.tank, r.amount, r.time) for r in actuals.levels] == [
        ("TA", 12.5 * T, at("2 09:00")),
        ("TB", 50 * T, None),
    ]
    assert [(r.order, r.collected, r.time, r.amount) for r in actuals.pickups] == [
        (0, False, at("2 11:00"), None),
        (1, False, at("2 11:00"), None),
        (3, True, None, None),
        (2, True, None, T),
    ]
    (outage,) = actuals.outages
    assert (outage.mixer, outage.since, outage.until) == ("M2", at("2 08:00"), at("3 02:00"))
    assert not actuals.doubts


def test_a_log_keeps_repeated_names_and_skips_what_is_unknown(read):
    actuals = read(
        "batch,recipe,product,mixer,start,end|1,a,,M1,-900,-840|1,,B,M2,-500,-520|1,,,M1,-90,-30|"
        "2,z,,M1,-9,-3|3,z,,M1,-9,-3|4,a,,M7,-9,-3",
        log=True,
    )
    assert [(s.recipe, s.end // 60) for s in actuals.steps] == [
        ("a", -840),
        ("b", -520),
        (None, -30),
    ]
    recipes, mixers = actuals.doubts
    assert "'z' is an unknown recipe" in recipes
    assert "rows 5 and 6" in recipes
    assert "'M7' is an unknown mixer" in mixers


def test_a_log_of_events_is_split_where_a_name_begins_again(read):
    text = "batch,recipe,event,time|7,a,end,-30|7,a,start,-900|7,,end,-840|7,a,start,-90"
    assert [(s.recipe, s.start, s.end) for s in read(text, log=True).steps] == [
        ("a", -54_000, -50_400),
        ("a", -5400, -1800),
    ]


def test_a_choice_for_the_schedule_does_not_make_a_plan_fact(read):
    saved = [{"header": "Go at", "field": "start"}, {"header": "Off", "field": "end"}]
    scenario = plant(start=START, columns=saved)
    assert facts(read("batch,Go at,Ist-Start,Off|B1,06:00,06:10,07:20", scenario)) == [B1]
    text, columns = "batch,Plan start,Plan end|B1,06:10,07:20", {"actuals.start": "Plan start"}
    assert facts(read(text, columns=columns)) == [{"batch": "B1", "start": 600}]
    with pytest.raises(InputError, match="has no such column"):
        read(text, columns={"actuals.end": "Nothing"})


def test_a_status_that_was_set_aside_for_orders_is_a_doubt(read):
    scenario = plant(start=START, columns=[{"header": "Status", "field": "ignore"}])
    text = "batch,start,Status|B1,06:10,scrapped"
    assert "saved choice" in read(text, scenario).doubts[0]
    assert not read(text, scenario, columns={"actuals.ignore": "Status"}).doubts


def test_json_rows_are_read_like_a_table(tmp_path):
    rows = [{"batch": "B1", "Planned start": 0, "start": 10}, {"batch": "B1", "end": "07:20"}]
    (path := tmp_path / "actuals.json").write_text(json.dumps(rows))
    built = build_actuals(PLANT, PLAN, rows)
    assert facts(built) == facts(load_actuals(PLANT, PLAN, path)) == [B1]
    assert (built.steps[0].place, built.doubts) == ("actuals, row 1", ())
    assert not build_actuals(PLANT, PLAN, []).steps
    for bad in ([3], [{"batch": "B1", "start": [1]}], [{"batch": {"a": 1}, "end": 5}], None):
        with pytest.raises(InputError):
            build_actuals(PLANT, PLAN, bad)


@pytest.mark.parametrize(("scenario", "schedule"), [(PLANT, PLAN), (WORKS, STEPS)])
def test_a_schedules_csv_is_read_as_facts(tmp_path, scenario, schedule):
    result = replay(scenario, schedule)
    save_schedule(result, path := tmp_path / "schedule.csv")
    actuals = load_actuals(scenario, schedule, path, strict=True)
    assert [[getattr(step, m) for m in MOMENTS] for step in actuals.steps] == [
        [getattr(run, m) for m in MOMENTS] for run in result.timeline.runs
    ]


def filled_in(path, **sheets):
    """Each sheet has cells by row number and header."""
    book = openpyxl.load_workbook(path)
    for name, rows in sheets.items():
        titles = [cell.value for cell in book[name][1]]
        for number, cells in rows.items():
            for title, value in cells.items():
                cell = book[name].cell(number, titles.index(title) + 1, value)
                if isinstance(value, float | time):
                    cell.number_format = "yyyy-mm-dd hh:mm"
    book.save(path)


@pytest.fixture
def workbook(tmp_path):
    save_schedule(replay(PLANT, PLAN), path := tmp_path / "schedule.xlsx")
    return path


@pytest.mark.parametrize("scenario", [WORKS, works()])
def test_an_untouched_workbook_gives_no_facts(tmp_path, scenario):
    save_schedule(replay(scenario, STEPS), path := tmp_path / "schedule.xlsx")
    actuals = load_actuals(scenario, STEPS, path, strict=True)
    assert actuals == Actuals()
    assert actuals.readings[0].notes == ("nothing is reported in it, so it gives no facts.",)


def test_the_filled_workbook_is_both_schedule_and_actuals(workbook):
    before = load_schedule(PLANT, workbook, strict=True)
    plan = {
        2: {"actual start": time(6, 10), "actual end": datetime(2027, 3, 1, 7, 20)},
        3: {"actual mixer": "M2", "scrapped": "no"},
        4: {"scrapped": "x"},
    }
    reports = {
        2: {"batch": "Rush", "recipe": "b", "mixer": "M1", "start": "2027-03-01 09:00"},
        3: {"tank": "TA", "level (t)": 4},
    }
    filled_in(workbook, Plan=plan, Reports=reports)
    assert load_schedule(PLANT, workbook, strict=True) == before
    actuals = load_actuals(PLANT, before, workbook, strict=True)
    assert facts(actuals) == [
        B1 | {"recipe": "a"},
        {"batch": "B2", "recipe": "a", "mixer": "M2"},
        {"batch": "0042", "recipe": "b", "scrapped": True},
        {"batch": "Rush", "recipe": "b", "mixer": "M1", "start": at("1 09:00")},
    ]
    assert [(level.tank, level.amount) for level in actuals.levels] == [("TA", 4 * T)]
    assert load_actuals(PLANT, (), workbook, log=True).steps[0].mixer == "M1"


def test_a_number_in_a_floor_cell_is_not_taken_for_an_empty_one(workbook):
    filled_in(workbook, Plan={2: {"actual start": 6.10}})
    with pytest.raises(InputError, match="row 2, column 'actual start'"):
        load_actuals(PLANT, PLAN, workbook)


def test_the_sheet_of_work_under_way_is_read_and_ticks_are_doubted(workbook):
    book = openpyxl.load_workbook(workbook)
    sheet = book.create_sheet("Under way")
    sheet.append(
        ["batch", "recipe", "mixer", "until", "actual mixer", *(f"actual {m}" for m in MOMENTS)]
    )
    sheet.append(["Old", "a", "M2", datetime(2027, 3, 1, 6, 10), None, None, None, "06:20"])
    lists = book["Work lists"]
    lists.cell(3, lists.max_column, "x")
    book.save(workbook)
    scenario = replace(PLANT, under_way=(UnderWay("Old", "a", 600, mixer="M2"),))
    actuals = load_actuals(scenario, load_schedule(PLANT, workbook, strict=True), workbook)
    assert facts(actuals) == [{"batch": "Old", "recipe": "a", "mix_end": 1200}]
    (doubt,) = actuals.doubts
    assert "sheet 'Work lists', row 3: 'x' under 'done' is not read" in doubt


def test_the_manuals_example_and_headers_are_read(read):
    page = (Path(__file__).parents[3] / "docs" / "actuals.md").read_text("utf-8")
    example = re.search(r"actuals.csv\n(.*?)```", page, re.DOTALL)[1]
    actuals = read(example.replace("Grey 5", "b").replace("T1", "TA"))
    assert [step.batch for step in actuals.steps] == ["B1", "B2", "Rush"]
    assert actuals.levels[0].amount == 12.5 * T
    assert (actuals.pickups[0].time, actuals.outages[0].until) == (at("1 11:00"), at("1 14:00"))
    rows = dict(re.findall(r"^\| `(\w+)` .*\| (.*) \|$", page, re.MULTILINE))
    assert rows.keys() == REPORT.layout.headings.keys()
    for field, headers in rows.items():
        for header in headers.split(", "):
            assert field in [match.field for match in header_in(header, REPORT.layout).matches]


def test_a_log_goes_on_past_the_hour_that_occurs_twice():
    scenario = plant(start="2027-03-01 06:00", timezone="Europe/Berlin")
    row = {"batch": "1", "recipe": "a", "start": "2026-10-25 01:30", "end": "2026-10-25 02:38"}
    log = build_actuals(scenario, (), [row], log=True)
    assert list(log.steps[0].times) == ["start"]
    assert "the clocks change" in log.doubts[0]


def test_unnamed_rows_are_known_by_the_names_that_their_replay_gives(read):
    later = replace(PLANT, last_batch_number=1)
    rows = build_schedule(later, [{"recipe": "a", "mixer": "M1"}, {"recipe": "b", "mixer": "M2"}])
    assert [run.name for run in replay(later, rows).timeline.runs] == ["B2", "B3"]
    actuals = read("batch,product,start|B2,A,06:10|b3,B,06:12", later, rows)
    assert [step.batch for step in actuals.steps] == ["B2", "B3"]
    with pytest.raises(InputError, match="'B' is not what 'a' makes"):
        read("batch,product,start|B2,B,06:10", later, rows)
