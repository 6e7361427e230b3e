import pytest

from support.atmospheres import Atmospheres


@pytest.fixture(scope="session")
def atmospheres(tmp_path_factory):
    return Atmospheres(tmp_path_factory.mktemp("sixs"))
