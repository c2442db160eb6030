"""Matplotlib's SVG made lean: a report holds a hundred charts, and WeasyPrint pays by the node."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_SVG = "http://www.w3.org/2000/svg"
_LINK = "{http://www.w3.org/1999/xlink}href"
_UNSEEN_DIGITS = re.compile(r"(\.\d\d)\d+")
_FONTS = "'DejaVu Sans', Verdana, sans-serif"


def lean(svg: str) -> str:
    """The same picture, with no style sheet or group id that would leak into a shared page."""
    root = ElementTree.fromstring(svg[svg.index("<svg") :])
    root[:] = _children(root)
    root.tag = "svg"
    root.attrib |= {"xmlns": _SVG, "stroke-linejoin": "round", "font-family": _FONTS}
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _children(parent: Element) -> list[Element]:
    kept: list[Element] = []
    parent.text = parent.text if not len(parent) else None
    for node in parent:
        node.tag, node.tail = node.tag.rpartition("}")[2], None
        _attributes(node)
        node[:] = _children(node)
        if node.tag == "style" or (node.tag in ("g", "defs") and not len(node)):
            continue
        if node.tag == "g" and not node.attrib:
            for child in node:
                _append(kept, child)
        else:
            _append(kept, node)
    return kept


def _attributes(node: Element) -> None:
    if node.tag == "g":
        node.attrib.pop("id", None)
    if _LINK in node.attrib:
        node.set("href", node.attrib.pop(_LINK))
    for declaration in filter(str.strip, node.attrib.pop("style", "").split(";")):
        name, _, value = (part.strip() for part in declaration.partition(":"))
        if name != "font-family":
            node.set(name, value)
    if node.get("transform", "").startswith("rotate(-0 "):
        del node.attrib["transform"]
    for name in {"d", "x", "y"} & node.attrib.keys():
        node.set(name, _UNSEEN_DIGITS.sub(r"\1", " ".join(node.attrib[name].split())))


def _append(kept: list[Element], node: Element) -> None:
    """Lines of one style that follow each other, such as the grid's, become one path."""
    last = kept[-1] if kept else None
    lines = node.tag == "path" and node.get("fill") == "none" and "d" in node.attrib
    if lines and last is not None and last.attrib | {"d": ""} == node.attrib | {"d": ""}:
        last.set("d", f"{last.get('d', '')} {node.get('d')}")
    else:
        kept.append(node)
