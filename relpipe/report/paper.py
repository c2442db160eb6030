"""The page cut down to what is printed, which halves the time that WeasyPrint takes."""

import re
from html.parser import HTMLParser

SCHEME = "relpipe"
_CHART = re.compile(r'(<div role="img"[^>]*>)(<svg.*?</svg>)\s*(?=</div><figcaption>)', re.DOTALL)
_LONG_WORD = re.compile(r"[^\s&;]{20}(?=[^\s&;]{5})")
_EMPTY_ELEMENTS = {"br", "col", "hr", "img", "input", "link", "meta", "wbr"}


def for_paper(html: str) -> tuple[str, dict[str, bytes]]:
    """The page without its screen-only parts, and its charts by the URL that stands for each."""
    charts: dict[str, bytes] = {}

    def lift(match: re.Match[str]) -> str:
        url = f"{SCHEME}:chart-{len(charts)}.svg"
        charts[url] = match[2].encode()
        return f'{match[1]}<img src="{url}">'

    page = _Printed()
    page.feed(_CHART.sub(lift, html))
    page.close()
    return "".join(page.kept), charts


class _Printed(HTMLParser):
    """Copies a page but for the elements of class `screen`, and lets long words in cells wrap."""

    def __init__(self) -> None:
        super().__init__(convert_charrefs=False)
        self.kept: list[str] = []
        self._skipped: list[str] = []
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        on_screen = "screen" in (dict(attrs).get("class") or "").split()
        if self._skipped:
            self._skipped += [tag] * (tag == self._skipped[0])
        elif on_screen and tag not in _EMPTY_ELEMENTS:
            self._skipped = [tag]
        else:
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
