"""The whole study."""

from pydantic import Field, field_validator

from relpipe.study.base import Section, Text, Texts
from relpipe.study.criticality import Criticality
from relpipe.study.diagram import Diagram
from relpipe.study.equipment import Equipment
from relpipe.study.fmea import Fmea
from relpipe.study.heading import Heading, Report
from relpipe.study.history import Source
from relpipe.study.human_error import HumanError
from relpipe.study.optimisation import Advice, Bootstrap, Optimisation
from relpipe.study.overhaul import Overhaul
from relpipe.study.planning import Decided, Planning
from relpipe.study.programmes import Programmes
from relpipe.study.simulation import Simulation

FORMAT = 1


class Study(Section):
    """A relpipe study. Every section but `study` is optional."""

    relpipe: int = Field(description="The version of the study format: 1.")
    study: Heading = Field(description="The study's name, units and seed.")
    history: tuple[Source, ...] = Field((), description="The exports to read.")
    defaults: Equipment = Field(
        default_factory=Equipment,
        description="Equipment keys for every item that does not set them, merged key by key.",
    )
    equipment: dict[Text, Equipment] = Field(
        default_factory=dict,
        description="The items, by id. Without this section, each tag in the history is an item.",
    )
    diagram: Diagram | None = Field(None, description="The reliability block diagram.")
    simulation: Simulation | None = Field(None, description="The availability simulation.")
    advice: Advice = Field(default_factory=Advice, description="Whether items learn from others.")
    optimisation: Optimisation = Field(
        default_factory=Optimisation, description="How the best intervals are searched for."
    )
    bootstrap: Bootstrap = Field(default_factory=Bootstrap, description="How ranges are found.")
    programmes: Programmes | None = Field(None, description="Maintenance programmes to compare.")
    fmea: Fmea | None = Field(None, description="Fuzzy FMEA and RCM tasks.")
    criticality: Criticality | None = Field(None, description="The risk matrix and screening.")
    human_error: HumanError | None = Field(None, description="Human error in the overhaul (SLIM).")
    overhaul: Overhaul | None = Field(None, description="The plant's overhaul interval.")
    planning: Planning = Field(default_factory=Planning, description="The dated plan.")
    decided: dict[Text, Decided] = Field(
        default_factory=dict,
        description="A workshop's own decisions, by the task's id in tables/cycles.csv.",
    )
    confirmed: dict[Text, Texts] = Field(
        default_factory=dict,
        description="For the code of a question, the items or files that are right as they stand, "
        "such as {long_outage: [transformer]}.",
    )
    report: Report = Field(default_factory=Report, description="What the report holds.")

    @field_validator("relpipe")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(
                f"this relpipe reads study format {FORMAT}, not {version}; "
                f"write 'relpipe: {FORMAT}', or upgrade relpipe if the study is newer"
            )
        return version
