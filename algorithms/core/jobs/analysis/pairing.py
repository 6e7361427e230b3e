"""Which band of one image measures what a band of another does."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import refusal
from ...feedback import Feedback
from ...inputs.identification import IdentifiedLayer
from ...messages import warning
from ...products.band import THERMAL_FROM, band_key
from ...remedies import Remedy, advice, supplying

# The largest relative difference in wavelength at which bands pair. Red and red edge do not.
_SAME_COLOUR, _SAME_THERMAL = 0.05, 0.11


def pairs_of(
    layers: Sequence[IdentifiedLayer], references: Sequence[IdentifiedLayer], feedback: Feedback
) -> list[tuple[IdentifiedLayer, IdentifiedLayer]]:
    """Each of `layers` that has a counterpart among the `references`, with that."""
    found = [(layer, _counterpart(layer, references)) for layer in layers]
    pairs = [(layer, other) for layer, other in found if other]
    are_single = len(layers) == len(references) == 1
    if not pairs and are_single and not (layers[0].wavelength and references[0].wavelength):
        feedback.warn(
            warning(
                "bands-assumed-alike",
                "Nothing shows the bands of both rasters. They are assumed to be the same.",
                _stating_bands(),
            )
        )
        return [(layers[0], references[0])]
    if not pairs:
        are_known = all(layer.wavelength for layer in (*layers, *references))
        remedy = advice("Pick bands of the same colour.") if are_known else _stating_bands()
        raise refusal(
            "no-common-band",
            f"No band of `INPUT` ({_listed(layers)}) is known to measure what a band of "
            f"`REFERENCE` does ({_listed(references)}).",
            remedy,
        )
    if alone := [layer for layer, other in found if not other]:
        feedback.warn(
            warning(
                "band-unpaired", f"`REFERENCE` has no band like {_listed(alone)}. That is left out."
            )
        )
    return pairs


def _counterpart(
    layer: IdentifiedLayer, references: Sequence[IdentifiedLayer]
) -> IdentifiedLayer | None:
    centre = layer.wavelength
    for other in references:
        is_stated = layer.stated_band and other.stated_band
        # Band 4 is red on one sensor and infrared on the next, so a wavelength outranks a title.
        may_go_by_title = is_stated or not (centre or other.wavelength or _is_number(layer.title))
        if may_go_by_title and layer.title and band_key(layer.title) == band_key(other.title):
            return other
    if not centre:
        return None
    alike = [other for other in references if other.is_panchromatic == layer.is_panchromatic]
    apart = [abs((other.wavelength or 0) / centre - 1) for other in alike]
    tolerance = _SAME_THERMAL if centre > THERMAL_FROM else _SAME_COLOUR
    if alike and (min(apart) < tolerance or layer.is_panchromatic):
        return alike[apart.index(min(apart))]
    return None


def _is_number(title: str) -> bool:
    return band_key(title).isdecimal()


def _listed(layers: Sequence[IdentifiedLayer]) -> str:
    names = (layer.title or f"layer {layer.source.index}" for layer in layers)
    centres = (f" at {layer.wavelength:g} µm" if layer.wavelength else "" for layer in layers)
    return ", ".join(name + centre for name, centre in zip(names, centres))


def _stating_bands() -> Remedy:
    return supplying(
        "BAND",
        "REFERENCE_BAND",
        what=(
            "each raster's layers, with one name for those that belong together, such as "
            "blue,green,red,nir"
        ),
    )
