"""The `criticality` section: the risk matrix, and what screening needs to know of each item."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field, field_validator

from relpipe.study.base import Duration, Known, PositiveDuration, Problem, Section, Text, suggest
from relpipe.year import HOURS_PER_YEAR

Risk = Literal["low", "medium", "high"]

_LIKELIHOOD = {
    "rare": 20 * HOURS_PER_YEAR,
    "unlikely": 5 * HOURS_PER_YEAR,
    "possible": HOURS_PER_YEAR,
    "likely": HOURS_PER_YEAR / 4,
    "frequent": 0.0,
}
_CONSEQUENCE = ("negligible", "minor", "moderate", "major", "severe")
_MATRIX: tuple[tuple[Risk, ...], ...] = (
    ("low", "low", "low", "low", "medium"),
    ("low", "low", "low", "medium", "high"),
    ("low", "low", "medium", "medium", "high"),
    ("low", "medium", "medium", "high", "high"),
    ("medium", "medium", "high", "high", "high"),
)


class FromDiagram(Section):
    """The consequence band that an item's place in the diagram gives it."""

    long_stop: Text = Field("severe", description="Its failure stops the plant for a long repair.")
    stop: Text = Field("major", description="Its failure stops the plant.")
    last_reserve: Text = Field("moderate", description="One more failure would stop the plant.")
    reserve_left: Text = Field("minor", description="The plant would survive one more failure.")
    long_from: PositiveDuration = Field(
        168.0, description="The repair duration from which a stop counts as long."
    )


class ItemCriticality(Section):
    """What is stated for one item, instead of being worked out."""

    likelihood: Text | None = Field(None, description="Its likelihood band.")
    consequence: Text | None = Field(None, description="Its consequence band.")
    overhaul: PositiveDuration | None = Field(
        None, description="How long its overhaul takes; by default its preventive duration."
    )


class Criticality(Section):
    """The risk matrix, and the two screening steps that follow from it."""

    likelihood: dict[Text, Duration] = Field(
        _LIKELIHOOD,
        description="Each band's least mean time between failures; the most frequent has 0 h.",
    )
    consequence: tuple[Text, ...] = Field(
        _CONSEQUENCE, description="The consequence bands, from the mildest to the worst."
    )
    matrix: dict[Text, tuple[Risk, ...]] = Field(
        {}, description="For a likelihood band, its risk at each consequence: low, medium or high."
    )
    from_diagram: FromDiagram = Field(
        default_factory=FromDiagram, description="How the diagram decides an item's consequence."
    )
    items: dict[Text, ItemCriticality] = Field({}, description="What is stated, by item id.")

    @field_validator("likelihood")
    @classmethod
    def _cover_every_rate(cls, bands: dict[str, float]) -> dict[str, float]:
        if len(bands) < 2 or len(set(bands.values())) < len(bands):
            raise ValueError("write at least two bands, each with a different time")
        if min(bands.values()) > 0:
            raise ValueError("give the most frequent band 0 h, so that every item falls in a band")
        return bands

    @field_validator("consequence")
    @classmethod
    def _distinct(cls, bands: tuple[str, ...]) -> tuple[str, ...]:
        if len(bands) < 2 or len(set(bands)) < len(bands):
            raise ValueError("write at least two bands, each with a different name")
        return bands

    @property
    def likelihood_bands(self) -> tuple[str, ...]:
        """The names of the likelihood bands, from the rarest to the most frequent."""
        return tuple(sorted(self.likelihood, key=lambda band: -self.likelihood[band]))

    @property
    def rows(self) -> dict[str, tuple[Risk, ...]]:
        """The matrix by likelihood band. Five bands by five have a default for every row."""
        fits = len(self.likelihood) == len(self.consequence) == len(_MATRIX)
        return (
            dict(zip(self.likelihood_bands, _MATRIX, strict=True)) if fits else {}
        ) | self.matrix

    def problems(self, known: Known) -> Iterator[Problem]:
        for band, row in self.matrix.items():
            yield from self._band("likelihood", band, "matrix", band)
            if len(row) != len(self.consequence):
                message = f"write {len(self.consequence)} risks, one for each consequence band"
                yield Problem(("matrix", band), message)
        if missing := [band for band in self.likelihood_bands if band not in self.rows]:
            yield Problem(
                ("matrix",),
                f"write a row for {', '.join(missing)}; only five bands by five have a default",
            )
        for place, band in self.from_diagram:
            if place == "long_from":
                continue
            if place in self.from_diagram.model_fields_set:
                yield from self._band("consequence", band, "from_diagram", place)
            elif band not in self.consequence and self._uses_diagram(known):
                yield Problem(
                    ("from_diagram",),
                    f"set {place} to one of {', '.join(self.consequence)}; its default, "
                    f"'{band}', is not among these consequence bands",
                )
        for name, item in self.items.items():
            yield from known.item(name, "items", name)
            yield from self._band("likelihood", item.likelihood, "items", name, "likelihood")
            yield from self._band("consequence", item.consequence, "items", name, "consequence")

    def _uses_diagram(self, known: Known) -> bool:
        stated = {name for name, item in self.items.items() if item.consequence}
        return known.items is None or not stated.issuperset(known.items)

    def _band(
        self, axis: Literal["likelihood", "consequence"], band: str | None, *path: str
    ) -> Iterator[Problem]:
        bands = self.likelihood if axis == "likelihood" else self.consequence
        if band is not None and band not in bands:
            yield Problem(path, f"'{band}' is not a {axis} band{suggest(band, bands)}")
