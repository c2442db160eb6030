"""Users' text made harmless for a file name, an anchor or a spreadsheet cell."""

import hashlib
import re

_FORMULA = re.compile(r" *[-=+@\t\r]")
_FORMULA_AFTER_NUL = re.compile(rf"\0{_FORMULA.pattern}")
_PLAIN = re.compile(r"[a-z0-9][a-z0-9_-]{0,47}")


def slug(text: str) -> str:
    """A name for a file or an anchor. Different texts get different slugs, even ignoring case."""
    if _PLAIN.fullmatch(text) and "--" not in text:
        return text
    readable = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:36].rstrip("-") or "x"
    return f"{readable}--{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe in front where a spreadsheet would calculate."""
    return f"'{text}" if _FORMULA.match(text) else text


def any_formula(texts: list[str]) -> bool:
    """Whether `spreadsheet_text` may change any of these texts, found in one pass."""
    return bool(_FORMULA_AFTER_NUL.search("\0" + "\0".join(texts)))
