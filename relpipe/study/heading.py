"""The sections `study` and `report`: what the study is called and how it is shown."""

from pydantic import Field, field_validator

from relpipe.study.base import FilePattern, Section, Text, suggest
from relpipe.study.units import UNIT_HOURS

_NOT_IN_A_FOLDER_NAME = set("/\\")


class Heading(Section):
    """The study's name and the units of its report."""

    name: Text = Field(description="The report goes to reports/<name>/.")
    id: Text | None = Field(
        None,
        description="Tells this plant's calendar from another's, so never change or copy it. "
        "Default: the name and the title.",
    )
    title: Text | None = Field(None, description="The report's heading. Default: the name.")
    currency: Text | None = Field(
        None,
        description="Shown beside each cost. Orders in another need their source's exchange_rates.",
    )
    time_unit: str = Field("h", description="The report's unit: h, d, weeks, months or years.")
    seed: int = Field(0, ge=0, description="Fixes every random draw.")

    @field_validator("name")
    @classmethod
    def _one_folder(cls, name: str) -> str:
        if (
            _NOT_IN_A_FOLDER_NAME & set(name)
            or name.startswith(".")
            or name != name.strip()
            or not name.isprintable()
            or len(name.encode()) > 120
        ):
            raise ValueError(
                f"{name!r} cannot name the report's folder: use up to 120 characters, no slash "
                "and no leading dot, and put the full wording in 'title'"
            )
        return name

    @field_validator("time_unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        if unit.lower() not in UNIT_HOURS:
            hint = suggest(unit, ["h", "d", "weeks", "months", "years"])
            raise ValueError(f"'{unit}' is not a unit of time{hint}")
        return unit.lower()


class Report(Section):
    """What the report holds and how it looks."""

    pdf: bool = Field(True, description="Write the PDF as well as the HTML.")
    full_pdf: bool = Field(
        False,
        description="Print every chapter whole, and the pages of every detailed item. Otherwise "
        "the PDF of a plant with more than six items keeps to the decision and its evidence.",
    )
    detailed_items: int = Field(
        25,
        ge=0,
        description="How many items get pages of their own, those with most at stake first. "
        "Every item stays in the tables.",
    )
    logo: FilePattern | None = Field(None, description="A PNG, JPEG or SVG file for page one.")
    templates: FilePattern | None = Field(
        None, description="A folder of Jinja templates that replace those of the same name."
    )
