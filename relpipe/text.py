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


def any_formula(joined: str) -> bool:
    """Whether `spreadsheet_text` may change any of some texts that are joined by NUL."""
    if not any(mark in joined for mark in "-=+@\t\r"):
        return False
    return bool(_FORMULA.match(joined) or _FORMULA_AFTER_NUL.search(joined))
