"""Subtract dark signal: readout bias and each pixel's Arrhenius model."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import calibration, steps
from ...calibration import Array
from ...coefficient import STATED_ORIGIN, Coefficient
from ...common_refusals import calibrated_already, no_valid_pixel, out_of_range
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.guards import Guard
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster, input_files, open_raster
from ...messages import warning
from ...plans.kernels.pixel_statistics import PixelStatistics
from ...plans.stages import DARK_LEVEL
from ...quantity import Quantity
from ...raster.blocks import Block, sweep
from ...raster.output.writer import write
from ...raster.source import Source, sample
from ...raster.target import Target, TargetBand
from ...remedies import supplying
from ...warning_log import warns_once
from ..result import Written, describe_output
from ..writing import checked_outputs, require_allowed

HOT_SIGMAS = 6.0
_KELVIN = (60.0, 400.0)
_SAME_TEMPERATURE = 0.5
_ROWS_AT_ONCE = 16  # the fit holds several copies of every frame


@dataclass(frozen=True)
class _Model:
    """The dark model of one band."""

    frames: tuple[Source, ...]
    temperatures: tuple[float, ...]
    bias: float
    scene_temperature: float

    def signals(self, block: Block) -> Array:
        return block.shared(
            (id(self), "signals"),
            lambda: np.array([block.values(frame) - self.bias for frame in self.frames], "f4"),
        )

    def terms(self, block: Block) -> Array:
        def fit() -> Array:
            signals = self.signals(block)
            parts = np.array_split(
                signals, range(_ROWS_AT_ONCE, signals.shape[1], _ROWS_AT_ONCE), 1
            )
            return np.concatenate(
                [calibration.fit_arrhenius(part, self.temperatures) for part in parts], 1
            )

        return block.shared(id(self), fit)

    def dark(self, block: Block) -> Array:
        amplitude, energy = self.terms(block)
        return calibration.dark_signal(amplitude, energy, self.scene_temperature)

    def level(self, block: Block) -> Array:
        """What tells a hot pixel. Unlike the fit's, its noise has no long tail."""
        return self.signals(block).mean(axis=0)


