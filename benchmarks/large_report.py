"""How the report grows: CPU time to build its page, and the time that Chromium takes to open it.

The plants are synthetic. The results of 25 items with stated models are repeated.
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
from timing import best_time

from relpipe.pipeline.job import Job
from relpipe.pipeline.runner import read_history, run_here
from relpipe.pipeline.workspace import OUT, Workspace
from relpipe.records.history import IngestOutput
from relpipe.records.notices import Code, Notice
from relpipe.records.results import ResultsOutput
from relpipe.records.tasks import DecideOutput, renewal_id
from relpipe.stages.report import page as filling
from relpipe.study.loader import load_study

COMPUTED = 25


def small_plant(folder: Path) -> Path:
    """The folder of its html job, with every earlier stage done."""
    lives = (
        {"model": "weibull", "shape": 2.5, "scale": f"{300 + 20 * n} d"} for n in range(COMPUTED)
    )
    study = {
        "relpipe": 1,
        "study": {"name": "large", "currency": "EUR", "time_unit": "d"},
        "defaults": {"repair": {"cost": 9000}, "preventive": {"cost": 1000}},
        "report": {"pdf": False},
        "equipment": {f"P-{n:05}": {"life": life} for n, life in enumerate(lives)},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study), "utf-8")
    graph = read_history(load_study(folder / "study.yaml"), Workspace.of("large", folder))
    run_here(graph, ["charts"])
    return graph.folders("page")[0]


class Copied(Job):
    """A job that finds the small plant's results repeated, with a warning for every item."""

    def __init__(self, folder: Path, items: int) -> None:
        super().__init__(folder)
        self.like = like = {f"P-{n:05}": f"P-{n % COMPUTED:05}" for n in range(items)}
        self.items = {new: self.items[old] for new, old in like.items()}
        ingest, gathered = super().find(IngestOutput), super().find(ResultsOutput)
        lines = {line.item: line for line in gathered.results.plan}
        more = {
            "equipment": {new: gathered.results.equipment[old] for new, old in like.items()},
            "plan": [lines[old].model_copy(update={"item": new}) for new, old in like.items()],
            "warnings": [Notice(Code.NO_PDF, new, "A synthetic warning.") for new in like],
        }
        tracked = {new: ingest.items[old] for new, old in like.items()}
        results = gathered.results.model_copy(update=more)
        decided = super().find(DecideOutput)
        tasks = [
            decided.renewal(old).model_copy(update={"id": renewal_id(new), "item": new})
            for new, old in like.items()
        ]
        planning = results.planning.model_copy(update={"cycles": tasks})
        results = results.model_copy(update={"planning": planning})
        self.large = {
            DecideOutput: DecideOutput(
                **{k: getattr(decided, k) for k in DecideOutput.model_fields} | {"tasks": tasks}
            ),
            IngestOutput: ingest.model_copy(update={"items": tracked}),
            ResultsOutput: gathered.model_copy(update={"results": results}),
        }

    def find(self, kind, item_id=None):
        return self.large.get(kind) or super().find(kind, self.like.get(item_id))


def build(folder: Path, items: int) -> float:
    """The CPU time that the views and the templates take."""
    job = Copied(folder, items)
    return best_time(lambda: job.write("report.html", filling.run(job).html.encode()), repeats=1)


def browse(report: Path, last: str) -> tuple[float, float]:
    """Seconds until the page is drawn and answers, and until the filter has found an item."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        used = {m["name"]: m["value"] for m in meter.send("Performance.getMetrics")["metrics"]}
        print(f"Opening took {used['ProcessTime']:.1f} s of the page's CPU time")
        opened = time.perf_counter()
        page.locator("#every-item ~ .screen input.filter").fill(last)
        expect(page.locator("tr[data-find]:not([hidden])").first).to_have_attribute(
            "data-find", last
        )
        return opened - start, time.perf_counter() - opened


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10_000)
    items = parser.parse_args().items
    with tempfile.TemporaryDirectory() as name:
        folder = small_plant(Path(name))
        fifth, whole = build(folder, items // 5), build(folder, items)
        report = folder / OUT / "report.html"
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
