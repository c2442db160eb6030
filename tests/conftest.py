import os
import shutil

import pytest

from tests.support import SHARED


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference studies that lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        _lacking("the public data, in ../shared/data,")
    return SHARED


def _lacking(what):
    """Skip for want of something, except in CI, which must have it all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def has_pango():
    try:
        import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


@pytest.fixture(scope="session")
def pango(has_pango):
    if not has_pango:
        _lacking("Pango")


@pytest.fixture(scope="session")
def chromium():
    """The path of the system's browser."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or _lacking("Chromium")
