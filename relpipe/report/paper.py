"""The page cut down to what is printed, in the form that WeasyPrint sets fastest."""

import re
from collections.abc import Callable
from html.parser import HTMLParser

from relpipe.report.paper_charts import lifted
from relpipe.report.paper_tables import with_fixed_columns

SCHEME = "relpipe"
_CHART = re.compile(r'(<div role="img"[^>]*>)(<svg.*?</svg>)\s*(?=</div><figcaption>)', re.DOTALL)
_PLACE = re.compile(r'(<figure[^>]*>)?(<div role="img"[^>]*>)<img src="(relpipe:chart-\d+\.svg)">')
_OWN_CHART = re.compile(r"<svg xmlns=[^>]* font-family=\"'DejaVu Sans', Verdana[^>]* fill=")
_LINK = re.compile(r'(<li class="level-\d">)?<a href="#([^"]*)">(.*?)</a>(?(1)</li>)', re.DOTALL)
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
        return link[0] if link[2] in page.ids else "" if link[1] else link[3]

    page = _Printed()
    page.feed(_CHART.sub(set_aside, html))
    page.close()
    printed = with_fixed_columns(_LINK.sub(followed, "".join(page.kept)), ems)
    return _PLACE.sub(put_back, printed), pictures


class _Printed(HTMLParser):
    """Copies a page but for the elements of class `screen`, and lets long words in cells wrap."""

    def __init__(self) -> None:
        super().__init__(convert_charrefs=False)
        self.kept: list[str] = []
        self.ids: set[str | None] = set()
        self._skipped: list[str] = []
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        on_screen = "screen" in (dict(attrs).get("class") or "").split()
        if self._skipped:
            self._skipped += [tag] * (tag == self._skipped[0])
        elif on_screen and tag not in _EMPTY_ELEMENTS:
            self._skipped = [tag]
        else:
            self.ids.add(dict(attrs).get("id"))
            self._in_cell |= tag in ("td", "th")
            self._keep(self.get_starttag_text() or "")

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._keep(self.get_starttag_text() or "")

    def handle_endtag(self, tag: str) -> None:
        self._keep(f"</{tag}>")
        self._in_cell &= tag not in ("td", "th")
        if self._skipped and tag == self._skipped[-1]:
            self._skipped.pop()

    def handle_data(self, data: str) -> None:
        # One unbroken word would push its table off the page.
        self._keep(_LONG_WORD.sub("\\g<0>\N{ZERO WIDTH SPACE}", data) if self._in_cell else data)

    def handle_entityref(self, name: str) -> None:
        self._keep(f"&{name};")

    def handle_charref(self, name: str) -> None:
        self._keep(f"&#{name};")

    def handle_decl(self, decl: str) -> None:
        self._keep(f"<!{decl}>")

    def _keep(self, text: str) -> None:
        if not self._skipped:
            self.kept.append(text)
