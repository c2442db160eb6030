"""The accepted plan: the file beside a study in which `relpipe accept` books cycles and dates."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BeforeValidator, Field, ValidationError

from relpipe.errors import InputError
from relpipe.study.base import Duration, Interval, Section
from relpipe.study.yaml_text import UnreadableError, read_document

ACCEPTED = "<accepted plan>"
"""Stands for it among a study's paths and globs."""
UNTAGGED = "untagged"
FORMAT = 1
_SHORTEST_RUN = 6
_HEAD = """\
# The accepted plan, written by `relpipe accept`. Review it and commit it, but do not edit it.
# To change a cycle, write it in the study under `decided`, run the study and accept again.
"""
_REMEDY = (
    "Restore it from version control, or write it anew from the latest run with 'relpipe accept'. "
    "To change a cycle, write it in the study under 'decided'"
)


def in_runs(days: Sequence[date]) -> tuple[date | str, ...]:
    """With each long run of evenly spaced days as one text."""
    found: list[date | str] = []
    at = 0
    while at < len(days):
        end, step = at + 1, days[min(at + 1, len(days) - 1)] - days[at]
        while end < len(days) and days[end] - days[end - 1] == step:
            end += 1
        long = end - at >= _SHORTEST_RUN
        found.append(f"{days[at]} to {days[end - 1]} every {step.days} d" if long else days[at])
        at = end if long else at + 1
    return tuple(found)


def _each_day(written: Sequence[str]) -> Iterator[date]:
    for first, *run in map(str.split, written):
        day = date.fromisoformat(first)
        span, step = ((date.fromisoformat(run[1]) - day).days, int(run[3])) if run else (0, 1)
        yield from (day + timedelta(days) for days in range(0, span + 1, step))


class Booked(Section):
    """One task, and its days on each unit."""

    cycle: Interval
    counted: Literal["age", "block", "minimal_repair", "run_to_failure"] = "block"
    lasts: Interval = None
    """The cycle in the calendar, where that is another time."""
    limit: str | None = None
    rule: str | None = None
    cost: float | None = None
    """Of one job."""
    jobs: dict[str, Annotated[list[date], BeforeValidator(_each_day)]] = Field({})
    """For a check, only until it keeps to its usual days."""
    taken_as_done: dict[str, list[date]] = Field({})
    meter_due: dict[str, date] = Field({})
    """When each unit's meter was expected to end its cycle."""


class BookedOutage(Section):
    """The plant stands still, or else the block that it `stops`."""

    start: date
    duration: Duration
    cause: str
    stops: str | None = None


class Promised(Section):
    """From the end of the records until some days later: a low, an expected and a high figure."""

    failures: tuple[float, float, float]
    other_spending: tuple[float, float, float]
    """Beyond the `cost` of the renewals that are done."""


class Accepted(Section):
    """The whole file."""

    relpipe: int
    study: str
    run: str
    records_to: date
    from_: date = Field(alias="from")
    to: date
    shutdowns_count_from: date
    saving_per_year: float | None = None
    months: list[int] = Field([])
    """In which outages were allowed, unless all were."""
    working_days: list[str]
    holidays: list[date] = Field([])
    breaks: list[str] = Field([])
    """The limits that had to give way."""
    outages: list[BookedOutage] = Field([])
    tasks: dict[str, Booked] = Field({})
    not_done: list[str] = Field([])
    """The ids of the tasks that have neither a cycle nor a job."""
    promised_after_days: dict[int, Promised] = Field({})
    promise_leaves_out: list[str] = Field([])
    """The items whose failures no export shows, or no model foretells."""
    promise_has_no_price_for: list[str] = Field([])
    seal: str


def accepted_path(study: Path) -> Path:
    """Where a study's accepted plan lies."""
    return study.with_name(f"{study.stem}.accepted.yaml")


def read_accepted(path: Path) -> Accepted:
    """Raises InputError unless it says just what was written, whatever its layout and comments."""
    try:
        document = read_document(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read the accepted plan: {error.strerror}") from None
    except UnreadableError as error:
        raise InputError(f"{path}:{error.line}: the accepted plan is damaged. {_REMEDY}") from None
    data = document.data
    if not isinstance(data, dict) or "seal" not in data:
        raise InputError(f"{path}: the accepted plan is cut short or damaged. {_REMEDY}")
    if document.repeats or data["seal"] != _seal(data):
        raise InputError(f"{path}: the accepted plan was edited, or is damaged. {_REMEDY}")
    try:
        plan = Accepted.model_validate(data)
    except ValidationError:
        plan = None
    if plan is None or plan.relpipe != FORMAT:
        raise InputError(f"{path}: a newer relpipe wrote this accepted plan; upgrade to read it")
    return plan


def sealed(keys: Mapping[str, Any]) -> bytes:
    """The file for these keys, with a hash of them as they will be read."""
    text = yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    return f"{_HEAD}{text}seal: {_seal(read_document(text.encode()).data)}\n".encode()


def _seal(data: dict[str, Any]) -> str:
    keys = {key: value for key, value in data.items() if key != "seal"}
    return "sha256-" + hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()[:32]


class OneLine(dict[str, Any]):
    """A mapping that is written in brackets."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(
    OneLine, lambda dumper, keys: dumper.represent_mapping("tag:yaml.org,2002:map", keys, True)
)
_Dumper.add_representer(
    tuple, lambda dumper, each: dumper.represent_sequence("tag:yaml.org,2002:seq", each, True)
)
