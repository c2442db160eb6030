"""Bands on the plant's reliability: the diagram solved for each of the bootstrap's draws."""

from collections.abc import Callable

import numpy as np

from relpipe.analysis.diagram.plant_inputs import PlantInputs
from relpipe.analysis.diagram.subsystems import Named
from relpipe.life.arrays import Floats, floats
from relpipe.life.bootstrap import central_range
from relpipe.life.models import from_record, rescaled
from relpipe.pipeline.job import Job, Outcome
from relpipe.plant.bands import centred_reliabilities, centred_times
from relpipe.plant.curves import Curve, times_at
from relpipe.plant.standby import ROUGH

Centring = Callable[[Floats, Floats], Floats]
_CELLS = 20_000_000
_AROUND = floats([1e-9, 1e-3, 0.1, 0.5, 2, 10, 1e3, 1e9])


def run(job: Job) -> Outcome:
    """Items are resampled independently, so the n-th draws of all of them make one plant."""
    section, solved = job.study.diagram, job.outcome("diagram")
    assert section is not None and solved is not None
    inputs, found = PlantInputs.of(job), solved.results["diagram"]
    records = {i: job.item_outcome("bootstrap", i).detail.get("draws") for i in inputs.models}
    drawn = {i: rescaled(from_record(r), 1 / inputs.paces[i]) for i, r in records.items() if r}
    if not drawn.keys() & inputs.structure.units_of.keys():
        return Outcome()
    subsystems = [name for name, _ in solved.detail["subsystems"]]
    named = Named(section, inputs.structure, inputs.models | drawn, subsystems, ROUGH)
    draws = max(len(model.sf(floats([0.0]))) for model in drawn.values())
    width = max(_CELLS // (draws * len(inputs.structure.nodes)), 1)
    confidence = job.study.bootstrap.confidence

    def in_pieces(curve: Curve) -> Curve:
        return lambda t: np.concatenate(
            [curve(t[..., start : start + width]) for start in range(0, t.shape[-1], width)], -1
        )

    def ranges(values: Floats, stored: list[float | None], centre: Centring) -> Floats:
        estimate = floats([np.inf if value is None else value for value in stored])
        low, high = central_range(centre(values, estimate), confidence)
        return np.column_stack([np.minimum(low, estimate), np.maximum(high, estimate)])

    def band(times: list[float], stored: list[float | None]) -> Floats:
        return ranges(sf(floats(times)), stored, centred_reliabilities)

    sf, curve = in_pieces(named.plant.sf), solved.detail["curve"]
    ranked_at = found["importance"]["time_h"]
    times = times_at(sf, floats(section.targets), ranked_at * _AROUND, tolerance=1e-3)
    then = named.at(floats([ranked_at]), subsystems)
    rivals = centred_reliabilities(
        np.hstack([np.broadcast_to(then[name], (draws, 1)) for name in subsystems]),
        floats(solved.detail["subsystems_when_ranked"]),
    )
    shares = np.bincount(rivals.argmin(axis=1), minlength=len(subsystems)) / draws
    bands = {
        "confidence": confidence,
        "draws": draws,
        "reliability": band(found["times_h"], found["reliability"][section.plant]),
        "target_times_h": ranges(times, [row["time_h"] for row in found["targets"]], centred_times),
        "p_critical": {name: p for name, p in zip(subsystems, shares, strict=True) if p > 0},
    }
    given = [
        item
        for item in inputs.structure.units_of
        if item not in drawn and inputs.fits[item].results["life"]["model"] != "never_fails"
    ]
    detail = {"curve": band(curve["time_h"], curve["plant"]), "without_draws": given}
    return Outcome({"diagram": {"bands": bands}}, detail)
