"""The record that every reader reduces its vendor's metadata to."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from ..coefficient import Coefficient
from ..errors import RadiometryError
from ..files.folder import Entry
from ..files.names import stem_of
from ..grouping import grouped, indexed
from ..messages import Message, warning
from ..quantity import Quantity
from ..remedies import Remedy
from .angles import Angles
from .band import Band, band_key
from .published import earth_sun_distance

PAN_SHARPENED = warning(
    "pan-sharpened",
    "This product is pan-sharpened, which changes its spectra: the results are approximate.",
)


def level_assumed(silence: str, remedy: Remedy) -> Message:
    """`silence` is the start of a sentence, such as "Nothing shows"."""
    return warning(
        "level-assumed",
        f"{silence} whether the atmosphere has been taken off, so the results are labelled as "
        "those of the surface. The values are the same.",
        remedy,
    )


@dataclass(frozen=True)
class ConflictingName:
    """A raster with `pattern` in its stem may not hold what its metadata describes."""

    pattern: str
    refusal_of: Callable[[str], RadiometryError]  # from the raster's path

    def fits(self, path: str) -> bool:
        return bool(re.search(self.pattern, stem_of(path)))


@dataclass(frozen=True)
class ZenithGrid:
    """Sun zenith angles in degrees, at nodes that run east and south from (left, top)."""

    crs: str
    left: float
    top: float
    column_step: float
    row_step: float
    angles: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Scene:
    """One acquisition, as one product describes it."""

    id: str
    sensor: str
    level: str
    bands: tuple[Band, ...]
    metadata: Entry = field(compare=False)
    acquired: datetime | None = None
    timed: bool = True  # whether `acquired` includes the time of day
    sun_elevation: Coefficient | None = None
    stated_distance: Coefficient | None = None
    cloud_cover: Coefficient | None = None  # in percent of the whole scene; under 0 if unknown
    footprint: tuple[tuple[float, float], ...] = ()  # longitude, latitude
    zenith_file: str = ""  # hundredths of a degree
    view_files: tuple[str, ...] = ()  # the sensor's zenith and azimuth, in hundredths of a degree
    zenith_grid: ZenithGrid | None = None
    variants: tuple[Scene, ...] = ()  # the products that the same metadata describes, if several
    may_hold: tuple[Scene, ...] = ()  # more such products, of which no file has been seen
    conflicting_names: tuple[ConflictingName, ...] = ()
    sidecars: tuple[str, ...] = ()  # other files of metadata that were read
    notes: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()
    acquisition: str = ""  # as `conventions.acquisition_in` words it, where `id` does not show it
    may_be_copy: bool = False  # GDAL writes such metadata beside each raster that it converts
    assumption: Message | None = (
        None  # the one of `warnings` which says that the scale factors are assumed
    )
    offset_warning: Message | None = (
        None  # the one which says that the offset may be gone from the pixels
    )
    # The http(s) address of each listed file that has one. It may be signed, so it is never shown.
    addresses: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    angles: Angles = field(default_factory=Angles)
    series: str = ""  # of its satellite, where the spectral responses of one `sensor` differ
    is_export: bool = False  # it has no metadata, and `metadata` is its first raster

    @property
    def instrument(self) -> str:
        """The name by which its spectral responses are found."""
        return "" if self.is_table else f"{self.sensor} {self.series}".strip()

    @cached_property
    def bands_by_stem(self) -> Mapping[str, Sequence[Band]]:
        """The bands of each file that the metadata lists, in the order of its layers."""
        in_order = sorted(self.bands, key=lambda band: band.index)
        return indexed(in_order, lambda band: map(stem_of, band.listed_names))

    @cached_property
    def bands_by_id(self) -> Mapping[str, Sequence[Band]]:
        """By the `band_key` of the id."""
        return grouped(self.bands, lambda band: band_key(band.id))

    @cached_property
    def bands_by_name(self) -> Mapping[str, Sequence[Band]]:
        """By the `band_key` of each name and alias, with those that hold only in file names."""
        return indexed(
            self.bands, lambda band: map(band_key, (band.name, *band.aliases, *band.file_aliases))
        )

    @cached_property
    def is_table(self) -> bool:
        """Whether this is a user's table of coefficients, which names no product's files."""
        return all(band.stores is Quantity.DN and not band.tiles for band in self.bands)

    @cached_property
    def is_raw(self) -> bool:
        return all(band.stores is Quantity.DN for band in self.bands)

    def stores(self, quantity: Quantity) -> bool:
        """Whether any band's pixels are `quantity`."""
        return any(band.stores is quantity for band in self.bands)

    def holding(self, quantity: Quantity) -> Scene:
        """The variant whose pixels are `quantity`, or else this one."""
        products = (*self.variants, *self.may_hold)
        return next((one for one in products if one.bands[0].stores is quantity), self)

    def assuming(self, assumption: Message | None) -> Scene:
        """This scene with another warning about its scale factors, or with none."""
        warnings = self._warnings_with(assumption, instead_of=self.assumption)
        return replace(self, assumption=assumption, warnings=warnings)

    def with_offset_warning(self, message: Message | None) -> Scene:
        """This scene with another warning that its offset may be gone, or with none."""
        warnings = self._warnings_with(message, instead_of=self.offset_warning)
        return replace(self, offset_warning=message, warnings=warnings)

    def _warnings_with(
        self, message: Message | None, instead_of: Message | None
    ) -> tuple[Message, ...]:
        others = (other for other in self.warnings if other != instead_of)
        return tuple(filter(None, (*others, message)))

    def without_offset(self, origin: str) -> Scene:
        """This scene, once a provider has taken the offset out of its pixels."""
        bands = tuple(band.without_offset(origin) for band in self.bands)
        if bands == self.bands:
            note = "`OFFSET_REMOVED` changes nothing here: there is no such offset to remove."
            return replace(self, notes=(*self.notes, note))
        return replace(self, bands=bands).assuming(None).with_offset_warning(None)

    def address_of(self, band: Band) -> str:
        return self.addresses.get(band.tiles[0].file, "") if len(band.tiles) == 1 else ""

    def listed_files(self, band: Band, folder: Entry | None = None) -> list[Entry]:
        """Those of the band's files that are present beside the metadata, or in `folder`."""
        found = ((folder or self.metadata.parent).find(tile.file) for tile in band.tiles)
        return [file for file in found if file]

    def files(self, every_resolution: bool = False) -> list[str]:
        """The files on disk that hold the metadata and what it lists."""
        listed = {tile.file for band in self.bands for tile in band.tiles}
        listed |= {file for band in self.bands for file in band.other_files if every_resolution}
        listed |= {flag.file for band in self.bands for flag in band.flags}
        listed |= {band.tiles[0].file for variant in self.variants for band in variant.bands}
        listed |= {*self.sidecars, self.zenith_file, *self.view_files}
        found = map(self.metadata.parent.find, listed)
        return [entry.disk_file for entry in (self.metadata, *found) if entry]

    @property
    def date(self) -> str:
        return self.acquired.date().isoformat() if self.acquired else ""

    @property
    def moment(self) -> str:
        """The date in ISO 8601, with the time of day if that is known."""
        return f"{self.acquired:%Y-%m-%dT%H:%M:%SZ}" if self.acquired and self.timed else self.date

    @property
    def day_of_year(self) -> int | None:
        return self.acquired.timetuple().tm_yday if self.acquired else None

    @property
    def distance(self) -> Coefficient | None:
        """The Earth–Sun distance that the product states, or else the one for its date."""
        day = self.day_of_year
        return self.stated_distance or (earth_sun_distance(day) if day else None)
