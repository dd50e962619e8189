import io

import matplotlib

from batchtwin import build_schedule, front_figure, gantt_figure, optimise, replay
from tests.plants import plant


def test_names_with_dollar_signs_stay_text():
    name = r"_$\frac{$ <b>"
    scenario = plant(
        name=name,
        products=[{"name": name}],
        mixers=[{"name": name}],
        tanks=[{"name": name, "product": name, "capacity": 5}],
        recipes=[{"name": "r", "product": name, "amount": 1, "duration": 5}],
        orders=[],
    )
    figure = gantt_figure(
        replay(scenario, build_schedule(scenario, [{"recipe": "r", "mixer": name}]))
    )
    drawing = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(drawing, format="svg")
    assert drawing.getvalue().count(r"_$\frac{$ &lt;b&gt;") == 5  # title, mixer, bar, tank, legend


def test_the_front_figure_shows_the_front():
    (axes,) = front_figure(optimise(plant(), generations=1)).axes
    assert axes.collections[0].get_offsets().tolist() == [[60, 0]]
