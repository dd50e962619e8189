import io

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from batchtwin import build_schedule, front_figure, gantt_figure, optimise, replay
from tests.plants import plant, run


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


def font_with(letter, path):
    """An invented font, in which the letter is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 900))
    pen.lineTo((900, 0))
    pen.closePath()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder([".notdef", "one"])
    builder.setupCharacterMap({ord(letter): "one"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "one": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "one": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.filterwarnings("error")
def test_an_installed_font_gives_the_letters_that_the_usual_one_lacks(
    tmp_path, monkeypatch, caplog
):
    installed = [font_with("白", tmp_path / "triangles.ttf")]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    scenario = plant(name="白", mixers=[{"name": "白", "group": "g"}])
    gantt_figure(run(scenario, "a 白")).savefig(io.BytesIO(), format="png")
    assert not caplog.messages
    gantt_figure(run(plant(name="灰"), "a M1"))
    assert "No installed font has the letters 灰" in caplog.text
