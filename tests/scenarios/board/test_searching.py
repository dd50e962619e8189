"""Searches and risk, in the second process."""

import multiprocessing
from dataclasses import replace

import pytest

from batchtwin import load_scenario, load_schedule, risk
from optimiser.search import Budget, Job
from optimiser.solve import solve
from scenarios.reports.console import risk_headline
from tests.plants import document, rows
from tests.scenarios.board.tabs import RefusedError, Tab, until
from twin.replays import replay


def glimpsed(tab):
    tab.post("search", wish={"seconds": 600})
    until(lambda: tab.refresh()["front"])
    assert tab.data["status"]["job"]["kind"] == "search"


def test_a_search_shows_its_plans_as_one_step_until_it_is_stopped(serve):
    tab = serve("day")
    glimpsed(tab)
    seen = tab.data["front"]["points"][0][0]
    with pytest.raises(RefusedError, match="A search is changing the plan"):
        tab.post("release")
    until(lambda: not tab.ask("status")["compiling"])
    tab.post("stop")
    front = tab.finish()["front"]
    assert front["points"][0][0] <= seen
    assert (tab.data["said"]["words"], tab.view["valid"]) == ("Optimised", True)
    assert tab.post("go", offset=-1)["view"]["verdict"] == "There is no plan yet."
    tab.post("go", offset=1)
    last = len(front["points"]) - 1
    tab.post("pick", point=last)
    assert float(tab.view["figures"][0][1]) == pytest.approx(front["points"][last][0], abs=0.01)
    again = serve("day")
    assert (again.data["front"], again.data["point"]) == (front, last)


def test_an_edit_takes_up_the_plan_that_was_seen_and_ends_the_search(serve):
    tab = serve("site")
    glimpsed(tab)
    other, seen = Tab(tab.address, "two"), tab.view["batches"]
    until(lambda: tab.ask("page")["revision"] > other.data["revision"])
    with pytest.raises(RefusedError, match="another tab"):
        other.act("Pin", row=0, pinned=True)
    tab.act("Pin", row=0, pinned=True)
    assert [row["mixing"] for row in tab.view["batches"]] == [row["mixing"] for row in seen]
    tab.post("risk", wish={"mixing": "10%"})
    assert tab.finish()["said"]["words"] == f"Pinned {seen[0]['name']}"


def test_pins_hold_and_a_replanning_counts_changes_from_the_floors_plan(serve):
    orders = [{"product": "A", "amount": 40}]
    tab = serve(document(orders=orders), rows("a M1", "a M1", "a M1", "a M1"))
    tab.act("Pin", row=2, pinned=True)
    tab.search()
    pinned = next(row for row in tab.view["batches"] if row["name"] == "B3")
    assert (pinned["mixer"], pinned["mixing"], tab.view["figures"][0][1]) == (
        "M1",
        [7200, 10800],
        "180",
    )
    tab.post("go", offset=-1)
    tab.act("Pin", row=2, pinned=False)
    tab.act("Follow", now="30", reports=[])
    for most, makespan in ((None, "120"), (1, "150"), (0, "210")):
        tab.search(most_changes=most)
        assert [figure[1] for figure in tab.view["figures"][:2]] == [
            str(2 if most is None else most),
            makespan,
        ]
    tab.search(freeze="40")
    assert tab.lists["M1"][:2] == ["B1", "B2"]
    assert not any("pinned" in row.get("marks", ()) for row in tab.view["batches"])


def test_the_risk_is_that_of_the_released_files_and_goes_with_its_plan(serve):
    orders = [{"product": "A", "amount": 20, "due": 125}]
    tab = serve(document(orders=orders), rows("a M1", "a M1"))
    with pytest.raises(RefusedError, match="nothing varies"):
        tab.post("risk", wish={})
    tab.post("risk", wish={"mixing": "10%"})
    headline, folder = tab.finish()["risk"]["headline"], tab.release()
    plant = load_scenario(folder / "scenario.json")
    assert headline == risk_headline(
        risk(plant, load_schedule(plant, folder / "schedule.csv"), mixing=0.1)
    )
    assert tab.act("Move", row=1, mixer="M2")["risk"] is None
    assert tab.post("go", offset=-1)["risk"]


def test_a_search_whose_process_is_lost_says_so_and_can_be_begun_again(serve):
    before = set(multiprocessing.active_children())
    tab = serve(document())
    tab.post("search", wish={})
    [worker] = set(multiprocessing.active_children()) - before
    worker.kill()
    assert tab.finish()["faults"] == ["The search's process has ended. Try again."]
    tab.search()
    assert tab.view["valid"]


def test_a_search_round_pins_can_be_watched_while_it_seeds():
    scenario, seen = load_scenario("day"), []
    plan = solve(scenario, "tuned", Job(Budget(1, None))).chosen.timed_schedule
    plan = (replace(plan[0], pinned=True), *plan[1:])

    def watch(glimpse):
        seen.extend(glimpse())
        if seen:
            job.budget.interrupt()

    job = Job(Budget(None, 600), starts=(plan,), plan=plan, watch=watch)
    solve(scenario, "tuned", job)
    assert job.budget.elapsed() < 0.55 * 600
    assert [row.name for row in seen[0] if row.pinned] == [plan[0].name]
    assert replay(scenario, seen[0]).valid


def test_picking_a_point_after_edits_says_what_is_lost(serve):
    tab = serve(document())
    tab.search()
    name = tab.act("Pin", row=0, pinned=True)["view"]["batches"][0]["name"]
    remark = tab.post("pick", point=0)["said"]["remark"]
    assert remark.endswith(f"Undo brings them back. No longer pinned: {name}.")
    assert tab.post("pick", point=0)["said"]["remark"] == ""
