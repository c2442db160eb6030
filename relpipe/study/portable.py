"""What a valid study would stumble on elsewhere: in Snakemake's YAML reader, or on Windows."""

import json
import platform
import re
from collections.abc import Iterator
from functools import cache

import yaml

from relpipe.study.yaml_text import plain_texts

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?", re.I)
_FORBIDDEN = re.compile(r'[<>:"|?*\\\x00-\x1f]|[. ]$')
_SNAKEMAKE = "'relpipe run' reads this, but 'snakemake --configfile' does not"


def on_windows() -> bool:
    """Whether Windows' rules for names apply here."""
    return platform.system() == "Windows"


def windows_name(name: str) -> str:
    """A name as Windows allows it for a file or a folder. Most are allowed as they are."""
    return ("_" if _DEVICE.fullmatch(name) else "") + _FORBIDDEN.sub("_", name)


def name_fault(name: str) -> str | None:
    """Why Windows cannot make the folders of a study with this name."""
    if windows_name(name) == name:
        return None
    return (
        f"Windows allows no folder named '{name}'; choose another, such as '{windows_name(name)}'"
    )


def snakemake_faults(content: bytes) -> Iterator[tuple[int, str]]:
    """The lines of a readable study that Snakemake refuses, each with its remedy.

    Snakemake tries JSON and then PyYAML's Python reader, which is stricter than its C reader and
    also turns texts into dates and numbers.
    """
    text = content.decode("utf-8")
    try:
        json.loads(text)
    except ValueError:
        error = _refusal(text)
    else:
        return
    if error is None:
        return
    refused = cache(lambda value, flow: _refusal(f"[{value}]" if flow else f"key: {value}"))
    faults = [
        (line, f"{_SNAKEMAKE}; write {value} in quotes, as {_quoted(value)}")
        for line, value, flow in plain_texts(content)
        if value != "<<" and "\t" not in value and refused(value, flow)
    ]
    mark = getattr(error, "problem_mark", None)
    line, problem = mark.line + 1 if mark else 1, str(getattr(error, "problem", error))
    if line not in dict(faults) and (mark or not faults):
        if "\\t" in problem:
            remedy = "replace the tab with a space"
        elif "anchor" in str(error):
            remedy = "give each &anchor a name of its own"
        else:
            remedy = "put quotes round the texts in this line"
        faults.append((line, f"{_SNAKEMAKE}; {remedy}"))
    yield from sorted(faults)


def _refusal(text: str) -> Exception | None:
    try:
        yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:
        return error
    return None


def _quoted(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"
