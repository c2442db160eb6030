import contextlib
import shutil

import pytest

from tests.small_plant import night, write_plant


@pytest.fixture(scope="session")
def first_night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-night")
    write_plant(folder)
    with contextlib.chdir(folder):
        night()
    return folder


@pytest.fixture
def plant(first_night, tmp_path, monkeypatch):
    """The current folder, in which the small plant has been run once."""
    folder = shutil.copytree(first_night, tmp_path / "plant")
    monkeypatch.chdir(folder)
    return folder
