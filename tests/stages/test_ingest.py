"""The ingest stage in a run: the example in every form, its tables, and its part of the report."""

import csv
import random
import re
import subprocess
import sys
from datetime import datetime, timedelta, timezone

import pytest
import yaml

from relpipe.ingest.intake import take_in
from relpipe.records.history import IngestOutput
from relpipe.study.loader import load_study
from tests.ingest import forms
from tests.support import CONFIGS, ROOT, run_study, write_study

EXAMPLE = CONFIGS / "plant.yaml"
START, FINISH, COST = "Actual start", "Actual finish", "Total act.costs"


@pytest.fixture(scope="module")
def rows():
    with (ROOT / "data" / "geothermal-orders.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.reader(file) if not row[0].startswith("#")]


@pytest.fixture(scope="module")
def histories(tmp_path_factory):
    """The example's histories, with `content` in place of its export."""
    example, path = load_study(EXAMPLE), tmp_path_factory.mktemp("forms") / "orders.xls"
    orders, *others = example.study.history

    def histories(content, **columns):
        path.write_bytes(content)
        changed = orders.model_copy(update={"columns": orders.columns.model_copy(update=columns)})
        files = example.files | {orders.file: {"orders.xls": path}}
        intake = take_in(
            [changed, *others],
            lambda pattern: list(files[pattern].items()),
            example.study.equipment,
            example.study.defaults,
        )
        return {name: history.record() for name, history in intake.histories.items()}

    return histories


@pytest.fixture(scope="module")
def clean(rows, histories):
    found = histories(forms.delimited(rows))
    assert sum(sum(unit.failed) for each in found.values() for unit in each.units) > 300
    return found


def rewritten(rows, captions, change):
    columns = [rows[0].index(caption) for caption in captions]
    body = (
        [change(c) if at in columns and c else c for at, c in enumerate(row)] for row in rows[1:]
    )
    return [rows[0], *body]


def dated(form):
    return (START, FINISH), lambda cell: form(datetime.fromisoformat(cell))


def far_from_home(moment):
    """The same instant, now and then in another offset."""
    at_plant = moment.replace(tzinfo=timezone(timedelta(hours=7)))
    return at_plant.astimezone(timezone(timedelta(hours=-5 if moment.day < 9 else 7))).isoformat()


VALUE_FORMS = {
    "German dates": dated(lambda m: f"{m:%d.%m.%Y %H:%M}"),
    "American dates": dated(
        lambda m: f"{m.month}/{m.day}/{m:%y} {m.hour % 12 or 12}:{m:%M} {'AP'[m.hour >= 12]}M"
    ),
    "named months": dated(lambda m: f"{m:%d}-{m.ctime()[4:7]}-{m:%y %H:%M}"),
    "packed dates": dated(lambda m: f"{m:%Y%m%d %H%M%S}"),
    "serial dates": dated(lambda m: str((m - datetime(1899, 12, 30)) / timedelta(days=1))),
    "mixed offsets": dated(far_from_home),
    "decimal commas": ((COST,), lambda c: f"{float(c):_.2f}".replace(".", ",").replace("_", ".")),
    "grouped with a currency": ((COST,), lambda c: f"USD {float(c):,.2f}"),
    "padded orders": (("Order",), lambda c: c.zfill(12)),
    "padded lower case": (
        ("Order Type", "Object part", "System status"),
        lambda c: f" {c.lower()} ",
    ),
}


@pytest.mark.parametrize("form", forms.FILE_FORMS)
def test_each_file_form_gives_the_examples_histories(rows, histories, clean, form):
    assert histories(forms.FILE_FORMS[form](rows)) == clean


@pytest.mark.parametrize("form", VALUE_FORMS)
def test_each_value_form_gives_the_examples_histories(rows, histories, clean, form):
    assert histories(forms.delimited(rewritten(rows, *VALUE_FORMS[form]), ";")) == clean


def test_dates_and_times_in_columns_of_their_own(rows, histories, clean):
    start, finish = rows[0].index(START), rows[0].index(FINISH)
    timed = [[*rows[0], "From", "To"], *([*r, r[start][11:], r[finish][11:]] for r in rows[1:])]
    content = forms.delimited(rewritten(timed, (START, FINISH), lambda cell: cell[:10]))
    assert histories(content, start=(START, "From"), finish=(FINISH, "To")) == clean


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_rows_does_not_matter(rows, histories, clean, seed):
    shuffled = [rows[0], *random.Random(seed).sample(rows[1:], len(rows) - 1)]
    assert histories(forms.delimited(shuffled)) == clean


def test_overlapping_workbooks_of_shuffled_rows_give_the_same_models_and_intervals(rows, tmp_path):
    example = yaml.load(EXAMPLE.read_text(encoding="utf-8"), yaml.BaseLoader)
    items = {name: example["equipment"][name] for name in ("steam-strainer", "control-valve")}

    def decisions(folder, files):
        study = {"history": [example["history"][0] | {"file": "orders*"}], "equipment": items}
        path = write_study(folder, yaml.safe_dump(study))
        for name, content in files.items():
            (folder / name).write_bytes(content)
        return run_study(path, folder, "optimise").results["equipment"]

    head, body = rows[:1], random.Random(0).sample(rows[1:], len(rows) - 1)
    nightly = {"orders-1": forms.xls(head + body[:900]), "orders-2": forms.xlsx(head + body[600:])}
    expected = decisions(tmp_path / "clean", {"orders": forms.delimited(rows)})
    assert decisions(tmp_path / "nightly", nightly) == expected
    assert all(item["life"]["status"] == "fitted" and item["policy"] for item in expected.values())


def test_a_study_without_a_history_loads_no_numpy_and_has_the_same_keys(tmp_path):
    code = (
        "import sys, pathlib; from tests.support import run_study; "
        "run_study('equipment: {a: {}}', pathlib.Path(sys.argv[1]), 'ingest'); "
        "sys.exit('numpy' in sys.modules or 'pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path], cwd=ROOT).returncode == 0
    items = "equipment: {a: {duty: 0.5, life: {model: never_fails}}, b: {}}"
    bare = run_study(items, tmp_path, "ingest")
    (tmp_path / "b.csv").write_text("age\n1\n")
    source = "{kind: lifetimes, file: b.csv, tag: b, unit: h, columns: {time: age}}"
    full = run_study(f"history: [{source}]\n{items}", tmp_path, "ingest")
    assert bare.history("a") == full.history("a")
    assert bare.results["equipment"]["a"] == full.results["equipment"]["a"]


def test_pareto_ranks_and_accumulates(tmp_path):
    costs = {"e": 1, "b": 6, "c": "", "d": 0, "a": 1}
    lines = (f"{tag},2024-01-01,{cost}\n" for tag, cost in costs.items())
    (tmp_path / "o.csv").write_text("tag,start,cost\n" + "".join(lines))
    source = "{kind: work_orders, file: o.csv, columns: {tag: tag, start: start, cost: cost}}"
    pareto = run_study(f"history: [{source}]", tmp_path, "ingest").output(IngestOutput).pareto
    assert [share.model_dump() for share in pareto.cost] == [
        {"item": "b", "value": 6, "share": 0.75, "running": 0.75},
        {"item": "a", "value": 1, "share": 0.125, "running": 0.875},
        {"item": "e", "value": 1, "share": 0.125, "running": 1},
    ]


def test_the_tables_and_the_report_show_the_rows_as_text(tmp_path):
    text = "=HYPERLINK(1)<script>alert(1)</script>"
    lines = [f"{n},{'ABC'[n % 3]},202{n % 4}-0{n % 9 + 1}-15,{n},{text}\n" for n in range(1, 14)]
    (tmp_path / "o.csv").write_text("id,tag,start,down,text\n" + "".join(lines))
    run = run_study(
        """
        history:
          - kind: work_orders
            file: o.csv
            columns: {id: id, tag: tag, start: start, duration: down, description: text}
        equipment: {A: {duty: 0.4}, B: {}, C: {}}
        bootstrap: {samples: 0}
        report: {detailed_items: 3}
        """,
        tmp_path,
        "html",
    )

    def table(name):
        with run.file(f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    assert {row["description"] for row in table("ledger")} == {f"'{text}"}
    downtime = [(row["item"], row["value"]) for row in table("pareto") if row["by"] == "downtime"]
    assert downtime == [("B", "35.0"), ("A", "30.0"), ("C", "26.0")]
    assert sum(float(row["down_h"]) for row in table("availability_by_year")) == 91
    assert [row["mttr_h"] for row in table("observed")] == ["7.5", "7.0", "6.5"]
    page = run.file("report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    assert len(re.findall('id="rows-item-', page)) == 3
    assert "Of 13 rows, 13 were used" in page
    assert "at a duty of 40%" in page
