import errno
import hashlib
import itertools
import json
import os
import shutil
from pathlib import Path

import pytest

from relpipe.archive import swap
from relpipe.archive.publish import publish
from relpipe.archive.store import Archive
from relpipe.errors import InputError, RelpipeError
from relpipe.report.pdf import PangoMissingError
from tests.small_plant import add_orders, computed, contents, edit, night

REPORT = Path("reports/small")
NEW_FAILURE = "9001,PM01,P-1,2024-06-01,Seal"


def is_one_run(folder):
    files = contents(folder)
    manifest = json.loads(files.pop("manifest.json"))
    del files["changes.md"]
    return {k: hashlib.sha256(v).hexdigest() for k, v in files.items()} == manifest["outputs"]


def test_the_manifest_holds_the_hashes_of_study_inputs_and_outputs(plant):
    manifest = json.loads((REPORT / "manifest.json").read_text())
    sha = {
        n: hashlib.sha256(Path(n).read_bytes()).hexdigest() for n in ("plant.yaml", "orders.csv")
    }
    assert manifest["study"]["sha256"] == sha["plant.yaml"]
    assert manifest["inputs"] == {"orders.csv": sha["orders.csv"]}
    assert manifest["seed"] == 0
    assert {"relpipe", "python", "numpy", "scipy"} <= manifest["versions"].keys()
    assert is_one_run(REPORT)
    assert manifest["run"] in (REPORT / "report.html").read_text()


def test_only_distinct_runs_are_archived_and_each_content_once(plant):
    before = contents("archive")
    night()
    assert contents("archive") == before
    edit("plant.yaml", "cost: 10000", "cost: 20000")
    night()
    after = contents("archive")
    assert len(Archive.of("small").entries()) == len(list(Path("archive").rglob("*.json"))) == 2
    assert all(
        after[name] == content for name, content in before.items() if name != "small/runs.log"
    )
    assert len(set(after.values())) == len(after)


def test_the_work_folder_is_pruned_to_the_last_run(plant):
    count = len(contents(".relpipe"))
    add_orders(NEW_FAILURE)
    night()
    assert len(contents(".relpipe")) == count


def test_a_full_disk_at_any_write_leaves_one_whole_report(plant, monkeypatch):
    old = contents(REPORT)
    add_orders(NEW_FAILURE)
    source, plan = computed()
    saved = shutil.copytree("archive", plant.parent / "archive")
    sync = os.fsync
    for allowed in itertools.count():
        budget = iter(range(allowed))

        def filling(descriptor, budget=budget):
            if next(budget, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            sync(descriptor)

        shutil.rmtree("archive")
        shutil.copytree(saved, "archive")
        monkeypatch.setattr(os, "fsync", filling)
        try:
            publish(source, plan)
        except OSError:
            assert is_one_run(REPORT)
            assert [path.name for path in Path("reports").iterdir()] == ["small"]
        else:
            break
    assert allowed > 20
    assert is_one_run(REPORT) and contents(REPORT) != old
    assert "order 9001" in (REPORT / "changes.md").read_text()


def test_without_an_atomic_exchange_an_interrupted_swap_is_undone(plant, monkeypatch):
    monkeypatch.setattr(swap, "_exchange", lambda first, second: False)
    old = contents(REPORT)
    REPORT.rename("reports/.small.old")
    add_orders(NEW_FAILURE)
    run = computed()
    assert contents(REPORT) == old
    publish(*run)
    assert is_one_run(REPORT) and contents(REPORT) != old
    assert [path.name for path in Path("reports").iterdir()] == ["small"]


def test_a_users_own_file_stays_and_a_stale_output_goes(plant):
    (REPORT / "minutes.txt").write_text("agreed")
    (REPORT / "report.pdf").write_text("from another run")
    (REPORT / "results.json").write_text("edited")
    night()
    assert (REPORT / "minutes.txt").read_text() == "agreed"
    (REPORT / "minutes.txt").unlink()
    assert is_one_run(REPORT)


def test_an_altered_work_file_is_not_published(plant):
    (page,) = Path(".relpipe").rglob("report.html")
    page.write_text("edited")
    with pytest.raises(RelpipeError, match="changed or deleted"):
        night()
    night()
    assert is_one_run(REPORT)


def test_another_study_with_the_same_name_is_refused_but_a_renamed_one_is_not(plant):
    shutil.copy("plant.yaml", "other.yaml")
    with pytest.raises(InputError, match=r"belongs to plant\.yaml"):
        night("other.yaml")
    Path("plant.yaml").unlink()
    night("other.yaml")
    assert json.loads((REPORT / "manifest.json").read_text())["study"]["file"] == "other.yaml"


def test_a_missing_pdf_is_tried_again(plant, monkeypatch):
    def missing(html, used):
        raise PangoMissingError("install Pango")

    edit("plant.yaml", "pdf: false", "pdf: true")
    monkeypatch.setattr("relpipe.stages.report.pdf.render_pdf", missing)
    assert "install Pango" in night()
    assert not (REPORT / "report.pdf").exists()
    monkeypatch.setattr("relpipe.stages.report.pdf.render_pdf", lambda html, used: b"%PDF")
    assert "install Pango" not in night()
    assert (REPORT / "report.pdf").exists()
