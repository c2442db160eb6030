"""The parts of the `fmea` section that set up fuzzy inference: weights, terms and rules."""

import math
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from relpipe.study.base import Probability, Section, Text

Variable = Literal["severity", "occurrence", "detection", "risk"]

DEFAULT_TERMS: dict[Variable, tuple[str, ...]] = {
    "severity": ("N", "VMR", "MR", "VL", "L", "M", "H", "VH", "HWW", "HWOW"),
    "occurrence": ("VL", "L", "M", "H", "VH"),
    "detection": ("VH", "H", "M", "R", "VR", "ND"),
    "risk": ("U", "MI", "VL", "L", "M", "H", "VH", "EH", "N", "AN"),
}
"""Names only, so that a study can be checked without numpy; `risk.terms` holds the curves."""

_PARAMETERS = {
    "gaussmf": ("sigma", "centre"),
    "gauss2mf": ("left sigma", "left centre", "right sigma", "right centre"),
    "triangular": ("left foot", "peak", "right foot"),
    "trapezoidal": ("left foot", "left shoulder", "right shoulder", "right foot"),
}


class Weights(Section):
    """How much each score counts towards a rule's risk term. The three sum to 1."""

    severity: Probability = Field(0.4, description="The weight of severity.")
    occurrence: Probability = Field(0.4, description="The weight of occurrence.")
    detection: Probability = Field(0.2, description="The weight of detection.")

    @model_validator(mode="after")
    def _sum_to_one(self) -> Self:
        total = self.severity + self.occurrence + self.detection
        if not math.isclose(total, 1, abs_tol=1.5e-3):  # admits 0.333 three times
            raise ValueError(
                f"the weights sum to {total:g}, not 1 (severity {self.severity:g}, occurrence "
                f"{self.occurrence:g}, detection {self.detection:g}); write all three"
            )
        return self


class Term(Section):
    """A fuzzy term: one curve and a weight. What is left out keeps its default."""

    gaussmf: tuple[float, ...] | None = Field(None, description="A bell: [sigma, centre].")
    gauss2mf: tuple[float, ...] | None = Field(
        None, description="A flat-topped bell: [sigma, centre] of the left side, then of the right."
    )
    triangular: tuple[float, ...] | None = Field(
        None, description="A triangle: [left foot, peak, right foot]."
    )
    trapezoidal: tuple[float, ...] | None = Field(
        None, description="A trapezium: [left foot, left shoulder, right shoulder, right foot]."
    )
    weight: Probability | None = Field(None, description="The term's weight in the rules, 0 to 1.")
    name: Text | None = Field(None, description="The term in words, for the report.")

    @property
    def curve(self) -> tuple[str, tuple[float, ...]] | None:
        """The kind of curve and its parameters, if one is written."""
        written = [(kind, getattr(self, kind)) for kind in _PARAMETERS]
        return next(((kind, values) for kind, values in written if values is not None), None)

    @model_validator(mode="after")
    def _one_sound_curve(self) -> Self:
        kinds = [kind for kind in _PARAMETERS if getattr(self, kind) is not None]
        if len(kinds) > 1:
            raise ValueError(f"a term has one curve; keep only one of {' and '.join(kinds)}")
        if self.curve is None:
            return self
        kind, values = self.curve
        layout = f"[{', '.join(_PARAMETERS[kind])}]"
        if len(values) != len(_PARAMETERS[kind]):
            raise ValueError(f"{kind} takes {len(_PARAMETERS[kind])} numbers: {layout}")
        if kind.startswith("gauss"):
            if min(values[::2]) <= 0:
                raise ValueError(f"a sigma must be more than zero; {kind} is {layout}")
        elif any(a > b for a, b in pairwise(values)) or values[0] == values[-1]:
            raise ValueError(f"the numbers must rise from left to right; {kind} is {layout}")
        return self


class Terms(Section):
    """Changes to the default terms, by term. A new name adds a term."""

    severity: dict[Text, Term] = Field({}, description="Terms of the severity score, 1 to 10.")
    occurrence: dict[Text, Term] = Field({}, description="Terms of the occurrence score, 1 to 10.")
    detection: dict[Text, Term] = Field({}, description="Terms of the detection score, 1 to 10.")
    risk: dict[Text, Term] = Field({}, description="Terms of the fuzzy RPN, 0 to 1000.")
    replace: tuple[Variable, ...] = Field(
        (), description="The scales whose default terms are dropped, leaving only those written."
    )

    def written(self, variable: Variable) -> dict[str, Term]:
        """The terms that the study writes for one scale."""
        terms: dict[str, Term] = getattr(self, variable)
        return terms

    def inherited(self, variable: Variable) -> tuple[str, ...]:
        """The default terms that one scale keeps."""
        return () if variable in self.replace else DEFAULT_TERMS[variable]

    def names(self, variable: Variable) -> tuple[str, ...]:
        """Every term of one scale."""
        return tuple(dict.fromkeys((*self.inherited(variable), *self.written(variable))))


class Rule(Section):
    """One rule whose risk term is stated, instead of following from the weights."""

    severity: Text = Field(description="The severity term that the rule asks for.")
    occurrence: Text = Field(description="The occurrence term that the rule asks for.")
    detection: Text = Field(description="The detection term that the rule asks for.")
    risk: Text = Field(description="The risk term that the rule gives.")
