"""The compiled templates that are kept between runs."""

import sys

import jinja2
import pytest

from relpipe.report.template_cache import template_cache

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets the cache the Linux way")


@pytest.fixture
def render(tmp_path, monkeypatch):
    """A template's text, and whether it had to be compiled."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def render(source):
        compiled = []

        class Counting(jinja2.Environment):
            def compile(self, *given):
                compiled.append(given)
                return super().compile(*given)

        environment = Counting(
            loader=jinja2.DictLoader({"page": source}), bytecode_cache=template_cache()
        )
        return environment.get_template("page").render(), bool(compiled)

    return render


def test_a_template_is_compiled_once_until_it_changes(render):
    assert [render("{{ 1 + 1 }}") for _ in range(2)] == [("2", True), ("2", False)]
    assert render("{{ 1 + 2 }}") == ("3", True)


@pytest.mark.parametrize("kept", [0, 17, 40, -10])
def test_a_damaged_cache_costs_only_time(render, tmp_path, kept):
    render("{{ 1 + 1 }}")
    (file,) = tmp_path.rglob("*.cache")
    file.write_bytes(file.read_bytes()[:kept])
    assert render("{{ 1 + 1 }}") == ("2", True)


def test_a_cache_that_cannot_be_written_costs_only_time(render, tmp_path):
    (tmp_path / "cache").touch()  # a file in the way stops root as well
    assert [render("{{ 1 + 1 }}") for _ in range(2)] == [("2", True)] * 2
