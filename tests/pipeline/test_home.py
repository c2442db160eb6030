"""A service account, whose home cannot be written to."""

from tests.small_plant import STUDY, write_plant
from tests.support import command


def test_a_night_and_its_audit_need_no_home(tmp_path, monkeypatch):
    write_plant(tmp_path, STUDY.replace("pdf: false, ", ""))
    (tmp_path / "home").touch()  # a file in the way stops root as well
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        monkeypatch.delenv(name, raising=False)
    for arguments in (["run", "plant.yaml"], ["verify"]):
        done = command("relpipe", *arguments, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert list(tmp_path.glob(".relpipe/.cache/matplotlib/fontlist*"))
