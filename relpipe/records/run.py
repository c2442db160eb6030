"""What the pipeline and the archive keep about a run. An archive's records only ever grow."""

from typing import Any

from pydantic import ConfigDict, TypeAdapter

from relpipe.records.base import Output, Record
from relpipe.records.notices import Notice

PDF_PACKAGES = ("cssselect2", "fonttools", "pydyf", "pyphen", "tinycss2", "tinyhtml5", "weasyprint")
TYPESETTING = (*PDF_PACKAGES, "pango", "harfbuzz", "fonts")
"""The entries of a manifest's versions on which only the PDF depends."""


class Stamp(Record):
    """The run's id, and the hash of each input by name."""

    run: str
    inputs: dict[str, str]


class Task(Record):
    """All that a job may know. Its folder is named by the hash of all but `after`."""

    stage: str
    software: str
    study: dict[str, Any]
    """The declared keys, as they are written."""
    items: list[str]
    files: dict[str, dict[str, str]]
    jobs: dict[str, list[str]]
    """The keys of the jobs of each earlier stage that works on the whole plant."""
    item_keys: dict[str, dict[str, str]]
    """Each item's key, in each earlier stage that works item by item and in this one."""
    plots: bool = True
    """False in a fleet, where what only an item's pages show is left until those are chosen."""
    accepting: bool = False
    """True where the plan is made for `relpipe accept`, which adopts what is proposed."""
    part: int = 0
    parts: int = 1
    stamp: Stamp | None = None
    after: dict[str, list[str]] = {}
    """The jobs that it waits for."""


class Finished(Record):
    """A job's last word: the hash of each file for the report, and ingest's key of each history."""

    files: dict[str, str]
    histories: dict[str, str]


class Update(Record):
    """What a run tells its user: that one of its `jobs` is done, or else its closing words."""

    text: str
    done: int = 0
    jobs: int = 0
    complete: bool = True
    """False where the cause of a failure is only in Snakemake's own output."""
    early: bool = False
    """True for a line to show at once, while the run goes on."""


class Drawn(Record):
    """A chart. Its key stays the same while all that it shows does."""

    caption: str
    wide: bool
    key: str | None
    later: bool = False
    """The PDF leaves it out, so it is drawn while that is printed."""


class ChartsOutput(Output):
    """One share of the charts, by name."""

    stage = "charts"
    charts: dict[str, Drawn]


class PageOutput(Output):
    """The report, with a mark in place of each chart that is drawn later."""

    stage = "page"
    html: str

    @staticmethod
    def mark(chart: str) -> str:
        """No text of a user's can be taken for it, since all of that is escaped."""
        return f"<!--{chart}-->"


class PdfOutput(Output):
    """The version of each thing that the PDF was typeset with."""

    stage = "pdf"
    typesetting: dict[str, str]


class SourceState(Record):
    """How far a source had come, for the next run to compare."""

    file: str
    rows: int
    last: str | None
    held: int | None = None
    """The rows that no newer file replaces. Like the rest, it is absent from early archives."""
    open_end: bool | None = None
    quiet_days: int = 0


class Orders(Record):
    """The rows of failure and renewal, by column. Times are as written, in seconds from 1970."""

    order: list[str]
    tag: list[str]
    start_s: list[int]
    finish_s: list[int | None]
    failed: list[bool]
    cost: list[float | None]
    set_aside: list[str]
    """The numbers of the export's other orders."""


class ItemFailures(Record):
    """The key of an item's history, and a line for each failure."""

    history: str
    failures: list[str]


FAILURE_LIST = TypeAdapter(dict[str, ItemFailures], config=ConfigDict(defer_build=True))


class Digest(Record):
    """What publishing needs of the results, without reading them all."""

    items: int
    actions: int
    """The tasks whose cycle changes."""
    warnings: int
    sources: list[SourceState]
    questions: list[Notice]
    attention: list[str]
    """What else needs a person today."""
    doubts: list[Notice]
    """The urgent warnings about the history."""
    failures: dict[str, ItemFailures]


class ArchivedStudy(Record):
    """The study, with the hashes of its file and of its keys once defaults are merged."""

    name: str
    file: str
    sha256: str
    resolved_sha256: str


class Manifest(Record):
    """manifest.json."""

    format: int
    run: str
    study: ArchivedStudy
    seed: int
    patterns: dict[str, list[str]]
    inputs: dict[str, str]
    sources: list[SourceState]
    outputs: dict[str, str]
    failures_sha256: str
    orders_sha256: str | None = None
    versions: dict[str, str]
