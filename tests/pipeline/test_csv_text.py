import csv

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from relpipe.pipeline.csv_text import write_csv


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


def test_a_long_table_is_whole(tmp_path):
    write_csv(tmp_path / "long.csv", {"n": list(range(50_001)), "text": ["=a,b"] * 50_001})
    rows = read(tmp_path / "long.csv")
    assert (len(rows), rows[-1]) == (50_002, ["50000", "'=a,b"])
