import pytest

from tests.support import SHARED


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference studies that lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not beside this checkout, in ../shared/data")
    return SHARED
