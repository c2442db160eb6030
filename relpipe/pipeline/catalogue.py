"""Every stage and what it may read, in the order in which they run."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from relpipe.study.root import Study
from relpipe.study.tracking import Tracking
from relpipe.year import HOURS_PER_YEAR

EVERYTHING = "*"
HISTORY = "history"
_MODES = ("modes", "repair_renews")
_ADVICE = ("life", "kind_of_machine", "repair", "preventive", "policy", *_MODES)
_WIRING = ("diagram.top", "diagram.blocks", "diagram.shared", "diagram.common_cause")
_MEGAWATTS = ("simulation.capacity_mw", "simulation.carries_mw", "simulation.derated_mw")
_FROM = ("planning.from", "planning.from_")
_PLANT = ("programmes", "simulation", *_WIRING, *_FROM, "study.time_unit", "study.currency")
_CALENDAR = ("planning.months", "planning.discount_rate")
_DAYS = ("horizon", "last_overhaul", "notice", "outage_notice", "working_days", "holidays", "crews")
_BUDGET = ("planning.budget_per_year", "planning.budget", "planning.horizon")
_DECIDING = ("decided", "overhaul", "bootstrap.confidence", *_CALENDAR, *_PLANT)
_HOUR = ("simulation.capacity_mw", "simulation.value_per_mwh", "programmes")
_EVIDENCE = ("history", "fit", "optimise", "advise", "fmea", "rcm", "overhaul", "compare_cases")
_PLAN = ("decide", "planning")
_UNIT_YEARS_PER_PART = 25_000_000
_MOST_PARTS = 16


@dataclass(frozen=True)
class Stage:
    """One rule of the pipeline. A job sees only what is declared here, and its key hashes that."""

    name: str
    sections: tuple[str, ...] = ()
    """Parts of the study: a section (`diagram`) or one key of it (`diagram.blocks`)."""
    item_keys: tuple[str, ...] = ()
    """Keys of each item, with defaults merged: `life`, or one part such as `repair.duration`."""
    needs: tuple[str, ...] = ()
    """Earlier stages. `history` stands for the items' histories. Skipped stages are left out."""
    after: tuple[str, ...] = ()
    """Stages that it only waits for, in a plant, because a core is idle once they are done."""
    per_item: bool = False
    """True where each item is computed and kept on its own, by `run_item`."""
    when: Callable[[Study], bool] = lambda study: True
    """Whether the study gives this stage anything to do."""
    parts: Callable[[Study], int] = lambda study: 1
    """The number of jobs that share the work of a stage that is not per item."""
    stamped: bool = False
    """True where the output names the run and its inputs, and so depends on all of them."""
    dated: bool = False
    """True where it reads the accepted plan, if only for the day from which shutdowns count."""
    accepts: bool = False
    """True where its output is another for `relpipe accept`."""
    code: str | None = None
    """Its module below `relpipe.stages`, where that is not its name."""

    @property
    def module(self) -> str:
        """The module that holds its `run`."""
        return f"relpipe.stages.{self.code or self.name}"

    @property
    def libraries(self) -> str:
        """A name for what it loads. The analyses share theirs; so do the charts and pages."""
        if not (self.code or "").startswith("report."):
            return "analysis"
        return self.name if self.name in ("pdf", "workbook") else "charts"


def maker(need: str) -> str:
    """The stage whose jobs make something that another stage needs."""
    return "ingest" if need == HISTORY else need


def _simulation_parts(study: Study) -> int:
    """Two once they take a second each, and then enough that each takes some ten seconds."""
    assert study.simulation is not None
    members = sum(block.size for block in study.diagram.blocks.values()) if study.diagram else 0
    units = max(len(study.equipment), members, 10)
    cases = 6 + len(study.simulation.scenarios)  # three practices, and as much again for checks
    years = study.simulation.runs * study.simulation.horizon / HOURS_PER_YEAR
    work = units * cases * years / _UNIT_YEARS_PER_PART
    return min(max(math.ceil(work), 1 + (work > 0.1)), _MOST_PARTS)


