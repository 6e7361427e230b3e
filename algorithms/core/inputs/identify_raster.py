"""The account of one raster. Every job's input goes through `account_layers`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from ..products.scene import Band, Scene
from ..raster.source import Source
from . import hints
from .band_lists import LEFT_OUT, band_list
from .evidence import Evidence, Rank
from .find_metadata import Locator
from .identification import Account, LayerAccount, Statement
from .identify_band import with_bands
from .identify_quantity import with_quantity
from .match_scene import with_scene
from .open_rasters import Raster, open_raster

NOTHING_STATED = Statement()


def raster_account(
    raster: Raster, feedback: Feedback, statement: Statement = NOTHING_STATED, search: bool = False
) -> Account:
    """What each layer of `raster` is. With `search`, metadata that is not stated is looked for."""
    with Locator(feedback) as locator:
        sources = open_raster(raster)
        scene = locator.scene_at(statement.metadata) if statement.metadata else None
        layers = account_layers(sources, locator, statement, scene, search)
        return Account(tuple(layers), statement)


def account_layers(
    sources: Sequence[Source],
    locator: Locator,
    statement: Statement,
    scene: Scene | None,
    search: bool = False,
) -> list[LayerAccount]:
    """The scene, the band and the quantity of each of one raster's layers, in that order."""
    layers = [_placed(source, locator, statement, scene, search) for source in sources]
    layers = _with_stated_bands(layers, statement)
    layers = with_bands(layers, statement, locator.neighbours)
    return [with_quantity(layer) for layer in layers]


def account_of_listed(sources: Sequence[Source], scene: Scene, band: Band) -> LayerAccount:
    """The account of a raster that was read from the address that the metadata gives for `band`."""
    if band.index > len(sources):
        raise RadiometryError(
            f"{scene.metadata} lists band {band.id} as layer {band.index} of {sources[0].name}, "
            f"which has {len(sources)}. Leave that band out with `BANDS`."
        )
    listed = Evidence(Rank.LISTED, "the metadata gives its address")
    layer = LayerAccount(sources[band.index - 1], scene, listed, band, listed, is_tied=True)
    return with_quantity(layer)


def _placed(
    source: Source, locator: Locator, statement: Statement, scene: Scene | None, search: bool
) -> LayerAccount:
    if search and not scene:
        try:
            scene = locator.scene_of(source)
        except Cancelled:
            raise
        except RadiometryError as error:
            return LayerAccount(source, why_no_scene=str(error))
    if not scene:
        return LayerAccount(source)
    return with_scene(source, scene, bool(statement.metadata), locator.scenes_of_parts(source))


def _with_stated_bands(layers: list[LayerAccount], statement: Statement) -> list[LayerAccount]:
    """The layers that the user has not left out, each with the band that they gave it."""
    stated = band_list(statement.bands, layers[0].scene)
    if not stated:
        return layers
    spectral = [layer for layer in layers if not hints.is_supporting(layer.source)]
    named = spectral if len(stated) == len(spectral) else layers
    if len(stated) != len(named):
        raise RadiometryError(
            f"`{statement.bands_key}` names {len(stated)} band(s), but {layers[0].source.name} has "
            f"{len(layers)}. Give one for each, separated by commas, with {LEFT_OUT} for a layer "
            "to leave out."
        )
    kept = [
        replace(layer, stated_band=text) for layer, text in zip(named, stated) if text != LEFT_OUT
    ]
    if not kept:
        raise RadiometryError(f"`{statement.bands_key}` leaves out every layer. Name a band in it.")
    return kept
