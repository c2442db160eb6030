"""Column widths from the lengths of the words, so that WeasyPrint sets each cell only once."""

import re
from collections.abc import Callable
from html import unescape

_TABLE = re.compile(r'(<div class="table ([^"]*)"><table)>(.*?)(<thead>.*?</table>)', re.DOTALL)
_ROW = re.compile(r"<tr[ >].*?</tr>", re.DOTALL)
_CELL = re.compile(r"<t([dh])((?: [^>]*)?)>(.*?)</t[dh]>", re.DOTALL)
_NEW_LINE = re.compile(r"(?=<small)|<br>|</small>")
_TAG = re.compile(r"<[^>]*>")
_SPACE = re.compile("[ \n\N{ZERO WIDTH SPACE}]+")
_NOT_PLAIN = re.compile(r"colspan|rowspan|<table|<img|<col")
# In ems of a table's text, as print.css sets it.
_PAGE, _PADDING, _INDENT = 67.4, 0.9, 0.75
_BOLD, _SMALL = 1.17, 0.88


def with_fixed_columns(html: str, ems: Callable[[str], float]) -> str:
    """Each plain table of the macro `table`, with its widths. `ems` measures a text."""

    def fix(table: re.Match[str]) -> str:
        opening, kind, caption, body = table.groups()
        rows = [_CELL.findall(row) for row in _ROW.findall(body)]
        if kind.strip() or _NOT_PLAIN.search(body) or len({len(row) for row in rows}) != 1:
            return table[0]
        least, most, after_figures = [], [], False
        for column in zip(*rows, strict=True):
            figures = 'class="n"' in column[0][1]
            padding = _PADDING + _INDENT * (after_figures and not figures)
            needs = [_needs(tag, marks, content, ems) for tag, marks, content in column]
            least.append(padding + max(word for word, _ in needs))
            # A heading may wrap, and one long cell should not take the room of all the others.
            lines = [line for _, line in needs[1:]] or [0]
            usual = min(max(lines), 1.5 * sum(lines) / len(lines))
            most.append(max(least[-1], padding + max(usual, needs[0][1] / 1.7)))
            after_figures = figures
        if sum(least) > _PAGE:
            return table[0]
        columns = "".join(f'<col style="width:{share:.2%}">' for share in _shares(least, most))
        return f'{opening} style="table-layout:fixed">{caption}<colgroup>{columns}</colgroup>{body}'

    return _TABLE.sub(fix, html)


def _needs(kind: str, marks: str, content: str, ems: Callable[[str], float]) -> tuple[float, float]:
    """The width of a cell's longest piece that cannot wrap, and of its longest line."""
    whole = kind == "d" and ('class="n"' in marks or "nowrap" in marks)
    longest_piece = longest_line = 0.0
    for line in _NEW_LINE.split(content):
        bold = kind == "h" or "<b>" in line or "<code>" in line
        size = (_BOLD if bold else 1.0) * (_SMALL if line.startswith("<small") else 1.0)
        words = [size * ems(word) for word in _SPACE.split(unescape(_TAG.sub("", line)).strip())]
        width = sum(words) + size * ems(" ") * (len(words) - 1)
        longest_piece = max(longest_piece, width if whole or "whole" in line else max(words))
        longest_line = max(longest_line, width)
    return longest_piece, longest_line


def _shares(least: list[float], most: list[float]) -> list[float]:
    """Room that is short goes to the columns that wrap, but less than in proportion."""
    if sum(most) <= _PAGE:
        return [width / sum(most) for width in most]
    wants = [(high - low) ** 0.75 for low, high in zip(least, most, strict=True)]
    spare = (_PAGE - sum(least)) / sum(wants)
    return [(low + spare * want) / _PAGE for low, want in zip(least, wants, strict=True)]
