"""The fuzzy system that a study asks for, and its curves and surfaces for the report."""

from collections.abc import Iterator

import numpy as np

from relpipe.errors import InputError
from relpipe.records.fmea import Scale, TermCurve
from relpipe.records.notices import Code, Notice
from relpipe.risk import terms
from relpipe.risk.fuzzy import INPUTS, FuzzySystem
from relpipe.study.fmea import Fmea
from relpipe.study.fuzzy import DEFAULT_TERMS, Terms, Variable

SURFACE_AXIS = np.linspace(*terms.SCORES, 28)
_SURFACE_DETECTION = (2, 5, 9)


def system_of(fmea: Fmea, detected: bool = True) -> FuzzySystem:
    """The default system with the study's terms, weights and rules, for scores from 1 to 10.

    Without detection scores, severity and occurrence share the whole weight.
    """
    s, o, d = fmea.weights.severity, fmea.weights.occurrence, fmea.weights.detection * detected
    total = s + o + d
    if not detected and (fmea.rules or not total):
        raise InputError(
            f"fmea.{'rules' if fmea.rules else 'weights'}: these need detection scores, and no "
            "mode has one; name the column under fmea.columns.detection, or remove them"
        )
    try:
        return FuzzySystem(
            _terms(fmea.terms, "severity"),
            _terms(fmea.terms, "occurrence"),
            _terms(fmea.terms, "detection") if detected else terms.UNSCORED,
            _terms(fmea.terms, "risk"),
            (s / total, o / total, d / total),
            {(rule.severity, rule.occurrence, rule.detection): rule.risk for rule in fmea.rules},
        )
    except ValueError as error:
        raise InputError(f"fmea.terms.risk: {error}") from None


def gap_notices(system: FuzzySystem) -> Iterator[Notice]:
    """A warning for each scale on which a future score could fall between the terms."""
    scores = np.arange(10, 101) / 10
    for variable in INPUTS:
        gap = scores[system.in_gap(variable, scores)]
        if gap.size:
            runs = np.split(gap, np.flatnonzero(np.diff(gap) > 0.15) + 1)
            spans = ", ".join(f"{r[0]:g}" + f" to {r[-1]:g}" * (r.size > 1) for r in runs)
            message = (
                f"No term of {variable} covers the scores {spans}, so no rule would fire there. "
                f"No mode has such a score today; widen a term under fmea.terms.{variable}."
            )
            yield Notice(Code.FUZZY_GAP, f"fmea.terms.{variable}", message)


def scales(system: FuzzySystem) -> Iterator[Scale]:
    """Each term's curve."""
    for variable in DEFAULT_TERMS:
        x = np.linspace(*terms.RPN, 201) if variable == "risk" else np.linspace(*terms.SCORES, 181)
        if (scale := system.scale(variable)) == terms.UNSCORED:
            continue
        curves = [
            TermCurve(label=term.label, name=term.name, weight=term.weight, membership=y)
            for term, y in zip(scale, terms.memberships(scale, x).round(3).tolist(), strict=True)
        ]
        yield Scale(variable=variable, x=x.round(3).tolist(), terms=curves)


def surfaces(system: FuzzySystem) -> dict[int, list[list[float]]]:
    """The fuzzy RPN over severity and occurrence, at three detections if any are scored."""
    detections = (1,) if system.detection == terms.UNSCORED else _SURFACE_DETECTION
    grid = np.stack(np.meshgrid(SURFACE_AXIS, detections, SURFACE_AXIS))[[0, 2, 1]]
    covered = ~np.any([system.in_gap(*pair) for pair in zip(INPUTS, grid, strict=True)], axis=0)
    values = np.full(covered.shape, np.inf)
    values[covered] = system.infer(*grid[:, covered]).round(1)
    return dict(zip(detections, values.tolist(), strict=True))


def _terms(written: Terms, variable: Variable) -> tuple[terms.Term, ...]:
    defaults = FuzzySystem().scale(variable)
    scale = {term.label: term for term in defaults if term.label in written.inherited(variable)}
    for label, change in written.written(variable).items():
        old = scale.get(label)
        if old is None:
            assert change.curve and change.weight is not None  # the study checks new terms
            old = terms.Term(label, label, *change.curve, change.weight)
        curve, parameters = change.curve or (old.curve, old.parameters)
        weight = old.weight if change.weight is None else change.weight
        scale[label] = terms.Term(label, change.name or old.name, curve, parameters, weight)
    return tuple(sorted(scale.values(), key=lambda term: term.weight))
