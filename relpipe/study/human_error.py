"""The `human_error` section: a success likelihood index (SLIM) study of an overhaul's tasks."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, field_validator

from relpipe.study.base import Fraction, Known, Problem, Section, Text, suggest


class HumanTask(Section):
    """A task, and how well each factor is met when it is done."""

    ratings: dict[Text, float] = Field(description="A rating for each factor; higher is better.")
    times: Annotated[int, Field(ge=0)] = Field(
        1, description="How often it is done in one overhaul; 0 for a task that is only an anchor."
    )


class HumanError(Section):
    """The chance that an overhaul's tasks are all done without error."""

    factors: dict[Text, Annotated[float, Field(gt=0)]] = Field(
        min_length=1, description="The weight of each factor that shapes performance."
    )
    scale: tuple[float, float] = Field((1, 9), description="The worst and the best rating.")
    tasks: dict[Text, HumanTask] = Field(description="The tasks, by name.")
    anchors: dict[Text, Fraction] = Field(
        description="Two of the tasks, each with its known probability of error."
    )

    @field_validator("scale")
    @classmethod
    def _rises(cls, scale: tuple[float, float]) -> tuple[float, float]:
        if scale[0] >= scale[1]:
            raise ValueError("write the worst rating, then a greater best one, such as [1, 9]")
        return scale

    @field_validator("anchors")
    @classmethod
    def _two_that_differ(cls, anchors: dict[str, float]) -> dict[str, float]:
        if len(anchors) != 2:
            raise ValueError("name exactly two tasks, each with its probability of error")
        if len(set(anchors.values())) == 1:
            raise ValueError(
                "the two anchor tasks have the same probability of error, so they set no scale; "
                "choose one task that often goes wrong and one that seldom does"
            )
        return anchors

    def problems(self, known: Known) -> Iterator[Problem]:
        found = list(self._rating_problems())
        for name in self.anchors:
            if name not in self.tasks:
                message = f"'{name}' is not one of the tasks{suggest(name, self.tasks)}"
                found.append(Problem(("anchors", name), message))
        if self.tasks and not any(task.times for task in self.tasks.values()):
            found.append(Problem(("tasks",), "every task has times: 0, so the overhaul has none"))
        yield from found or self._anchor_problems()

    def _rating_problems(self) -> Iterator[Problem]:
        worst, best = self.scale
        for name, task in self.tasks.items():
            path = ("tasks", name, "ratings")
            for factor, rating in task.ratings.items():
                if factor not in self.factors:
                    message = f"'{factor}' is not one of the factors{suggest(factor, self.factors)}"
                    yield Problem((*path, factor), message)
                elif not worst <= rating <= best:
                    message = f"the rating {rating:g} is outside the scale of {worst:g} to {best:g}"
                    yield Problem((*path, factor), message)
            if missing := [factor for factor in self.factors if factor not in task.ratings]:
                yield Problem(path, f"'{name}' has no rating for {', '.join(missing)}")

    def _anchor_problems(self) -> Iterator[Problem]:
        safer, riskier = sorted(self.anchors, key=self.anchors.__getitem__)
        high, low = (
            sum(weight * self.tasks[name].ratings[f] for f, weight in self.factors.items())
            for name in (safer, riskier)
        )
        if math.isclose(high, low, rel_tol=1e-9, abs_tol=1e-12):
            yield Problem(
                ("anchors",),
                f"'{safer}' and '{riskier}' have equal weighted ratings, so they set no scale; "
                "choose one well-rated task and one poorly rated",
            )
        elif high < low:
            yield Problem(
                ("anchors",),
                f"'{riskier}' is rated better than '{safer}' but has the greater probability of "
                "error; a higher rating must mean better conditions",
            )
