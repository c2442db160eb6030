import gzip
import json
import os
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from relpipe.archive.audit import differences, restore, verify
from relpipe.archive.lookup import ArchivedRun, find_runs
from relpipe.archive.store import Archive, record_name
from relpipe.cli import app
from relpipe.errors import InputError, RelpipeError
from relpipe.pipeline.software import machine, versions
from relpipe.pipeline.storage import bytes_hash
from tests.small_plant import add_orders, contents, edit, night
from tests.support import command

REPORT = Path("reports/small")


def manifest():
    return json.loads((REPORT / "manifest.json").read_text())


def faults(target=None, **options):
    (run,) = find_runs(target)
    return "\n".join(verify(run, **options).faults)


def rewritten(name, content, **software):
    """The latest run with another output, or other versions, and with hashes to match."""
    archive, forged = Archive.of("small"), manifest()
    forged["outputs"][name] = bytes_hash(content)
    forged["versions"] |= software
    archive.store(bytes_hash(content), content)
    record = record_name(json.dumps(forged).encode())
    archive.record_path(record).write_text(json.dumps(forged))
    archive.keep_changes(record, (REPORT / "changes.md").read_bytes())
    return ArchivedRun(archive, record)


def test_an_old_run_is_repeated_from_the_archive_alone(plant):
    old, shown = manifest()["run"], contents(REPORT)
    add_orders("9001,PM01,P-1,2024-06-01,Seal")
    night()
    for path in ("plant.yaml", "orders.csv"):
        Path(path).unlink()
    shutil.rmtree(".relpipe")
    done = command("relpipe", "verify", old, cwd=plant)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert "byte for byte" in done.stdout and "is verified" in done.stdout

    restore(find_runs(old)[0], Path("audit"))
    restored = contents("audit")
    assert shown.items() <= restored.items()
    assert b"9001" not in restored["inputs/orders.csv"] and "study/plant.yaml" in restored
    with pytest.raises(InputError, match="not an empty folder"):
        restore(find_runs(old)[0], Path("audit"))


@pytest.mark.parametrize(
    "target", [None, "small", "plant.yaml", "reports/small", "reports/small/manifest.json"]
)
def test_an_altered_report_is_named(plant, target):
    assert faults(target, recompute=False) == ""
    (REPORT / "report.html").write_text("edited")
    (REPORT / "tables" / "plan.csv").unlink()
    found = faults(target, recompute=False)
    assert "report.html has been altered" in found and "plan.csv is missing" in found


def test_a_tampered_input_is_named_and_fails_the_command(plant):
    stored = Path(f"archive/small/objects/{manifest()['inputs']['orders.csv']}.gz")
    stored.write_bytes(gzip.compress(gzip.decompress(stored.read_bytes()) + b"1,PM01,P-1,x,y\n"))
    done = command("relpipe", "verify", cwd=plant)
    assert done.returncode == 1
    assert "the input orders.csv" in done.stdout and "has been altered" in done.stdout


def test_a_tampered_manifest_is_named(plant):
    (record,) = Path("archive/small/runs").glob("*.json")
    record.write_text(record.read_text().replace('"seed": 0', '"seed": 1'))
    assert "has been altered" in faults()
    (REPORT / "manifest.json").write_text(record.read_text())
    with pytest.raises(RelpipeError, match="matches no run"):
        find_runs("reports/small")


def test_a_forged_result_with_matching_hashes_is_caught_by_recomputing(plant, monkeypatch):
    results = json.loads((REPORT / "results.json").read_text())
    results["equipment"]["pump"]["policy"]["interval_h"] = 1234.5
    run = rewritten("results.json", json.dumps(results).encode())
    assert verify(run, recompute=False).faults == []
    assert "equipment.pump.policy.interval_h was 1234.5" in verify(run).faults[0]
    monkeypatch.setitem(versions(), "matplotlib", "99")
    monkeypatch.setitem(machine(), "processor", "another")
    assert "equipment.pump.policy.interval_h was 1234.5" in verify(run).faults[0]
    monkeypatch.setitem(versions(), "numpy", "99")
    assert "equipment.pump.policy.interval_h was 1234.5" in verify(run).faults[0]
    monkeypatch.setitem(versions(), "relpipe", "99")
    findings = verify(run)
    assert "interval_h was 1234.5" in findings.unrepeated[0] and "intact" in findings.verdict


