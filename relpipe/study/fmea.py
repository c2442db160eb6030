"""The `fmea` section: failure modes, from a sheet or written out, and how they are ranked."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from relpipe.study.base import (
    FilePattern,
    Known,
    PositiveDuration,
    Problem,
    Section,
    Text,
    Texts,
    suggest,
)
from relpipe.study.failure_mode import Mode
from relpipe.study.fuzzy import DEFAULT_TERMS, Rule, Terms, Weights
from relpipe.study.history import TableFile
from relpipe.year import HOURS_PER_YEAR

_OCCURRENCE_SCALE = tuple(y * HOURS_PER_YEAR for y in (50, 20, 10, 5, 2, 1, 1 / 2, 1 / 4, 1 / 12))
_FOUND = " A usual caption is found without this key."


def _caption(holds: str) -> str:
    return f"The caption of the column that holds {holds}."


class FmeaColumns(Section):
    """The captions of an FMEA sheet. Without `columns`, each key below is its own caption."""

    part: Text = Field("part", description=_caption("the part"))
    mode: Text = Field("mode", description=_caption("the failure mode"))
    severity: Texts = Field(("severity",), description=_caption("severity, or one for each scorer"))
    occurrence: Texts = Field(
        ("occurrence",), description=_caption("occurrence, or one for each scorer")
    )
    detection: Texts = Field(
        ("detection",), description=_caption("detection, or one for each scorer")
    )
    scorer: Text | None = Field(None, description=_caption("the scorer, where each has a row"))
    id: Text | None = Field(None, description=_caption("the row's id") + _FOUND)
    tag: Text | None = Field(None, description=_caption("the tag") + _FOUND)
    craft: Text | None = Field(None, description=_caption("the craft") + _FOUND)
    item: Text | None = Field(None, description=_caption("the id of the mode's item"))
    share: Text | None = Field(None, description=_caption("the share of the item's failures"))
    history_mode: Text | None = Field(None, description=_caption("the mode's name in the history"))
    function: Text | None = Field(None, description=_caption("the function"))
    functional_failure: Text | None = Field(None, description=_caption("the functional failure"))
    effect: Text | None = Field(None, description=_caption("the failure's effect"))
    consequence: Text | None = Field(None, description=_caption("the kind of consequence"))
    pf_interval: Text | None = Field(None, description=_caption("the P-F interval with its unit"))
    time_to_act: Text | None = Field(None, description=_caption("the time to act with its unit"))
    wears_out: Text | None = Field(None, description=_caption("whether the mode comes with age"))
    renewal: Text | None = Field(None, description=_caption("restoration or discard"))
    risk_limit: Text | None = Field(None, description=_caption("the tolerable chance of failure"))
    required_availability: Text | None = Field(
        None, description=_caption("a hidden function's required availability")
    )
    mtbf: Text | None = Field(None, description=_caption("a hidden function's MTBF with its unit"))
    testable: Text | None = Field(
        None, description=_caption("whether a hidden function is testable")
    )
    task: Text | None = Field(None, description=_caption("the plant's own tasks, one on each line"))
    task_interval: Text | None = Field(None, description=_caption("the intervals of those tasks"))
    task_cost: Text | None = Field(None, description=_caption("the cost of each of those tasks"))
    task_duration: Text | None = Field(None, description=_caption("their durations with the unit"))


_Top = Annotated[int, Field(ge=2, le=1000)]


class ScoreScale(Section):
    """The highest score on each scale. The lowest is 1."""

    severity: _Top = Field(10, description="The highest severity.")
    occurrence: _Top = Field(10, description="The highest occurrence.")
    detection: _Top = Field(10, description="The highest detection.")

    @property
    def tops(self) -> tuple[int, int, int]:
        """Those of severity, occurrence and detection."""
        return self.severity, self.occurrence, self.detection


def outside_scale(score: float, top: int) -> str:
    """The end of a message about a score that is too high or too low."""
    hint = "; for another scale, state its highest score as fmea.scale" * (score > top)
    return f"outside the scale of 1 to {top}{hint}"


def _for_each_score(value: object) -> object:
    whole = isinstance(value, dict | ScoreScale)
    return value if whole else dict.fromkeys(ScoreScale.model_fields, value)


class Fmea(TableFile):
    """Failure modes, ranked by fuzzy inference and given a task by RCM."""

    file: FilePattern | None = Field(  # type: ignore[assignment]
        None, description="A CSV file or workbook of failure modes, or a glob of several."
    )
    columns: FmeaColumns = Field(default_factory=FmeaColumns, description="The file's captions.")
    modes: tuple[Mode, ...] = Field((), description="Modes written here, after any in the file.")
    scale: Annotated[
        ScoreScale, BeforeValidator(_for_each_score, json_schema_input_type=int | ScoreScale)
    ] = Field(
        default_factory=ScoreScale,
        description="The highest score, such as 5 where scores run from 1 to 5, or one for each "
        "of the three.",
    )
    weights: Weights = Field(default_factory=Weights, description="The weights of the scores.")
    terms: Terms = Field(default_factory=Terms, description="Changes to the default fuzzy terms.")
    rules: tuple[Rule, ...] = Field((), description="Rules that replace those from the weights.")
    critical_from: Text = Field("M", description="The lowest risk term that counts as critical.")
    weight_shift: Annotated[float, Field(ge=0, le=0.5)] = Field(
        0.1, description="How far each weight is moved to test the ranking; 0 turns the test off."
    )
    occurrence_scale: tuple[PositiveDuration, ...] = Field(
        _OCCURRENCE_SCALE,
        description="The nine mean times between failures at which occurrence becomes 2 to 10.",
    )
    shortest_interval: PositiveDuration = Field(
        8.0, description="The shortest interval at which a check or a test is practical."
    )

    @field_validator("occurrence_scale")
    @classmethod
    def _nine_falling_times(cls, times: tuple[float, ...]) -> tuple[float, ...]:
        if len(times) != 9 or any(a <= b for a, b in pairwise(times)):
            raise ValueError("write nine times, each shorter than the last, for the scores 2 to 10")
        return times

    @model_validator(mode="after")
    def _has_modes(self) -> Self:
        if self.file is None and not self.modes:
            raise ValueError("there are no failure modes; name a file or write modes")
        return self

    @property
    def occurrence_limits(self) -> tuple[float, ...]:
        """The mean times between failures that part the scores of the study's own scale."""
        times, steps = self.occurrence_scale, self.scale.occurrence - 1
        limits = []
        for step in range(steps):
            place = min(max(9 * (step + 0.5) / steps - 0.5, 0), 8)
            below = times[int(place)]
            limits.append(below * (times[min(int(place) + 1, 8)] / below) ** (place % 1))
        return tuple(limits)

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from self._score_problems()
        yield from self._term_problems()
        risks = self.terms.names("risk")
        if self.critical_from not in risks:
            hint = suggest(self.critical_from, risks)
            yield Problem(("critical_from",), f"'{self.critical_from}' is not a risk term{hint}")
        seen: set[tuple[str, str, str]] = set()
        for index, rule in enumerate(self.rules):
            for variable in DEFAULT_TERMS:
                term, names = getattr(rule, variable), self.terms.names(variable)
                if term not in names:
                    message = f"'{term}' is not a term of {variable}{suggest(term, names)}"
                    yield Problem(("rules", index, variable), message)
            condition = (rule.severity, rule.occurrence, rule.detection)
            if condition in seen:
                yield Problem(
                    ("rules", index), "an earlier rule has the same three terms; keep one"
                )
            seen.add(condition)

    def _score_problems(self) -> Iterator[Problem]:
        for index, mode in enumerate(self.modes):
            for key, top in self.scale:
                for score in getattr(mode, key) or ():
                    if not 1 <= score <= top:
                        message = f"the score {score:g} is {outside_scale(score, top)}"
                        yield Problem(("modes", index, key), message)

    def _term_problems(self) -> Iterator[Problem]:
        for variable in DEFAULT_TERMS:
            inherited = self.terms.inherited(variable)
            if len(self.terms.names(variable)) < 2:
                message = f"write at least two terms under {variable} to replace its defaults"
                yield Problem(("terms", "replace"), message)
            for name, term in self.terms.written(variable).items():
                if name not in inherited and (term.curve is None or term.weight is None):
                    yield Problem(
                        ("terms", variable, name),
                        f"'{name}' is a new term of {variable}, so it needs both a curve and a "
                        f"weight{suggest(name, inherited)}",
                    )
