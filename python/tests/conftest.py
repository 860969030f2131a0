import shutil
from pathlib import Path

import pytest
from support import Cluster, Processes

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def processes(tmp_path):
    """Starts programs in a copy of the examples."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    with Processes(tmp_path / "examples") as processes:
        yield processes


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """A scheduler with two workers, which tests must leave as it is."""
    with Cluster(tmp_path_factory.mktemp("pair")) as cluster:
        cluster.add_workers("first", "second")
        yield cluster


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler with no worker yet."""
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster
