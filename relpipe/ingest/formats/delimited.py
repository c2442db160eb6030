"""Text in which a delimiter, or a frame of pipes, divides the cells."""

import csv
import re
from functools import partial
from itertools import pairwise

from relpipe.ingest.formats.grid import Grid, Rows

DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_FRAMED = re.compile(r"\s*\|.*\|\s*")


def text_grids(lines: list[str]) -> list[Grid]:
    """The readings of `lines` among which the header decides."""
    cut_off = len(lines) if lines and not lines[-1].endswith("\n") else None
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    grids = [
        Grid(partial(_split, lines, delimiter), delimiter=delimiter, cut_off=cut_off)
        for delimiter in (declared[1] if declared else DELIMITERS)
    ]
    piped = [line for line in lines[:200] if "|" in line]
    if not declared and sum(bool(_FRAMED.fullmatch(line)) for line in piped) > 0.8 * len(piped):
        grids.insert(0, Grid(partial(_unframe, lines), delimiter="|", cut_off=cut_off))
    return grids


def _split(lines: list[str], delimiter: str) -> Rows:
    """Rows by the rules of CSV, except that a stray quotation mark spoils only its own line."""
    done = width = 0
    while done < len(lines):
        start = done
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                end = start + reader.line_num
                if end > done + 1 and _swallows_rows(lines[done:end], delimiter, width):
                    break
                yield done + 1, row
                done, width = end, len(row) or width
            else:
                return
        except csv.Error:
            pass
        yield done + 1, lines[done].rstrip("\n").split(delimiter)
        done += 1


def _swallows_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether a quoted cell that spans `lines` is an accident, not a text with line breaks."""
    if width > 2 and all(line.count(delimiter) == width - 1 for line in lines):
        return True
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def _unframe(lines: list[str]) -> Rows:
    """SAP's unconverted list. A pipe inside a text is told from the frame by its position."""
    frame: list[int] = []
    length = 0
    for number, raw in enumerate(lines, start=1):
        line = raw.strip()
        if not line.startswith("|"):
            yield number, [line]
            continue
        cells = line[1:].removesuffix("|").split("|")
        if len(cells) >= len(frame) > 2 and len(line) == length and _fits(line, frame):
            cells = [line[left + 1 : right] for left, right in pairwise(frame)]
        elif len(cells) > 1 and (len(line) != length or len(cells) != len(frame) - 1):
            frame = [match.start() for match in re.finditer(r"\|", line)]
            length = len(line)
        yield number, cells


def _fits(line: str, frame: list[int]) -> bool:
    return all(line[position] == "|" for position in frame)
