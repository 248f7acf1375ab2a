"""Explorers without a browser. Expected coordinates are worked out by hand in each test."""

import io
import json
import re
import sys
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.image import imread

import laserlife_helpers as ll
from laserlife_helpers._drawing.explorer import explorer as module

SQUARE = ll.Panel("x", "y", xlim=(0, 10), ylim=(0, 10))
WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(autouse=True)
def not_building(monkeypatch):
    monkeypatch.delenv(module.STATIC_VARIABLE, raising=False)


def level(height):
    return [ll.Curve([0, 10], height, "level")], f"1/height = {1 / height:g}"


def make(function=level, values=(2, 5, 8), panels=SQUARE):
    controls = {"height": ll.Slider("Height", values, start=2)}
    return ll.Explorer(function, controls=controls, panels=panels, alt="A level line.")


def drawn(*curves, panel=SQUARE):
    """Return the colour and outline of each curve, in the page's square of side 1000."""
    html = make(
        lambda height: (
            [*curves, ll.Mark(np.mean(panel.xlim), np.mean(panel.ylim), "note", style="text")],
            "",
        ),
        panels=panel,
    ).to_html()
    return re.findall(
        r"(?:stroke|fill)='(.*?)'.*? d='(.*?)'", re.search(r'll-curves">(.*?)</g>', html)[1]
    )


@pytest.mark.parametrize(
    ("curve", "outline"),
    [
        (ll.Curve([0, 5, 10], [0, 10, 5]), "m0 1000 500-1000 500 500"),
        (ll.Curve([0, 4, 10], [8, 3, 3], style="steps"), "m0 200 400 0 0 500 600 0"),
        (ll.Curve([1, 2, 11], [1, np.nan, 1], style="points"), "M100 900h.01"),
        (ll.Curve([0, 1, 2, 3, 4], [5, 5, np.nan, 5, 5]), "m0 500 100 0m200 0 100 0"),
        (ll.Curve([0, 1, 2], [5, 5, np.inf]), "m0 500 100 0"),
        (ll.Curve(5, [0, 1e6]), "m500 1000 0-1010"),
        (ll.Curve([], []), "m0 0"),
        (ll.Curve([], [], style="steps"), "m0 0"),
        (ll.Curve([], [], style="points"), ""),
    ],
)
def test_outline_on_linear_axes(curve, outline):
    assert drawn(curve)[0][1] == outline


@pytest.mark.parametrize(
    ("part", "outlines"),
    [
        (ll.Band([0, 10], [1, 2], 5), ["m0 900 1000-100 0-300-1000 0"]),
        (ll.Band([2, 4]), ["m200 21000 200 0 0-41000-200 0"]),
        (ll.Band([0, 5], 1, [3, 9], steps=True), ["m0 900 500 0 0-800 0 600-500 0"]),
        (
            ll.Band([0, 1, 2, 3, 4], 1, [2, 2, np.nan, 2, 2]),
            ["m0 900 100 0 0-100-100 0m300 100 100 0 0-100-100 0"],
        ),
        (ll.Bars([0, 1, 2], [0, 5]), ["m103 1000 0-500 94 0 0 500"]),
        (ll.Bars([1, 2], [3, np.nan]), ["m60 1000 0-300 80 0 0 300"]),
        (ll.Mark(2, 3, style="guides"), ["m0 700 200 0 0 300", "M200 700h.01"]),
        (ll.Mark(x=2), ["m200 1000 0-1000"]),
        (ll.Mark(y=0), ["m0 1000 1000 0"]),
        (ll.Mark(2, 11, style="guides"), []),
        (ll.Mark(np.nan, 1), []),
    ],
)
def test_outlines_of_the_other_parts(part, outlines):
    assert [outline for _, outline in drawn(part)] == outlines


def test_the_contour_of_a_cone_is_a_circle():
    x, y = np.linspace(0, 10, 81), np.linspace(0, 10, 61)
    cone = ll.Contours(x, y, -np.hypot(x - 4, y[:, None] - 7), levels=[-2])
    area, edge = drawn(cone)
    for _, outline in (area, edge):
        corners = np.array(re.findall(r"-?\d+", outline), int).reshape(-1, 2).cumsum(axis=0)
        assert np.hypot(*(corners - (400, 300)).T) == pytest.approx(200, abs=1.5)


