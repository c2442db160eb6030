"""Users' text as values and comments of a study."""

import json
import re
import textwrap

_PLAIN = re.compile(r"[^\W\d_](?:[\w .()/-]*[\w.)])?")
_RETYPED_BY_YAML = ("true", "false", "yes", "no", "on", "off", "null", "y", "n")


def scalar(text: str) -> str:
    """`text` as YAML that reads back the same."""
    if _PLAIN.fullmatch(text) and text.lower() not in _RETYPED_BY_YAML:
        return text
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)


def printable(text: str) -> str:
    """`text` without what would end a line or a comment."""
    return "".join(c if c.isprintable() else " " for c in text)


def comment(text: str, depth: int, indent: str = "") -> list[str]:
    """`text` as lines of comment."""
    margin = f"{' ' * depth}# {indent}"
    return textwrap.wrap(
        printable(text),
        98,
        initial_indent=margin,
        subsequent_indent=margin + indent,
        break_on_hyphens=False,
    )
