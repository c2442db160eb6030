"""The stages that work on the block diagram: its reliability, its bands and its programmes."""

from relpipe.pipeline.stage import Stage

_WIRING = ("diagram.top", "diagram.blocks", "diagram.shared", "diagram.common_cause")

STAGES = (
    Stage(
        "diagram",
        sections=("diagram", "study.time_unit"),
        needs=("history", "fit"),
        when=lambda study: study.diagram is not None,
    ),
    Stage(
        "bands",
        sections=("diagram", "bootstrap.confidence"),
        needs=("history", "fit", "bootstrap", "diagram"),
        when=lambda study: bool(study.diagram and study.history and study.bootstrap.samples),
    ),
    Stage(
        "programmes",
        sections=("programmes", "study.time_unit", *_WIRING),
        item_keys=("repair", "preventive", "policy.kind"),
        needs=("history", "fit"),
        when=lambda study: study.programmes is not None,
    ),
)
