import json

import jsonschema
import pytest
import yaml

from relpipe.errors import InputError
from relpipe.study.loader import load_study
from relpipe.study.schema import schema_text
from relpipe.study.yaml_text import MAX_BYTES
from tests.support import CONFIGS, write_study

HEAD = "relpipe: 1\nstudy: {name: test}\n"


def load(folder, text):
    return load_study(write_study(folder, HEAD + text)).study


def faults(folder, content):
    path = folder / "study.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as caught:
        load_study(path)
    return [line.removeprefix(f"{path}:") for line in str(caught.value).splitlines()]


def test_ids_and_tags_stay_as_typed(tmp_path):
    study = load(tmp_path, "equipment:\n  0010: {tags: [NO, 12:30, 1e6, 1.10, on]}\n  NO:\n")
    assert list(study.equipment) == ["0010", "NO"]
    assert study.equipment["0010"].tags == ("NO", "12:30", "1e6", "1.10", "on")


def test_numbers_are_read_in_decimal_and_scientific_notation(tmp_path):
    item = load(tmp_path, "equipment:\n  a: {repair: {cost: 1e6}, preventive: {cost: 0010}}")
    assert (item.equipment["a"].repair.cost, item.equipment["a"].preventive.cost) == (1e6, 10)


def test_every_fault_is_reported_at_once_with_its_line(tmp_path):
    text = """\
equipment:
  fan:
    repiar: {cost: 5}
    preventive: {interval: 412}
    name: a
    name: b
history:
  - {kind: lifetimes, file: gone.csv, tag: fan, unit: h, columns: {time: t}}
diagram:
  top: plant
  blocks:
    plant: {series: [fann, left]}
    left: {series: [right]}
    right: {parallel: [left, fan]}
bootsrap: {samples: 5}
"""
    found = faults(tmp_path, HEAD + text)
    expected = [
        ("5:", "unknown key 'repiar'; did you mean 'repair'?"),
        ("6:", "'412' has no unit"),
        ("8:", "'name' is given twice, first on line 7"),
        ("10:", "no file matches 'gone.csv'"),
        ("14:", "did you mean 'fan'?"),
        ("1", "left"),
        ("17:", "did you mean 'bootstrap'?"),
    ]
    assert len(found) == len(expected), found
    for line, (start, words) in zip(found, expected, strict=True):
        assert line.startswith(start) and words in line, line


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("equipment: {a: {life: {model: weibul}}}", "did you mean 'weibull'?"),
        ("equipment: {a: {repair: {cost: -1}}}", "must be at least 0"),
        ("equipment: {a: {repair: {cost: .nan}}}", "expected a plain number"),
        ("equipment: {a: {repair: {cost: inf}}}", "expected a plain number"),
        ("equipment: {a: {repair: {cost: 18,000}}}", "write numbers without commas"),
        ("equipment: {a: {repair: {cost:5}}}", "put a space after the colon"),
        ("equipment: {a: {repair: {duration: 3 fortnights}}}", "not a unit of time"),
        ("equipment: {a: {repair: {duration: {model: gamma, shap: 2}}}}", "mean 'shape'?"),
        ("equipment: [a, b]", "expected keys and values"),
        ("history: [{kind: orders}]", "did you mean 'work_orders'?"),
        ("history: [{file: a.csv}]", "'kind' is missing"),
        ("history: [{kind: lifetimes, file: a, tag: a, unit: h, columns: {tme: t}}]", "'time'?"),
        ("report: {pdf: maybe}", "expected true or false"),
        ("report: {pdf: }", "this is empty"),
        ("defaults: {tags: [a]}", "belongs to one item"),
        ("report:\xa0{}\nbootstrap: {}", "non-breaking spaces"),
        ("equipment:\n\ta: {}", "indent with spaces"),
        ("equipment: {a: {}\nreport: {}", "opens on line 3"),
        ("equipment: {a: {tags: [*x]}}", "quotes round a text that starts with *"),
        ("equipment: !!python/object:os.system {}", "starts with !"),
        ("---\nreport: {}", "another document"),
        ("report: {logo: a\x07}", "control character"),
    ],
)
def test_a_fault_says_what_to_write(tmp_path, text, words):
    assert words in "\n".join(faults(tmp_path, HEAD + text))


