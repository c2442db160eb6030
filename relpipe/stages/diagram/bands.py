"""Bands on the plant's reliability: the diagram solved for each of the bootstrap's draws."""

import numpy as np

from relpipe.inputs.plant import PlantInputs
from relpipe.life.arrays import Floats, floats
from relpipe.life.bootstrap import central_range
from relpipe.life.competing import Competing
from relpipe.life.models import Model, from_record, rescaled
from relpipe.pipeline.job import Job
from relpipe.plant.bands import centred_reliabilities, centred_times
from relpipe.plant.curves import times_at
from relpipe.plant.standby import ROUGH
from relpipe.records.advice import AdviseOutput
from relpipe.records.base import Band
from relpipe.records.diagram import BandResults, BandsOutput, DiagramOutput
from relpipe.records.policy import BootstrapOutput, ModelDraws
from relpipe.stages.diagram.subsystems import NamedReliability

_CELLS = 20_000_000
_AROUND = floats([1e-9, 1e-3, 0.1, 0.5, 2, 10, 1e3, 1e9])


def _batch(draws: ModelDraws, clock_rate: float) -> Model:
    models = from_record({"model": draws.model, "kind": draws.kind, **draws.parameters})
    return rescaled(models, 1 / clock_rate)


def run(job: Job) -> BandsOutput:
    """Items are resampled independently, so the n-th draws of all of them make one plant."""
    section, solved, inputs = job.study.diagram, job.read(DiagramOutput), PlantInputs.of(job)
    assert section is not None
    drawn: dict[str, Model] = {}
    for item, rate in inputs.clock_rates.items():
        resampled, best = job.read(BootstrapOutput, item), inputs.models[item]
        if not isinstance(best, Competing):
            if own := resampled.draws or job.read(AdviseOutput, item).unfailed_draws:
                drawn[item] = _batch(own, rate)
        elif any(resampled.mode_draws):
            pairs = zip(resampled.mode_draws, best.modes, strict=True)
            drawn[item] = Competing(tuple(_batch(own, rate) if own else m for own, m in pairs))
    if not drawn.keys() & solved.units.keys():
        return BandsOutput()
    found, subsystems, confidence = (
        solved.results,
        solved.subsystems,
        job.study.bootstrap.confidence,
    )
    named = NamedReliability(section, inputs.structure, inputs.models | drawn, subsystems, ROUGH)
    draws = max(len(model.sf(floats([0.0]))) for model in drawn.values())
    width = max(_CELLS // (draws * len(inputs.structure.nodes)), 1)

    def sf(t: Floats) -> Floats:
        """In pieces, to bound the memory."""
        starts = range(0, t.shape[-1], width)
        return np.concatenate([named.plant.sf(t[..., at : at + width]) for at in starts], -1)

    def around(centred: Floats, estimate: Floats) -> Band:
        low, high = central_range(centred, confidence)
        return np.minimum(low, estimate).tolist(), np.maximum(high, estimate).tolist()

    def band(times: list[float], estimate: list[float]) -> Band:
        return around(centred_reliabilities(sf(floats(times)), floats(estimate)), floats(estimate))

    ranked_at = found.importance.time_h
    reached = floats([np.inf if row.time_h is None else row.time_h for row in found.targets])
    times = times_at(sf, floats(section.targets), ranked_at * _AROUND, tolerance=1e-3)
    then = named.at(floats([ranked_at]), subsystems)
    rivals = centred_reliabilities(
        np.hstack([np.broadcast_to(then[name], (draws, 1)) for name in subsystems]),
        floats([subsystem.when_ranked for subsystem in subsystems.values()]),
    )
    shares = np.bincount(rivals.argmin(axis=1), minlength=len(subsystems)) / draws
    results = BandResults(
        confidence=confidence,
        draws=draws,
        reliability=list(zip(*band(found.times_h, found.reliability[found.top]), strict=True)),
        target_times_h=list(zip(*around(centred_times(times, reached), reached), strict=True)),
        p_critical={name: p for name, p in zip(subsystems, shares, strict=True) if p > 0},
    )
    failing = (item for item in solved.units if inputs.fits[item].life.model != "never_fails")
    return BandsOutput(
        results=results,
        curve=band(solved.curves.time_h, solved.curves.plant),
        without_draws=[item for item in failing if item not in drawn],
    )