def test_a_rack_draws_each_laser_in_one_state():
    rack = ll.Rack([1, 1, 1, 0, 0, 0, 0], removed=[0, 0, 1, 1, 0, 0, 0])
    pieces = [outline.count("m") for _, outline in drawn(rack, panel=ll.Panel.blank())]
    # Three shine (glow, beam, case), two have failed (case, two strokes), and two were removed.
    assert pieces == [3, 3, 3, 2, 4, 2]


def test_the_backdrop_is_stored_once_and_keeps_its_colour():
    backdrop = ll.Curve([1.23, 4.56], [7, 8], "data")
    panel = ll.Panel("x", "y", xlim=(0, 10), ylim=(0, 10), backdrop=[backdrop])
    frames = make(panels=panel).to_html().partition("application/json")[2]
    assert re.findall(r"stroke='(#\w+)' d='m123 300", frames) == ["#0072B2"]
    assert drawn(ll.Curve([0, 1], 1), panel=panel)[1][0] == "#D55E00"


@pytest.mark.parametrize(
    "parts",
    [
        [],
        [ll.Curve([0, 10], 11)],
        [ll.Curve([0, 10], np.nan)],
        [ll.Curve([-1, 11], 5, style="points")],
        [ll.Curve([0, 10], 5, style="dotted"), ll.Mark(x=3, text="limit")],
        [ll.Bars([1, 2], [0, 0]), ll.Band([0, 10], 11, 12)],
    ],
)
def test_a_setting_that_leaves_a_panel_empty_is_named(parts):
    explorer = make(lambda height: (parts, "") if height == 8 else level(height))
    with pytest.warns(UserWarning) as caught:
        assert "ll-explorer" in explorer.to_html()
    # One setting of the three; the panel; the height.
    assert [re.findall(r"\d+", str(x.message)) for x in caught] == [["1", "3", "0", "8"]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "part", [ll.Curve([-1, 11], 5), ll.Band([-1, 11]), ll.Mark(5, 5, "no fit")]
)
def test_a_part_that_only_crosses_the_panel_fills_it(part):
    assert "ll-explorer" in make(lambda height: ([part], "")).to_html()


def notes(*parts):
    """Return each note's place in per cent, its side and its words."""
    html = make(lambda height: ([ll.Band([0, 10]), *parts], "")).to_html()
    pattern = r"left:(.*?)%;bottom:(.*?)%;--x:(.*?);--y:(.*?);.*?>(.*?)</span>"
    found = re.findall(pattern, re.search(r'll-notes">(.*?)</div>', html)[1])
    return [(*map(float, numbers), unescape(words)) for *numbers, words in found]


@pytest.mark.parametrize(
    ("part", "arrows"),
    [
        (ll.Mark(12, 3, "B10"), [(100, 30, "B10 →")]),
        (ll.Mark(-1, -1), [(0, 0, "↙")]),
        (ll.Mark(y=-2, text="limit"), [(100, 0, "limit ↓")]),
        (ll.Curve([2, 4, 6], [5, 11, 30], style="points"), [(40, 100, "2 more ↑")]),
        (ll.Curve([2, 8], [-5, -1], "spares"), [(80, 0, "spares ↓")]),
        (ll.Curve([-1, 11], 5), []),
        (ll.Curve([2, 8], [5, 15]), []),
        (ll.Curve([2, 8], 15, style="faint"), []),
        (ll.Mark(12, 3, "a region", style="text"), []),
        (ll.Mark(np.nan, 3, "no fit"), []),
    ],
)
def test_an_arrow_at_the_edge_stands_for_what_lies_beyond_it(part, arrows):
    assert [(x, y, words) for x, y, _, _, words in notes(part)] == arrows