_ANALYSES = (
    # An item whose life is given needs no rows.
    Stage(
        "ingest", sections=("history", "study.currency"), item_keys=(*Tracking.model_fields, "life")
    ),
    Stage(
        "fit",
        sections=("study.time_unit", "bootstrap.confidence"),
        item_keys=("life", *_MODES),
        needs=("history",),
        per_item=True,
    ),
    Stage(
        "optimise",
        sections=("optimisation", "study.seed", "study.time_unit"),
        item_keys=("life", "repair", "preventive", "policy", *_MODES),
        needs=("history", "fit"),
        per_item=True,
    ),
    Stage(
        "bootstrap",
        sections=("bootstrap", "study.seed"),
        item_keys=("life", *_MODES),
        needs=("history", "fit", "optimise"),
        per_item=True,
        when=lambda study: study.bootstrap.samples > 0,
    ),
    Stage(
        "bad_actors",
        sections=("study.currency",),
        item_keys=("kind_of_machine",),
        needs=("history",),
        when=lambda study: bool(study.history),
    ),
    Stage(
        "learn",
        item_keys=("life", "kind_of_machine", "preventive.interval"),
        needs=("history",),
        when=lambda study: bool(study.history) and study.advice.learn_from_plant,
    ),
    Stage(
        "advise",
        sections=("study.seed", "study.time_unit", "bootstrap.confidence"),
        item_keys=_ADVICE,
        needs=("history", "fit", "optimise", "learn"),
        per_item=True,
    ),
    Stage(
        "diagram",
        sections=("diagram", "study.time_unit"),
        needs=("history", "fit", "advise"),
        when=lambda study: study.diagram is not None,
    ),
    Stage(
        "programmes",
        sections=("programmes", "study.time_unit", *_WIRING),
        item_keys=("repair", "preventive", "policy.kind", *_MODES),
        needs=("history", "fit", "advise"),
        when=lambda study: study.programmes is not None,
    ),
    Stage(
        "fmea",
        sections=("fmea",),
        item_keys=("life", "name", "tags", "locations"),
        needs=("history",),
        when=lambda study: study.fmea is not None,
    ),
    Stage(
        "rcm",
        sections=("fmea", "study.time_unit"),
        needs=("history", "fit", "advise", "fmea"),
        when=lambda study: study.fmea is not None,
    ),
    Stage(
        "human_error",
        sections=("human_error",),
        when=lambda study: study.human_error is not None,
    ),
    Stage(
        "criticality",
        sections=("criticality", "diagram", *_MEGAWATTS),
        item_keys=("life", "repair.duration", "preventive.duration"),
        needs=("history", "fit", "fmea"),
        when=lambda study: study.criticality is not None,
    ),
    Stage(
        "overhaul",
        sections=("overhaul", "diagram", "study.seed", "study.time_unit", *_HOUR),
        item_keys=("repair.downtime_cost_per_hour", "preventive.downtime_cost_per_hour"),
        needs=("history", "fit", "advise", "rcm", "human_error", "criticality"),
        when=lambda study: study.overhaul is not None,
    ),
    Stage(
        "simulate",
        sections=("simulation", "programmes", "study.seed", *_WIRING, *_FROM),
        item_keys=_ADVICE,
        needs=("history", "fit", "optimise", "advise", "programmes"),
        when=lambda study: study.simulation is not None,
        parts=_simulation_parts,
        dated=True,
        code="simulation.simulate",
    ),
    Stage(
        "compare_cases",
        sections=("simulation", "study.time_unit", "study.currency"),
        needs=("simulate",),
        code="simulation.compare",
        when=lambda study: study.simulation is not None,
    ),
    Stage(
        "bands",
        sections=("diagram", "bootstrap.confidence"),
        needs=("history", "fit", "bootstrap", "advise", "diagram"),
        after=("compare_cases",),
        when=lambda study: bool(study.diagram and study.history and study.bootstrap.samples),
        code="diagram.bands",
    ),
    Stage(
        "propose",
        sections=_DECIDING,
        item_keys=(*_ADVICE, "name", "tags", "work_centre"),
        needs=_EVIDENCE,
        dated=True,
        when=lambda study: study.simulation is not None,
        code="decide.propose",
    ),
    Stage(
        "draft",
        sections=(*_CALENDAR, *(f"planning.{key}" for key in _DAYS), "overhaul", *_PLANT),
        item_keys=(*_ADVICE, "tags"),
        needs=("history", "fit", "advise", "propose"),
        when=lambda study: study.simulation is not None,
        dated=True,
        code="planning.draft",
    ),
    Stage(
        "trial",
        sections=(*_PLANT, "overhaul"),
        item_keys=_ADVICE,
        needs=("history", "fit", "optimise", "advise", "overhaul", "propose", "draft"),
        dated=True,
        when=lambda study: study.simulation is not None,
        code="simulation.trial",
    ),
    Stage(
        "decide",
        sections=(*_DECIDING, *_BUDGET),
        item_keys=(*_ADVICE, "name", "tags", "work_centre"),
        needs=(*_EVIDENCE, "propose", "trial"),
        dated=True,
        accepts=True,
    ),
    Stage(
        "planning",
        sections=("planning", "overhaul", *_PLANT),
        item_keys=(*_ADVICE, "tags"),
        needs=("history", "fit", "advise", "draft", "trial", "decide"),
        dated=True,
        accepts=True,
    ),
    Stage(
        "spending",
        sections=(*_PLANT, "planning.months"),
        item_keys=(*_ADVICE, "tags"),
        needs=("history", "fit", "advise", "decide", "planning"),
        dated=True,
        accepts=True,
    ),
    Stage(
        "costing",
        sections=(*_PLANT, "overhaul", "bootstrap.confidence", "study.seed"),
        item_keys=_ADVICE,
        needs=("history", "fit", "optimise", "advise", "programmes", "overhaul", *_PLAN),
        dated=True,
        code="simulation.costing",
        parts=lambda study: (
            1 + bool(study.programmes or (study.simulation and study.simulation.scenarios))
        ),
        when=lambda study: study.simulation is not None,
    ),
)
ANALYSES = tuple(stage.name for stage in _ANALYSES)
_SHOWN = (*ANALYSES, "history", "results")
STAGES = {
    stage.name: stage
    for stage in (
        *_ANALYSES,
        Stage("results", sections=(EVERYTHING,), needs=(*ANALYSES, "history"), dated=True),
        Stage(
            "charts",
            sections=(EVERYTHING,),
            needs=_SHOWN,
            parts=lambda study: 1 + (study.report.full_pdf or not study.report.pdf),
            code="report.charts",
        ),
        Stage(
            "page",
            sections=(EVERYTHING,),
            needs=(*_SHOWN, "charts"),
            stamped=True,
            code="report.page",
        ),
        Stage("pdf", needs=("page",), when=lambda study: study.report.pdf, code="report.pdf"),
        Stage(
            "html", sections=(EVERYTHING,), needs=(*_SHOWN, "charts", "page"), code="report.html"
        ),
        Stage(
            "workbook",
            sections=("study",),
            needs=(*ANALYSES, "results"),
            after=("html",),
            code="report.workbook",
        ),
    )
}
