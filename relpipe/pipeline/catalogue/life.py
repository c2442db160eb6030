"""The stage that gives each item its failure model."""

from relpipe.pipeline.stage import Stage

STAGES = (
    Stage(
        "fit",
        sections=("study.seed", "study.time_unit", "bootstrap.confidence"),
        item_keys=("life",),
        needs=("history",),
        per_item=True,
    ),
)
