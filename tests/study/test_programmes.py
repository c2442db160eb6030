import pytest

from relpipe.errors import InputError
from relpipe.study.loader import load_study
from tests.support import write_study


def loaded(folder, keys):
    text = f"equipment: {{pump: {{}}}}\nprogrammes: {{horizon: 3 years, {keys}}}"
    return load_study(write_study(folder, text)).study.programmes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("search: false", "list programmes under 'compare'"),
        ("search: maybe", "write true, false, or a mapping"),
        ("search: {months: [Apirl]}", "did you mean 'April'?"),
        ("search: true, step: 1 d", "more than 600 steps"),
        ("search: true, step: 4 years", "shorter than one step"),
        ("search: true, shutdown: {first: 1 d, each_further: 2 d}", "cannot be longer than first"),
        ("search: true, compare: {best: {technique: cbm}}", "names the search's result"),
        ("compare: {x: {}}", "either 'technique' or 'at'"),
        ("compare: {x: {technique: rcm}}", "needs 'lead_interval'"),
        ("compare: {x: {technique: rcm, lead_interval: 1 d}}", "shorter than one step"),
        ("compare: {x: {technique: rbm}}", "needs 'high_risk'"),
        ("compare: {x: {technique: rbm, high_risk: [pmup]}}", "did you mean 'pump'?"),
        ("compare: {x: {technique: cbm, lead_interval: 1 year}}", "has no effect"),
        ("compare: {x: {at: {pmup: [1 year]}}}", "did you mean 'pump'?"),
        ("compare: {x: {at: {pump: [4 years]}}}", "beyond the horizon"),
        ("compare: {x: {at: {pump: [1 year, 12 months]}}}", "listed twice"),
    ],
)
def test_a_faulty_section_is_explained(tmp_path, keys, message):
    with pytest.raises(InputError) as caught:
        loaded(tmp_path, keys)
    assert message in str(caught.value)


def test_months_may_be_names_or_numbers(tmp_path):
    section = loaded(tmp_path, "starts_in: JULY, search: {months: [apr, October, 3, 09]}")
    assert (section.starts_in, section.search.months) == (7, (4, 10, 3, 9))
