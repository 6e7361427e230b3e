"""Whatever raster goes into whatever algorithm, its remedies never lead back to a refusal of it."""

import numpy as np
import pytest

from refusals.following import User, call
from refusals.workshop import DN, GROUND, Workshop
from support import made_up

pytestmark = pytest.mark.slow
ALGORITHMS = (
    "calibratescene",
    "dntoradiance",
    "radiancetoreflectance",
    "radiancetotemperature",
    "applyscalefactors",
    "darkobjectsubtraction",
)
CONTENTS = {
    "DN": {"pixels": DN},
    "16-bit DN": {"pixels": np.uint16(DN) * 100},
    "radiance": {"pixels": np.float32(DN * 0.61)},
    "reflectance": {"pixels": GROUND},
    "reflectance × 10000": {"pixels": np.uint16(GROUND * 10000)},
    "reflectance with a scale": {"pixels": np.uint16(GROUND * 10000), "Scale": [1e-4]},
    "kelvin": {"pixels": GROUND + 290},
}
NEIGHBOURS = {
    "nothing": lambda w: w.path("loose/LC08_L1TP_190029_20200405_20200410_02_T1"),
    "Level 1": lambda w: w.other_scene.folder / w.other_scene.id,
    "Level 2": lambda w: w.product(made_up.level_2).with_name(made_up.LEVEL_2),
    "a table": lambda w: w.table().with_name("field"),
}
NAMES = ("RT_{stem}_B4.tif", "site_B4.tif", "site_SR_B4.tif")


def circle(user, made, outcome, way):
    """Follows every remedy that asks nothing of the user. Returns the way back to a refusal."""
    here = (made.algorithm, outcome.refusal.code, str(made.parameters["INPUT"]))
    if here in way:
        return [*way, here]
    for remedy in outcome.refusal.remedies:
        if made.applies(remedy) and not remedy.needs and not remedy.condition:
            last, after = user.follow(made, remedy)
            if after.refusal and (found := circle(user, last, after, [*way, here])):
                return found
    return None


@pytest.mark.parametrize("content", CONTENTS)
@pytest.mark.parametrize("neighbour", NEIGHBOURS)
def test_no_remedy_leads_in_a_circle(plugin, tmp_path, monkeypatch, neighbour, content):
    user, circles, refusals = User(tmp_path / "runs"), [], 0
    with Workshop(tmp_path, monkeypatch) as workshop:
        start = NEIGHBOURS[neighbour](workshop)
        for name in NAMES:
            raster = workshop.raster(
                f"{start.parent.name}/{name.format(stem=start.name)}", **CONTENTS[content]
            )
            for algorithm in ALGORITHMS:
                made = call(algorithm, INPUT=raster)
                if (outcome := user.make(made)).refusal:
                    refusals += 1
                    circles.append(circle(user, made, outcome, []))
            raster.unlink()
    assert refusals and list(filter(None, circles)) == []
