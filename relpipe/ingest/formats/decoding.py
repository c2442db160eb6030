"""From bytes to lines of text."""

import codecs
import io
import re
from contextlib import suppress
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
    """Windows-1252, where that is plausible. A file that was appended to can hold UTF-8 as well."""
    start = 0
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    # Accents stand alone among plain letters; other scripts fill whole words with high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    with suppress(UnicodeDecodeError):
        if in_runs <= len(re.findall(rb"[\x80-\xff]", sample)) / 2:
            if data.decode("utf-8", "ignore").isascii():
                return io.TextIOWrapper(io.BytesIO(data), "cp1252").readlines()
            mixed = io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogateescape")
            return [_mended(line) if _RAW_BYTE.search(line) else line for line in mixed]
    from charset_normalizer import from_bytes

    guess, line = from_bytes(sample).best(), data.count(b"\n", 0, start) + 1
    raise InputError(
        f"{name}, line {line}: the text is neither Unicode nor Windows-1252. "
        f"Name its code page, perhaps encoding: {guess.encoding if guess else 'cp1250'}"
    )


def _mended(line: str) -> str:
    """A line that is not UTF-8. If most of its accents are, only the stray bytes are reread."""

    def western(text: str) -> str:
        return text.encode("utf-8", "surrogateescape").decode("cp1252")

    if 2 * len(_RAW_BYTE.findall(line)) > sum(not character.isascii() for character in line):
        return western(line)
    return _RAW_BYTE.sub(lambda stray: western(stray[0]), line)
