"""results.json, and what page one and the archive need beside it."""

from typing import Annotated, Literal

from pydantic import Field

from relpipe.records.actors import BadActor
from relpipe.records.advice import Action, AdviseOutput, LearningResults, ModeResults, Outlook
from relpipe.records.base import Figure, Output, Range, Record
from relpipe.records.criticality import CriticalityResults
from relpipe.records.diagram import DiagramResults
from relpipe.records.fit import FitOutput, LifeResults, TrendTests
from relpipe.records.fmea import FmeaResults, RcmResults
from relpipe.records.history import Observed, RowTotals
from relpipe.records.notices import Notice
from relpipe.records.overhaul import HumanErrorResults, OverhaulResults
from relpipe.records.planning import FollowUp, PlanningResults
from relpipe.records.policy import BootstrapOutput, BootstrapResults, OptimiseOutput, PolicyResults
from relpipe.records.programmes import ProgrammesResults
from relpipe.records.questions import items_in
from relpipe.records.simulation import SimulationResults
from relpipe.study.heading import Heading

Grade = Literal["strong", "moderate", "weak", "assumed", "decided"]
_IF_ASKED = Field(exclude_if=lambda section: section is None)


class PlanLine(Record):
    """The decided renewal of one item, for all of its units."""

    item: str
    advice: str
    change: bool
    action: Action
    interval_h: Figure
    window_h: Range | None
    units: int
    saving_per_year: Figure
    """At the ages that the records cover. The next is what the models add to it beyond those."""
    saving_beyond_records_per_year: Figure
    saving_range: Range | None
    p_saving: Figure
    due: dict[str, str | None]
    evidence: Grade
    evidence_reason: str

    @property
    def next_due(self) -> str | None:
        """The day on which the first of its units falls due."""
        return min(filter(None, self.due.values()), default=None)


class TotalSaving(Record):
    """What all the changes are expected to save together."""

    per_year: float
    range: Range | None


class ItemResults(Record):
    """`equipment.<id>`."""

    name: str
    history: Observed
    trend: TrendTests
    life: LifeResults
    policy: PolicyResults | None
    outlook: Outlook
    modes: dict[str, ModeResults]
    break_even_ratio: Figure
    bootstrap: BootstrapResults | None = None


class Results(Record):
    """results.json. A section that the study does not ask for is left out."""

    format: int
    study: Heading
    equipment: dict[str, ItemResults]
    ingest: RowTotals
    bad_actors: list[BadActor]
    learning: Annotated[LearningResults | None, _IF_ASKED] = None
    diagram: Annotated[DiagramResults | None, _IF_ASKED] = None
    programmes: Annotated[ProgrammesResults | None, _IF_ASKED] = None
    simulation: Annotated[SimulationResults | None, _IF_ASKED] = None
    fmea: Annotated[FmeaResults | None, _IF_ASKED] = None
    rcm: Annotated[RcmResults | None, _IF_ASKED] = None
    human_error: Annotated[HumanErrorResults | None, _IF_ASKED] = None
    criticality: Annotated[CriticalityResults | None, _IF_ASKED] = None
    overhaul: Annotated[OverhaulResults | None, _IF_ASKED] = None
    questions: list[Notice]
    """The warnings that the study must settle, each with the items that it still holds."""
    warnings: list[Notice]
    plan: list[PlanLine]
    total_saving: TotalSaving | None
    planning: PlanningResults
    follow_up: FollowUp | None

    @property
    def held(self) -> list[str]:
        """The items that an open question holds."""
        return items_in(self.questions)

    @property
    def changes(self) -> list[PlanLine]:
        """The lines of the plan that differ from today's practice."""
        return [line for line in self.plan if line.change]


class ResultsOutput(Output):
    """The results, and the items that get pages."""

    stage = "results"
    results: Results
    detailed: list[str]
    fits: dict[str, FitOutput]
    """In a fleet, this and the next three hold the detailed items' outputs with their plots."""
    optima: dict[str, OptimiseOutput]
    advice: dict[str, AdviseOutput]
    bootstraps: dict[str, BootstrapOutput]