@pytest.mark.parametrize("name", ["../up", "a/b", "a\\b", ".hidden", "two\nlines"])
def test_a_name_cannot_leave_the_reports_folder(tmp_path, name):
    (fault,) = faults(tmp_path, f"relpipe: 1\nstudy: {{name: {json.dumps(name)}}}")
    assert "cannot name the report's folder" in fault


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (b"", "1: a study starts with"),
        (b"study: {name: a}", "1: 'relpipe' is missing"),
        (b"relpipe: 2\nstudy: {name: a}", "1: relpipe: this relpipe reads study format 1"),
        ((HEAD + "# Kühler").encode("cp1252"), "3: this line is not UTF-8"),
        (HEAD.encode("utf-16"), "1: the file is UTF-16"),
    ],
)
def test_a_file_that_is_no_study(tmp_path, content, start):
    assert faults(tmp_path, content)[0].startswith(start)


def test_a_mark_and_windows_line_ends_are_read(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_bytes((HEAD + "equipment: {Kühler: {}}\n").replace("\n", "\r\n").encode("utf-8-sig"))
    assert list(load_study(path).study.equipment) == ["Kühler"]


def test_size_nesting_and_aliases_are_bounded(tmp_path):
    assert "at most 20 MB" in faults(tmp_path, b"#" * (MAX_BYTES + 1))[0]
    assert "nest at most 40" in faults(tmp_path, "a: " + "[" * 5000 + "]" * 5000)[0]
    chain = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))
    assert "nest at most 40" in faults(tmp_path, chain)[0]
    bomb = "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(12))
    assert "at most 1,000,000 values" in faults(tmp_path, bomb)[0]


def test_defaults_merge_key_by_key(tmp_path):
    study = load(
        tmp_path,
        """\
defaults:
  life: {model: weibull, shape: 2}
  repair: {cost: 100, duration: 2 d}
  preventive: &planned {cost: 10, interval: 1 year}
equipment:
  a: {life: {scale: 5 d}, repair: {cost_ratio: 4}, preventive: {<<: *planned, cost: 20}}
  b: {life: {model: exponential, mean: 1 h}, preventive: {interval: null}}
""",
    )
    a, b = study.equipment.values()
    assert (a.life.shape, a.life.scale) == (2, 120)
    assert (a.repair.cost, a.repair.cost_ratio, a.repair.duration) == (None, 4, 48)
    assert (a.preventive.cost, a.preventive.interval) == (20, 8766)
    assert (b.life.shape, b.preventive.cost, b.preventive.interval) == (None, 10, None)


def test_a_fault_in_the_defaults_is_reported_there_once(tmp_path):
    text = "defaults:\n  repair: {duration: 8}\nequipment: {a: {}, b: {}, c: {}}"
    (fault,) = faults(tmp_path, HEAD + text)
    assert fault.startswith("4: defaults.repair.duration: '8' has no unit")


def test_overrides_are_merged_and_checked(tmp_path):
    path = write_study(tmp_path, "bootstrap: {samples: 500, confidence: 0.9}")
    bootstrap = load_study(path, {"bootstrap": {"samples": 0}}).study.bootstrap
    assert (bootstrap.samples, bootstrap.confidence) == (0, 0.9)
    with pytest.raises(InputError, match="did you mean 'samples'"):
        load_study(path, {"bootstrap": {"sample": 0}})


def test_files_are_found_beside_the_study(tmp_path):
    folder = tmp_path / "a [b]"
    folder.mkdir()
    for name in ("2.csv", "1.csv", "~$1.csv", "x[1].txt"):
        (folder / name).touch()
    sources = ", ".join(
        f"{{kind: lifetimes, file: '{file}', tag: a, unit: h, columns: {{time: t}}}}"
        for file in ("*.csv", "x[1].txt", "..\\a [b]\\1.csv".replace("[b]", "*"))
    )
    files = load_study(write_study(folder, f"history: [{sources}]")).files
    assert [list(found) for found in files.values()] == [
        ["1.csv", "2.csv"],
        ["x[1].txt"],
        ["../a [b]/1.csv"],
    ]


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_each_shipped_study_and_refuses_a_misspelt_key(path):
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    study = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
    assert [f"{e.json_path}: {e.message[:200]}" for e in validator.iter_errors(study)] == []
    assert not validator.is_valid(study | {"bootstrap": {"sampels": 1}})
