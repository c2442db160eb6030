"""Which software a result came from."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

import relpipe

_LIBRARIES = (
    "charset-normalizer",
    "jinja2",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pydantic",
    "python-calamine",
    "pyyaml",
    "scipy",
    "snakemake",
    "tzdata",
    "weasyprint",
    "xlsxwriter",
)
_SOURCE = {".py", ".html", ".css", ".js", ".svg"}


@cache
def versions() -> dict[str, str]:
    """The versions of relpipe, Python and the libraries, and a hash of relpipe's own source."""
    package = Path(relpipe.__file__).parent
    digest = hashlib.sha256()
    files = {
        p.relative_to(package).as_posix(): p for p in package.rglob("*") if p.suffix in _SOURCE
    }
    for name in sorted(files):
        # The bundle exists only in a wheel, and holds nothing that computes.
        if not name.startswith("bundle/"):
            digest.update(f"{name}\0".encode() + files[name].read_bytes() + b"\0")
    return {
        "relpipe": relpipe.__version__,
        "relpipe_source": digest.hexdigest(),
        "python": platform.python_version(),
        **{name: version(name) for name in _LIBRARIES},
    }
