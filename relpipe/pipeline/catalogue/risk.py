"""The stages of the risk analyses.

Screening and the overhaul do not read the FMEA, so a new score or weight leaves them alone.
"""

from relpipe.pipeline.stage import Stage

STAGES = (
    Stage(
        "fmea",
        sections=("fmea",),
        item_keys=("life",),
        needs=("history",),
        when=lambda study: study.fmea is not None,
    ),
    Stage(
        "rcm",
        sections=("fmea", "study.time_unit"),
        needs=("history", "fit", "optimise", "bootstrap", "fmea"),
        when=lambda study: study.fmea is not None,
    ),
    Stage(
        "human_error",
        sections=("human_error",),
        when=lambda study: study.human_error is not None,
    ),
    Stage(
        "criticality",
        sections=("criticality", "diagram"),
        item_keys=("life", "repair.duration", "preventive.duration"),
        needs=("history", "fit"),
        when=lambda study: study.criticality is not None,
    ),
    Stage(
        "overhaul",
        sections=("overhaul", "diagram", "study.seed", "study.time_unit"),
        needs=("history", "fit", "human_error", "criticality"),
        when=lambda study: study.overhaul is not None,
    ),
)
