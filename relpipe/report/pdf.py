"""The report's PDF, printed from its HTML."""

import base64
import contextlib
import io
import os
from importlib.util import find_spec
from pathlib import Path

from relpipe.errors import InputError

_INSTALL = (
    "The PDF was not written, because the Pango library is missing; the HTML report is complete. "
    "On Debian or Ubuntu run 'sudo apt install libpango-1.0-0 libpangoft2-1.0-0 "
    "libharfbuzz-subset0', on Fedora 'sudo dnf install pango', on macOS 'brew install pango'. "
    "To do without a PDF, put 'report: {pdf: false}' in the study."
)


class PangoMissingError(Exception):
    """WeasyPrint cannot load the system library that it sets text with."""


def render_pdf(html: str) -> bytes:
    """Print the page. Nothing outside the page is read, neither file nor URL."""
    # Embedded fonts carry the time at which they were cut, unless this says otherwise.
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PangoMissingError(_INSTALL) from error
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import FatalURLFetchingError, URLFetcher

    fetcher = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    fonts = FontConfiguration()
    try:
        faces = weasyprint.CSS(string=_font_faces(), font_config=fonts, url_fetcher=fetcher)
        page = weasyprint.HTML(string=html, url_fetcher=fetcher)
        content: bytes = page.write_pdf(stylesheets=[faces], font_config=fonts)
    except FatalURLFetchingError as error:
        raise InputError(
            f"report: the PDF may read nothing outside the report ({error}); "
            "embed pictures as data URLs, or use report.logo"
        ) from None
    return content


def _font_faces() -> str:
    """Matplotlib's copy of DejaVu Sans, so that the layout is the same on every system."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return "".join(
        f'@font-face {{font-family: "DejaVu Sans"; font-weight: {weight}; src: url(data:font/ttf;'
        f"base64,{base64.b64encode((folder / name).read_bytes()).decode()})}}"
        for name, weight in (("DejaVuSans.ttf", "normal"), ("DejaVuSans-Bold.ttf", "bold"))
    )
