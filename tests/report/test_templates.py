"""A study's own templates and logo."""

import io
import re

import pypdf
import pytest

from relpipe.errors import InputError
from relpipe.report.pdf import render_pdf
from tests.support import run_study

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>x()</script></svg>'


def page_with(folder, templates, logo=LOGO):
    for name, text in templates.items():
        (folder / "own" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "own" / name).write_text(text)
    (folder / "logo.svg").write_text(logo)
    run = run_study("report: {templates: own, logo: logo.svg}", folder, "html")
    return run.file("report.html").read_text()


def test_a_template_replaces_or_extends_the_one_of_its_name(tmp_path):
    own = '<p>Approved for {{ study.study.name }}</p>{% include "relpipe/chapters/methods.html" %}'
    page = page_with(tmp_path, {"chapters/methods.html": own, "extra.css": "h1 { color: red }"})
    assert "Approved for test" in page and "Where these numbers came from" in page
    assert "h1 { color: red }" in page
    assert 'src="data:image/svg+xml;base64,' in page and "x()" not in page
    assert "blue }" in page_with(tmp_path, {"extra.css": "h1 { color: blue }"})


def test_a_compiled_template_keeps_nothing_of_the_study_before(tmp_path):
    (tmp_path / "own" / "chapters").mkdir(parents=True)
    (tmp_path / "own" / "chapters" / "methods.html").write_text("Spent: {{ 5|money }}")
    for currency in ("USD", "EUR"):
        study = f"study: {{name: test, currency: {currency}}}\nreport: {{templates: own}}"
        page = run_study(study, tmp_path, "html").file("report.html").read_text()
        assert re.search(rf"Spent: 5[.0]*\s{currency}", page)


def test_own_macros_need_not_define_every_macro(tmp_path):
    assert "What to do" in page_with(tmp_path, {"macros.html": "{% macro own() %}{% endmacro %}"})


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("\n{{ ''.__class__.__mro__ }}", "line 2: access to attribute '__class__'"),
        ("{{ study.parse_file('study.yaml') }}", "unsafe"),
        ("{{ data.read.__self__ }}", "unsafe"),
        ("{% include '../../../pyproject.toml' %}", "pyproject.toml"),
        ("{{ results.nothing }}", "no attribute 'nothing'"),
        ("{% if %}", "chapters/methods.html, line 1"),
    ],
)
def test_a_template_runs_in_the_sandbox_and_its_faults_are_named(tmp_path, template, words):
    with pytest.raises(InputError, match=words):
        page_with(tmp_path, {"chapters/methods.html": template})


def test_a_misspelt_template_or_a_logo_that_is_no_image_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"did you mean 'extra\.css'"):
        page_with(tmp_path / "a", {"extras.css": ""})
    with pytest.raises(InputError, match="not a PNG, JPEG or SVG"):
        page_with(tmp_path / "b", {"extra.css": ""}, logo="text")


@pytest.mark.parametrize(
    "tag",
    ['<img src="{}">', '<link rel="stylesheet" href="{}">', '<link rel="attachment" href="{}">'],
)
def test_the_pdf_step_reads_no_file(tmp_path, pango, tag):
    (tmp_path / "own.svg").write_text(LOGO)
    with pytest.raises(InputError, match="may read nothing outside"):
        render_pdf(tag.format((tmp_path / "own.svg").as_uri()))


def test_a_long_table_repeats_its_header_and_screen_parts_are_left_out(pango):
    rows = "<tr><td>row</td></tr>" * 120 + '<tr class="screen"><td>unprinted</td></tr>'
    html = f"<table><thead><tr><th>Caption</th></tr></thead><tbody>{rows}</tbody></table>"
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(render_pdf(html))).pages]
    assert len(pages) > 1 and all(page.startswith("Caption") for page in pages)
    assert "unprinted" not in "".join(pages)
