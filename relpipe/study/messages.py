"""Pydantic's errors, reworded for someone who knows no Python."""

from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from relpipe.study.base import KeyPath, Problem, suggest

_NUMBER = "a plain number, such as 18337.94, with no unit or thousands separator"
_KEYS = "keys and values, such as {key: value}"
_LIST = "a list, such as [a, b]"
_EXPECTED = {
    "float": _NUMBER,
    "finite": _NUMBER,
    "int": "a whole number, with no thousands separator",
    "bool": "true or false",
    "string": "a text",
    "dict": _KEYS,
    "model": _KEYS,
    "mapping": _KEYS,
    "tuple": _LIST,
    "list": _LIST,
    "date": "a date, such as 2024-12-31",
    "datetime": "a date, such as 2024-12-31",
}
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def reword(error: ErrorDetails, annotation: Any, data: Any) -> Problem:
    """The problem behind one error from validating `data` as `annotation`."""
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    path = _path_in(data, error["loc"])
    if kind == "missing":
        key = error["loc"][-1]
        path = _path_in(data, error["loc"][:-1])
        return Problem(path, f"'{key}' is missing" if isinstance(key, str) else "too few entries")
    if kind == "extra_forbidden":
        return Problem(path, unknown_key(str(path[-1]), given, keys_at(annotation, path[:-1])))
    if given is None or given == "":
        return Problem(path, "this is empty; give a value or remove the key")
    if kind in ("value_error", "assertion_error"):
        return Problem(path, str(context["error"]))
    if kind in ("literal_error", "enum", "union_tag_invalid"):
        listed = str(context.get("expected") or context["expected_tags"]).replace(" or ", ", ")
        choices = [choice.strip("'") for choice in listed.split(", ")]
        word = str(context.get("tag", given))
        return Problem(path, f"{_shown(word)} is not a choice here{suggest(word, choices)}")
    if kind == "union_tag_not_found":
        return Problem(path, f"{context['discriminator']} is missing")
    if bound := next((name for name in _BOUNDS if name in context), None):
        return Problem(path, f"{_shown(given)} must be {_BOUNDS[bound]} {context[bound]:g}")
    if kind in ("too_short", "too_long"):
        least = kind == "too_short"
        count = context["min_length" if least else "max_length"]
        return Problem(
            path, f"the number of entries must be at {'least' if least else 'most'} {count}"
        )
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return Problem(path, f"expected {expected}, but found {_shown(given)}")
    return Problem(path, error["msg"])


def unknown_key(key: str, value: Any, keys: list[str]) -> str:
    """The message for a key that its section does not have."""
    if value is None and ":" in key:
        return f"unknown key '{key}'; put a space after the colon"
    if value is None and key[:1].isdigit():
        return f"unknown key '{key}'; a comma ends a value here, so write numbers without commas"
    return f"unknown key '{key}'{suggest(key, keys)}"


def keys_at(annotation: Any, path: KeyPath) -> list[str]:
    """The keys that a study may write at `path` below a value of this type."""
    keys: list[str] = []
    for option in _options(annotation):
        if isinstance(option, type) and issubclass(option, BaseModel):
            fields = {info.alias or name: info for name, info in option.model_fields.items()}
            if not path:
                keys += fields
            elif path[0] in fields:
                keys += keys_at(fields[str(path[0])].annotation, path[1:])
        else:
            for member in get_args(option):
                keys += keys_at(member, path[1:]) + keys_at(member, path) * (not path)
    return list(dict.fromkeys(keys))


def _options(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _options(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from _options(member)
    else:
        yield annotation


def _path_in(data: Any, location: KeyPath) -> KeyPath:
    """The location without the steps that pydantic adds for the members of a union."""
    path: list[str | int] = []
    for step in location:
        in_list = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, dict) and step in data):
            path.append(step)
            data = data[step]
    return tuple(path)


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "keys and values" if isinstance(value, dict) else "a list"
    text = str(value)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
