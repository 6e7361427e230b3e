"""What a layer carries with it: its tags, its names and its description."""

from __future__ import annotations

from ..coefficient import Coefficient
from ..files.names import name_of, stem_of
from ..products import conventions
from ..products.band import Scaling
from ..products.naming import AncillaryQuantity
from ..products.quality_layouts import QualityLayout, layout_called
from ..quantity import Quantity
from ..raster.source import Source
from ..raster.vrt_parts import Part

OWN_FACTORS = "the raster's own"


def original_name(source: Source) -> str:
    """The file that a chain of steps began with."""
    if source.record and source.record.source:
        return source.record.source
    return source.name


def parts_of(source: Source) -> tuple[Part, ...]:
    """The layers of other files that this one was made of, if that is known."""
    return source.record.parts if source.record else source.parts


def file_names(source: Source) -> list[str]:
    """Every file whose name speaks for this layer: its parts, then the file itself."""
    paths = [part.path for part in parts_of(source)]
    return list(dict.fromkeys([*paths, original_name(source)]))


def scalings_of_parts(source: Source) -> set[Scaling | None]:
    """The scale factors that the names of a mosaic's parts imply. None is for a name with none."""
    contents = (conventions.content_in_name(part.path) for part in parts_of(source))
    return {content.scaling if content else None for content in contents}


def own_description(source: Source) -> str:
    """The description, less the quantity that an earlier step added to it."""
    label = source.record.quantity.label if source.record else ""
    return source.description.removesuffix(label).removesuffix(", ")


def as_file_name(description: str) -> str:
    """Programs describe a layer by the file that it came from, so the same rules read both."""
    return f"{description}.tif"


def tagged_quantity(source: Source) -> Quantity | None:
    if not source.record or source.record.quantity is Quantity.UNKNOWN:
        return None
    return source.record.quantity


def is_result(source: Source) -> bool:
    """Whether its tags say that this plugin has calibrated it."""
    return tagged_quantity(source) not in (None, Quantity.DN)


def is_ancillary(source: Source) -> bool:
    """Whether it is a quality, angle or other layer with nothing to calibrate."""
    names = (*file_names(source), as_file_name(source.description))
    return any(map(conventions.is_ancillary, names))


def ancillary_quantity(source: Source) -> AncillaryQuantity | None:
    """What an ancillary layer holds, where its vendor's name shows that."""
    names = (as_file_name(source.description), *file_names(source))
    return next(filter(None, map(conventions.ancillary_quantity_in, names)), None)


def word_for_ancillary(holds: str) -> str:
    """What in a layer's name would show that it `holds` this."""
    return " or ".join(
        one.pattern for one in conventions.ANCILLARY_QUANTITIES if one.holds == holds
    )


def acquisition(source: Source) -> str:
    """Words for the image that a layer is from, by its tags or a vendor's name."""
    scene = source.record.scene if source.record else ""
    texts = (scene, *map(name_of, file_names(source)))
    return next(filter(None, map(conventions.acquisition_in, texts)), scene)


def is_delivered_band(source: Source) -> bool:
    """Whether it still has the name that its vendor gave a band."""
    return conventions.is_band_file_name(source.name) and bool(conventions.band_in(source.name))


def is_jpeg_2000(source: Source) -> bool:
    """Providers that alter a product's numbers write GeoTIFF, so this is as the vendor made it."""
    return any(name.lower().endswith(".jp2") for name in file_names(source))


def layout_of(source: Source) -> QualityLayout | None:
    """That of a quality layer, by its description or the name of the file that it was."""
    parts = (stem_of(part.path) for part in parts_of(source))
    return next(filter(None, map(layout_called, (source.description, *parts))), None)


def declared_scaling(source: Source, quantity: Quantity) -> Scaling:
    """The scale and the offset in the raster itself."""
    scale, offset = (Coefficient(one, OWN_FACTORS) for one in (source.scale, source.offset))
    return Scaling(quantity, scale, offset, signed=True)
