"""The libraries and fonts that shape the PDF's bytes and nothing else."""

import hashlib
from importlib.metadata import version
from itertools import count
from typing import Any

from relpipe.records.run import PDF_PACKAGES


def typesetting(document: Any) -> dict[str, str]:
    """What WeasyPrint has printed a document with. A system font fills in for missing letters."""
    from weasyprint.text import ffi

    pango = ffi.pango.pango_version()
    return {
        **{name: version(name) for name in PDF_PACKAGES},
        "pango": f"{pango // 10_000}.{pango // 100 % 100}.{pango % 100}",
        "harfbuzz": _harfbuzz(ffi.harfbuzz) + ("" if ffi.harfbuzz_subset else " without subset"),
        "fonts": ", ".join(sorted({_font(font) for font in document.fonts.values()})),
    }


def _harfbuzz(library: Any) -> str:
    """WeasyPrint can only ask whether HarfBuzz is at least some version."""
    found = [0, 0, 0]
    for place in range(3):
        asked = ([*found[:place], number + 1, 0, 0][:3] for number in count())
        found[place] = next(n for n, v in enumerate(asked) if not library.hb_version_atleast(*v))
    return ".".join(map(str, found))


def _font(font: Any) -> str:
    """A font's family, and a hash of what the PDF embeds of it."""
    return f"{font.family} {hashlib.sha256(font.file_content).hexdigest()[:8]}"
