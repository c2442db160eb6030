import json
from pathlib import Path

from relpipe.pipeline.software import machine, versions
from tests.small_plant import add_orders, edit, night

CHANGES = Path("reports/small/changes.md")


def sections():
    parts = CHANGES.read_text("utf-8").split("\n## ")[1:]
    return {part.partition("\n")[0]: part for part in reversed(parts)}


def test_the_first_run_has_nothing_to_compare(plant):
    assert "first run" in CHANGES.read_text()


def test_a_new_failure_is_put_down_to_the_data(plant):
    add_orders("<b>9001,PM01,P-1,2024-06-01,Seal")
    night()
    found = sections()
    assert "pump: P-1, 2024-06-01" in found["New failures"]
    assert "order \\<b\\>9001. Cause: data." in found["New failures"]
    assert "pump: was weibull" in found["Changed models"]
    assert "fan" not in found["Changed models"]
    assert "Warnings about the export" not in found
    assert "9001" not in Path("reports/small/report.html").read_text()


def test_a_new_cost_moves_an_interval_and_is_put_down_to_the_study(plant):
    edit("plant.yaml", "[F-1]}", "[F-1], repair: {cost: 90000}}")
    add_orders("9001,PM01,P-1,2024-06-01,Seal")
    night()
    moved = sections()["Changed advice"]
    (line,) = [line for line in moved.splitlines() if line.startswith("- fan")]
    assert line.endswith("Cause: study.")
    assert "fan" not in sections()["Changed models"]


def test_a_changed_result_with_the_same_inputs_is_put_down_to_the_software(plant, monkeypatch):
    from relpipe.stages import advise

    original = advise.run_item

    def corrected(job):
        best = original(job)
        longer = best.advised.model_copy(update={"interval_h": 2 * best.advised.interval_h})
        return best.model_copy(update={"advised": longer})

    monkeypatch.setattr(advise, "run_item", corrected)
    monkeypatch.setitem(versions(), "relpipe", "9.0")
    night()
    assert "Software: relpipe" in sections()["What is different"]
    assert sections()["Changed advice"].count("Cause: software.") == 2


def test_a_new_warning_is_listed(plant):
    add_orders("9001,PM01,X-9,2024-06-01,Unknown tag")
    night()
    assert "X-9" in sections()["New warnings"]


def test_an_export_that_shrinks_is_warned_of(plant):
    lines = Path("orders.csv").read_text().splitlines(keepends=True)
    Path("orders.csv").write_text("".join(lines[:1] + lines[4:]))
    assert "has shrunk" in night()
    assert "has shrunk" in sections()["Warnings about the export"]
    assert sections()["Failures that are no longer counted"].count("- pump") == 3


def test_an_export_that_stands_still_is_warned_of_from_the_next_night(plant):
    add_orders("9001,PM01,P-1,2024-06-01,Seal")
    night()
    assert "stopped advancing" not in night()
    assert CHANGES.read_text().startswith("# No changes")
    assert "order 9001" in sections()["New failures"]
    log = Path("archive/small/runs.log")
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    earlier = (entry | {"time": "2025-01-01T00:00:00+00:00"} for entry in entries)
    log.write_text("".join(json.dumps(entry) + "\n" for entry in earlier))
    assert "stopped advancing" in night()
    assert "2024-06-01" in sections()["Warnings about the export"]


def test_a_damaged_previous_run_does_not_stop_the_next(plant):
    for path in Path("archive/small/objects").iterdir():
        path.unlink()
    add_orders("9001,PM01,P-1,2024-06-01,Seal")
    assert "previous run cannot be compared" in night()


def test_what_sets_the_pdf_is_never_given_as_a_cause(plant, monkeypatch):
    for order in (9001, 9002):
        monkeypatch.setitem(machine(), "fonts", f"the letters of {order}")
        add_orders(f"{order},PM01,P-1,2024-0{order - 8995}-01,Seal")
        night()
    assert "Software" not in sections()["What is different"]
