"""The public Python names. Every other module may change between releases. Time is in hours."""

from relpipe.life.distributions import Exponential, Gamma, Loglogistic, Lognormal, Normal, Weibull
from relpipe.life.fitting import NoMaximumError, fit, fit_batch
from relpipe.life.lives import Lives
from relpipe.life.processes import PowerLaw
from relpipe.maintenance.optimum import optimise
from relpipe.maintenance.policies import AgeReplacement, BlockReplacement, PeriodicRenewal
from relpipe.plant.diagram import BlockDiagram
from relpipe.plant.structure import KOutOfN, Structure, Unit, parallel, series

__all__ = [
    "AgeReplacement",
    "BlockDiagram",
    "BlockReplacement",
    "Exponential",
    "Gamma",
    "KOutOfN",
    "Lives",
    "Loglogistic",
    "Lognormal",
    "NoMaximumError",
    "Normal",
    "PeriodicRenewal",
    "PowerLaw",
    "Structure",
    "Unit",
    "Weibull",
    "fit",
    "fit_batch",
    "optimise",
    "parallel",
    "series",
]
