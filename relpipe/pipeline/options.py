"""What Snakemake's own options ask of a run."""

import os
from pathlib import Path
from typing import Any

from relpipe.errors import InputError
from relpipe.pipeline.catalogue import STAGES, maker
from relpipe.pipeline.launch import STUDY_VARIABLE
from relpipe.study.loader import StudyFile, load_study
from relpipe.study.yaml_text import UnreadableError, read_document


def named_study(workflow: Any) -> StudyFile:
    """The first file named, with the keys of each later one, and then --config, laid over it."""
    from snakemake.utils import update_config

    launched = [os.environ[STUDY_VARIABLE]] if STUDY_VARIABLE in os.environ else []
    named = dict.fromkeys(Path(file).absolute() for file in [*launched, *workflow.configfiles])
    if not named:
        raise InputError("Name exactly one study, as in: snakemake --configfile plant.yaml")
    here = Path.cwd()
    study, *others = (p.relative_to(here) if p.is_relative_to(here) else p for p in named)
    overrides: dict[str, Any] = {}
    for keys in (*(_keys(path, study) for path in others), workflow.config_settings.config):
        update_config(overrides, keys)
    return load_study(study, overrides)


def _keys(path: Path, study: Path) -> dict[str, Any]:
    try:
        document = read_document(path.read_bytes())
    except UnreadableError as error:
        raise InputError(f"{path}:{error.line}: {error}") from None
    if not isinstance(document.data, dict) or "relpipe" in document.data:
        raise InputError(
            f"Name exactly one study. A further --configfile, here {path}, holds only the keys "
            f"that are to differ from {study}, and no 'relpipe: 1'."
        )
    return document.data


def is_preview(workflow: Any) -> bool:
    """Whether jobs are only to be shown, as by --dry-run or --dag."""
    return bool(workflow.executor_plugin is None or workflow.dryrun)


def drop_rate_limit(workflow: Any) -> None:
    """Lift Snakemake's default of 100 jobs a second from a local run, which never comes near it.

    To keep to it, each job leaves a timer that has all waiting jobs looked at again every second.
    For a fleet, that takes a good share of a core.
    """
    settings = workflow.scheduling_settings
    limit = settings.max_jobs_per_timespan
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        settings.max_jobs_per_timespan = None


def forced_stages(workflow: Any) -> list[str]:
    """The stages that --forcerun or --forceall names, and all that follow from them."""
    settings = workflow.dag_settings
    # A job can also be named by its file, <stage>/<key>/result.json.
    forced = {Path(name).parent.parent.name or name for name in map(str, settings.forcerun)}
    for stage in STAGES.values():
        needs = set(map(maker, stage.needs))
        if settings.forceall or needs & forced:
            forced.add(stage.name)
    return [name for name in STAGES if name in forced]
