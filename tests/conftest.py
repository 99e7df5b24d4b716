"""One real run that all tests share."""

import os
import shutil

import pytest

from bes_platform.warehouse.location import open_warehouse
from tests import studies

# Tests run side by side, and must never reach a database that the developer's shell names.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.pop("BES_POSTGRES_URL", None)


def pytest_collection_modifyitems(items):
    """Files with real processes take longest. Started last, they would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name != "operations")


@pytest.fixture(scope="session")
def cycling_study(tmp_path_factory):
    """tests/cases/cycling with its results. Do not change it: take `solved_study` for that."""
    study = studies.copy_case(tmp_path_factory.mktemp("cycling"))
    studies.run(study).close()
    return study


@pytest.fixture
def warehouse(cycling_study):
    with open_warehouse(cycling_study / "results") as connection:
        yield connection


@pytest.fixture
def solved_study(cycling_study, tmp_path):
    """A copy to change, whose cache already holds both designs."""
    return shutil.copytree(cycling_study, tmp_path / "study")
