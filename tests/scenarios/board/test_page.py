"""The planner's journeys in headless Chromium, with real drags."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.plants import document, rows, saved, step_rows, works, works_document
from tests.scenarios.board.hands import LAPTOP, PATIENCE, Hands
from tests.scenarios.board.tabs import until

HOSTILE = "</script><img src=x onerror=alert(1)>"
TRUCK = [{"name": "Truck", "product": "A", "amount": 20, "due": 90}]


@pytest.fixture
def board(browser, serve):
    """Opens a board, or else a further tab. An error or a foreign request fails the test."""
    context, trouble, addresses = browser.new_context(viewport=LAPTOP), [], []
    context.set_default_timeout(30_000)
    expect.set_options(timeout=30_000)

    def open_board(*files):
        if files:
            addresses.append(serve(*files).address)
        page, own = context.new_page(), addresses[-1].partition("?")[0]
        page.on("console", lambda m: "Failed to load resource" in m.text or trouble.append(m.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(own) or trouble.append(r.url))
        return Hands(page, addresses[-1])

    yield open_board
    context.close()
    assert trouble == []


def test_a_drag_lights_up_the_mixers_says_what_it_would_do_and_does_it(board):
    plant = document(orders=TRUCK, mixers=[{"name": name} for name in ("M1", "M2", "M3")])
    plant["recipes"] = [
        {"name": "a", "product": "A", "amount": 10, "duration": 60, "mixers": ["M1"]},
        {"name": "large", "product": "A", "amount": 12, "duration": 70, "mixers": ["M2"]},
    ]
    hands = board(plant, rows("a M1", "a M1"))
    page, x = hands.page, hands.middle_of(0)[0]
    expect(hands.verdict).to_contain_text("cannot be released")
    hands.carry(1, (x, hands.lane("M3")))
    lit = page.locator("#lifted .able").evaluate_all("all => all.map((own) => own.dataset.mixer)")
    assert lit == ["M1", "M2"]
    expect(page.locator("#ghost")).to_contain_text("M3 cannot take B2")
    page.mouse.move(x, hands.lane("M2"))
    expect(page.locator("#ghost")).to_contain_text("B2 to M2, last, as largeIt runs.")
    with hands.stepping():
        hands.let_go()
    expect(hands.verdict).to_have_text("This schedule can be released.")
    expect(page.locator("#summary")).to_contain_text("Makespan \u221250 min")
    expect(hands.said).to_contain_text("Truck on time (was 30 min late)")
    expect(page.locator("#orders tr.bettered")).to_contain_text("Truck")
    assert hands.lists() == {"M1": ["B1"], "M2": ["B2"]}
    hands.step("Undo")
    hands.drag(1, hands.left_of(0))
    assert hands.lists() == {"M1": ["B2", "B1"]}
    hands.drag(0, (hands.middle_of(0)[0] + 70, hands.lane("M1")))
    expect(hands.said).to_contain_text("B1 waits until 70 min")


def test_a_step_that_would_deadlock_says_so_and_a_whole_batch_goes(board):
    hands = board(works_document(), step_rows(works(), "X a D V1", "Y a D V1"))
    hands.carry(3, hands.left_of(1))
    expect(hands.page.locator("#ghost")).to_contain_text("deadlock")
    hands.let_go()
    expect(hands.notice).to_contain_text("would end in a deadlock")
    assert hands.lists() == {"D": ["X", "Y"], "V1": ["X", "Y"]}
    hands.step("Move it anyway")
    expect(hands.page.locator("#gantt .never")).to_have_count(3)
    with hands.stepping():
        hands.page.locator(".remedy").click()
    expect(hands.verdict).to_have_text("This schedule can be released.")
    hands.step("Start afresh")
    hands.drag(3, hands.left_of(1), whole=True)
    assert hands.lists() == {"D": ["Y", "X"], "V1": ["Y", "X"]}


def test_a_bar_under_a_pause_can_be_taken_and_escape_lets_it_go(board):
    pause = [{"from": 10, "to": 70, "effect": "pause"}]
    hands = board(document(downtime=pause), rows("a M1", "a M1"))
    hands.carry(0, (hands.middle_of(0)[0], hands.lane("M2")))
    expect(hands.page.locator("#ghost")).to_contain_text("B1 to M2")
    hands.page.keyboard.press("Escape")
    hands.let_go()
    assert hands.lists() == {"M1": ["B1", "B2"]}


def test_the_keyboard_alone_moves_pins_removes_and_undoes(board):
    hands = board(document(), rows("a M1", "a M1", "b M2"))
    page = hands.page

    def keys(*names):
        with hands.stepping():
            for name in names:
                page.keyboard.press(name)

    while page.evaluate("document.activeElement.id") != "gantt":
        page.keyboard.press("Tab")
    keys("ArrowRight", "ArrowRight", "Enter", "ArrowDown", "ArrowLeft", "Enter")
    assert hands.lists() == {"M1": ["B1"], "M2": ["B2", "B3"]}
    keys("p")
    expect(page.locator("#gantt .pinned")).to_have_count(1)
    keys("ArrowRight", "Delete")
    assert hands.lists() == {"M1": ["B1"], "M2": ["B2"]}
    for _ in range(3):
        page.keyboard.press("Control+z")
    expect(page.locator("#undo")).to_be_disabled()
    keys("Control+y")
    assert hands.lists() == {"M1": ["B1"], "M2": ["B2", "B3"]}
    page.locator("#rush-order").press("Enter")
    expect(hands.dialog).to_be_visible()
    keys("B", "Tab", "9", "Enter")
    expect(hands.said).to_contain_text("Added Rush 1: 9 t of B, for stock")


def test_a_whole_day(board, cli):
    hands = board("paint-plant")
    page = hands.page
    hands.drop_file(
        "export.csv",
        "Auftrag;Produkt;Menge (kg);Lorry leaves\n"
        "5001;Std Weiss;25000;01.03.2027 11:30\n5002;Weiss Matt;42500;01.03.2027 14:00\n",
    )
    expect(hands.dialog).to_contain_text("2 order lines, 67.5 t in all. In doubt")
    page.get_by_label("Read Lorry leaves as").select_option("due")
    expect(hands.dialog).to_contain_text("No doubts")
    hands.submit()

    hands.step("Optimise")
    page.evaluate("document.body.dataset.job && document.getElementById('optimise').click()")
    hands.wait_for_job()
    expect(hands.verdict).to_have_text("This schedule can be released.")
    with hands.stepping():
        page.locator("#front tr.choice").last.click()
    hands.press("Release")
    expect(hands.dialog).to_contain_text("It was replayed in the SimPy model")
    hands.press("Close")

    hands.press("Set now")
    hands.fill(now="06:30")
    hands.press("+ Batch")
    hands.fill(mix_end="08:45")
    expect(hands.dialog).to_contain_text("Assumed")
    hands.submit()
    hands.press("Mixer down")
    hands.fill(mixers="Mixer 9", to="never")
    hands.press("Mark it as down")
    expect(hands.dialog.locator(".faults")).to_contain_text("'never'")
    hands.fill(to="9")
    expect(hands.dialog.locator(".echo")).to_contain_text("06:30 to Mon 2027-03-01 09:00")
    hands.submit()
    hands.press("Rush order")
    hands.submit(product="Super Weiss", amount="8", due="13:00")
    expect(hands.verdict).to_contain_text("cannot be released")
    hands.press("Release")
    expect(hands.dialog.locator("button.primary")).to_be_disabled()
    hands.press("Cancel")

    hands.press("Replan")
    hands.submit(seconds="5")
    hands.wait_for_job()
    expect(page.locator("#changes")).to_contain_text("Super Weiss")
    hands.press("Risk")
    hands.press("Work out the risk")
    expect(page.locator("#risk")).to_contain_text("Rush 1", timeout=PATIENCE)
    hands.press("Release")
    with page.expect_download() as download:
        hands.dialog.get_by_role("link", name="schedule.xlsx").click()
    download.value.save_as("floor.xlsx")
    folder = Path(hands.dialog.locator(".folder").inner_text())
    checked = cli("validate", folder / "scenario.toml", "floor.xlsx", "--json")
    assert (checked.status, checked.json["orders"][-1]["name"]) == (0, "Rush 1")


def test_a_status_is_settled_by_typing_and_one_click_then_takes_the_orders(board):
    hands = board(document())
    hands.drop_file("export.csv", "product,amount,status\nA,10,open\nA,5,Z7\n")
    expect(hands.dialog).to_contain_text("15 t in all. In doubt")
    hands.submit(closed_statuses="Z7")
    expect(hands.page.locator("#summary")).to_contain_text("plan 1 order,")


def test_the_floors_workbook_dropped_anywhere_asks_for_the_time(board):
    hands = board(document(), rows("a M1", "a M2"))
    hands.press("Release")
    book = Path(hands.dialog.locator(".folder").inner_text(), "schedule.xlsx")
    hands.press("Close")
    hands.press("Orders")
    hands.dialog.locator("input[type=file]").set_input_files(book)
    expect(hands.dialog).to_contain_text("Set now, and say what happened")
    hands.fill(now="30")
    hands.page.keyboard.press("Escape")
    expect(hands.dialog).to_contain_text("schedule.xlsx")
    expect(hands.dialog).to_be_visible()


def test_a_plan_with_findings_is_released_only_after_a_tick(board):
    hands = board(document(), rows("a M1"))
    hands.press("Release")
    expect(hands.dialog).to_contain_text("A is 10 t short")
    hands.dialog.get_by_role("checkbox").check()
    hands.press("Release anyway")
    expect(hands.dialog.locator(".folder")).to_contain_text("-with-findings")
    hands.press("Close")
    hands.press("Add batch")
    hands.submit(mixer="M2")
    expect(hands.page.locator("#amendments")).to_contain_text("Changed since the last release")
    assert hands.lists() == {"M1": ["B1"], "M2": ["B2"]}


def test_two_tabs_a_reload_a_changed_file_and_a_lost_server(board, serve):
    one = board(document(), rows("a M1", "a M1"))
    two = board()
    two.carry(0, (two.middle_of(0)[0], two.lane("M2")))
    one.bar(1).click()
    one.step("Remove batch")
    two.let_go()
    expect(two.notice).to_contain_text("changed in another tab")
    assert two.lists() == {"M1": ["B1"]}
    two.step("Undo")
    expect(one.verdict).to_have_text("This schedule can be released.")
    one.page.reload()
    saved("plant.json", document(orders=[{"product": "A", "amount": 30}]))
    expect(one.page.locator("#banners")).to_contain_text("plant.json has changed on disk.")
    one.step("Read it again")
    expect(one.page.locator("#findings")).to_contain_text("30 t are ordered")
    serve("plant.json")
    expect(one.page.locator("#banners")).to_contain_text("server has ended")


def test_names_stay_text(board):
    text = json.dumps(document(name="N", orders=TRUCK, start="2027-03-01 06:00"))
    for name in ("N", "A", "a", "M1", "Truck"):
        text = text.replace(f'"{name}"', json.dumps(name + HOSTILE))
    plan = [{"batch": f"X{HOSTILE}", "recipe": f"a{HOSTILE}", "mixer": f"M1{HOSTILE}"}]
    hands = board(json.loads(text), plan)
    page = hands.page
    hands.drag(0, (hands.middle_of(0)[0], hands.lane("M2")))
    expect(hands.said).to_contain_text(f"Moved X{HOSTILE} to M2")
    for name in ("Orders", "Add batch", "Rush order", "Mixer down", "Release"):
        hands.press(name)
        expect(hands.dialog).to_be_visible()
        expect(hands.dialog).to_contain_text(HOSTILE)
        assert page.locator("img").count() == 0
        page.keyboard.press("Escape")
    hands.drop_file(
        "<img src=x onerror=alert(2)>.csv", f"product,amount,{HOSTILE}\nB,1,2027-03-02\n"
    )
    expect(hands.dialog).to_contain_text(f"Ignore \u201c{HOSTILE}\u201d")
    hands.submit()
    until(lambda: page.locator("#read").is_visible())
    assert page.locator("img").count() == 0
    assert page.title() == f"N{HOSTILE}: planning board"


def test_the_page_says_when_the_search_is_being_compiled(board):
    hands = board(document())

    def compiling(route):
        route.fulfill(json=route.fetch().json() | {"compiling": True})

    hands.page.route("**/status?*", compiling)
    expect(hands.page.locator("#banners")).to_contain_text("Compiling the search")
    hands.page.unroute_all(behavior="wait")
    expect(hands.page.locator("#banners")).to_be_empty()


def test_a_further_file_of_actuals_does_not_push_out_the_first(board):
    hands = board(document(start="2027-03-01 06:00"), rows("a M1", "a M2"))
    hands.press("Set now")
    hands.fill(now="6:30")
    hands.drop_file("scrap.csv", "batch,status\nB1,scrapped\n")
    expect(hands.dialog).to_contain_text("scrap.csv")
    hands.drop_file("down.csv", "mixer,down_until\nM1,07:00\n")
    expect(hands.dialog).to_contain_text("The rest of the plan no longer holds")
    expect(hands.dialog).to_contain_text("down.csv was not read")
    hands.drop_file("both.csv", "", copies=2)
    expect(hands.dialog).to_contain_text("2 files were dropped, and none was read")
    hands.submit()
    expect(hands.verdict).to_contain_text("cannot be released")
