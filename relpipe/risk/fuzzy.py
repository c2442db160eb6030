"""Mamdani inference from severity, occurrence and detection to a fuzzy RPN, on arrays.

AND and implication are the minimum, aggregation is the maximum, and the result is the centroid.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relpipe.life.arrays import Flags, Floats, floats
from relpipe.risk import terms
from relpipe.risk.terms import Term, memberships

Indices = NDArray[np.intp]
Fired = tuple[str, str, str, str, float]
"""A rule's severity, occurrence, detection and risk label, then its strength."""
INPUTS = ("severity", "occurrence", "detection")

FIRES = 1e-3
"""The strength from which a rule counts as firing. A bell's tail is never quite zero."""
_CHUNK = 1024  # modes at a time, so that their rule strengths stay in the cache


@dataclass(frozen=True)
class FuzzySystem:
    """The terms of the four scales and the rules between them. The default is the paper's.

    There is a rule for each combination of input terms. It gives the risk term whose weight is
    nearest to the weighted sum of theirs, the higher one at a tie, unless `rules` states it.
    """

    severity: tuple[Term, ...] = terms.SEVERITY
    occurrence: tuple[Term, ...] = terms.OCCURRENCE
    detection: tuple[Term, ...] = terms.DETECTION
    risk: tuple[Term, ...] = terms.RISK
    """In order of rising weight."""
    weights: tuple[float, float, float] = (0.4, 0.4, 0.2)
    """Of severity, occurrence and detection."""
    rules: Mapping[tuple[str, str, str], str] = field(default_factory=dict)
    """From the labels of a severity, an occurrence and a detection term to a risk label."""
    tops: tuple[int, int, int] = (10, 10, 10)
    """The highest of each score. Scores are spread evenly from 1 to 10, where the terms lie."""

    def __post_init__(self) -> None:
        if min(self.weights) < 0 or not math.isclose(sum(self.weights), 1):
            raise ValueError(f"the weights {self.weights} must be zero or more and sum to 1")
        for term in self.risk:
            if term.membership(self._axis).max() < 0.5:
                raise ValueError(f"risk term {term.label} is too narrow or lies outside 0 to 1000")
        middles = self._curves @ self._axis / self._curves.sum(axis=1)
        for (lower, left), (higher, right) in pairwise(zip(self.risk, middles, strict=True)):
            if lower.weight >= higher.weight or left >= right:
                raise ValueError(
                    f"risk terms {lower.label} and {higher.label} are out of order: the one that "
                    "lies higher on the scale must have the greater weight"
                )

    @property
    def inputs(self) -> tuple[tuple[Term, ...], ...]:
        """The terms of severity, occurrence and detection."""
        return self.severity, self.occurrence, self.detection

    def scale(self, variable: str) -> tuple[Term, ...]:
        """The terms of one of the inputs, or of `risk`."""
        return (*self.inputs, self.risk)[(*INPUTS, "risk").index(variable)]

    @cached_property
    def conclusions(self) -> Indices:
        """Each rule's index into `risk`, by its severity, occurrence and detection term."""
        axes = np.ix_(*([term.weight for term in scale] for scale in self.inputs))
        total = sum(weight * axis for weight, axis in zip(self.weights, axes, strict=True))
        levels = floats([term.weight for term in self.risk])
        table = np.searchsorted((levels[:-1] + levels[1:]) / 2, floats(total) + 1e-9)
        for condition, risk in self.rules.items():
            place = tuple(map(_index, self.inputs, condition))
            table[place] = _index(self.risk, risk)
        return table

    def infer(self, severity: ArrayLike, occurrence: ArrayLike, detection: ArrayLike) -> Floats:
        """The fuzzy RPN, 0 to 1000, for scores that broadcast against each other."""
        scores = self._checked(severity, occurrence, detection)
        order = np.argsort(self.conclusions, axis=None, kind="stable")
        ends = np.searchsorted(self.conclusions.ravel()[order], np.arange(len(self.risk) + 1))
        results = [np.empty(0)]
        for strengths in self._strengths(scores):
            if np.any(strengths.max(axis=0) < FIRES):
                raise ValueError("no rule fires for some scores, which lie in a gap between terms")
            outline = np.zeros((self._axis.size, strengths.shape[1]))
            for curve, (first, last) in zip(self._curves, pairwise(ends), strict=True):
                height = strengths[order[first:last]].max(axis=0, initial=0)
                inside = np.flatnonzero(curve)
                span = slice(inside[0], inside[-1] + 1)
                np.maximum(outline[span], np.minimum(curve[span, None], height), out=outline[span])
            # Not a matrix product, whose rounding depends on a mode's place among the others.
            results.append((self._axis[:, None] * outline).sum(axis=0) / outline.sum(axis=0))
        return np.concatenate(results).reshape(scores[0].shape)

    def classify(self, rpn: ArrayLike) -> Indices:
        """The index of the risk term with the greatest membership; the higher one at a tie.

        A value between two terms that do not touch takes the nearer one.
        """
        at = floats(rpn)
        degrees = memberships(self.risk, at)
        if np.any(between := degrees.max(axis=0) == 0):
            edges = (self._axis[np.flatnonzero(curve)[[0, -1]]] for curve in self._curves)
            distances = np.stack([np.minimum(abs(at - low), abs(at - high)) for low, high in edges])
            degrees = np.where(between, -distances, degrees)
        return np.asarray(len(self.risk) - 1 - degrees[::-1].argmax(axis=0), dtype=np.intp)

    def labels(self, rpn: ArrayLike) -> list[str]:
        """The label of each fuzzy RPN."""
        return [self.risk[index].label for index in self.classify(rpn).ravel()]

    def critical(self, rpn: ArrayLike, critical_from: str = "M") -> Flags:
        """Whether each fuzzy RPN has the label `critical_from` or a higher one."""
        return self.classify(rpn) >= _index(self.risk, critical_from)

    def in_gap(self, variable: str, scores: ArrayLike) -> Flags:
        """Whether each score belongs to no term of its scale, so that no rule can fire."""
        at = self.out_of_ten(variable, scores)
        return np.asarray(memberships(self.scale(variable), at).max(axis=0) < FIRES)

    def out_of_ten(self, variable: str, scores: ArrayLike) -> Floats:
        """Scores on the scale of the terms: 1 stays 1, and the highest becomes 10."""
        top = self.tops[INPUTS.index(variable)]
        return floats(scores) if top == 10 else floats(1 + 9 * (floats(scores) - 1) / (top - 1))

    def fired(
        self, severity: ArrayLike, occurrence: ArrayLike, detection: ArrayLike, least: float = 0.01
    ) -> list[list[Fired]]:
        """For each mode, its strongest rule, then the others down to the strength `least`."""
        names = [
            (s.label, o.label, d.label, self.risk[index].label)
            for (s, o, d), index in zip(product(*self.inputs), self.conclusions.flat, strict=True)
        ]
        found = []
        for strengths in self._strengths(self._checked(severity, occurrence, detection)):
            for column in strengths.T:
                rules = np.flatnonzero(column >= min(least, column.max()))
                rules = rules[np.argsort(-column[rules], kind="stable")]
                found.append([(*names[rule], float(column[rule])) for rule in rules])
        return found

    def _checked(self, *scores: ArrayLike) -> tuple[Floats, ...]:
        arrays = np.broadcast_arrays(*map(floats, scores))
        for name, values, top in zip(INPUTS, arrays, self.tops, strict=True):
            if not np.all((values >= 1) & (values <= top)):
                raise ValueError(f"{name} must lie between 1 and {top}")
        return tuple(map(self.out_of_ten, INPUTS, arrays))

    def _strengths(self, scores: tuple[Floats, ...]) -> Iterator[Floats]:
        """One row for each rule and one column for each mode, a chunk of modes at a time."""
        flat = [values.ravel() for values in scores]
        for start in range(0, flat[0].size, _CHUNK):
            chunk = [values[start : start + _CHUNK] for values in flat]
            s, o, d = map(memberships, self.inputs, chunk)
            yield np.minimum(np.minimum(s[:, None], o)[:, :, None], d).reshape(-1, chunk[0].size)

    @cached_property
    def _axis(self) -> Floats:
        """The paper's 101 points, or 1,001 where a risk term is too narrow for those."""
        coarse = np.linspace(*terms.RPN, 101)
        resolved = (memberships(self.risk, coarse) > 0.1).sum(axis=1).min() >= 5
        return coarse if resolved else np.linspace(*terms.RPN, 1001)

    @cached_property
    def _curves(self) -> Floats:
        return memberships(self.risk, self._axis)


def _index(scale: tuple[Term, ...], label: str) -> int:
    labels = [term.label for term in scale]
    if label not in labels:
        raise ValueError(f"'{label}' is not among the terms {', '.join(labels)}")
    return labels.index(label)
