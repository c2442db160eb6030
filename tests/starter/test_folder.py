import re

import pytest
import yaml

from relpipe.errors import InputError
from relpipe.pipeline import packaged
from relpipe.starter.folder import initialise
from relpipe.study.loader import load_study
from tests.ingest import forms
from tests.support import run_study

SAP = [
    [
        "Order",
        "Order Type",
        "Description",
        "Equipment",
        "Description",
        "Bas. start date",
        "Basic fin. date",
        "Actual start",
        "Actual finish",
        "Total act.costs",
        "System status",
    ],
    ["41", "PM02", "Leak", "0010", "Pump", "14.01.2024", "15.01.2024", "", "", "1.200,50", "TECO"],
    ["42", "PM02", "Leak", "10", "Pump", "14.03.2024", "15.03.2024", "14.03.2024", "", "8", "TECO"],
    ["43", "ZM01", "a: #b\nc", "NO", "Fan", "14.05.2024", "15.05.2024", "", "", "0", "REL NCMP"],
]


def draft(tmp_path, content, name="export.xls"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    initialise(tmp_path / "my plant", tmp_path / name)
    path = tmp_path / "my plant" / "plant.yaml"
    return path, path.read_text(encoding="utf-8")


def source_of(text):
    return yaml.load(text, yaml.BaseLoader)["history"][0]


def test_the_draft_lists_types_and_tags_and_is_refused_until_they_are_classified(tmp_path):
    path, text = draft(tmp_path, forms.delimited(SAP, ";", above="Orders of plant 1000\n"))
    assert re.search(r"#   PM02 +2 rows, such as 'Leak'", text)
    assert re.search(r'#   "0010": \{\} +# 2 rows', text)
    with pytest.raises(InputError, match=r"plant\.yaml:\d+: .*Order Type.*never guesses"):
        load_study(path)

    classified = text.replace("failure: {Order Type: []}", "failure: {Order Type: [PM02]}")
    for study in (classified, re.sub(r"(?m)^# (?=equipment:|defaults:|  )", "", classified)):
        path.write_text(study, encoding="utf-8")
        equipment = run_study(path, path.parent, "ingest").results["equipment"]
        assert {k: item["history"]["failures"] for k, item in equipment.items()} == {
            "0010": 2,
            "NO": 0,
        }


@pytest.mark.parametrize(
    ("content", "columns", "kind"),
    [
        (
            forms.xlsx(SAP),
            {"id": "Order", "tag": "Equipment", "start": "Bas. start date"}
            | {
                "finish": "Basic fin. date",
                "cost": "Total act.costs",
                "description": "Description #1",
            },
            "Order Type",
        ),
        (
            "Notification;Functional Loc.;Equipment;Malfunct. start;Start Malfn (T);Malfunct.end;"
            "Malfunction end;Notifictn type\n1;U1-P1;;25.01.2024;08:00:00;25.01.2024;24:00:00;M2\n",
            {"id": "Notification", "tag": "Functional Loc."}
            | {"start": ["Malfunct. start", "Start Malfn (T)"]}
            | {"finish": ["Malfunct.end", "Malfunction end"]},
            "Notifictn type",
        ),
        (
            "AUFNR|AUART|EQUNR|GSTRI|GLTRI\n1|PM01|7|20240105|20240106\n",
            {"id": "AUFNR", "tag": "EQUNR", "start": "GSTRI", "finish": "GLTRI"},
            "AUART",
        ),
        (
            forms.web_page(
                [
                    [
                        "WONUM",
                        "LOCATION",
                        "ASSETNUM",
                        "STATUS",
                        "WORKTYPE",
                        "REPORTDATE",
                        "ACTFINISH",
                    ],
                    ["1", "BR430", "11430", "CLOSE", "CM", "3/25/24 2:00 PM", "3/26/24 9:00 AM"],
                ]
            ),
            {"id": "WONUM", "tag": "ASSETNUM", "start": "REPORTDATE", "finish": "ACTFINISH"},
            "WORKTYPE",
        ),
    ],
    ids=["SAP orders", "SAP notifications", "SAP field names", "Maximo"],
)
def test_columns_are_recognised(tmp_path, content, columns, kind):
    source = source_of(draft(tmp_path, content)[1])
    assert (source["columns"], source["failure"]) == (columns, {kind: []})


def test_whatever_is_not_recognised_is_left_to_the_user(tmp_path):
    path, text = draft(
        tmp_path, "Nomor;Objek;Tanggal;Cost\n40001;P1;01/02/2024;8.000\n", "a [1].csv"
    )
    assert source_of(text)["columns"] == {"start": "Tanggal", "cost": "Cost"}
    assert all(f"# {key}:" in text for key in ("tag", "date_order", "decimal"))
    assert "Objek ('P1')" in text
    with pytest.raises(InputError, match="say whose rows these are"):
        load_study(path)


def test_an_export_that_cannot_be_used_leaves_nothing_behind(tmp_path):
    with pytest.raises(InputError, match="no column holds dates"):
        draft(tmp_path, "pump,maker\nP1,Acme\n")
    with pytest.raises(InputError, match=r"missing\.csv cannot be read"):
        initialise(tmp_path / "my plant", tmp_path / "missing.csv")
    assert not (tmp_path / "my plant").exists()


def test_an_export_inside_the_folder_is_not_copied(tmp_path):
    (tmp_path / "orders.csv").write_bytes(forms.delimited(SAP))
    initialise(tmp_path, tmp_path / "orders.csv")
    assert source_of((tmp_path / "plant.yaml").read_text(encoding="utf-8"))["file"] == "orders.csv"
    assert not (tmp_path / "data").exists()


def test_without_an_export_the_example_is_written_with_its_inputs(tmp_path):
    written = initialise(tmp_path, None)
    assert set(written) == {path for path in tmp_path.rglob("*") if path.is_file()}
    copy, example = load_study(tmp_path / "plant.yaml"), load_study(packaged.EXAMPLE)
    assert copy.study.equipment == example.study.equipment
    assert all(path in written for found in copy.files.values() for path in found.values())
    link = (tmp_path / "plant.yaml").read_text(encoding="utf-8").splitlines()[0]
    assert tmp_path / link.removeprefix("# yaml-language-server: $schema=") in written
    assert initialise(tmp_path, None) == []


@pytest.mark.parametrize("name", ["plant.yaml", "Snakefile", "data/geothermal-orders.csv"])
def test_no_file_is_ever_overwritten(tmp_path, name):
    (tmp_path / "data").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"already has {name}"):
        initialise(tmp_path, None)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]
