import pytest

from tests.generated.plants import SEEDS, generated


@pytest.fixture(
    scope="session",
    params=[pytest.param(n, marks=pytest.mark.xdist_group(str(n))) for n in SEEDS],
)
def made(request, tmp_path_factory):
    """A plant, its folder and its run. A changed copy in that folder reruns only what differs."""
    plant, folder = generated(request.param), tmp_path_factory.mktemp("plant")
    return plant, folder, plant.run(folder, "html", "workbook")
