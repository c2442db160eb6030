"""What is computed again, and what is not."""

import os
from functools import partial

import pytest

from relpipe.archive.publish import collect_outputs
from relpipe.pipeline import graph
from relpipe.pipeline.graph import batches
from relpipe.pipeline.software import versions
from relpipe.records.fit import FitOutput
from relpipe.report.charts.kit import render
from relpipe.stages import optimise
from tests.small_plant import add_orders, edit, write_plant
from tests.support import run_study


@pytest.fixture
def first(tmp_path):
    return run_study(write_plant(tmp_path), tmp_path)


def again(folder):
    return run_study(folder / "plant.yaml", folder)


def test_a_comment_or_a_touched_export_recomputes_nothing(first, tmp_path):
    edit(tmp_path / "plant.yaml", "equipment:", "# checked\nequipment:")
    (tmp_path / "orders.csv").touch()
    assert again(tmp_path).ran == set()


def test_a_cost_reruns_that_items_optimum_but_no_fit(first, tmp_path):
    edit(tmp_path / "plant.yaml", "[F-1]}", "[F-1], repair: {cost: 90000}}")
    second = again(tmp_path)
    assert second.ran == {"optimise", "bootstrap", "advise", "decide", "planning", "spending"}
    assert second.graph.item_keys["bootstrap"]["pump"] == first.graph.item_keys["bootstrap"]["pump"]
    assert second.results["equipment"]["fan"] != first.results["equipment"]["fan"]


def test_a_cost_leaves_the_other_items_of_its_batch_uncomputed(first, tmp_path, monkeypatch):
    computed, run_item = [], optimise.run_item
    monkeypatch.setattr(optimise, "run_item", lambda job: computed.append(job.id) or run_item(job))
    edit(tmp_path / "plant.yaml", "[F-1]}", "[F-1], repair: {cost: 90000}}")
    second = again(tmp_path)
    assert computed == ["fan"]
    assert second.results["equipment"]["pump"] == first.results["equipment"]["pump"]


def test_a_changed_export_with_an_older_mtime_is_noticed(first, tmp_path):
    add_orders("9001,PM01,P-1,2024-06-01,Seal", path=tmp_path / "orders.csv")
    os.utime(tmp_path / "orders.csv", (0, 0))
    second = again(tmp_path)
    old, new = (run.results["equipment"] for run in (first, second))
    assert new["pump"]["history"]["failures"] == old["pump"]["history"]["failures"] + 1
    assert second.graph.item_keys["fit"]["fan"] == first.graph.item_keys["fit"]["fan"]


def test_a_new_description_reruns_no_fit_and_no_plan(first, tmp_path):
    edit(tmp_path / "orders.csv", "Broken", "Kaputt")
    assert again(tmp_path).ran == {"ingest"}


def test_new_software_recomputes_everything(first, tmp_path, monkeypatch):
    monkeypatch.setitem(versions(), "scipy", "99")
    assert again(tmp_path).ran == first.ran


def test_another_item_changes_no_other_items_numbers(first, tmp_path):
    study = write_plant(tmp_path / "other")
    edit(study, "equipment:\n", "equipment:\n  a: {life: {shape: 2, scale: 9 d}}\n")
    other = run_study(study, study.parent).results["equipment"]
    assert {name: other[name] for name in ("pump", "fan")} == first.results["equipment"]


def test_a_new_item_changes_one_batch_of_a_fleet():
    fleet = [f"P-{number}" for number in range(2000)]
    before, after = batches(fleet), batches(["new", *fleet])
    assert sorted(name for batch in before for name in batch) == sorted(fleet)
    assert len(before) == len(after) == 8
    assert sum(one != other for one, other in zip(before, after, strict=True)) == 1


def test_only_a_changed_items_charts_are_drawn_again(tmp_path, monkeypatch):
    def charts(run):
        paths = (path for folder in run.graph.folders("charts") for path in folder.rglob("*.svg"))
        return {path.stem: path.read_bytes() for path in paths}

    study = write_plant(tmp_path)
    edit(study, "detailed_items: 0", "detailed_items: 2")
    run_study(study, tmp_path, "charts")
    add_orders("9001,PM01,P-1,2024-06-01,Seal", path=tmp_path / "orders.csv")
    fresh = charts(run_study(study, tmp_path / "fresh", "charts"))
    drawn = []
    monkeypatch.setattr(
        "relpipe.stages.report.charts.render",
        lambda chart: drawn.append(chart.name) or render(chart),
    )
    assert charts(run_study(study, tmp_path, "charts")) == fresh
    assert "item-pump-history" in drawn
    # The fan's advice learns from the pump's failures, and its own fit does not.
    assert [name for name in drawn if "item-fan" in name] == ["item-fan-decision"]


def test_a_fleet_draws_only_the_items_with_pages_and_its_report_is_the_same(tmp_path, monkeypatch):
    def outputs(folder):
        study = write_plant(folder)
        edit(study, "equipment:\n", "equipment:\n  a: {life: {shape: 2, scale: 9 d}}\n")
        run = run_study(study, folder, "html", overrides={"report": {"detailed_items": 1}})
        files = {name: path.read_bytes() for name, (path, _) in shown(run.graph).items()}
        return [run.output(FitOutput, name).ranking for name in ("pump", "fan")], files

    shown = partial(collect_outputs, stages=["results", "charts", "html"])
    ranked, files = outputs(tmp_path / "plant")
    monkeypatch.setattr(graph, "MOST_PLOTTED", 0)
    assert all(ranked) and any("cost" in name for name in files)
    assert outputs(tmp_path / "fleet") == ([[], []], files)
