import gzip
import json
import shutil
from pathlib import Path

import pytest

from relpipe.archive.audit import differences, restore, verify
from relpipe.archive.lookup import ArchivedRun, find_runs
from relpipe.archive.store import Archive, record_name
from relpipe.errors import InputError, RelpipeError
from relpipe.pipeline.software import versions
from relpipe.pipeline.storage import bytes_hash
from tests.small_plant import add_orders, contents, night
from tests.support import command

REPORT = Path("reports/small")


def manifest():
    return json.loads((REPORT / "manifest.json").read_text())


def faults(target=None, **options):
    (run,) = find_runs(target)
    return "\n".join(verify(run, **options).faults)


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
    del shown["changes.md"]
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
    archive, forged = Archive.of("small"), manifest()
    results = json.loads((REPORT / "results.json").read_text())
    results["equipment"]["pump"]["policy"]["interval_h"] = 1234.5
    content = json.dumps(results).encode()
    forged["outputs"]["results.json"] = bytes_hash(content)
    archive.store(bytes_hash(content), content)
    record = record_name(json.dumps(forged).encode())
    archive.record_path(record).write_text(json.dumps(forged))
    run = ArchivedRun(archive, record)
    assert verify(run, recompute=False).faults == []
    assert "equipment.pump.policy.interval_h was 1234.5" in verify(run).faults[0]
    monkeypatch.setitem(versions(), "numpy", "99")
    assert "equipment.pump.policy.interval_h was 1234.5" in verify(run).faults[0]


def test_other_software_with_the_same_results_verifies(plant, monkeypatch):
    monkeypatch.setitem(versions(), "numpy", "99")
    findings = verify(find_runs(None)[0])
    assert findings.faults == []
    assert any("numpy" in note and "99" in note for note in findings.notes)


def test_a_new_key_is_no_difference_but_a_lost_one_is():
    old = {"a": [1.0, None], "b": 1}
    assert list(differences(old, {"a": [1 + 1e-9, None], "b": 1, "c": 2})) == []
    assert list(differences(old, {"a": [1.0, 2]})) == ["a[1] was null and is now 2", "b is gone"]


def test_an_unknown_run_is_an_input_error(plant):
    with pytest.raises(InputError, match="not an archived run"):
        find_runs("0123456789ab")
