"""The stages that find each item's interval, and how sure it is."""

from relpipe.pipeline.stage import Stage

STAGES = (
    Stage(
        "optimise",
        sections=("optimisation", "study.seed", "study.time_unit"),
        item_keys=("life", "repair", "preventive", "policy"),
        needs=("history", "fit"),
        per_item=True,
    ),
    Stage(
        "bootstrap",
        sections=("bootstrap", "study.seed"),
        item_keys=("life",),
        needs=("history", "fit", "optimise"),
        per_item=True,
        when=lambda study: study.bootstrap.samples > 0,
    ),
)
