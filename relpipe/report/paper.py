"""The page cut down to what is printed, in the form that WeasyPrint sets fastest."""

import re
from collections.abc import Callable
from html import unescape

from relpipe.report.paper_charts import lifted
from relpipe.report.paper_tables import with_fixed_columns

SCHEME = "relpipe"
_CHART = re.compile(r'(<div role="img"[^>]*>)(<svg.*?</svg>)\s*(?=</div><figcaption>)', re.DOTALL)
_PLACE = re.compile(r'(<figure[^>]*>)?(<div role="img"[^>]*>)<img src="(relpipe:chart-\d+\.svg)">')
_OWN_CHART = re.compile(r"<svg xmlns=[^>]* font-family=\"'DejaVu Sans', Verdana[^>]* fill=")
_LINK = re.compile(r'(<li class="level-\d">)?<a href="#([^"]*)">(.*?)</a>(?(1)</li>)', re.DOTALL)
_RAW = r"<!--.*?-->|<(?P<raw>script|style)(?P<raw_attributes>[^>]*)>.*?</(?P=raw)>"
_TAG = re.compile(
    rf"""(?is){_RAW}|<(?P<closes>/?)(?P<name>[a-z][^\s/>]*)(?P<attributes>(?:[^>"']|"[^"]*"|'[^']*')*+)>"""
)
_ATTRIBUTE = re.compile(r"""([^\s=]+)\s*=\s*("[^"]*"|'[^']*'|\S+)""")
_LONG_WORD = re.compile(r"[^\s&;]{20}(?=[^\s&;]{5})")
_EMPTY_ELEMENTS = {"br", "col", "hr", "img", "input", "link", "meta", "wbr"}


def for_paper(html: str, ems: Callable[[str], float]) -> tuple[str, dict[str, bytes]]:
    """The page without its screen-only parts, and its charts by the URL that stands for each."""
    charts: dict[str, str] = {}
    pictures: dict[str, bytes] = {}

    def set_aside(match: re.Match[str]) -> str:
        url = f"{SCHEME}:chart-{len(charts)}.svg"
        charts[url] = match[2]
        return f'{match[1]}<img src="{url}">'

    def put_back(match: re.Match[str]) -> str:
        figure, frame, url = match.groups("")
        if not _OWN_CHART.match(charts[url]):
            pictures[url] = charts[url].encode()
            return match[0]
        chart, pictures[url] = lifted(charts[url], url, wide=figure != "<figure>")
        return figure + frame + chart

    def followed(link: re.Match[str]) -> str:
        """A link to what is not printed is plain text, and no line of the contents."""
        return link[0] if link[2] in ids else "" if link[1] else link[3]

    page, ids = _printed(_CHART.sub(set_aside, html))
    printed = with_fixed_columns(_LINK.sub(followed, page), ems)
    return _PLACE.sub(put_back, printed), pictures


def _printed(html: str) -> tuple[str, set[str]]:
    """The page without the elements of class `screen`, and the ids that are left in it."""
    kept, ids, in_cell, at = [], set(), False, 0
    while tag := _TAG.search(html, at):
        text, name, closes = html[at : tag.start()], (tag["name"] or "").lower(), tag["closes"]
        # One unbroken word would push its table off the page.
        kept.append(_LONG_WORD.sub("\\g<0>\N{ZERO WIDTH SPACE}", text) if in_cell else text)
        given = _ATTRIBUTE.findall(tag["attributes"] or tag["raw_attributes"] or "")
        attributes = {key.lower(): unescape(value.strip("\"'")) for key, value in given}
        at = tag.end()
        if "screen" not in attributes.get("class", "").split():
            kept.append(tag[0])
            ids.add(attributes.get("id", ""))
            in_cell = not closes if name in ("td", "th") else in_cell
        elif name and name not in _EMPTY_ELEMENTS and not tag[0].endswith("/>"):
            at = _end_of(name, html, at)
    return "".join([*kept, html[at:]]), ids - {""}


def _end_of(name: str, html: str, start: int) -> int:
    """Where the element ends that has just opened. Most of a large page is passed over here."""
    same_name = re.compile(rf"(?is){_RAW}|<(?P<closes>/?){re.escape(name)}(?=[\s>])[^>]*>")
    depth = 1
    for tag in same_name.finditer(html, start):
        if tag["closes"] is None:  # a comment, script or style
            continue
        depth += -1 if tag["closes"] else 1
        if not depth:
            return tag.end()
    return len(html)
