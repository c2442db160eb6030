"""The HTML report in a real browser, with users' text that looks like markup."""

import csv
import io
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect, sync_playwright

from relpipe.report.pdf import render_pdf
from tests.small_plant import STUDY, edit, write_plant
from tests.support import run_study

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>{{ 7*7 }}"
LABEL = "$x^2$ {0} \\frac 'a' & </text>"
FORMULA = "=cmd|' /C calc'!A0"
UNBROKEN = "W" * 150
GIVEN = "".join(
    f"  g{n}: {{life: {{shape: 2, scale: {scale} d}}}}\n"
    for n, scale in enumerate((900, 90, 9000, 40, 400, 7000, 150, 1200))
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    study = write_plant(folder, STUDY)
    edit(study, "currency: EUR", f'currency: $, title: "{MARKUP}"')
    edit(study, "  pump: {", f'  "../pump \\"A\\"": {{name: "{FORMULA}", ')
    edit(study, "  fan: {", f"{GIVEN}  fan: {{name: '{LABEL.replace(chr(39), chr(39) * 2)}', ")
    edit(study, "g7: {", "g7: {name: '<r>x</r>', ")
    edit(study, "g6: {", f"g6: {{name: {UNBROKEN}, ")
    edit(
        study,
        "detailed_items: 0}",
        "detailed_items: 7}\ndiagram: {blocks: {a: {series: [fan, g0]}}}",
    )
    edit(folder / "orders.csv", "Broken\n1", f"{MARKUP}\n1")
    edit(folder / "orders.csv", "Broken", FORMULA)
    return run_study(study, folder, "html", "workbook")


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, run):
    """The open report. Afterwards it must have asked for nothing, and complained of nothing."""
    page, events = browser.new_page(), []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(str(event)))
    page.on("request", lambda request: events.append(request.url))
    page.goto(run.file("report.html").as_uri())
    yield page
    page.close()
    assert events == [run.file("report.html").as_uri()]


def test_markup_is_shown_as_text(page):
    assert page.title() == page.inner_text("h1") == MARKUP
    assert page.locator("script").count() == 1 and page.locator("img").count() == 0
    assert MARKUP in page.locator("td").all_text_contents()
    assert LABEL in page.locator("h3").all_text_contents()


def test_a_table_sorts_by_value_and_not_by_text(page):
    table = page.locator("main table", has_text="Yearly saving").first
    table.locator("th", has_text="Decided").click()
    cells = table.locator("tbody td:nth-child(3)")
    hours = cells.evaluate_all("all => all.map(cell => Number(cell.dataset.sort))")
    assert hours == sorted(hours) and hours != sorted(hours, key=str)
    table.locator("th", has_text="Decided").click()
    assert float(cells.first.get_attribute("data-sort")) == max(hours)


def test_a_table_filters(page):
    rows = page.locator("main table", has_text="Yearly saving").first.locator("tbody tr:visible")
    box = page.locator("#cycles ~ input.filter").first
    box.fill("G3 assumed")
    assert rows.count() == 1
    box.fill("")
    assert rows.count() == 10


def test_a_long_table_shows_its_first_rows_and_the_filter_finds_any(page):
    rows = "".join(f'<tr data-find="tag{n}x"><td>row {n}</td></tr>' for n in range(300))
    table = f"<div class=table><table><thead><tr><th>Item<tbody>{rows}</table></div>"
    script = page.locator("script").text_content()
    page = page.context.browser.new_page()
    page.set_content(f"{table}<script>{script}</script>")
    shown = page.locator("tbody tr:not([hidden])")
    assert shown.count() == 200
    page.fill("input", "TAG299x")
    assert shown.all_inner_texts() == ["row 299"]
    page.fill("input", "")
    page.click("text=Show all")
    assert shown.count() == 300


def test_every_link_has_one_target_and_an_item_links_to_its_rows(page):
    ids = page.eval_on_selector_all("[id]", "all => all.map(e => e.id)")
    links = page.eval_on_selector_all("a", "all => all.map(e => e.getAttribute('href'))")
    assert len(ids) == len(set(ids))
    assert {link.removeprefix("#") for link in links} <= set(ids)
    page.locator("a[href='#rows-item-fan']").first.click()
    expect(page.locator("#rows-item-fan")).to_be_in_viewport()


def test_it_reads_on_a_phone_without_scripts(browser, run):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 375, "height": 700})
    page.goto(run.file("report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    rows = page.locator(".decision tbody tr")
    assert rows.count() == page.locator(".decision tbody tr:visible").count() > 2
    assert all(row.bounding_box()["width"] <= 375 for row in rows.all())
    assert page.locator("nav a:visible").count() > 5


def test_charts_are_svg_files_whose_labels_stay_text(run):
    charts = [path for folder in run.graph.folders("charts") for path in folder.rglob("*.svg")]
    assert all(re.fullmatch(r"[\w-]+\.svg", path.name) for path in charts)
    assert all(path.parent.name == "charts" for path in charts)
    texts = {text for path in charts for text in ElementTree.parse(path).getroot().itertext()}
    assert any(text.startswith("$x^2$ {0}") for text in texts)


def test_no_cell_of_a_table_or_the_workbook_is_a_formula(run):
    for name in ("plan", "ledger"):
        with run.file(f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            cells = {cell for row in csv.reader(file) for cell in row}
        assert f"'{FORMULA}" in cells and not any(cell.startswith("=") for cell in cells)
    book = openpyxl.load_workbook(run.file("plan.xlsx"))
    assert book.sheetnames[0] == "Plan"
    assert {FORMULA, "<r>x</r>"} <= {cell.value for cell in book["Plan"]["B"]}
    assert book["Due dates"]["A2"].is_date
    with zipfile.ZipFile(run.file("plan.xlsx")) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_the_pdf_has_page_numbers_bookmarks_and_nothing_off_the_page(run, pango):
    reader = pypdf.PdfReader(io.BytesIO(render_pdf(run.file("report.html").read_text("utf-8"))))
    first, second = (page.extract_text() for page in reader.pages[:2])
    assert "What to do" in first and f"Page 1 of {len(reader.pages)}" in first
    assert "Contents" in second
    assert {"What to do", "Equipment"} <= {
        e.title for e in reader.outline[1] if hasattr(e, "title")
    }
    for page in reader.pages:
        starts = []
        page.extract_text(
            visitor_text=lambda text, cm, tm, *_, found=starts: (
                text.strip() and found.append(cm[0] * tm[4] + cm[2] * tm[5] + cm[4])
            )
        )
        assert max(starts) < page.mediabox.width - 40
