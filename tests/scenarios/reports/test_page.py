"""The report in headless Chromium."""

import dataclasses
import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

from batchtwin import load_scenario, save_scenario
from scenarios.reports.page.build import replay_page, result_page
from scenarios.studies.paper.plants import with_order
from tests.plants import document, header, rows, saved, step_rows, tanks, works, works_document
from tests.random_plants import random_scenario, random_state
from tests.scenarios.reports.replans import example
from twin.plant.scenario import Cleaning
from twin.replays import replay

HOSTILE = "</script><img src=x onerror=alert(1)><!-- data -->\"'$x$"


@pytest.fixture
def report(browser, cli):
    """Runs a command and opens its report. Any error or request fails the test.

    In place of a command, it takes a page's text as `made`.
    """
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.url.endswith("/report.html") or trouble.append(r.url))

    def open_report(*words, made=None):
        if made:
            Path("out").mkdir(exist_ok=True)
            Path("out/report.html").write_text(made, "utf-8")
        else:
            assert cli(*words, "--out", "out").status in (0, 1)
        page.goto(Path("out/report.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def span(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return [float(page.locator("#gantt").get_attribute(f"data-{edge}")) for edge in ("from", "to")]


def test_picking_a_point_redraws_and_offers_its_schedule(report, cli):
    two_points = dataclasses.replace(with_order((39, 11, 12, 32)), cleaning=Cleaning(600))
    save_scenario(two_points, "plant.toml")
    page = report("optimise", "plant.toml")
    expect(page.locator("#summary .value").first).to_have_text("115min")
    expect(page.locator(".profile")).to_have_count(2)
    before = span(page)
    page.locator("circle.point").nth(1).click()
    expect(page.locator("#summary .value").first).to_have_text("120min")
    assert span(page)[1] > before[1]
    with page.expect_download() as download:
        page.locator("#download").click()
    download.value.save_as("picked.csv")
    checked = cli("validate", "plant.toml", "picked.csv", "--json")
    assert (checked.status, checked.json["makespan"]) == (0, 120)
    page.locator("#front tr.choice button").first.press("Enter")
    expect(page.locator("#summary .value").first).to_have_text("115min")


@pytest.fixture
def late_truck(report):
    orders = [{"name": "Truck", "product": "A", "amount": 20, "due": 75}]
    plant = document(
        tanks=tanks(),
        pipes=header(),
        orders=orders,
        start="2027-03-28 01:00",
        timezone="Europe/Berlin",
    )
    return report("validate", saved("plant.json", plant), saved("plan.json", rows("a M1", "a M2")))


def test_zooming_and_panning(late_truck):
    page, whole = late_truck, span(late_truck)
    page.get_by_role("button", name="Zoom in").click()
    start, end = span(page)
    assert end - start == pytest.approx(whole[1] / 2)
    page.locator("#gantt").press("ArrowRight")
    assert span(page)[0] > start
    page.locator("#gantt").press("+")
    assert span(page)[1] - span(page)[0] == pytest.approx(whole[1] / 4)
    page.get_by_role("button", name="Show all").click()
    assert span(page) == whole


def test_a_finding_shows_its_batch_and_its_cause(late_truck):
    page = late_truck
    expect(page.locator("#summary h2")).to_contain_text("cannot be released")
    page.locator(".finding").click()
    expect(page.locator(".callout")).to_contain_text("waited 10 min for pipe Header")
    for role in ("subject", "cause"):  # each on its mixer and on the header
        expect(page.locator(f"#gantt .{role}")).to_have_count(2)
    expect(page.locator("#gantt .moment")).to_have_count(1)


def test_hovering_gives_details_on_the_plants_clock(late_truck):
    late_truck.locator("#gantt .mixing").first.hover()
    expect(late_truck.locator("#tip")).to_contain_text("B1: 10 t of A")
    expect(late_truck.locator("#tip")).to_contain_text("01:00 to 03:00 (60 min)")


def test_the_slider_plays_the_schedule(late_truck):
    page, live = late_truck, late_truck.locator("#live")
    page.get_by_role("slider").fill(str(65 * 60))
    expect(live).to_contain_text("B2 waiting for a pipe")
    expect(live.locator(".flow")).to_have_count(3)
    page.get_by_role("slider").fill(str(72 * 60))
    expect(live).to_contain_text("10 of 100 t")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#plant output")).to_contain_text("03:20", timeout=60_000)
    expect(live.locator(".flow")).to_have_count(0)


def test_it_fits_a_phone_and_prints(late_truck):
    late_truck.set_viewport_size({"width": 380, "height": 700})
    late_truck.wait_for_function("() => document.documentElement.scrollWidth <= 380")
    assert late_truck.pdf().startswith(b"%PDF")


def test_names_stay_text(report):
    plant = document(
        name=HOSTILE,
        products=[{"name": HOSTILE}],
        mixers=[{"name": HOSTILE}],
        recipes=[{"name": HOSTILE, "product": HOSTILE, "amount": 1, "duration": 5}],
        orders=[{"name": HOSTILE, "product": HOSTILE, "amount": 2, "due": 6}],
    )
    page = report("optimise", saved("plant.json", plant), "--generations", 1)
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator(".finding")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)


def test_whatif_compares_and_marks_what_changed(report):
    variants = [
        {
            "name": "More",
            "add": {"mixers": [{"name": "M3", "like": "M1"}]},
            "set": {"tanks": [{"name": "TA", "capacity": 50}]},
        },
        {"name": "Less", "remove": {"tanks": ["TA"]}},
    ]
    plant = saved("plant.json", document(tanks=tanks(), pipes=header()))
    page = report("whatif", plant, saved("v.json", {"variants": variants}), "--generations", 1)
    page.get_by_role("button", name="More").click()
    expect(page.locator("#plant .mark")).to_have_text(["new: M3 outlet 1", "new", "changed"])
    page.get_by_role("button", name="Less").click()
    expect(page.locator("#plant")).to_contain_text("Removed in this variant: pipe ia, tank TA")
    expect(page.locator("#summary")).to_contain_text("no tank holds it")


@pytest.mark.parametrize("spread", ["0", "0.2"])
def test_risk_shows_the_distribution(report, spread):
    files = saved("plant.json", document()), saved("plan.json", rows("a M1", "a M2"))
    page = report("risk", *files, "--mixing", spread)
    expect(page.locator("#risk svg rect")).to_have_count(40)
    expect(page.locator("#risk tr.choice")).to_have_count(0 if spread == "0" else 2)


def test_an_empty_schedule_and_one_of_2000_batches(report):
    plant = saved("plant.json", document(orders=[]))
    expect(report("optimise", plant).locator("#summary h2")).to_contain_text("can be released")
    page = report("validate", plant, saved("plan.json", rows(*["a M1", "b M2"] * 1000)))
    expect(page.locator("#gantt .mixing")).to_have_count(2000)
    for _ in range(3):
        page.locator("#gantt").press("+")
    span(page)
    assert 0 < page.locator("#gantt .mixing").count() < 400


def test_site_has_a_lane_for_each_header_and_none_for_inlets(report):
    page = report("optimise", "site", "--generations", 1)
    expect(page.locator("#gantt text", has_text="Header")).to_have_count(8)
    expect(page.locator("#gantt text", has_text="inlet")).to_have_count(0)
    expect(page.locator("#gantt .level")).to_have_count(len(load_scenario("site").tanks))


def test_doubts_stand_beside_the_verdict_and_the_reading_is_shown(report):
    header_cell = '"' + HOSTILE.replace('"', '""') + '"'
    Path("orders.csv").write_text(
        f"Order,Product,Quantity,Status,{header_cell}\n"
        "7,A,10,Open,2027-03-01 06:30\n8,A,5,Cancelled,2027-03-01 07:30\n"
    )
    plant = saved("plant.json", document(start="2027-03-01 06:00"))
    page = report("validate", plant, saved("plan.json", rows("a M1")), "--orders", "orders.csv")
    expect(page.locator("#summary .doubts li")).to_have_count(1)
    expect(page.locator("#summary .doubts")).to_contain_text("</script><img")
    expect(page.locator("#summary .doubts")).to_contain_text("--column")
    expect(page.locator("#read")).to_contain_text("Quantity")
    expect(page.locator("#read")).to_contain_text(HOSTILE)


def test_a_clean_file_shows_no_doubt(late_truck):
    expect(late_truck.locator(".doubts li")).to_have_count(0)


def test_late_orders_pauses_and_nights_are_shown(report):
    orders = [
        {"name": HOSTILE, "product": "A", "amount": 10, "due": -30, "weight": 1},
        {"name": "Van", "product": "B", "amount": 5, "due": 200},
    ]
    downtime = [
        {"from": 20, "to": 30, "effect": "pause"},
        {"from": 50, "to": 60, "effect": "no_start"},
    ]
    plant = saved("plant.json", document(orders=orders, downtime=downtime))
    page = report("optimise", plant, "--generations", 2)
    expect(page.locator("#summary h2")).to_contain_text("with 1 order late")
    expect(page.locator("#orders td").first).to_have_text(HOSTILE)
    expect(page.locator("#orders td").nth(4)).to_have_text("100")
    expect(page.locator("#front svg").first).to_contain_text("lateness")
    for kind, count in (("rect.paused", 2), ("rect.unattended", 2), ("rect.late", 1)):
        expect(page.locator(f"#gantt {kind}")).to_have_count(count)


def test_a_batch_is_followed_through_its_steps_and_played(report):
    tank = {"name": "T", "product": "A", "capacity": 10, "also": ["B"]}
    orders = [{"product": "A", "amount": 10, "due": 100}]
    plan = saved("plan.json", step_rows(works(), "X a D V1", f"{HOSTILE[:9]} b D V1 L"))
    page = report(
        "validate", saved("plant.json", works_document(tanks=[tank], orders=orders)), plan
    )
    headings = page.locator("#gantt .heading").all_text_contents()
    assert headings[:3] == ["DISPERSE", "LET DOWN", "FILL"]
    expect(page.locator("#gantt .resting")).to_have_count(2)
    expect(page.locator("#gantt .blocked")).to_have_count(1)
    expect(page.locator("#gantt .crew")).to_have_count(1)
    assert len({own.get_attribute("fill") for own in page.locator("#gantt .level").all()}) == 2
    page.locator("#gantt .mixing").last.click()
    expect(page.locator("#gantt .followed")).to_have_count(3)
    expect(page.locator(".card")).to_contain_text("waited 45 min in D for V1, which held X")
    page.get_by_label("Follow a batch").select_option("0")
    expect(page.locator("#gantt .followed")).to_have_count(2)
    page.get_by_label("Time", exact=True).fill(str(180 * 60))
    expect(page.locator("#live .moving")).to_have_count(1)
    expect(page.locator("#plant")).to_contain_text("Fillers: 1 at work, 1 of 1 on shift")


def test_a_replanning_shows_its_changes_and_the_past(report):
    page = report(made=result_page(example(0.93, HOSTILE[:24], start="2027-03-01 06:00")))
    expect(page.locator("#changes li")).to_have_count(4)
    expect(page.locator("#changes li").nth(1)).to_contain_text(f"Add {HOSTILE[:24]}")
    for kind, count in (("changed", 3), ("pinned", 1), ("begun", 2)):
        expect(page.locator(f"#gantt .{kind}")).to_have_count(count)
    expect(page.locator("#summary")).to_contain_text("93%")
    expect(page.locator("#past tbody tr")).to_have_count(4)
    expect(page.locator("#past svg").last).to_contain_text("06:00")
    page.locator("#changes button").first.click()
    expect(page.locator("#gantt .subject")).to_have_count(1)
    with page.expect_download() as download:
        page.locator("#download").click()
    assert Path(download.value.path()).read_text().splitlines()[1].endswith(",yes")
    page.locator("circle.point").nth(1).click()
    expect(page.locator("#changes")).to_contain_text("carry on as planned")
    expect(page.locator("#gantt .changed")).to_have_count(0)


# Plays the whole schedule, follows each batch, and points at everything that has a tip.
_EXERCISE = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const [slider, menu] = ["#plant input", "#timeline select"].map((s) => document.querySelector(s));
  let seen = "";
  for (let part = 0; part <= 20; part += 1) {
    slider.value = (part * slider.max) / 20;
    slider.dispatchEvent(new Event("input"));
    seen += document.querySelector("#plant").innerHTML;
  }
  for (const shape of document.querySelectorAll("#gantt rect, #gantt path")) {
    const at = { bubbles: true, clientX: shape.getBoundingClientRect().left + 1 };
    shape.dispatchEvent(new PointerEvent("pointermove", at));
    seen += document.querySelector("#tip").textContent;
  }
  for (const option of [...(menu?.options ?? [])].slice(-3)) {
    menu.value = option.value;
    menu.dispatchEvent(new Event("change"));
    await frame();
    seen += document.querySelector("#timeline").innerHTML;
  }
  return seen.match(/.{0,80}(NaN|undefined|null)/)?.[0] ?? "";
}"""


def test_random_states_are_drawn_and_played(report):
    rngs = map(random.Random, range(1000))
    states = (random_state(rng, random_scenario(rng)) for rng in rngs)
    set_aside = (own for own in states if any(entry.mixer is None for entry in own[0].under_way))
    cleaned = (own for own in states if any(mixer.clean_until for mixer in own[0].mixers))
    for state in [next(kind) for kind in (set_aside, cleaned) * 2]:
        page = report(made=replay_page(replay(*state)))
        expect(page.locator("#begun li").first).to_be_visible()
        assert page.evaluate(_EXERCISE) == ""
