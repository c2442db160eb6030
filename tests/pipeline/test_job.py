"""A job sees what its stage declares, and nothing else."""

import pytest

from relpipe.pipeline.job import Job
from relpipe.records.fit import FitOutput
from relpipe.records.policy import BootstrapOutput
from tests.small_plant import write_plant
from tests.support import run_study


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    return Job(run_study(write_plant(folder), folder, "optimise").graph.folders("optimise")[0])


def test_declared_keys_are_there_with_their_defaults(job):
    assert (job.study.study.time_unit, job.study.optimisation.solver) == ("d", "auto")
    assert job.items["pump"].repair.cost == 10000
    assert job.read(FitOutput, "pump").life.model == "weibull"


@pytest.mark.parametrize(
    ("read", "name"),
    [
        (lambda job: job.study.bootstrap, "bootstrap"),
        (lambda job: job.study.diagram, "diagram"),
        (lambda job: job.study.study.currency, "currency"),
        (lambda job: job.items["pump"].tags, "tags"),
        (lambda job: job.find(BootstrapOutput, "pump"), "bootstrap"),
    ],
)
def test_reading_what_is_not_declared_raises(job, read, name):
    with pytest.raises(LookupError, match=f"does not declare.*'{name}'"):
        read(job)
