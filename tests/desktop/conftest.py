import numpy as np
import pytest

from support import rasters, synthetic
from support.desktop import Desktop


@pytest.fixture(scope="session")
def _shared_desktop(tmp_path_factory):
    with Desktop(tmp_path_factory.mktemp("desktop")) as desktop:
        yield desktop


@pytest.fixture
def desktop(_shared_desktop):
    """QGIS Desktop with an empty project."""
    _shared_desktop.start_afresh()
    return _shared_desktop


@pytest.fixture
def own_desktop(tmp_path):
    """One that the test may quit."""
    with Desktop(tmp_path / "profile") as desktop:
        yield desktop


def _flat(folder, dn, scene_id):
    """A scene of one DN, but for darker rows at the top. Its eastern half is cloud."""
    pixels = np.full((200, 200), dn, np.uint8)
    pixels[:20] = 20
    scene = synthetic.Scene(folder, pixels, scene_id, FILE_NAME_QUALITY_L1_PIXEL="QA_PIXEL.TIF")
    rasters.write(folder / "QA_PIXEL.TIF", np.tile(np.repeat(np.uint16([0, 8]), 100), (200, 1)))
    return scene


@pytest.fixture
def june(tmp_path):
    return _flat(tmp_path / "june", 100, "JUNE")


@pytest.fixture
def july(tmp_path):
    return _flat(tmp_path / "july", 255, "JULY")
