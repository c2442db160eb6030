"""What a change saves, over the models that a history leaves open."""

from relpipe.life.arrays import Floats, rounded
from relpipe.life.bootstrap import central_range
from relpipe.records.advice import Saving


def saving_of(by_model: Floats, confidence: float) -> Saving:
    """The mean, with a range that always holds it."""
    low, high = central_range(by_model, confidence).tolist()
    mean = float(by_model.mean())
    spread = min(low, mean), max(high, mean)
    return Saving(expected=mean, range=spread, by_model=rounded(by_model, 4))
