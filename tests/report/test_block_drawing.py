import itertools
import re
from xml.etree import ElementTree

import pytest

from relpipe.report.charts.block_drawing import FILLS, MOST_HEIGHT, MOST_SHEETS, WIDTH, BlockDrawing
from relpipe.study.diagram import Diagram
from relpipe.study.loader import load_study
from tests.support import CONFIGS

SVG = "{http://www.w3.org/2000/svg}"


def sheets(diagram, title=str, **criticality):
    values = dict.fromkeys(diagram.below(diagram.plant), 0.001) | criticality
    drawing = BlockDrawing(diagram, title, values)
    return [ElementTree.fromstring(svg) for _, svg in drawing.sheets()]


def boxes(element, x=0.0, y=0.0):
    """Each item's box: its title, its fill and its corners on the sheet."""
    dx, dy = map(float, re.findall(r"-?[\d.]+", element.get("transform", "0 0")))
    x, y = x + dx, y + dy
    if (title := element.find(f"{SVG}title")) is not None:
        rect = element.find(f"{SVG}rect")
        corners = (x, y, x + float(rect.get("width")), y + float(rect.get("height")))
        yield title.text, rect.get("fill"), corners
    for group in element.findall(f"{SVG}g"):
        yield from boxes(group, x, y)


def assert_legible(sheet):
    width, height = map(float, sheet.get("viewBox").split()[2:])
    assert width <= WIDTH
    assert height <= MOST_HEIGHT + 24
    corners = [corner for _, _, corner in boxes(sheet)]
    assert all(a >= 0 and b >= 0 and c <= width and d <= height for a, b, c, d in corners)
    for one, other in itertools.combinations(corners, 2):
        assert any(a[2] <= b[0] or a[3] <= b[1] for a, b in ((one, other), (other, one)))


def test_the_example_plant_shows_every_item_on_one_page():
    study = load_study(CONFIGS / "plant.yaml").study
    names = {item: own.name or item for item, own in study.equipment.items()}
    (sheet,) = sheets(study.diagram, lambda name: names.get(name, name), fan=0.2)
    assert_legible(sheet)
    inside = {names[name] for name in study.diagram.below(study.diagram.plant) if name in names}
    assert {title for title, _, _ in boxes(sheet)} == inside


NAMES = [f"10LAC{i:04}AP001" for i in range(2000)]
CHAIN = ["in", *NAMES[:100], "out"]


@pytest.mark.parametrize(
    "blocks",
    [
        {"top": {"series": NAMES}},
        {"top": {"at_least": 1000, "of": NAMES}},
        {"top": {"network": list(itertools.pairwise(CHAIN))}},
        {"top": {"network": [e for n in NAMES[:40] for e in (("in", n), (n, "out"))]}},
        {"top": {"parallel": [f"3 x g{i}" for i in range(20)]}}
        | {f"g{i}": {"series": NAMES[20 * i : 20 * i + 20]} for i in range(20)},
        {"top": {"series": [f"g{i}" for i in range(500)]}}
        | {f"g{i}": {"parallel": NAMES[4 * i : 4 * i + 4]} for i in range(500)},
    ],
    ids=["series", "vote", "long network", "wide network", "long trains", "groups"],
)
def test_a_huge_diagram_fits_a_few_pages_and_shows_what_is_critical(blocks):
    critical = {NAMES[39]: 0.5} | {name: 0.5 for name in blocks if NAMES[39] in str(blocks[name])}
    drawn = sheets(Diagram(blocks=blocks), **critical)
    assert len(drawn) <= MOST_SHEETS
    for sheet in drawn:
        assert_legible(sheet)
    fills = {title: fill for sheet in drawn for title, fill, _ in boxes(sheet)}
    assert fills[NAMES[39]] == FILLS[-1]
    assert {fill for title, fill in fills.items() if title not in critical} == {FILLS[0]}


def test_a_network_flows_from_left_to_right_and_names_stay_text():
    edges = ["in a", "in b", "a c", "b c", "a d", "b e", "c d", "c e", "d out", "e out", "e b"]
    diagram = Diagram(blocks={"bridge": {"network": [edge.split() for edge in edges]}})
    (sheet,) = sheets(diagram, lambda name: f"<b>&{name}\x07")
    assert_legible(sheet)
    left = {title.removeprefix("<b>&"): corners[0] for title, _, corners in boxes(sheet)}
    assert max(left["a"], left["b"]) < left["c"] < min(left["d"], left["e"])
