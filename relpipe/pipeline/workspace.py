"""The work folder of one study, in which everything is named by its content.

inputs/<sha256>                a copy of each input, so that a run sees one state of it
<stage>/<key>/task.json        all that the job may know; the key is its hash
<stage>/<key>/output.json      the record of what it found
<stage>/<key>/items.pack       or each item's output; for ingest, also each item's history
<stage>/<key>/result.json      written last, so it marks the job as done
<stage>/<key>/out/             files for the report's folder
memo/<software>/               what ingest worked out from older exports
hashes.json                    the hash of each older export, while its file is untouched
"""

import shutil
import uuid
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from relpipe.pipeline.storage import file_hash, move, replacing
from relpipe.text import slug

WORK_FOLDER = ".relpipe"
TASK, OUTPUT, RESULT, LOG, OUT = "task.json", "output.json", "result.json", "log.txt", "out"
ITEMS = "items.pack"
DIGEST = "digest.json"
"""Written by the results stage for publishing."""
ORDERS = "orders.json"
"""Written by ingest for publishing."""


@dataclass(frozen=True)
class Workspace:
    """Paths in a work folder. All of it can be recomputed, so it is safe to delete."""

    root: Path

    @classmethod
    def of(cls, study_name: str, base: Path = Path()) -> "Workspace":
        """The work folder of a study that runs in `base`."""
        return cls(base / WORK_FOLDER / slug(study_name))

    @property
    def memo(self) -> Path:
        """The folder in which ingest keeps what spares it the older exports."""
        return self.root / "memo"

    def job(self, stage: str, key: str) -> Path:
        """The folder of one job."""
        return self.root / stage / key

    def finished(self, stage: str) -> list[Path]:
        """The folders of a stage's jobs that are done, of this run or of earlier ones."""
        return [path.parent for path in self.root.glob(f"{stage}/*/{RESULT}")]

    def input(self, sha256: str) -> Path:
        """The copy of one input."""
        return self.root / "inputs" / sha256

    def keep_input(self, source: Path, known: str | None = None) -> str:
        """Copy an input unless its content is already here, and return its hash."""
        digest = known or file_hash(source)
        if not self.input(digest).exists():
            copy = self.input(f".{uuid.uuid4().hex}")
            with replacing(copy) as temporary:
                shutil.copyfile(source, temporary)
            # The export may have been rewritten meanwhile; the copy is what the run uses.
            digest = file_hash(copy)
            move(copy, self.input(digest))
        return digest

    def forget(self, stages: Collection[str]) -> None:
        """Delete all that some stages have kept, so that they compute everything again."""
        for stage in stages:
            for folder in self.finished(stage):
                (folder / RESULT).unlink()
        for name in [*stages, *([self.memo.name] if "ingest" in stages else [])]:
            if (self.root / name).exists():
                shutil.rmtree(self.root / name)

    def prune(self, keep: Collection[Path]) -> None:
        """Delete the jobs and inputs that are not in `keep`."""
        for path in set(self.root.glob("*/*")).difference(keep):
            if path.is_dir():
                (path / RESULT).unlink(missing_ok=True)  # first, so that no half job counts as done
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)
