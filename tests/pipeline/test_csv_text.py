import csv
import subprocess
import sys

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from relpipe.pipeline.csv_text import write_csv

LONG_TABLE = """
import sys
from pathlib import Path
from relpipe.pipeline.csv_text import start_csv
start_csv(Path(sys.argv[1]), {"n": list(range(250_000)), "text": ["=a,b"] * 250_000})()
"""


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.text('a ,"\r\n=-@é', max_size=5), min_size=1, max_size=5))
def test_any_text_comes_back_and_none_starts_a_formula(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    write_csv(path, {"a, b": texts, "n": np.full(len(texts), -1.5)})
    marked = ["'" + t if t.lstrip(" ")[:1] in ("=", "-", "@", "\r") else t for t in texts]
    assert read(path) == [["a, b", "n"], *([text, "-1.5"] for text in marked)]


def test_a_long_table_is_whole_once_waited_for_and_its_error_is_raised(tmp_path):
    def write(path):
        command = [sys.executable, "-c", LONG_TABLE, path]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert write(tmp_path / "long.csv").returncode == 0
    rows = read(tmp_path / "long.csv")
    assert (len(rows), rows[-1]) == (250_001, ["249999", "'=a,b"])
    assert "FileExistsError" in write(tmp_path / "long.csv" / "inside-a-file.csv").stderr
