"""The workflow and the example, which a wheel carries inside the package."""

from pathlib import Path

import relpipe

_PACKAGE = Path(relpipe.__file__).parent
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SNAKEFILE = ROOT / "Snakefile"
PROFILES = ROOT / "profiles"
"""One folder a profile, each with a config.yaml: `default` and `slurm`."""
EXAMPLE = ROOT / "configs" / "plant.yaml"
"""The example plant. Its inputs are named as ../data/<file>."""
STUB_SNAKEFILE = '''\
"""Runs the installed relpipe: snakemake --configfile plant.yaml"""

from relpipe.pipeline.packaged import SNAKEFILE


include: str(SNAKEFILE)


workflow.default_target = "all"
'''
