"""Puts the overhaul model together from the study and from what earlier stages found."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from relpipe import display
from relpipe.errors import InputError
from relpipe.inputs.models import given_model
from relpipe.inputs.plant import PlantInputs, refusals
from relpipe.inputs.prices import hour_of, standstill_price
from relpipe.life.distributions import NeverFails
from relpipe.life.models import Model, first_failure, wears_out
from relpipe.maintenance.overhaul import (
    Income,
    MajorFailure,
    OverhaulModel,
    Polynomial,
    negative_from,
)
from relpipe.maintenance.overhaul_search import objective
from relpipe.pipeline.job import Job
from relpipe.plant.curves import Curve, Table
from relpipe.plant.diagram import BlockDiagram
from relpipe.records.criticality import CriticalityOutput
from relpipe.records.notices import Code, Notice
from relpipe.records.overhaul import HeatRateLine, HumanErrorOutput, Readings, ReliabilitySource
from relpipe.risk.screening import modelled_items
from relpipe.study import overhaul as section
from relpipe.study.life import Life

_TABLE_POINTS = 1200


class OverhaulInputs:
    """The model, the range to search, and where their parts came from. Raises InputError."""

    source: ReliabilitySource = "given"
    modelled: int | None = None
    """How many items' failures count in the plant's reliability."""
    unscreened: Curve | None = None
    """The reliability with every item, where the screening left some out."""
    heat_rate: HeatRateLine | None = None
    readings: Readings | None = None

    def __init__(self, job: Job, study: section.Overhaul) -> None:
        self._job, self.study, majors = job, study, study.major_failure
        self.notices: list[Notice] = []
        self.items = [major.item for major in majors if major.item]
        """Those on whose models it rests."""
        income = self._income(study.income) if study.income else None
        self.price = study.price + study.duration * self._hour(income)
        self.model = OverhaulModel(
            reliability=self._reliability(),
            maintenance_cost=(self.price, *study.maintenance_cost[1:]),
            production_loss=study.production_loss,
            shutdown_cost=study.shutdown_cost + sum(major.shutdown_cost for major in majors),
            major_failures=tuple(self._major_failure(n, m) for n, m in enumerate(majors, 1)),
            human_reliability=self._human_reliability(),
            income=income,
        )
        self.searched = study.between[0], self._longest()
        with np.errstate(over="ignore", invalid="ignore"):
            ends = objective(self.model)(np.array(self.searched))
        if not np.isfinite(ends).all():
            raise InputError("overhaul: the costs grow too large to compute; check the polynomials")

    def wearing(self, names: Collection[str]) -> list[str]:
        """Those of some items that wear out, and that it is taken to renew."""
        return [
            name for name in self.items if name in names and wears_out(self._plant.models[name])
        ]

    @cached_property
    def _plant(self) -> PlantInputs:
        return PlantInputs.of(self._job)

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
        if screened := self._job.find(CriticalityOutput):
            kept = {name for name, x in screened.results.items.items() if x.screening == "kept"}
            modelled, self.source = modelled_items(structure, kept), "screened_diagram"
            if len(modelled) < len(models):
                self.unscreened = curve(set(models))
        self.modelled = len(modelled)
        self.items = sorted({*self.items, *modelled})
        if all(isinstance(models[name], NeverFails) for name in modelled):
            self._warn(
                Code.OVERHAUL_WITHOUT_RISK,
                "No item that can fail is left in the diagram, so the overhaul interval allows for "
                "no plant failure. Check the screening, or state overhaul.reliability.",
            )
        return curve(modelled)

    def _hour(self, income: Income | None) -> float:
        """What an hour of it loses: as in any planned stop, or else the income of a sound plant."""
        if (hour := hour_of(self._job.study)) is None:
            hour = standstill_price(list(self._job.items.values()))
        return hour or (max(float(income.rate(0.0)), 0.0) if income else 0.0)

    def _human_reliability(self) -> float:
        slim, stated = self._job.find(HumanErrorOutput), self.study.human_reliability
        if slim is None:
            return stated or 1.0
        found = slim.results.reliability
        if stated is not None:
            self._warn(
                Code.HUMAN_RELIABILITY_STATED,
                f"The overhaul uses the stated human reliability, {stated:g}, and not the "
                f"{found:.4g} of the human_error section. Remove overhaul.human_reliability to "
                "use that.",
            )
        return stated or found

    def _major_failure(self, number: int, major: section.MajorFailure) -> MajorFailure:
        where, name, age = f"overhaul.major_failure[{number}]", major.item, major.age
        if name is not None and age is None:
            if not (ages := self._plant.fits[name].ages_h):
                raise InputError(
                    f"{where}: '{name}' has no dated history to give its age; write age"
                )
            age = max(ages) / self._plant.clock_rates[name]
        life = first_failure(_given(major.life) if major.life else self._plant.models[str(name)])
        if isinstance(life, NeverFails) and not major.life:
            self._warn(
                Code.OVERHAUL_WITHOUT_RISK,
                f"'{name}' has no failure on record, so its major failure adds no risk to the "
                f"overhaul interval. Write a life model under {where}.",
            )
        try:
            return MajorFailure(life, age or 0.0, major.asset_loss + major.health_loss)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None

    def _income(self, income: section.Income) -> Income:
        line = income.heat_rate_kcal_per_kwh or (0.0,)
        if income.heat_rate_readings is not None:
            line = self._regress(income.heat_rate_readings)
        price = (income.fuel_price_per_kg or 0.0) / (income.fuel_kcal_per_kg or 1.0)
        output = 1000 * income.capacity_mw * income.capacity_factor
        return Income(output, income.tariff_per_kwh, line, price, income.basis)

    def _regress(self, readings: section.HeatRateReadings) -> Polynomial:
        from relpipe.stages.overhaul.heat_rate import read_line  # imports the slow table reader

        line, self.readings, notices = read_line(self._job.files(readings.file), readings)
        self.heat_rate = line
        self.notices += notices
        return line.intercept, line.slope_per_h

    def _longest(self) -> float:
        """The search ends where a polynomial, beyond the data behind it, turns negative."""
        (low, high), income = self.study.between, self.model.income
        polynomials = {
            "overhaul.production_loss": self.model.production_loss,
            "overhaul.maintenance_cost": self.model.maintenance_cost,
            "the heat rate under overhaul.income": income.heat_rate if income else (0.0,),
        }
        end, key = min((negative_from(terms), key) for key, terms in polynomials.items())
        if end >= high:
            return high
        fault = f"{key} is negative beyond {display.duration(end, self._job.study.study.time_unit)}"
        if end <= max(low, self.study.interval or 0):
            raise InputError(f"{fault}; check its numbers, which start with the constant")
        self._warn(
            Code.OVERHAUL_NEGATIVE_POLYNOMIAL,
            f"The search for the interval stops early, since {fault}. Set overhaul.between to the "
            "range in which that polynomial holds.",
        )
        return end

    def _warn(self, code: Code, message: str) -> None:
        self.notices.append(Notice(code, "overhaul", message))


def _given(life: Life) -> Model:
    model = given_model(life)
    assert model is not None  # the section admits only models with their parameters
    return model
