"""A table that is longer than a sheet."""

import io

from python_calamine import CalamineWorkbook

from relpipe.report import workbook


def test_a_sheet_that_is_cut_short_says_where_the_rest_is(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    tables = [("jobs", {"N": [1, 2, 3]}), ("plan", {"N": [1, 2]})]
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook.render_workbook("Title", tables)))
    *rows, (last,) = book.get_sheet_by_name("Jobs").to_python()
    assert rows == [["N"], [1], [2]] == book.get_sheet_by_name("Plan").to_python()
    assert "All 3 are in tables/jobs.csv" in last
