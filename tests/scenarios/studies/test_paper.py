import csv
from pathlib import Path

from scenarios.studies.paper.plants import at_scale
from twin.plant.plant import Plant


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_the_quick_study_writes_its_tables_and_figures(cli):
    outcome = cli("paper", "--quick", "--div", 7, "--workers", 2)
    assert outcome.status == 0
    assert "div = 7" in outcome.out
    assert sorted(path.name for path in Path("paper").glob("*.png")) == [
        f"figure-{n}.png" for n in range(2, 7)
    ]
    exact = [row for row in table("paper/scales.csv") if row["algorithm"] == "exact optimum"]
    assert [(row["makespan (min)"], row["total surplus (t)"]) for row in exact] == [
        ("165", "6"),
        ("165", "2"),
    ]
    cli("paper", "--quick", "--div", 7, "--workers", 1, "--out", "again")
    assert table("again/dci.csv") == table("paper/dci.csv")


def test_a_tenth_of_the_mixers_are_idle():
    plant = Plant.of(at_scale(3))
    assert len(plant.mixers) == 30
    assert len(plant.working_mixers) == 27
    assert plant.need["Std Weiss"] == 135 * 10**6
