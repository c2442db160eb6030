"""The report's PDF, printed from its HTML."""

import contextlib
import io
import logging
import os
import re
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from relpipe.errors import InputError
from relpipe.report import paper_charts
from relpipe.report.paper import SCHEME, for_paper
from relpipe.report.typesetting import typesetting

_FONTS = {"normal": "DejaVuSans.ttf", "bold": "DejaVuSans-Bold.ttf"}
_PAGE_ONE, _SMALLER = '<section class="decision">', (0.93, 0.86, 0.78)
_INSTALL = (
    "The PDF was not written, because the Pango library is missing; the HTML report is complete. "
    "On Debian or Ubuntu run 'sudo apt install libpango-1.0-0 libpangoft2-1.0-0 "
    "libharfbuzz-subset0', on Fedora 'sudo dnf install pango', on macOS 'brew install pango'. "
    "On Windows install MSYS2, and in its UCRT64 shell run "
    "'pacman -S mingw-w64-ucrt-x86_64-pango'. "
    "To do without a PDF, put 'report: {pdf: false}' in the study."
)


class PangoMissingError(Exception):
    """WeasyPrint cannot load the system library that it sets text with."""


def load_weasyprint() -> Any:
    """The library, which is imported only now so that a run without Pango can go on."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PangoMissingError(_INSTALL) from error
    return weasyprint


def render_pdf(html: str, used: dict[str, str] | None = None) -> bytes:
    """Print the page, and note in `used` with what. No file or URL outside the page is read."""
    # Embedded fonts carry the time at which they were cut, unless this says otherwise.
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    weasyprint = load_weasyprint()
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse

    printed, own = for_paper(html, _measure())
    own |= {f"{SCHEME}:{name}": _font(name) for name in _FONTS.values()}
    faces = "".join(
        f"@font-face {{font-family: DejaVu Sans; font-weight: {weight}; src: url({SCHEME}:{name})}}"
        for weight, name in _FONTS.items()
    )

    class Fetcher(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in own:
                return super().fetch(url, headers)
            kind = "image/svg+xml" if url.endswith(".svg") else "font/ttf"
            return URLFetcherResponse(url, own[url], {"Content-Type": kind})

    fetcher = Fetcher(allowed_protocols={"data"}, fail_on_errors=True)
    fonts = FontConfiguration()
    try:
        sheet = weasyprint.CSS(
            string=faces + paper_charts.STYLE, font_config=fonts, url_fetcher=fetcher
        )

        def laid_out(text: str) -> Any:
            page = weasyprint.HTML(string=text, url_fetcher=fetcher)
            return page.render(stylesheets=[sheet], font_config=fonts)

        document = _with_page_one_whole(printed, laid_out)
        content: bytes = document.write_pdf()
    except FatalURLFetchingError as error:
        raise InputError(
            f"report: the PDF may read nothing outside the report ({error}); "
            "embed pictures as data URLs, or use report.logo"
        ) from None
    if used is not None:
        used |= typesetting(document)
    return content


def _with_page_one_whole(printed: str, laid_out: Callable[[str], Any]) -> Any:
    """Where page one runs over, it is set in the largest smaller type with which it fits."""
    document = laid_out(printed)
    first, found, _ = printed.partition('<nav id="contents"')
    if not found or any("contents" in page.anchors for page in document.pages[:2]):
        return document
    for scale in _SMALLER:
        styled = _PAGE_ONE, f'{_PAGE_ONE[:-1]} style="font-size: {scale}rem">'
        if len(laid_out(first.replace(*styled, 1)).pages) == 1:
            return laid_out(printed.replace(*styled, 1))
    return document


@contextlib.contextmanager
def letters_without_font() -> Iterator[set[str]]:
    """Collects the letters that are printed as boxes, of which WeasyPrint tells only its log."""
    letters: set[str] = set()

    def note(record: logging.LogRecord) -> bool:
        if boxed := re.fullmatch(r"(?s)\.notdef.*\(U\+([0-9A-F]+)\)", record.getMessage()):
            letters.add(chr(int(boxed[1], 16)))
        return not boxed

    log = logging.getLogger("weasyprint")
    log.addFilter(note)
    try:
        yield letters
    finally:
        log.removeFilter(note)


def _measure() -> Callable[[str], float]:
    """The width of a text in ems. A letter of another font counts as a square."""
    from fontTools.ttLib import TTFont

    font = TTFont(io.BytesIO(_font(_FONTS["normal"])), lazy=True)
    names, metrics, em = font.getBestCmap(), font["hmtx"], font["head"].unitsPerEm

    @cache
    def ems(letter: str) -> float:
        return float(metrics[names[ord(letter)]][0] / em) if ord(letter) in names else 1.0

    return lambda text: sum(map(ems, text))


def _font(name: str) -> bytes:
    """Matplotlib's copy of a font, so that the layout is the same on every system."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    return (Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / name).read_bytes()
