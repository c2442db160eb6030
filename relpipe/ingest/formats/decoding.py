"""From bytes to lines of text."""

import codecs
import io
import re
from pathlib import Path

from relpipe.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 16
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_lines(path: Path, name: str, encoding: str | None) -> list[str]:
    """The file's lines, each ending in a line feed whatever the file used."""
    with path.open("rb") as file:
        head = file.read(_SAMPLE_BYTES)
    encoding = _unicode_form(head) or encoding
    try:
        with path.open(encoding=encoding or "utf-8") as text:
            lines = text.readlines()
    except UnicodeError:
        _refuse_binary(head.decode(encoding or "latin-1", "ignore"), name)
        if encoding:
            raise InputError(
                f"{name} is not valid {encoding} text: it is cut off or has another encoding. "
                "Export it again, or correct the key encoding"
            ) from None
        lines = _western_lines(path.read_bytes(), name)
    _refuse_binary("".join(lines[:50])[:_SAMPLE_BYTES], name)
    if lines:
        lines[0] = lines[0].lstrip("\ufeff")
        lines[-1] = lines[-1].rstrip("\x1a\x00")
    return lines


def _unicode_form(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if head.startswith(codecs.BOM_UTF8) else None


def _refuse_binary(sample: str, name: str) -> None:
    if sample.startswith("%PDF") or len(_BINARY.findall(sample)) > max(2, len(sample) / 50):
        raise InputError(f"{name} is not a table; export it as CSV, xlsx, xls or ods")


def _western_lines(data: bytes, name: str) -> list[str]:
    """Windows-1252, line by line, since a file that was appended to can hold UTF-8 as well."""
    lines = io.StringIO(data.decode("utf-8", "surrogateescape"), newline=None).readlines()
    foreign = {
        index: line.encode("utf-8", "surrogateescape")
        for index, line in enumerate(lines)
        if not line.isascii() and _RAW_BYTE.search(line)
    }
    sample = b"".join(list(foreign.values())[:500])
    # Accents stand alone among plain letters; other scripts fill whole words with high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    try:
        if in_runs <= len(re.findall(rb"[\x80-\xff]", sample)) / 2:
            for index, raw in foreign.items():
                lines[index] = raw.decode("cp1252")
            return lines
    except UnicodeDecodeError:
        pass
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    raise InputError(
        f"{name}, line {next(iter(foreign)) + 1}: the text is neither Unicode nor Windows-1252. "
        f"Name its code page, perhaps encoding: {guess.encoding if guess else 'cp1250'}"
    )
