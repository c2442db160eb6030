"""Runs studies as far as results.json, with this tree or with the release.

Either runs this file as a script in a process of its own, so the two never share an import.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / ".benchmark_cache"

Files = dict[str, str]
"""The text of `study.yaml` and of its inputs, by file name."""


def add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--set", type=yaml.safe_load, default={}, metavar="YAML", help="keys for this tree's study")
    add("--keep", type=Path, metavar="FOLDER", help="where to leave studies and results")


def add_release_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--release", metavar="PYTHON", help="a Python that has the release")
    parser.add_argument("--cache", type=Path, default=CACHE, help="for truths and release results")


def run(
    studies: list[Files], python: str | None = None, keep: Path | None = None, effort: float = 1
) -> list[dict]:
    """Each study's results, by this tree or by another Python's relpipe.

    `keep` is a folder in which to leave the studies and their results. `effort` multiplies this
    tree's numerical work.
    """
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    environment = os.environ | threads | {"PYTHONPATH": "" if python else str(ROOT)}
    with tempfile.TemporaryDirectory() as name:
        folders = [(keep or Path(name)) / str(index) for index in range(len(studies))]
        for folder, files in zip(folders, studies, strict=True):
            folder.mkdir(parents=True, exist_ok=True)
            for file, text in files.items():
                (folder / file).write_text(text, "utf-8")
        subprocess.run(
            [python or sys.executable, __file__, str(effort), *folders], env=environment, check=True
        )
        return [json.loads((folder / "results.json").read_bytes()) for folder in folders]


def run_release(studies: list[Files], python: str | None, cache: Path = CACHE) -> list[dict] | None:
    """The release's results, computed once. None if they are not stored and no Python is named."""
    path = cache / f"release-{digest(json.dumps(studies))}.json"
    if not path.exists():
        if python is None:
            return None
        store(path, json.dumps(run(studies, python)).encode())
    return json.loads(path.read_bytes())


def merged(base: dict, changes: dict) -> dict:
    """A study with some keys changed, at any depth."""
    return base | {
        key: merged(base[key], new) if isinstance(new, dict) and key in base else new
        for key, new in changes.items()
    }


def print_targets(targets: list[tuple[str, bool]]) -> bool:
    """False if one is missed."""
    for words, met in targets:
        print(f"{'met   ' if met else 'MISSED'} {words}", flush=True)
    return all(met for _, met in targets)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def store(path: Path, content: bytes) -> None:
    """Write a file of the cache whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(content)
    partial.replace(path)


def _write_results(folder: Path) -> None:
    from relpipe.pipeline.runner import read_history, run_here
    from relpipe.pipeline.workspace import OUT, Workspace
    from relpipe.study.loader import load_study

    with tempfile.TemporaryDirectory() as name:
        graph = read_history(load_study(folder / "study.yaml"), Workspace.of("trial", Path(name)))
        run_here(graph, ["results"])
        shutil.copy(graph.folders("results")[0] / OUT / "results.json", folder)


if __name__ == "__main__":
    if (times := float(sys.argv[1])) != 1:
        from relpipe import effort

        effort.EFFORT, effort.FINENESS = times, times**0.3
    for argument in sys.argv[2:]:
        _write_results(Path(argument))
