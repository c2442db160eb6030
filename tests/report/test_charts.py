"""The charts' own layout and SVG, and what decides whether one is drawn again."""

import re
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

import pytest
from matplotlib.textpath import TextPath

from relpipe.report.charts.kit import RED, Chart, render
from relpipe.report.charts.svg import text_width

LONG = "Main cooling water pump, north"


def bars(lengths, axes):
    axes.barh([0, 1], lengths, color=RED, label="Failures")
    axes.set_yticks([0, 1], ["Fan", LONG])
    axes.legend()


def nodes(draw, tag):
    return ElementTree.fromstring(render(Chart("c", "", draw))).findall(f"{{*}}{tag}")


def test_a_bar_ends_at_the_tick_of_its_value_and_a_long_label_fits():
    draw = partial(bars, [20_000, 40_000])
    texts = {node.text: float(node.get("x")) for node in nodes(draw, "text")}
    drawn = [node.get("d") for node in nodes(draw, "path") if node.get("clip-path")]
    ends = [max(map(float, re.findall(r"[ML](\S+) ", steps))) for steps in drawn]
    assert ends == pytest.approx([texts["20,000"], texts["40,000"]], abs=0.11)
    assert text_width(LONG) < texts[LONG] < texts["0"] and "Failures" in texts


def test_a_point_on_a_log_axis_stands_at_its_tick():
    def draw(axes):
        axes.plot([100], [1], "o", color=RED)
        axes.set(xscale="log", xlim=(1, 1e5))

    (dot,) = [node for node in nodes(draw, "path") if node.get("stroke") == RED]
    (tick,) = [node for node in nodes(draw, "text") if node.text == "100"]
    assert float(dot.get("d")[1:].split()[0]) == pytest.approx(float(tick.get("x")), abs=0.11)


def test_a_band_that_soars_stays_within_what_a_viewer_accepts():
    def draw(axes):
        axes.fill_between([0, 1, 2], 0, [1, 1e200, 1], color=RED)
        axes.set_ylim(0, 2)

    (band,) = [node for node in nodes(draw, "path") if node.get("fill") == RED]
    assert 1000 < max(map(float, re.findall(r"[\d.]+", band.get("d")))) < 32_767


def test_text_is_measured_as_matplotlib_sets_it():
    outline = TextPath((0, 0), LONG, size=7.5).get_extents()
    assert text_width(LONG) == pytest.approx(outline.width, rel=0.03)


def test_a_charts_content_is_all_that_it_draws_or_else_unknown():
    chart = Chart("c", "", partial(bars, [1, 2]))
    assert chart.content() == Chart("c", "reworded", partial(bars, [1, 2])).content() is not None
    assert chart.content() != replace(chart, draw=partial(bars, [1, 3])).content()
    assert chart.content() != replace(chart, height=3).content()
    for opaque in (partial(bars, object()), partial(bars, iter([1, 2])), lambda axes: None):
        assert replace(chart, draw=opaque).content() is None


def test_a_minor_tick_names_the_span_between_two_lines():
    def draw(axes):
        axes.set(xlim=(0, 2), yticks=[])
        axes.set_xticks([0, 1, 2], [])
        axes.set_xticks([0.5, 1.5], ["2026", "2027"], minor=True)

    assert [node.text for node in nodes(draw, "text")] == ["2026", "2027"]
