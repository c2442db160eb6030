"""What the PDF prints, and its text in other scripts."""

import io
import re

import pypdf
import pytest

from relpipe.records.run import PdfOutput
from relpipe.report.charts.kit import Chart, render
from relpipe.report.paper import for_paper
from relpipe.report.pdf import letters_without_font, render_pdf
from tests.support import run_study

PUMP = "مضخة"
SEVEN = "defaults: {repair: {cost: 9000}, preventive: {cost: 1000}}\nequipment:\n" + "".join(
    f"  p{n}: {{life: {{model: weibull, shape: 3, scale: {n}00 d}}}}\n" for n in range(1, 8)
)


def words(html):
    return pypdf.PdfReader(io.BytesIO(render_pdf(html))).pages[0].extract_text().split()


def test_an_arabic_chart_label_is_set_like_the_same_word_in_a_paragraph(pango):
    svg = render(Chart("c", "", lambda axes: axes.set(xlabel=PUMP, xticks=[], yticks=[])))
    figure = f'<figure><div role="img">{svg}</div><figcaption></figcaption></figure>'
    in_a_paragraph = words(f'<p style="font-family: DejaVu Sans">{PUMP}</p>')
    assert words(f'<body style="font-family: DejaVu Sans">{figure}') == in_a_paragraph != []


def test_a_character_without_a_font_is_named_in_a_warning(tmp_path, pango):
    run = run_study('study: {name: t, title: "Pump \\U0010FFF0"}', tmp_path, "pdf")
    (warning,) = run.output(PdfOutput).notices
    assert warning.code == "pdf_font_missing" and "U+10FFF0" in warning.message
    assert run.file("report.pdf").exists()
    with letters_without_font() as boxed:
        render_pdf(f"<p style='font-family: DejaVu Sans'>Pump {PUMP} насос</p>")
    assert not boxed


def test_the_pdf_says_what_it_leaves_out_and_a_key_prints_it_all(tmp_path):
    def pages(study):
        html = run_study(study, tmp_path, "html").file("report.html").read_text("utf-8")
        return html, for_paper(html, len)[0]

    html, brief = pages(SEVEN)
    assert html.count('<h3 id="item-') == 7 and brief.count('<h3 id="item-') == 4
    assert "the pages of 3 more items" in brief and "full_pdf: true" in brief
    assert set(re.findall('href="#([^"]*)"', brief)) <= set(re.findall(' id="([^"]*)"', brief))
    _, whole = pages(SEVEN + "report: {full_pdf: true}")
    assert whole.count('<h3 id="item-') == 7 and "full_pdf" not in whole


@pytest.mark.parametrize(
    "on_screen",
    [
        '<div class="screen"><div>a</div><div class="b">c</div>d</div>',
        "<DIV title='1 > 0' CLASS='wide screen'>a</DIV>",
        "<p class=screen>a<!-- </p> -->b</p>",
        '<div class="screen"><script>x = "</div>"</script>a</div>',
        '<p class="screen"><pre>a</pre></p>',
        '<br class="screen">',
    ],
)
def test_what_is_only_for_the_screen_is_left_out_however_a_template_writes_it(on_screen):
    kept = '<!-- <b class="screen"> --><i class="screens">1 < 2</i>'
    assert for_paper(f"{kept}{on_screen}{kept}", len)[0] == kept * 2
