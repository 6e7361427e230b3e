"""Real scenes, reworked at random, against the same scenes untouched.

Each run must give the right pixels, a refusal, or a warning that states the assumed band. Stating
the metadata and the bands must then give the right pixels, with no FORCE.
"""

import os
from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest

import radiometry
from radiometry import Feedback, Options, RadiometryError, calibrate_scene
from support.rasters import read, tags
from support.real import needs_data
from support.reworking import PRODUCTS, rework

pytestmark = needs_data
SEEDS = int(os.environ.get("RADIOMETRY_REWORKS", 300))
PARTS = 10  # so that several processes can share the seeds
MOST_REFUSED = 0.30  # a fifth of the reworks keep no trace of their bands
MOST_WRONG_WITH_A_WARNING = 0.06


def options_for(product):
    return Options(radiance=product.is_raw, clamp=False)


def by_scene(product, file, folder, feedback, metadata, bands=None):
    """The pixels of each band that comes out."""
    stated = {"metadata": metadata, "layer_bands": bands, "feedback": feedback}
    layers = calibrate_scene(file, folder, options_for(product), **stated).layers
    return {tags(layer)["BAND"]: read(layer) for layer in layers}


def by_step(product, file, folder, feedback, metadata, bands=None):
    step = radiometry.dn_to_radiance if product.is_raw else radiometry.apply_scale_factors
    path = step(file, folder / "step.tif", metadata=metadata, band=bands, feedback=feedback).path
    pixels = read(path)
    layers = pixels.reshape(-1, *pixels.shape[-2:])
    return {tags(path, number).get("BAND"): layer for number, layer in enumerate(layers, 1)}


def same(first, second):
    return np.allclose(first, second, rtol=1e-6, atol=1e-7, equal_nan=True)


def outcome(route, product, file, truth, folder, metadata, bands=None):
    """What happened, and the bands that came out."""
    warnings = []
    feedback = Feedback(info=lambda _: None, warn=warnings.append)
    try:
        result = route(product, file, folder, feedback, metadata, bands)
    except RadiometryError:
        return "refused", {}
    # Where all bands have the same factors, the step need not know which this is.
    right = (
        same(pixels, truth[band]) if band in truth else None in result
        for band, pixels in result.items()
    )
    if all(right) and (
        None not in result or any(same(result[None], one) for one in truth.values())
    ):
        return "right", result
    return "warned" if any(text.startswith("Assumed") for text in warnings) else "wrong", result


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    @cache
    def calibrated(number):
        product = PRODUCTS[number]
        folder = tmp_path_factory.mktemp("untouched")
        return by_scene(product, product.folder, folder, Feedback(), None)

    return calibrated


@pytest.mark.parametrize("part", range(PARTS))
def test_no_rework_gives_a_wrong_image_in_silence(
    part, untouched, common_results, tmp_path_factory
):
    counts, faults = Counter(), []
    for seed in range(part, SEEDS, PARTS):
        random, folder = Random(seed), tmp_path_factory.mktemp("rework")
        number = seed % len(PRODUCTS)
        product = PRODUCTS[number]
        done = rework(product, folder, random)
        column, row, width, height = done.window
        window = np.s_[row : row + height, column : column + width]
        every_band = [band for bands in done.files.values() for band in bands]
        truth = {band: untouched(number)[band][window] for band in every_band}
        file = random.choice(list(done.files))
        metadata = None if file.parent == done.metadata.parent else done.metadata
        case = (product, file, truth, folder / "out", metadata)

        (of_scene, scene), (of_step, step) = (
            outcome(route, *case) for route in (by_scene, by_step)
        )
        counts[of_scene] += 1
        story = f"seed {seed}: {file.name} {done.story}"
        if "wrong" in (of_scene, of_step):
            faults.append(f"{story}: scene {of_scene}, step {of_step}")
        agree = bool(scene) == bool(step) and all(
            same(step[band], scene.get(band, 0)) for band in step
        )
        if not agree and None not in step:
            faults.append(f"{story}: the scene gives {list(scene)}, the step {list(step)}")
        for route, first in ((by_scene, of_scene), (by_step, of_step)):
            stated = ",".join(done.files[file])
            if first != "right" and outcome(route, *case, stated)[0] != "right":
                faults.append(f"{story}: stating {stated} does not help {route.__name__}")
    assert not faults, "\n".join(faults)

    counts = sum(map(Counter, common_results("reworks", part, counts)), Counter())
    print(dict(counts))
    assert counts["refused"] <= MOST_REFUSED * SEEDS
    assert counts["warned"] <= MOST_WRONG_WITH_A_WARNING * SEEDS


@pytest.mark.parametrize("product", PRODUCTS, ids=lambda product: product.folder.name)
def test_the_comparison_tells_bands_apart(product, tmp_path):
    pixels = by_scene(product, product.folder, tmp_path, Feedback(), None)
    first, *others = (pixels[band] for band in product.colours)
    assert np.isfinite(first).any() and not any(same(first, other) for other in others)