@pytest.mark.parametrize(
    ("parts", "sides"),
    [
        ([ll.Mark(5, 5, "free")], [(1, 1)]),
        ([ll.Mark(9.9, 9.9, "corner", side="above right")], [(-1, -1)]),
        ([ll.Mark(5, 5, "one", side="above right")] * 2, [(1, 1), (-1, 1)]),
        ([ll.Curve([0, 10], [0, 10]), ll.Mark(5, 5, "on a line")], [(-1, 1)]),
        ([ll.Curve([0, 10], [0, 10]), ll.Mark(5, 5, "asked", side="above right")], [(1, 1)]),
    ],
)
def test_words_avoid_the_edge_each_other_and_unless_told_the_curves(parts, sides):
    assert [(across, up) for _, _, across, up, _ in notes(*parts)] == sides


def test_the_still_picture_shows_a_band_where_it_lies():
    png = make(lambda height: ([ll.Band([5, 10])], "")).to_png()
    red, _, blue, _ = imread(io.BytesIO(png)).T
    shaded = (blue - red > 0.1).mean(axis=1) > 0.5
    assert not shaded[: len(shaded) // 2].any()
    assert shaded.mean() > 0.4


def dragged(names, stops=(1, 2)):
    panel = ll.Panel("x", "y", xlim=(0, 10), ylim=(0, 10), drag=names)
    controls = {"a": ll.Slider("a", stops), "b": ll.Slider("b", stops), "c": ll.Choice("c", [1, 2])}
    return ll.Explorer(lambda **_: ([], ""), controls=controls, panels=panel, alt="A ring.")


def test_a_weibull_life_is_the_diagonal_of_weibull_paper():
    time = np.array([1, 10, 100])
    fraction = 1 - np.exp(-time / 100)
    paper = ll.Panel("t", "F", xlim=(1, 100), ylim=fraction[::2], xscale="log", yscale="weibull")
    points = ll.Curve(time, fraction, style="points")
    assert drawn(points, panel=paper)[0][1].replace("-0", "0") == (
        "M0 1000h.01M500 500h.01M1000 0h.01"
    )


def test_colours_follow_labels_and_avoid_those_asked_for():
    options = [{"label": "a"}, {"color": 0}, {"label": "a"}, {}, {"style": "faint"}]
    colours = [colour for colour, _ in drawn(*(ll.Curve([0, 1], 1, **o) for o in options))]
    assert colours[0] == colours[2]
    assert len(set(colours)) == 4


def test_the_page_holds_every_setting_last_control_fastest():
    html = ll.Explorer(
        lambda dose, form: ([ll.Mark(1, 1)], f"{dose!r} {form}"),
        controls={"dose": ll.Slider("Dose", [-2e-5, 1e6]), "form": ll.Choice("Form", ["a", None])},
        panels=SQUARE,
        alt="A dot.",
    ).to_html()
    names, pieces, frames, _ = json.loads(re.search(r'application/json">(.*?)</script>', html)[1])
    assert names == [["−2×10⁻⁵", "10⁶"], ["a", "None"]]
    texts = [pieces[frame[0]] for frame in frames]
    assert texts == ["-2e-05 a", "-2e-05 None", "1000000.0 a", "1000000.0 None"]


def test_a_ring_stops_at_each_sliders_values_along_its_own_axis():
    html = ll.Explorer(
        lambda a, b: ([ll.Mark(a, b)], ""),
        controls={"a": ll.Slider("a", [2, 5]), "b": ll.Slider("b", [10, 100])},
        panels=ll.Panel("a", "b", xlim=(0, 10), ylim=(1, 100), yscale="log", drag=("a", "b")),
        alt="A dot.",
    ).to_html()
    *_, drags = json.loads(re.search(r'application/json">(.*?)</script>', html)[1])
    assert drags == [[0, [0, 1], [[0.2, 0.5], [0.5, 1]]]]


def test_jupyter_computes_only_the_opening_setting():
    calls = []
    bundle = make(lambda height: calls.append(height) or level(height))._repr_mimebundle_()
    assert calls == [2]
    assert set(bundle) == {WIDGET, "image/png", "text/plain"}
    assert bundle["text/plain"] == "Explorer at Height = 2\n1/height = 0.5"


@pytest.mark.parametrize("widgets", [None, SimpleNamespace(VBox=object)], ids=["none", "7"])
def test_without_ipywidgets_8_the_still_picture_shows_the_curve(monkeypatch, widgets):
    monkeypatch.setitem(sys.modules, "ipywidgets", widgets)
    bundle = make()._repr_mimebundle_()
    assert WIDGET not in bundle
    pixels = np.rint(255 * imread(io.BytesIO(bundle["image/png"]))[..., :3])
    blue_in_each_row = (pixels == (0x00, 0x72, 0xB2)).all(axis=2).mean(axis=1)
    assert blue_in_each_row.max() > 0.7


def test_in_the_build_an_error_at_any_setting_is_raised_by_the_cell(monkeypatch):
    monkeypatch.setenv(module.STATIC_VARIABLE, "1")
    assert set(make()._repr_mimebundle_()) == {"text/html", "image/png"}
    with pytest.raises(ZeroDivisionError, match="Height = 0"):
        make(values=[0, 2])


@pytest.mark.filterwarnings("error")
def test_the_manuals_examples_run(tmp_path, monkeypatch):
    """At shape 2, B10 is the square root of -ln(0.9), 0.32459, times the scale."""
    manual = (Path(__file__).parents[2] / "book/reference/explorers.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(module.STATIC_VARIABLE, "1")
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert ">B10 = 325 h<" in Path("wear-out.html").read_text()


@pytest.mark.parametrize(
    ("mistake", "culprit"),
    [
        (lambda: ll.Slider("Dose", [1]), "Dose"),
        (lambda: ll.Slider("Dose", [1, 1.0]), "Dose"),
        (lambda: ll.Slider("Dose", [1, 2], start=37), "37"),
        (lambda: ll.Slider("Dose", ["1", "2"]), "Choice"),
        (lambda: ll.Slider("Dose", [1, np.nan]), "nan"),
        (lambda: ll.Choice("Form", "ab"), "Form"),
        (lambda: ll.Panel("x", "y", xlim=(0, 1), ylim=(1, 1)), "ylim"),
        (lambda: ll.Panel("x", "y", xlim=(0, 1), ylim=(0, 1), xscale="log"), "xlim"),
        (lambda: ll.Panel("x", "y", xlim=(0, 1), ylim=(1, 99), yscale="weibull"), "ylim"),
        (lambda: ll.Panel("x", "y", xlim=(0, 1), ylim=(0, 1), backdrop=[1]), "backdrop"),
        (lambda: ll.Curve([1, 2], [1, 2, 3]), "(3,)"),
        (lambda: ll.Curve([1, 2], np.ones((2, 2))), "(2, 2)"),
        (lambda: ll.Curve(1, 1, style="bold"), "bold"),
        (lambda: ll.Band([1, 2], [1, 2, 3], 4), "(3,)"),
        (lambda: ll.Bars([1, 2], [1, 2, 3]), "(3,)"),
        (lambda: ll.Mark(text="B10"), "mark"),
        (lambda: ll.Mark([1, 2], 1), "Curve"),
        (lambda: ll.Mark(1, 1, side="top"), "top"),
        (lambda: ll.Contours([1, 2], [1, 2, 3], np.ones((2, 3)), [1]), "(2, 3)"),
        (lambda: ll.Rack([300, 1200]), "rack"),
        (lambda: make(lambda height: [ll.Curve(1, 1)]), "function"),
        (lambda: make(lambda height: ([ll.Curve(1, 1, panel=7)], "")), "7"),
        (lambda: dragged(("a", "c")), "['a', 'c']"),
        (lambda: dragged(("a", "a")), "['a', 'a']"),
        (lambda: dragged(("a", "b"), stops=(1, 11)), "'a'"),
        (lambda: make(panels=[SQUARE] * 3), "panels"),
        (lambda: make(values=range(1, 10_002)).to_html(), "10001"),
        (lambda: ll.Explorer(level, controls={"height": [1]}, panels=SQUARE, alt=""), "controls"),
    ],
)
def test_a_mistake_is_refused_with_the_name_or_value_at_fault(mistake, culprit):
    with pytest.raises(ll.InputError) as refusal:
        mistake()
    assert culprit in refusal.value.cause
