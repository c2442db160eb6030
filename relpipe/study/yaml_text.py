"""Strict YAML: every scalar stays text, every key remembers its line, and sizes are bounded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from relpipe.study.base import KeyPath

MAX_BYTES = 20_000_000
MAX_DEPTH = 40
MAX_VALUES = 1_000_000
_TOO_DEEP = f"a study may nest at most {MAX_DEPTH} levels"
_EMPTY = {"", "~", "null"}
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class UnreadableError(Exception):
    """The text cannot be read as YAML beyond this line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Document:
    """Nested dicts, lists and texts, with the line of each path and the keys given twice."""

    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    repeats: list[tuple[int, str]] = field(default_factory=list)


def read_document(content: bytes) -> Document:
    """Read one YAML document from the bytes of a file."""
    text = _decode(content)
    try:
        return _Builder(yaml.parse(text, Loader=_Loader)).build()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text.split("\n")) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise UnreadableError(line, "this line holds a control character; retype it") from None


def plain_texts(content: bytes) -> Iterator[tuple[int, str, bool]]:
    """Each unquoted text of a readable document: its line, itself, and if it is in brackets."""
    brackets = [False]
    for event in yaml.parse(_decode(content), Loader=_Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            brackets.append(bool(event.flow_style))
        elif isinstance(event, yaml.CollectionEndEvent):
            brackets.pop()
        elif isinstance(event, yaml.ScalarEvent) and not event.style:
            yield _line(event), event.value, brackets[-1]


def _decode(content: bytes) -> str:
    if len(content) > MAX_BYTES:
        raise UnreadableError(1, f"a study may have at most {MAX_BYTES // 10**6} MB")
    advice = "save the study with the encoding UTF-8 (in Notepad: File, Save as, Encoding)"
    if b"\0" in content:
        raise UnreadableError(1, f"the file is UTF-16 or not text at all; {advice}")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnreadableError(line, f"this line is not UTF-8; {advice}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _syntax_error(error: yaml.MarkedYAMLError, lines: list[str]) -> UnreadableError:
    at = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    opened = error.context_mark.line if error.context_mark else at
    context = error.context or ""
    if "nesting depth" in (error.problem or ""):
        return UnreadableError(at + 1, _TOO_DEEP)
    if "\t" in lines[at]:
        hint = "indent with spaces, not tabs"
    elif any("\xa0" in line for line in lines[max(at - 1, 0) : at + 1]):
        hint = "replace the non-breaking spaces in this line, or the one above, with plain ones"
    elif "flow" in context or "quoted" in context:
        hint = f"check the commas, and the bracket or quote that opens on line {opened + 1}"
    else:
        hint = "check the indentation, and put quotes round a text that holds : # * & or %"
    return UnreadableError(at + 1, f"this is not valid YAML ({error.problem}); {hint}")


class _Builder:
    """Builds from parser events, so that a limit stops the reading and not just its result."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.document = Document()
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0
        self.deepest = 0

    def build(self) -> Document:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                first = next(self.events)
                if self.values:
                    raise UnreadableError(_line(event), "a second '---' starts another document")
                self.document.data = self._value(first, ())
        return self.document

    def _value(self, event: Any, path: KeyPath) -> Any:
        self.document.lines.setdefault(path, _line(event))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise UnreadableError(
                    _line(event),
                    f"'*{event.anchor}' has no '&{event.anchor}' above it; "
                    "put quotes round a text that starts with *",
                )
            value, size, height = self.anchors[event.anchor]
            self._count(event, size, len(path) + height)
            return value
        if event.tag is not None:
            raise UnreadableError(_line(event), "put quotes round a text that starts with !")
        before, outer, self.deepest = self.values, self.deepest, 0
        self._count(event, 1, len(path))
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _EMPTY else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(entry, (*path, at)) for at, entry in enumerate(self._entries())]
        else:
            value = self._mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before, self.deepest - len(path))
        self.deepest = max(outer, self.deepest)
        return value

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self._entries():
            if not isinstance(event, yaml.ScalarEvent):
                raise UnreadableError(_line(event), "a key must be plain text; put quotes round it")
            key = event.value
            first = self.document.lines.setdefault((*path, key), _line(event))
            value = self._value(next(self.events), (*path, key))
            if key == "<<" and not event.style:
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise UnreadableError(_line(event), "'<<' takes the alias of a mapping")
                    inherited = source | inherited
            elif key in own:
                message = f"'{key}' is given twice, first on line {first}; keep one or merge them"
                self.document.repeats.append((_line(event), message))
            else:
                own[key] = value
        return inherited | own

    def _entries(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, size: int, depth: int) -> None:
        self.values += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise UnreadableError(_line(event), _TOO_DEEP)
        if self.values > MAX_VALUES:
            limit = f"a study may hold at most {MAX_VALUES:,} values, with its aliases expanded"
            raise UnreadableError(_line(event), limit)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
