"""Reads an FMEA sheet into the same failure modes that a study can write out."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
from pydantic import ValidationError

from relpipe.errors import InputError
from relpipe.ingest.cells.numbers import read_numbers
from relpipe.ingest.files.tables import SHEET_LINES, Column, Table, read_table
from relpipe.ingest.words.text import fold
from relpipe.ingest.words.vocabulary import means, says
from relpipe.inputs.remarks import refuse
from relpipe.pipeline.job import InputFile
from relpipe.records.notices import Code, Notice
from relpipe.risk.fuzzy import INPUTS
from relpipe.stages.fmea.marks import MARKS, find_marks
from relpipe.study.failure_mode import Facts, Mode
from relpipe.study.fmea import Fmea, FmeaColumns, outside_scale
from relpipe.study.messages import reword
from relpipe.text import some_of

_FACTS = ("item", "share", "history_mode", *Facts.model_fields)
_SHARES = ("share", "risk_limit", "required_availability")
_DURATIONS = ("pf_interval", "time_to_act", "mtbf", "task_duration")
_OF_SAFETY = {"item", "consequence", "risk_limit", "required_availability"}
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "?")
Cells = dict[str, str]
"""The cells of a row that are not blank, by their key in the study."""


@dataclass
class _Draft:
    """A mode whose rows are still being gathered."""

    where: str
    values: Cells
    scores: dict[str, list[float]] = field(default_factory=lambda: {name: [] for name in INPUTS})
    scorers: list[str] = field(default_factory=list)
    tasks: list[dict[str, object]] = field(default_factory=list)
    marks: Cells = field(default_factory=dict)


def read_modes(
    file: InputFile, fmea: Fmea, items: Collection[str]
) -> tuple[list[tuple[str, Mode]], dict[str, list[str]], list[Notice]]:
    """Each mode with the place of its first row, and by place the cells that may name its item.

    Raises InputError with every faulty row.
    """
    sheet = _Sheet(file, fmea, items)
    modes = sheet.modes()
    refuse([message for _, message in sorted(sheet.faults, key=lambda fault: fault[0])])
    if not modes:
        raise InputError(f"{file.name}: there are no failure modes below the captions")
    return modes, sheet.labels() if items else {}, list(sheet.notices())


class _Sheet:
    def __init__(self, file: InputFile, fmea: Fmea, items: Collection[str]) -> None:
        self.name, self._items = file.name, items
        named = {key: value for key, value in fmea.columns if value is not None}
        scores: dict[str, tuple[str, ...]] = {key: named.pop(key) for key in INPUTS}
        own_layout = "columns" not in fmea.model_fields_set
        wanted = [*named.values(), *(c for cs in scores.values() for c in cs)]
        # The history can stand in for the whole occurrence column.
        derived = "occurrence" not in fmea.columns.model_fields_set and (
            own_layout or "item" in named
        )
        spare = ["occurrence"] * derived + ["detection"] * (scores["detection"] == ("detection",))
        self.tops: dict[str, int] = dict(fmea.scale)
        spellings = {
            caption: key
            for key in FmeaColumns.model_fields
            if key not in (*named, *INPUTS, *MARKS)
            for words in [key.replace("_", " ")]
            for caption in (words.replace("pf ", "p-f "), words, key)
        }
        self.table: Table = read_table(
            file.path,
            file.name,
            [caption for caption in wanted if caption not in spare],
            sheet=fmea.sheet,
            encoding=fmea.encoding,
            optional=[*spellings, *spare],
            also=lambda caption: says(caption, "tag", "location"),
        )
        found = {key: caption for caption, key in spellings.items() if caption in self.table}
        # Beside captions of the user's own, a column called "item" may mean something else.
        self.captions = named | (found if own_layout else {})
        taken = {caption.casefold() for caption in wanted}
        if "item" in found and not any(cell in items for cell in self.table[found["item"]].values):
            del found["item"]
        self.unread = [k for k, c in found.items() if not (own_layout or c in taken)]
        self.texts = {key: self.table[caption].texts() for key, caption in self.captions.items()}
        self.score_captions = {k: [c for c in cs if c in self.table] for k, cs in scores.items()}
        present = [caption for captions in self.score_captions.values() for caption in captions]
        self.score_texts = {c: self.table[c].texts() for c in present}
        if not any(any(self.score_texts[c]) for c in self.score_captions["detection"]):
            self.score_captions["detection"] = []
        self.scores = {c: read_numbers(self.table, c, fmea.decimal).values for c in present}
        self.faults = [
            (row.line, f"{file.name}, line {self.table.line_name(row.line)}: {row.reason}")
            for row in self.table.skipped
            if row.damaged
        ]
        self.filled: list[str] = []
        self.headings: list[str] = []
        read = {*self.captions.values(), *present}
        self._others = [
            c for k, c in (self.table.columns | self.table.others).items() if k not in read
        ]
        self.guessed = {k: c for k, c in find_marks(self._others, items).items() if k not in named}
        self.texts |= {key: column.texts() for key, column in self.guessed.items()}
        self._tags: dict[tuple[str | None, str | None], str] = {}
        priced = self.captions.get("task_cost")
        self._costs = read_numbers(self.table, priced, fmea.decimal).values if priced else None

    def labels(self) -> dict[str, list[str]]:
        """Each row's cells in the columns that are not read. A blank tag is the one above."""
        columns = [
            accumulate(each.texts(), lambda above, cell: cell or above)
            if says(each.caption, "tag", "location")
            else each.texts()
            for each in self._others
        ]
        rows = enumerate(zip(*columns, strict=True))
        return {self.table.where(row): list(filter(None, cells)) for row, cells in rows}

    def modes(self) -> list[tuple[str, Mode]]:
        drafts: dict[object, tuple[int, _Draft]] = {}
        above: Cells = {}
        last: _Draft | None = None
        titles = [row.line for row in self.table.skipped if row.reason == "text outside the table"]
        groups = np.searchsorted(titles, self.table.lines) + self.table.lines // SHEET_LINES
        for row in range(len(self.table)):
            if row and groups[row] != groups[row - 1]:  # nothing carries over a title
                above, last = {}, None
            values = self._values(row)
            scored = any(texts[row] for texts in self.score_texts.values())
            same = all(values.get(key) in (None, above.get(key)) for key in ("part", "mode"))
            if last and same and not scored and self._text("task", row):
                self._add_tasks(last, row)
                continue
            if not scored and values.keys() <= {"part", "item"} and not self._text("task", row):
                if values:
                    above, last = values, None
                self.headings.append(self.table.line_name(int(self.table.lines[row])))
                continue
            values = self._fill_down(row, values, above)
            above = values
            part = values.get("item"), values.get("part")
            # A blank tag is that of the same part above, as in merged cells.
            self._tags[part] = self._text("tag", row) or self._tags.get(part, "")
            identity = *part, values.get("mode"), self._tags[part]
            key = identity if "scorer" in self.texts else row
            last = drafts.setdefault(key, (row, _Draft(self.table.where(row), {})))[1]
            self._add_row(last, row, values)
        faulty = {line for line, _ in self.faults}
        checked = (
            self._checked(row, draft)
            for row, draft in drafts.values()
            if self.table.lines[row] not in faulty
        )
        return [mode for mode in checked if mode]

    def notices(self) -> Iterator[Notice]:
        messages = {
            "A blank part was read as the part above it, as in merged cells": self.filled,
            "Rows with no mode and no scores were read as headings": self.headings,
            "Titles, totals and repeated captions were left out": [
                self.table.line_name(row.line)
                for row in self.table.skipped
                if "empty" not in row.reason
            ],
        }
        for message, lines in messages.items():
            if lines:
                where = f"{self.name}, line {some_of(lines)}"
                yield Notice(Code.FMEA_SHEET_LAYOUT, self.name, f"{message}: {where}.")
        if read := [
            f"'{c.caption}' as {key}" for key, c in self.guessed.items() if key != fold(c.caption)
        ]:
            message = f"In {self.name}, relpipe read {some_of(read)}. fmea.columns can name others."
            yield Notice(Code.READ_FROM_FILE, self.name, message)
        if self.unread:
            message = (
                f"{self.name} has columns for {', '.join(self.unread)}, which were not read. To "
                "use them, name them under fmea.columns."
            )
            if grave := self._items and set(self.unread) & _OF_SAFETY:
                message += " Without them, relpipe cannot tell which equipment is unsafe."
            yield Notice(
                Code.FMEA_SAFETY_UNREAD if grave else Code.FMEA_COLUMNS_UNREAD, self.name, message
            )
        unsaid = self._items and "consequence" not in (*self.captions, *self.unread)
        if unsaid and (marks := [f"'{c.caption}'" for c in self._others if _marks_grave(c)]):
            message = (
                f"{self.name} seems to mark unsafe or hidden modes under {some_of(marks)}, which "
                "is not read. Give it a column with safety, environment, hidden or hidden_safety "
                "for those modes, and name that as fmea.columns.consequence."
            )
            yield Notice(Code.FMEA_SAFETY_UNREAD, self.name, message)

    def _text(self, key: str, row: int) -> str:
        text = self.texts[key][row] if key in self.texts else ""
        return "" if text.casefold() in _NOTHING else text

    def _values(self, row: int) -> Cells:
        keys = [key for key in ("part", "mode", *_FACTS) if key in self.texts]
        return {key: as_in_a_study(key, text) for key in keys if (text := self._text(key, row))}

    def _fill_down(self, row: int, values: Cells, above: Cells) -> Cells:
        if "part" in values or "part" not in above:
            return values
        self.filled.append(self.table.line_name(int(self.table.lines[row])))
        merged = ("part", "item", "mode") if "scorer" in self.texts else ("part", "item")
        return {key: above[key] for key in merged if key in above} | values

    def _add_row(self, draft: _Draft, row: int, values: Cells) -> None:
        for key in ("part", "mode"):
            if key not in values:
                self._fault(row, f"the {key} in '{self.captions[key]}' is blank")
        for key, value in values.items():
            if draft.values.setdefault(key, value) != value:
                self._fault(
                    row,
                    f"'{self.captions[key]}' is '{value}', but an earlier row of this mode has "
                    f"'{draft.values[key]}'; make them agree, or leave one blank",
                )
        scorer = self._text("scorer", row)
        if scorer in draft.scorers:
            who = f"'{scorer}'" if scorer else "a scorer without a name"
            self._fault(row, f"{who} has already scored this mode ({draft.where})")
        draft.scorers.append(scorer)
        draft.marks = {key: text for key in MARKS if (text := self._text(key, row))} | draft.marks
        if tag := self._tags[values.get("item"), values.get("part")]:
            draft.marks["tag"] = tag
        for key, captions in self.score_captions.items():
            blank = not any(self.score_texts[caption][row] for caption in captions)
            if not (key == "occurrence" and blank and "item" in values):
                draft.scores[key] += [self._score(row, key, caption) for caption in captions]
        self._add_tasks(draft, row)

    def _score(self, row: int, key: str, caption: str) -> float:
        text, score = self.score_texts[caption][row], float(self.scores[caption][row])
        cell, top = f"the {key} score in '{caption}'", self.tops[key]
        if not text:
            or_item = ", or name the item whose history gives it" * (key == "occurrence")
            self._fault(row, f"{cell} is blank; write a number from 1 to {top}{or_item}")
        elif math.isnan(score):
            self._fault(row, f"{cell} is '{text}'; write a number from 1 to {top}")
        elif not 1 <= score <= top:
            self._fault(row, f"{cell} is {text}, {outside_scale(score, top)}")
        return score if 1 <= score <= top else 1.0

    def _add_tasks(self, draft: _Draft, row: int) -> None:
        """Tasks and intervals pair up by line or by semicolon; otherwise the cells stay whole."""
        task, interval = self._text("task", row), self._text("task_interval", row)
        tasks, intervals = (
            [piece.strip() for piece in re.split(r"[;\r\n]+", text) if piece.strip()]
            for text in (task, interval)
        )
        if interval and not task:
            self._fault(row, f"the interval '{interval}' has no task")
        if len(intervals) <= 1:
            intervals = [interval] * len(tasks)
        elif len(intervals) != len(tasks):
            tasks, intervals = [task], [interval]
        each: dict[str, object] = {
            "craft": self._text("craft", row) or None,
            "duration": as_in_a_study("task_duration", self._text("task_duration", row)) or None,
        }
        if self._costs is not None and (cost := self._text("task_cost", row)):
            each["cost"] = cost if math.isnan(self._costs[row]) else float(self._costs[row])
        for name, every in zip(tasks, intervals, strict=True):
            if (
                name
                and (entry := {"task": name, "interval": every or None} | each) not in draft.tasks
            ):
                draft.tasks.append(entry)

    def _checked(self, row: int, draft: _Draft) -> tuple[str, Mode] | None:
        scores = {key: values for key, values in draft.scores.items() if values}
        if 0 < len(draft.scores["occurrence"]) < len(draft.scorers):
            self._fault(row, "the occurrence score is blank for some of this mode's scorers")
            return None
        data = draft.values | draft.marks | scores | {"tasks": draft.tasks}
        try:
            return draft.where, Mode.model_validate(data)
        except ValidationError as failure:
            for error in failure.errors():
                problem = reword(error, Mode, data)
                key, *below = problem.path or ("",)
                caption = self.captions.get(
                    f"task_{below[-1]}" if key == "tasks" and below else str(key)
                )
                self._fault(row, f"in '{caption}', " * bool(caption) + problem.message)
            return None

    def _fault(self, row: int, message: str) -> None:
        self.faults.append((int(self.table.lines[row]), f"{self.table.where(row)}: {message}"))


def _marks_grave(column: Column) -> bool:
    flag = says(column.caption, "grave")
    return any(means(cell, "grave") or (flag and means(cell, "yes")) for cell in column.values)


def as_in_a_study(key: str, text: str) -> str:
    """A cell as YAML would have it: 99,5% becomes 0.995, and Discard becomes discard."""
    if key in _SHARES and (match := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(%?)", text)):
        return f"{float(match[1].replace(',', '.')) / (100 if match[2] else 1):.12g}"
    if key in _DURATIONS:  # 1,500 h could be either, so it is left for the study's rule to refuse
        return re.sub(r"^(\d+),(\d{1,2})(?!\d)", r"\1.\2", text)
    return text.casefold() if key == "renewal" else text
