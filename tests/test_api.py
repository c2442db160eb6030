"""The public names say what each of their arguments is."""

import inspect
import re

import pytest

from relpipe import api


def public_callables():
    for name in api.__all__:
        member = getattr(api, name)
        if member is api.NoMaximumError:
            continue
        yield pytest.param(member, id=name)
        if inspect.isclass(member):
            for key, method in inspect.getmembers(member):
                if callable(method) and not key.startswith("_"):
                    yield pytest.param(method, id=f"{name}.{key}")


@pytest.mark.parametrize("member", list(public_callables()))
def test_each_argument_is_named_in_the_docstring(member):
    text = inspect.getdoc(member)
    assert text
    assert not text.startswith(f"{member.__name__}("), "a dataclass without a docstring"
    quoted = re.findall(r"`(\w+)`", text)
    listed = ", ".join(re.findall(r"^([\w, ]+): ", text, re.MULTILINE)).split(", ")
    assert set(inspect.signature(member).parameters) - {"self", *quoted, *listed} == set()