def test_other_software_with_the_same_results_verifies(plant, monkeypatch):
    monkeypatch.setitem(versions(), "numpy", "99")
    findings = verify(find_runs(None)[0])
    assert findings.faults == []
    assert any("numpy" in note and "99" in note for note in findings.notes)


def test_other_typesetting_excuses_the_pdf_and_nothing_else(plant, pango):
    edit("plant.yaml", "pdf: false", "pdf: true")
    night()
    recorded = manifest()["versions"]
    assert {"fonttools", "pydyf", "zlib", "processor"} <= recorded.keys()
    assert recorded["pango"].startswith("1.") and "DejaVu" in recorded["fonts"]
    assert not recorded["harfbuzz"].startswith("0.")
    assert verify(rewritten("report.pdf", b"%PDF")).faults == ["report.pdf comes out differently"]
    findings = verify(rewritten("report.pdf", b"%PDF", pango="1.44.0"))
    assert (findings.verdict, findings.uncompared) == ("is verified", ["report.pdf"])
    assert "pango 1.44.0 ->" in findings.notes[1] and "other typesetting" in findings.notes[-1]
    forged = rewritten("report.html", b"<p>All is well", pango="1.44.0")
    assert verify(forged).faults == ["report.html comes out differently"]


def test_other_charts_software_excuses_no_table(plant, monkeypatch):
    monkeypatch.setitem(versions(), "matplotlib", "99")
    found = verify(rewritten("tables/plan.csv", b"item\n")).faults
    assert found == ["tables/plan.csv comes out differently"]


@pytest.mark.parametrize("nights", [0, 1])
@pytest.mark.parametrize("where", ["first", "last"])
def test_an_edit_of_the_changes_is_named(plant, nights, where):
    for _ in range(nights):
        night()
    assert faults(recompute=False) == ""
    shown = REPORT / "changes.md"
    text = shown.read_text()
    shown.write_text(text.replace("\n", "\nFine.\n", 1) if where == "first" else text + "Fine.")
    assert faults(recompute=False) == f"{shown} has been altered"
    shown.unlink()
    assert faults(recompute=False) == f"{shown} is missing"


def test_the_same_edit_of_both_copies_of_the_changes_is_named(plant):
    (archived,) = Path("archive/small/runs").glob("*.md")
    for path in (archived, REPORT / "changes.md"):
        edit(path, "first run", "best run")
    assert faults(recompute=False) == f"{archived} has been altered"


@pytest.mark.parametrize("exists", [False, True])
def test_a_failed_restore_leaves_nothing(plant, exists):
    Path(f"archive/small/objects/{manifest()['inputs']['orders.csv']}.gz").unlink()
    if exists:
        Path("audit").mkdir()
    before = set(Path().rglob("*"))
    with pytest.raises(RelpipeError, match="is missing"):
        restore(find_runs(None)[0], Path("audit"))
    assert set(Path().rglob("*")) == before


def test_restore_fills_an_empty_folder(plant):
    Path("audit").mkdir()
    restore(find_runs(None)[0], Path("audit"))
    assert contents(REPORT).items() <= contents("audit").items()
    assert not list(Path("audit").glob(".*"))


def test_a_strict_auditor_is_told_of_other_software_by_a_status_of_its_own(plant, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setitem(versions(), "relpipe", "99")
    assert CliRunner().invoke(app, ["verify", "--strict"]).exit_code == 3


def test_a_new_key_is_no_difference_but_a_lost_one_is():
    old = {"a": [1.0, None], "b": 1}
    assert list(differences(old, {"a": [1 + 1e-9, None], "b": 1, "c": 2})) == []
    assert list(differences(old, {"a": [1.0, 2]})) == ["a[1] was null and is now 2", "b is gone"]


def test_an_unknown_run_is_an_input_error(plant):
    with pytest.raises(InputError, match="not an archived run"):
        find_runs("0123456789ab")
