"""What Windows refuses, brought about by injecting its errors."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest

from relpipe.archive import swap
from relpipe.archive.audit import verify
from relpipe.archive.lookup import find_runs
from relpipe.archive.store import Archive
from relpipe.pipeline import storage
from tests.small_plant import add_orders, contents, edit, night

REPORT, BESIDE = Path("reports/small"), Path("reports/small (new)")


@pytest.fixture
def held(plant, monkeypatch):
    """How many more times each folder refuses to be renamed. A new order has come in."""
    refusals, replace = {}, Path.replace

    def refusing(source, target):
        if refusals.get(source.name, 0):
            refusals[source.name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(swap, "_exchange", lambda first, second: False)
    monkeypatch.setattr(storage, "PAUSES_S", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", refusing)
    add_orders("9001,PM01,P-1,2024-06-01,Seal")
    return refusals


def folders():
    return sorted(path.name for path in Path("reports").iterdir())


def test_a_folder_that_is_held_for_a_moment_is_replaced(held):
    held["small"] = 3
    assert "Warning" not in night()
    assert folders() == ["small"] and "order 9001" in (REPORT / "changes.md").read_text()


def test_an_open_workbook_sends_the_run_beside_its_folder_until_it_is_closed(held):
    (REPORT / "tables" / "~$plan.csv").touch()
    old, held["small"] = contents(REPORT), 1000
    summary = night()
    assert f"Warning: {REPORT} could not be replaced" in summary
    assert summary.endswith(str(BESIDE / "report.html")) and contents(REPORT) == old
    (run,) = find_runs("small")
    assert run.report == BESIDE and verify(run, recompute=False).faults == []

    held[BESIDE.name] = 1000
    add_orders("9002,PM01,P-1,2024-09-01,Seal")
    assert "This run is in reports/small (new 2)" in night()

    held.clear()
    assert "Warning" not in night()
    assert folders() == ["small"] and "order 9002" in (REPORT / "changes.md").read_text()
    assert verify(find_runs("small")[0], recompute=False).faults == []


def test_a_users_own_file_that_is_locked_is_not_lost(held, monkeypatch):
    (REPORT / "notes.xlsx").write_text("agreed")
    copy = shutil.copyfile

    def locked(source, target, **options):
        if Path(source).name == "notes.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return copy(source, target, **options)

    monkeypatch.setattr(shutil, "copyfile", locked)
    assert f"This run is in {BESIDE}" in night()
    assert (REPORT / "notes.xlsx").read_text() == "agreed"


def test_a_study_on_another_drive_is_logged_by_its_whole_path(held, monkeypatch):
    def other_drive(path, start=None):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", other_drive)
        night()
    assert Archive.of("small").entries()[-1].study_file == Path("plant.yaml").absolute().as_posix()


def test_a_fault_after_the_report_is_replaced_is_not_told_as_a_failed_run(held, monkeypatch):
    def refused(archive, entry):
        raise PermissionError(errno.EACCES, "Access is denied", "runs.log")

    with monkeypatch.context() as patch:
        patch.setattr(Archive, "log", refused)
        assert "Warning: the report is new" in night()
    night()
    assert verify(find_runs("small")[0], recompute=False).faults == []


def test_a_name_that_windows_reserves_still_runs_elsewhere(plant):
    edit("plant.yaml", "name: small", "name: aux")
    night()
    assert json.loads(Path("reports/aux/results.json").read_text())["study"]["name"] == "aux"
