"""A chart for paper: its picture without words, and its labels as HTML on top of it.

WeasyPrint sets the text of an SVG one letter at a time. That is slow, and it leaves Arabic or
Hebrew backwards and unjoined.
"""

import re
from collections.abc import Iterator
from html import escape
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_SVG = "{http://www.w3.org/2000/svg}"
_PAGE_PT, _HALF_PT, _TALLEST_PT = 510, 250, 666
_INHERITED = ("fill", "font-size", "font-weight", "text-anchor")
_MOVE = re.compile(r"translate\((\S+) (\S+)\)")
_TURN = re.compile(r"rotate\((\S+) ")
STYLE = """
.drawn { position: relative; margin: 0 auto; line-height: 0 }
.drawn img { display: block; width: 100% }
.drawn div { position: absolute; width: 800pt; height: 0; white-space: pre }
.drawn .middle { margin-left: -400pt; text-align: center }
.drawn .end { margin-left: -800pt; text-align: right; transform-origin: right }
.drawn .start { transform-origin: left }
"""


def lifted(svg: str, url: str, wide: bool) -> tuple[str, bytes]:
    """The HTML that stands for a chart, and the picture that it expects at `url`."""
    root = ElementTree.fromstring(svg)
    _, _, width, height = map(float, root.attrib["viewBox"].split())
    scale = min((_PAGE_PT if wide else _HALF_PT) / width, _TALLEST_PT / height)
    labels, usual = [], (root.attrib["fill"], float(root.attrib["font-size"]))
    for x, y, node, look in _take_texts(root, 0, 0, {}):
        size = float(look["font-size"])
        # A line without height has its baseline about a third of the font's size lower.
        down, style = y - 0.346 * size, ""
        if turn := _TURN.match(node.get("transform", "")):
            x, down, style = x - 0.346 * size, y, f";transform:rotate({turn[1]}deg)"
        style += f";color:{look['fill']}" * (look["fill"] != usual[0])
        style += f";font-size:{size * scale:.2f}pt" * (size != usual[1])
        style += ";font-weight:bold" * ("font-weight" in look)
        labels.append(
            f'<div class="{look.get("text-anchor", "start")}" style="left:{x / width:.2%};'
            f'top:{down / height:.2%}{style}">{escape(node.text or "")}</div>'
        )
    frame = f"max-width:{width * scale:.1f}pt;font-size:{usual[1] * scale:.2f}pt;color:{usual[0]}"
    html = f'<div class="drawn" style="{frame}"><img src="{url}">{"".join(labels)}</div>'
    return html, ElementTree.tostring(root)


def _take_texts(
    parent: Element, x: float, y: float, look: dict[str, str]
) -> Iterator[tuple[float, float, Element, dict[str, str]]]:
    """Remove each text, and give it with its place on the sheet and the look that it inherits."""
    look = look | {name: parent.attrib[name] for name in _INHERITED if name in parent.attrib}
    if move := _MOVE.match(parent.get("transform", "")):
        x, y = x + float(move[1]), y + float(move[2])
    if parent.tag == f"{_SVG}text":
        yield x + float(parent.get("x", 0)), y + float(parent.get("y", 0)), parent, look
    for node in parent:
        yield from _take_texts(node, x, y, look)
    parent[:] = [node for node in parent if node.tag not in (f"{_SVG}text", f"{_SVG}title")]
