import pytest

from relpipe import display
from relpipe.text import slug, spreadsheet_text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (12345.6, "12,300"),
        (0.012345, "0.0123"),
        (999.7, "1,000"),
        (2.0, "2"),
        (2.001, "2.00"),
        (-1234, "-1,230"),
        (1.323144e16, "1.32e+16"),
        (None, display.NO_VALUE),
    ],
)
def test_a_number_keeps_three_significant_digits(value, text):
    assert display.number(value) == text


def test_only_certainty_reads_as_none_or_all():
    shown = [display.percent(share) for share in (0, 0.001, 0.5, 0.999, 1)]
    assert shown == ["0%", "<1%", "50%", ">99%", "100%"]


def test_durations_money_and_ranges_carry_their_unit():
    assert display.duration(11991.4, "days") == "500 d"
    assert display.duration(8766, "y") == "1 year"
    assert display.money(999_900_000, "IDR") == "1.00 billion IDR"
    assert display.span((8640, 17904), lambda h: display.duration(h, "d")) == "360 to 746 d"
    assert display.span((5e5, 2e6), display.money) == "500,000 to 2 million"
    assert display.span((3, None)) == "3 or more"


def test_slugs_are_safe_and_distinct():
    texts = ["fan", "Fan", "FAN", "../fan", "fan ", "f an", "水泵", "风机", "a" * 300, slug("Fan")]
    slugs = [slug(text) for text in texts]
    assert slugs[0] == "fan"
    assert len(set(slugs)) == len(texts)
    assert all(s.replace("-", "").isalnum() and s.isascii() and len(s) < 50 for s in slugs)


def test_a_cell_that_would_calculate_is_marked_as_text():
    assert [spreadsheet_text(t) for t in ("=1+1", " @x", "a=b")] == ["'=1+1", "' @x", "a=b"]
