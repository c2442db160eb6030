"""Every distinct run of a study, kept for the auditor. relpipe never deletes any of it.

archive/<name>/runs.log                    one JSON line each time that the report changed
archive/<name>/runs/<run>-<hash>.json      the run's manifest, named with its own hash
archive/<name>/runs/<run>-<hash>.md        what changed in that run
archive/<name>/objects/<sha256>.gz         each study, input, output and list of changes, once
"""

import gzip
import io
import json
import re
import shutil
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from relpipe.errors import RelpipeError
from relpipe.pipeline.storage import bytes_hash, replacing, write_bytes
from relpipe.records.run import Manifest

FOLDER = "archive"
FORMAT = 1


class DamagedError(RelpipeError):
    """Something in the archive is missing, or is not what its hash says."""


@dataclass(frozen=True)
class Entry:
    """One publication of a run."""

    time: str
    record: str
    study_file: str
    """Relative to the folder in which the run was made."""


@dataclass(frozen=True)
class Archive:
    """The archive of one study."""

    root: Path

    @classmethod
    def of(cls, study_name: str, base: Path = Path()) -> "Archive":
        """The archive of a study that runs in `base`."""
        return cls(base / FOLDER / study_name)

    def store(self, sha256: str, content: Path | bytes) -> None:
        """Keep content under its hash, unless it is there already."""
        if self._object(sha256).exists():
            return
        with (
            replacing(self._object(sha256)) as temporary,
            temporary.open("wb") as file,
            gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed,
            io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as source,
        ):
            shutil.copyfileobj(source, packed)

    def read(self, sha256: str) -> bytes:
        """The content with this hash, checked against it."""
        try:
            content = gzip.decompress(self._object(sha256).read_bytes())
        except FileNotFoundError:
            raise DamagedError(f"{self._object(sha256)} is missing") from None
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise DamagedError(f"{self._object(sha256)} cannot be unpacked") from None
        if bytes_hash(content) != sha256:
            raise DamagedError(f"{self._object(sha256)} has been altered")
        return content

    def keep_changes(self, record: str, text: bytes) -> None:
        """Keep a run's changes.md. No manifest can hold its hash, so a copy is stored under it."""
        self.store(bytes_hash(text), text)
        write_bytes(self.record_path(record, ".md"), text)

    def holds(self, content: bytes) -> bool:
        """Whether this very content was stored."""
        return self._object(bytes_hash(content)).exists()

    def record_path(self, record: str, suffix: str = ".json") -> Path:
        """The file of a run's manifest, or of its changes."""
        return self.root / "runs" / f"{record}{suffix}"

    def manifest(self, record: str) -> Manifest:
        """A run's manifest, checked against the hash in its name."""
        path = self.record_path(record)
        try:
            content = path.read_bytes()
            intact = record_name(content) == record
        except FileNotFoundError:
            raise DamagedError(f"{path} is missing") from None
        except (ValueError, KeyError, TypeError):
            intact = False
        if not intact:
            raise DamagedError(f"{path} has been altered")
        if json.loads(content)["format"] > FORMAT:
            raise DamagedError(f"{path} was written by a newer relpipe; upgrade to open it")
        return Manifest.model_validate_json(content, extra="ignore")

    def entries(self) -> list[Entry]:
        """The publications, oldest first."""
        path = self.root / "runs.log"
        lines = path.read_bytes().splitlines() if path.exists() else []
        try:
            return [Entry(**json.loads(line)) for line in lines if line.strip()]
        except (ValueError, TypeError):
            raise DamagedError(
                f"{path} cannot be read. Restore it from a backup, or move it away: "
                "the archived runs stay, but their dates are then only in the moved file."
            ) from None

    def log(self, entry: Entry) -> None:
        """Add a publication to the log."""
        lines = [json.dumps(asdict(each)) + "\n" for each in (*self.entries(), entry)]
        write_bytes(self.root / "runs.log", "".join(lines).encode())

    def _object(self, sha256: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", sha256):
            raise DamagedError(f"{sha256!r} is not a hash")
        return self.root / "objects" / f"{sha256}.gz"


def record_name(manifest: bytes) -> str:
    """The run's id and the manifest's own hash, which tells apart studies that differ in layout."""
    return f"{json.loads(manifest)['run']}-{bytes_hash(manifest)[:12]}"


def stored_files(manifest: Manifest) -> dict[str, str]:
    """The hash of everything that the archive keeps for a run, by a name for the reader."""
    study = manifest.study
    return {
        f"the study {study.file}": study.sha256,
        "the resolved study": study.resolved_sha256,
        "the list of failures": manifest.failures_sha256,
        **({"the list of orders": manifest.orders_sha256} if manifest.orders_sha256 else {}),
        **{f"the input {name}": sha for name, sha in manifest.inputs.items()},
        **{f"the output {name}": sha for name, sha in manifest.outputs.items()},
    }
