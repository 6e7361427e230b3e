"""Land surface temperature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...common_refusals import both_given
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs import tags_and_names
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer, StatedInput
from ...inputs.open_rasters import Raster
from ...messages import warning
from ...plans.thermal.surface_temperature import GroundTemperature
from ...plans.thermal.thermal_terms import ATMOSPHERE, ThermalTerm, raster_term, stated_term
from ...plans.two_pass_draft import Draft
from ...products.thermal_methods import lacks_usual_emissivity
from ...raster.source import Source
from ...remedies import advice, clearing, setting, supplying
from ...warning_log import warns_once
from ..result import Written
from ..writing import Extras, run_plans
from .product_ancillary import warn_of_cloud_in_product
from .thermal_input import thermal_bands

_LEAST_USUAL_EMISSIVITY = 0.8
_LARGE_SHARE = 0.1


@warns_once
def surface_temperature(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    k1: float | None = None,
    k2: float | None = None,
    emissivity: float | None = None,
    emissivity_raster: Raster | None = None,
    ndvi: Raster | None = None,
    transmittance: float | None = None,
    upwelling: float | None = None,
    downwelling: float | None = None,
    transmittance_raster: Raster | None = None,
    upwelling_raster: Raster | None = None,
    downwelling_raster: Raster | None = None,
    water_vapour: float | None = None,
    second_band: Raster | None = None,
    celsius: bool = False,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """The ground's temperature, which allows for its emissivity and for the atmosphere.

    Args:
        raster: The path of a thermal band, as brightness temperature or as radiance in W/(m² sr
            µm). A stack of bands 10 and 11 of Landsat 8 or 9 gives split-window.
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        k1: The first thermal constant, in W/(m² sr µm). It overrides the metadata.
        k2: The second thermal constant, in kelvin. It overrides the metadata.
        emissivity: One value for all the ground, from 0.3 to 1.
        emissivity_raster: The path of a raster of emissivity, in place of that.
        ndvi: The path of a raster of NDVI, from which the emissivity is estimated.
        transmittance: Of the air in this band, from 0.1 to 1.
        upwelling: The radiance that the air sends to the sensor, in W/(m² sr µm).
        downwelling: The radiance that the air sends to the ground, in W/(m² sr µm).
        transmittance_raster: The path of a raster of `transmittance`.
        upwelling_raster: The path of a raster of `upwelling`.
        downwelling_raster: The path of a raster of `downwelling`.
        water_vapour: In g/cm². It stands for those three terms, for Landsat 4 to 9.
        second_band: The path of band 11 of Landsat 8 or 9, with which no atmosphere need be given.
        celsius: Writes degrees Celsius, and not kelvin.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in kelvin or degrees Celsius. With no atmosphere its
        quantity is `Quantity.EMISSIVITY_CORRECTED`, and not surface temperature. Its
        coefficients hold the THERMAL_METHOD and the LIKELY_ERROR.
    """
    guard = Guard(force, feedback)
    search = None in (k1, k2) or water_vapour is not None
    of_air = transmittance, upwelling, downwelling
    rasters_of_air = transmittance_raster, upwelling_raster, downwelling_raster
    if second_band and any(one is not None for one in (*of_air, *filter(None, rasters_of_air))):
        feedback.info("The terms of the atmosphere are given, so `SECOND_BAND` is not used.")
        second_band = None
    stated_input = StatedInput(metadata, band, force=force)
    first, second = thermal_bands(raster, second_band, stated_input, (k1, k2), search, guard)
    layer = first.plan.identified
    numbers = {
        "EMISSIVITY": emissivity,
        **dict(zip(ATMOSPHERE, of_air)),
    }
    rasters = {
        "EMISSIVITY": {"EMISSIVITY_RASTER": emissivity_raster, "NDVI": ndvi},
        "TRANSMITTANCE": {"TRANSMITTANCE_RASTER": transmittance_raster},
        "UPWELLING": {"UPWELLING_RASTER": upwelling_raster},
        "DOWNWELLING": {"DOWNWELLING_RASTER": downwelling_raster},
    }
    given = {key: _term(key, numbers[key], rasters[key], layer.source) for key in numbers}
    terms = {key: term for key, term in given.items() if term}
    if "EMISSIVITY" not in terms:
        raise refusal(
            "no-emissivity",
            "The ground's emissivity is needed.",
            supplying("NDVI"),
            supplying("EMISSIVITY_RASTER"),
            supplying(
                "EMISSIVITY",
                what="0.99 for water and dense vegetation, or about 0.97 for soil and towns",
            ),
        )
    _expect_usual_emissivity(terms["EMISSIVITY"], guard)
    if ndvi and lacks_usual_emissivity(layer.wavelength):
        feedback.warn(
            warning(
                "emissivity-unsuited",
                f"An NDVI gives the emissivity near 11 µm. At {layer.wavelength:g} µm that of sand "
                "and rock is far lower, so they will come out too cold.",
                advice("Use a band near 11 µm."),
            )
        )
    _expect_one_scene(layer, terms, guard)
    ground = GroundTemperature(terms.pop("EMISSIVITY"), terms, water_vapour, feedback)
    plan, counts = ground.plan(first, second), ground.counts
    extras = Extras([second.plan.source.name] if second else [], review=warn_of_cloud_in_product)
    draft = Draft([plan.in_celsius() if celsius else plan])
    written = run_plans(draft, output, create_options, feedback, extras=extras)
    if counts["lost"] > _LARGE_SHARE * counts["valid"]:
        feedback.warn(
            warning(
                "pixels-lost",
                f"{counts['lost'] / counts['valid']:.0%} of the thermal band's pixels became "
                "NoData.",
                advice("Check that the other rasters cover it."),
            )
        )
    return written


def _expect_usual_emissivity(term: ThermalTerm, guard: Guard) -> None:
    typical = term.coefficient.value
    if not typical < _LEAST_USUAL_EMISSIVITY:
        return
    remedy = supplying("EMISSIVITY", what="such a value")
    if term.reads:
        as_ndvi = setting("NDVI", term.reads[0].name, "that raster", when="it is an NDVI")
        remedy = as_ndvi.also(clearing(term.key))
    error = refusal(
        "emissivity-low",
        f"The emissivity is about {typical:.2g}, and nearly all ground has 0.9 to 0.99.",
        remedy,
    )
    if term.reads:
        guard.refuse(error)
    else:
        guard.feedback.warn(error.message)


def _term(
    key: str, number: float | None, rasters: Mapping[str, Raster | None], image: Source
) -> ThermalTerm | None:
    picked = {name: raster for name, raster in rasters.items() if raster}
    keys = [key] * (number is not None) + list(picked)
    if len(keys) > 1:
        raise both_given(keys[:1], keys[1:])
    if number is not None:
        return stated_term(key, number)
    return raster_term(keys[0], picked[keys[0]], image) if picked else None


def _expect_one_scene(
    layer: IdentifiedLayer, terms: Mapping[str, ThermalTerm], guard: Guard
) -> None:
    """Emissivity changes little from one date to the next, but the air does."""
    own = tags_and_names.acquisition(layer.source)
    for key, term in terms.items():
        other = tags_and_names.acquisition(term.reads[0]) if term.reads else ""
        if own and other and other != own:
            cause = f"`{term.key}` is from {other}, but the thermal band from {own}."
            if key in ATMOSPHERE:
                guard.refuse(
                    refusal(
                        "air-of-another-scene",
                        cause,
                        supplying(term.key, what="that of the same scene"),
                    )
                )
            else:
                guard.feedback.warn(
                    warning(
                        "ground-of-another-scene",
                        f"{cause} The ground is assumed not to have changed.",
                    )
                )
