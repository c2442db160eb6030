"""The models that the advice weighed, kept for the stages that decide, plan and simulate."""

import base64
import zlib
from collections.abc import Iterator

import numpy as np

from relpipe.inputs.modes import ModeItem, mode_item
from relpipe.inputs.open_models import OpenModels
from relpipe.maintenance.advice.hazards import Hazard
from relpipe.records.advice import StoredModels, StoredSource
from relpipe.records.history import ItemHistory
from relpipe.study.equipment import Equipment

_ENDLESS = 1e38


def stored(models: OpenModels) -> StoredModels:
    """In single precision and compressed, which for most items is a few kilobytes."""
    sources = []
    for source in models.sources:
        own = source.hazard
        ages = np.column_stack([np.broadcast_to(own.oldest, own.q.shape), own.ages])
        table = np.column_stack(
            [own.log_age, own.log_hazard, own.q, own.weights, np.minimum(ages, _ENDLESS)]
        )
        packed = base64.b64encode(zlib.compress(table.astype("<f4").tobytes("F"), 1)).decode()
        points = own.log_age.shape[1]
        sources.append(
            StoredSource(modes=source.of.names, kind=own.kind, points=points, table=packed)
        )
    return StoredModels(sources=sources, whole_unit=models.whole_unit, count=len(table))


def hazards(
    models: StoredModels, item: Equipment, history: ItemHistory
) -> Iterator[tuple[ModeItem, Hazard]]:
    """Each source of failures: a mode, a pool of modes, or the item as a whole."""
    for source in models.sources:
        cells = np.frombuffer(zlib.decompress(base64.b64decode(source.table)), "<f4")
        table, points = (
            np.ascontiguousarray(cells.reshape(-1, models.count).T, float),
            source.points,
        )
        log_age, log_hazard, own, ages = np.split(
            table, [points, 2 * points, 2 * points + 2], axis=1
        )
        q, weights = own[:, 0], own[:, 1] / own[:, 1].sum()
        rising = log_age + 1e-9 * np.arange(points)  # where single precision made two ages equal
        of = mode_item(item, history, source.modes) if source.modes else ModeItem([], item, history)
        oldest = np.where(ages[:, 0] < _ENDLESS / 2, ages[:, 0], np.inf)
        yield of, Hazard(rising, log_hazard, q, ages[:, 1:], weights, source.kind, oldest)
