"""The stage that reads the history."""

from relpipe.pipeline.stage import Stage
from relpipe.study.tracking import Tracking

STAGES = (
    # An item whose life is given needs no rows.
    Stage("ingest", sections=("history",), item_keys=(*Tracking.model_fields, "life")),
)