@warns_once
def subtract_dark(
    raster: Raster,
    output: AnyPath,
    *,
    dark_frames: Sequence[Raster],
    dark_temperatures: Sequence[float],
    temperature: float,
    readout_bias: float = 0.0,
    hot_sigmas: float = HOT_SIGMAS,
    hot_pixels: AnyPath | None = None,
    dark_model: AnyPath | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Remove a detector's readout bias and dark current. See help/subtractdark.md.

    Args:
        raster: The path of a raw frame, in DN.
        output: The path of the raster to write. Its extension chooses the format.
        dark_frames: The paths of frames that were taken with the shutter closed, at the scene's
            size and exposure.
        dark_temperatures: The detector's temperature for each dark frame, in kelvin.
        temperature: The detector's temperature for the scene, in kelvin.
        readout_bias: The reading at zero exposure, in DN.
        hot_sigmas: A pixel is hot above this many standard deviations of the dark signal.
        hot_pixels: The path of a further raster to write, with 1 where a pixel is hot.
        dark_model: The path of a further raster to write, with each pixel's D₀ in DN and Eₐ in eV.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in DN. Its `counts["hot"]` is the number of hot pixels.
    """
    require_allowed([output, hot_pixels, dark_model], feedback)

    layers, guard = identify_raster(raster, feedback).layers, Guard(force, feedback)
    sources = [layer.source for layer in layers]
    frames = _frames_by_band(sources, dark_frames)
    _check_temperatures(len(frames[0]), dark_temperatures, temperature, feedback)
    if not hot_sigmas > 0:
        raise out_of_range("HOT_SIGMAS", hot_sigmas, "above 0")
    terms = {"READOUT_BIAS": readout_bias, "TEMPERATURE": temperature}
    coefficients = {name: Coefficient(value, STATED_ORIGIN) for name, value in terms.items()}
    statistics, outputs = PixelStatistics(sources[0].grid), dict[str, list[TargetBand]]()
    for number, (layer, own) in enumerate(zip(layers, frames)):
        source = layer.source
        guard.expect_spectral(layer)
        guard.expect(layer, Quantity.DN)
        if layer.provenance.has_been_through(steps.SUBTRACT_DARK):
            guard.refuse(
                calibrated_already(f"{source.name} has had its dark signal subtracted already.")
            )
        model = _Model(own, tuple(dark_temperatures), readout_bias, temperature)
        part = feedback.part(0, 0.5).share(number, len(sources))
        _expect_growth(model, guard)
        typical, limit = _survey(model, source, hot_sigmas, part)
        removed = Coefficient(readout_bias + typical, "median of the dark model, with the bias")
        record = layer.provenance.after(
            steps.SUBTRACT_DARK, Quantity.DN, {**coefficients, DARK_LEVEL: removed}
        )
        for kind, description, compute in _bands(source, model, limit, statistics):
            meaning = record if kind == "output" else replace(record, quantity=Quantity.UNKNOWN)
            outputs.setdefault(kind, []).append(
                TargetBand(compute, meaning, description or layer.title, "")
            )
    main = Target(
        os.fspath(output),
        sources[0].grid,
        outputs["output"],
        sources[0].block,
        options=create_options,
    )
    targets = [main]
    if hot_pixels:
        targets.append(
            replace(
                main,
                path=os.fspath(hot_pixels),
                bands=outputs["hot"],
                dtype=np.uint8,
                nodata=255,
                options=(),
            )
        )
    if dark_model:
        targets.append(
            replace(
                main,
                path=os.fspath(dark_model),
                bands=outputs["model"],
                dtype=np.float64,
                options=(),
            )
        )
    inputs = input_files([*sources, *(frame for own in frames for frame in own)])
    with checked_outputs([output, hot_pixels, dark_model], inputs, feedback) as staging:
        write(targets, staging, feedback.part(0.5, 1))
    feedback.info(f"{statistics.counts['hot']:,} pixels are hot.")
    return replace(describe_output(main), counts=statistics.counts)


def _bands(
    source: Source, model: _Model, limit: float, statistics: PixelStatistics
) -> list[tuple[str, str, Callable[[Block], Array]]]:
    """For each output, the description and the function of each band that `source` gives it."""

    def corrected(block: Block) -> Array:
        statistics.counts.add(hot=model.level(block) > limit)
        return block.values(source) - model.bias - model.dark(block)

    return [
        ("output", "", corrected),
        ("hot", "Hot pixels", lambda block: (model.level(block) > limit).astype(np.uint8)),
        ("model", "D0, in DN", lambda block: model.terms(block)[0]),
        ("model", "Activation energy, in eV", lambda block: model.terms(block)[1]),
    ]


def _survey(
    model: _Model, source: Source, sigmas: float, feedback: Feedback
) -> tuple[float, float]:
    """The median dark signal at the scene's temperature, and the level above which is hot."""
    darks, levels = PixelStatistics(source.grid), PixelStatistics(source.grid)

    def keep(block: Block) -> None:
        darks.keep(block.window, model.dark(block))
        levels.keep(block.window, model.level(block))

    sweep(source.grid, source.block, keep, feedback)
    if not levels.sample.size:
        raise no_valid_pixel(f"The dark frames of band {source.index} have no valid pixel.")
    typical = float(np.median(darks.sample))
    feedback.info(
        f"Band {source.index}: the median dark signal is {typical:.5g} DN above the bias."
    )
    if typical <= 0:
        feedback.warn(
            warning(
                "bias-too-high",
                "The dark frames are not above the readout bias.",
                supplying("READOUT_BIAS", what="the reading at zero exposure"),
            )
        )
    return typical, calibration.hot_threshold(levels.sample, sigmas)


def _expect_growth(model: _Model, guard: Guard) -> None:
    if np.ptp(model.temperatures) <= _SAME_TEMPERATURE:
        return
    order = np.argsort(model.temperatures)
    cold, warm = (sample(model.frames[position]) for position in order[[0, -1]])
    if cold.size and warm.size and np.percentile(warm, 75) < np.percentile(cold, 25):
        guard.refuse(
            refusal(
                "frames-disordered",
                "The coldest dark frame is brighter than the warmest.",
                supplying("DARK_TEMPERATURES", what="those of the frames, in the same order"),
            )
        )


def _frames_by_band(sources: list[Source], rasters: Sequence[Raster]) -> list[tuple[Source, ...]]:
    """For a single-band input, each layer of a dark raster is a frame."""
    grid, layers = sources[0].grid, list[Source]()
    for frame in map(open_raster, rasters):
        size = frame[0].grid.width, frame[0].grid.height
        if size != (grid.width, grid.height) or len(sources) not in (1, len(frame)):
            raise refusal(
                "frames-mismatch",
                f"{frame[0].name} is {size[0]} × {size[1]} in {len(frame)} band(s), but the input "
                f"is {grid.width} × {grid.height} in {len(sources)}.",
                supplying("DARK_FRAMES", what="frames of the input's size"),
            )
        # Frames match by detector, whatever georeferencing they carry.
        layers += [replace(layer, grid=grid) for layer in frame]
    return [tuple(layers[band :: len(sources)]) for band in range(len(sources))]


def _check_temperatures(
    frames: int, darks: Sequence[float], scene: float, feedback: Feedback
) -> None:
    if len(darks) != frames or not frames:
        raise refusal(
            "temperature-count",
            f"There are {frames} dark frames and {len(darks)} temperatures.",
            supplying("DARK_TEMPERATURES", what="one for each frame"),
        )
    for kelvin in (*darks, scene):
        if not _KELVIN[0] <= kelvin <= _KELVIN[1]:
            raise refusal(
                "temperature-impossible",
                f"A temperature is {kelvin:g} K, but must be from {_KELVIN[0]:g} to "
                f"{_KELVIN[1]:g} K.",
                supplying("UNIT", what="the unit of the temperatures"),
            )
    beyond = max(min(darks) - scene, scene - max(darks)) > _SAME_TEMPERATURE
    if beyond and min(darks) == max(darks):
        raise refusal(
            "one-temperature",
            "The dark frames are all at one temperature, which is not the scene's.",
            supplying("DARK_FRAMES", "DARK_TEMPERATURES", what="frames at two or more"),
        )
    if beyond:
        feedback.warn(
            warning(
                "dark-extrapolated",
                "The scene's temperature is outside the dark frames', so it is extrapolated.",
            )
        )
