import platform

import pytest

from relpipe.errors import InputError
from relpipe.pipeline.workspace import Workspace
from relpipe.starter.check import check_study
from relpipe.study.loader import load_study
from tests.small_plant import STUDY, write_plant
from tests.support import snakemake_reads, write_study


@pytest.mark.parametrize(
    ("written", "remedy", "mended"),
    [
        ("{name: a, title: Why?}", "write Why? in quotes, as 'Why?'", "{name: a, title: 'Why?'}"),
        ("{name: a, title: 2024-02-30}", "as '2024-02-30'", "{name: a, title: '2024-02-30'}"),
        ("\n  name: a\n  title: =", "as '='", "\n  name: a\n  title: Why?"),
        ("{name: a,\ttitle: b}", "replace the tab", "{name: a, title: b}"),
        ("{name: &x a, title: &x b}", "a name of its own", "{name: &x a, title: &y b}"),
    ],
)
def test_what_snakemake_refuses_loads_with_a_remedy(tmp_path, written, remedy, mended):
    path = write_study(tmp_path, f"study: {written}")
    (caution,) = load_study(path).cautions()
    assert not snakemake_reads(path) and remedy in caution
    assert caution.startswith(f"{path}:{2 + written.count(chr(10))}: ")
    path = write_study(tmp_path, f"study: {mended}")
    assert snakemake_reads(path) and not list(load_study(path).cautions())


def test_check_names_every_text_to_quote_and_still_passes(tmp_path):
    path = write_plant(tmp_path, STUDY.replace("-1]", "-?]"))
    *_, pump, fan, last = check_study(load_study(path), Workspace(tmp_path / "work"))
    assert "'P-?'" in pump and "'F-?'" in fan and last.endswith("is valid.")


@pytest.mark.parametrize("name", ["aux", "NUL", "com1.plant", "unit: 1", "why?", "unit 1."])
def test_a_name_that_windows_reserves_is_refused_only_there(tmp_path, monkeypatch, name):
    path = write_study(tmp_path, f"study: {{name: '{name}'}}")
    (caution,) = load_study(path).cautions()
    assert "Windows allows no folder" in caution
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    with pytest.raises(InputError, match=r":2: study.name: Windows allows no folder"):
        load_study(path)
    assert not list(load_study(write_study(tmp_path, "study: {name: auxiliary}")).cautions())
