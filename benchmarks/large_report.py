"""How the report grows: CPU time to build its page, and the time that Chromium takes to open it.

The plants are synthetic. Each item states its model and its costs, so that little is computed.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

import yaml
from playwright.sync_api import expect, sync_playwright
from study_runs import print_targets

from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import OUT, Workspace
from relpipe.study.loader import load_study


def build(items: int, folder: Path) -> tuple[Path, float]:
    """The page, and the CPU time that its charts, views and templates took."""
    equipment = {
        f"P-{n:05}": {
            "name": f"Pump {n}",
            "life": {"model": "weibull", "shape": 2.5, "scale": f"{300 + n % 900} d"},
        }
        for n in range(items)
    }
    study = {
        "relpipe": 1,
        "study": {"name": "large", "currency": "EUR", "time_unit": "d"},
        "defaults": {"repair": {"cost": 9000}, "preventive": {"cost": 1000}},
        "equipment": equipment,
    }
    path = folder / f"{items}.yaml"
    path.write_text(yaml.safe_dump(study), "utf-8")
    graph = read_history(load_study(path), Workspace.of(str(items), folder))
    run_here(graph, ["results"])
    start = time.process_time()
    run_here(graph, ["html"])
    return graph.folders("html")[0] / OUT / "report.html", time.process_time() - start


def browse(report: Path, last: str) -> tuple[float, float]:
    """Seconds until the page is drawn and answers, and until the filter has found an item."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        opened = time.perf_counter()
        page.locator("#every-item ~ div input.filter").fill(last)
        expect(page.locator("tr[data-find]:not([hidden])").first).to_have_attribute(
            "data-find", last
        )
        return opened - start, time.perf_counter() - opened


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10_000)
    items = parser.parse_args().items
    with tempfile.TemporaryDirectory() as name:
        _, fifth = build(items // 5, Path(name))
        report, whole = build(items, Path(name))
        print(
            f"Built in {whole:.1f} s, a fifth {fifth:.1f} s; {report.stat().st_size / 1e6:.1f} MB"
        )
        opened, found = browse(report, f"P-{items - 1:05}")
    targets = [
        (f"{items:,} items cost {whole / fifth:.1f} times a fifth of them", whole < 5.5 * fifth),
        (f"the page opens in {opened:.1f} s", opened < 5),
        (f"the filter finds the last item in {found:.1f} s", found < 5),
    ]
    return 0 if print_targets(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
