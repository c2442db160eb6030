"""Puts the overhaul model together from the study and from what earlier stages found."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relpipe import display
from relpipe.analysis.diagram.plant_inputs import PlantInputs, refusals
from relpipe.analysis.life.models import current_ages, given_model
from relpipe.errors import InputError
from relpipe.life.distributions import NeverFails
from relpipe.life.models import Model, first_failure
from relpipe.maintenance.overhaul import Income, MajorFailure, OverhaulModel, Polynomial
from relpipe.pipeline.job import Job, Json, Notice
from relpipe.plant.curves import Curve, Table
from relpipe.plant.diagram import BlockDiagram
from relpipe.risk.screening import modelled_items
from relpipe.study import overhaul as section
from relpipe.study.life import Life

_TABLE_POINTS = 1200


@dataclass
class Inputs:
    """The model, and where its parts came from."""

    job: Job
    study: section.Overhaul
    notices: list[Notice] = field(default_factory=list)
    source: str = "given"
    """Of the plant's reliability: given, diagram or screened_diagram."""
    modelled: int | None = None
    """How many items' failures count in it."""
    unscreened: Curve | None = None
    """The reliability with every item, where the screening left some out."""
    heat_rate: Json | None = None
    """The regression, where there are readings."""
    readings: Json | None = None
    majors: list[Json] = field(default_factory=list)

    def model(self) -> OverhaulModel:
        """Raises InputError where a part cannot be had."""
        study = self.study
        return OverhaulModel(
            reliability=self._reliability(),
            maintenance_cost=study.maintenance_cost,
            production_loss=study.production_loss,
            shutdown_cost=study.shutdown_cost + sum(m.shutdown_cost for m in study.major_failure),
            major_failures=tuple(map(self._major_failure, study.major_failure)),
            human_reliability=self._human_reliability(),
            income=self._income(study.income) if study.income else None,
        )

    @cached_property
    def _plant(self) -> PlantInputs:
        return PlantInputs.of(self.job)

    def _reliability(self) -> Curve:
        if self.study.reliability is not None:
            return _given(self.study.reliability).sf
        structure = self._plant.structure
        models = {name: self._plant.models[name] for name in structure.units_of}
        # The searches ask thousands of times, and a large diagram is dear to evaluate.
        low, high = self.study.between
        today = self.study.interval or low
        times = np.geomspace(min(low / 2, today, 0.01), 2 * max(high, today), _TABLE_POINTS)

        def curve(modelled: set[str]) -> Curve:
            lives = {name: models[name] if name in modelled else NeverFails() for name in models}
            with refusals():
                return Table(times, BlockDiagram(structure, lives).sf(times))

        modelled, self.source = set(models), "diagram"
        if screening := self.job.outcome("criticality"):
            rated = screening.results["criticality"]["items"]
            kept = {name for name, item in rated.items() if item["screening"] == "kept"}
            modelled, self.source = modelled_items(structure, kept), "screened_diagram"
            if len(modelled) < len(models):
                self.unscreened = curve(set(models))
        self.modelled = len(modelled)
        if all(isinstance(models[name], NeverFails) for name in modelled):
            self._warn(
                "overhaul_plant_never_fails",
                "No item that can fail is left in the diagram, so the overhaul interval allows for "
                "no plant failure. Check the screening, or state overhaul.reliability.",
            )
        return curve(modelled)

    def _human_reliability(self) -> float:
        slim, stated = self.job.outcome("human_error"), self.study.human_reliability
        if slim is None:
            return stated or 1.0
        found = float(slim.results["human_error"]["reliability"])
        if stated is not None:
            self._warn(
                "human_reliability_stated",
                f"The overhaul uses the stated human reliability, {stated:g}, and not the "
                f"{found:.4g} of the human_error section. Remove overhaul.human_reliability to "
                "use that.",
            )
        return stated or found

    def _major_failure(self, major: section.MajorFailure) -> MajorFailure:
        where, name, age = f"overhaul.major_failure[{len(self.majors) + 1}]", major.item, major.age
        if name is not None and age is None:
            ages = current_ages(self._plant.fits[name])
            if not ages:
                raise InputError(
                    f"{where}: '{name}' has no dated history to give its age; write age"
                )
            age = max(ages) / self._plant.paces[name]
        life = first_failure(_given(major.life) if major.life else self._plant.models[str(name)])
        if isinstance(life, NeverFails) and not major.life:
            self._warn(
                "major_failure_never_occurs",
                f"'{name}' has no failure on record, so its major failure adds no risk to the "
                f"overhaul interval. Write a life model under {where}.",
            )
        try:
            failure = MajorFailure(life, age or 0.0, major.asset_loss + major.health_loss)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None
        self.majors.append({"item": name, "age_h": failure.age, "loss": failure.loss})
        return failure

    def _income(self, income: section.Income) -> Income:
        line = income.heat_rate_kcal_per_kwh or (0.0,)
        if income.heat_rate_readings is not None:
            line = self._regress(income.heat_rate_readings)
        price = (income.fuel_price_per_kg or 0.0) / (income.fuel_kcal_per_kg or 1.0)
        output = 1000 * income.capacity_mw * income.capacity_factor
        return Income(output, income.tariff_per_kwh, line, price, income.basis)

    def _regress(self, readings: section.HeatRateReadings) -> Polynomial:
        from relpipe.analysis.risk.heat_rate import read_line  # imports the slow table reader

        line, times, rates, notices = read_line(self.job.files(readings.file), readings)
        self.notices += notices
        self.readings = {"time_h": times, "heat_rate": rates}
        self.heat_rate = {
            "intercept": line.intercept,
            "slope_per_h": line.slope,
            "slope_range": line.slope_range,
            "r_squared": line.r_squared,
            "readings": len(times),
            "last_reading_h": max(times),
        }
        if line.slope_range[0] <= 0:
            per_1000 = display.span([1000 * end for end in line.slope_range])
            self._warn(
                "heat_rate_not_rising",
                f"The readings do not show that the heat rate rises: its slope is {per_1000} "
                "kcal/kWh per 1,000 h (95% range). The best interval depends on that slope; "
                "collect more readings before acting on it.",
            )
        return line.intercept, line.slope

    def _warn(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, "overhaul", message))


def _given(life: Life) -> Model:
    model = given_model(life)
    assert model is not None  # the section admits only models with their parameters
    return model
