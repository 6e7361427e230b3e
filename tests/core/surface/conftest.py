import pytest

from support.skies import Skies


@pytest.fixture(scope="session")
def skies(tmp_path_factory):
    return Skies(tmp_path_factory.mktemp("sixs"))
