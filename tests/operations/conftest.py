import shutil

import pytest

from tests.operations.support import DEARER_GAS, results, write_study
from tests.studies import change_settings, run


@pytest.fixture(scope="session")
def published_once(tmp_path_factory):
    study = write_study(tmp_path_factory.mktemp("tiny"))
    run(study).close()
    return study


@pytest.fixture
def study(published_once, tmp_path):
    """A copy of the tiny study, with its results."""
    return shutil.copytree(published_once, tmp_path / "study")


@pytest.fixture
def changed_study(study):
    """Its published results are out of date: every building has to be solved again."""
    return change_settings(study, DEARER_GAS)


@pytest.fixture(scope="session")
def undisturbed(published_once, tmp_path_factory):
    """What a run of `changed_study` must give."""
    study = change_settings(write_study(tmp_path_factory.mktemp("undisturbed")), DEARER_GAS)
    run(study).close()
    expected = results(study)
    assert expected["building_devices"] != results(published_once)["building_devices"]
    return expected
