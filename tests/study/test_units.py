import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relpipe.study.units import parse_duration, parse_positive_duration, parse_unit


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("8 h", 8),
        ("412 d", 9888),
        ("2 weeks", 336),
        ("36 months", 26298),
        ("8 Years", 70128),
        ("90min", 1.5),
        ("1e3 h", 1000),
        ("0 h", 0),
    ],
)
def test_a_duration_is_read_in_hours(text, hours):
    assert parse_duration(text) == hours


@pytest.mark.parametrize("text", ["8", 8, "h", "1,000 h", "-1 d", "3 m", "nan h", "1e999 h", None])
def test_a_doubtful_duration_is_refused(text):
    with pytest.raises(ValueError, match=r"^'"):
        parse_duration(text)


def test_zero_is_refused_where_it_means_nothing():
    with pytest.raises(ValueError, match="more than zero"):
        parse_positive_duration("0 d")


def test_a_unit_may_be_a_multiple():
    assert (parse_unit("d"), parse_unit("1000 h")) == (24, 1000)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(0, 1e12))
def test_any_number_of_days_is_24_times_as_many_hours(days):
    assert parse_duration(f"{days!r} d") == days * 24
