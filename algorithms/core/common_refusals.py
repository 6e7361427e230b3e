"""The refusals that many parts of the core share."""

from __future__ import annotations

from .errors import RadiometryError, refusal
from .remedies import Remedy, Tool, advice, clearing, running, supplying


def missing_file(name: str) -> RadiometryError:
    return refusal("file-missing", f"{name} does not exist.", advice("Check the path."))


def damaged(cause: str) -> RadiometryError:
    return refusal("file-damaged", cause, advice("Download it again."))


def past_limit(cause: str, cure: str = "Check that this is the right file.") -> RadiometryError:
    """One of the bounds in limits.py."""
    return refusal("past-limit", cause, advice(cure))


def invalid_table(cause: str, cure: str) -> RadiometryError:
    """A table of the user's own, which they can correct."""
    return refusal("table-invalid", cause, advice(cure))


UNSUPPORTED = "product-unsupported"


def unsupported(cause: str, cure: str) -> RadiometryError:
    return refusal(UNSUPPORTED, cause, advice(cure))


def from_newer_release(cause: str) -> RadiometryError:
    return refusal("newer-release", cause, advice("Update the plugin."))


def calibrated_already(cause: str, *others: Remedy) -> RadiometryError:
    return refusal("calibrated-already", cause, advice("Use it as it is."), *others)


def out_of_range(key: str, value: float, valid: str) -> RadiometryError:
    """A parameter that the user has set."""
    cause = f"`{key}` is {value:g}, but must be {valid}."
    return refusal("out-of-range", cause, supplying(key, what="such a value"))


def both_given(first: list[str], second: list[str]) -> RadiometryError:
    """Two ways to state one thing, each as the keys that are set."""
    cause = f"Both `{first[0]}` and `{second[0]}` are given, and only one can be used."
    return refusal("both-given", cause, clearing(*first), clearing(*second))


def wrong_metadata_file(cause: str, cure: str) -> RadiometryError:
    """It belongs to a product, but is not the file that describes it."""
    return refusal("wrong-metadata-file", cause, advice(cure))


def no_valid_pixel(cause: str) -> RadiometryError:
    return refusal("no-valid-pixel", cause, advice("Check its NoData value and any mask."))


def targets_elsewhere(cause: str) -> RadiometryError:
    remedy = supplying("TARGETS", what="polygons on the image, with the right CRS")
    return refusal("targets-elsewhere", cause, remedy)


def scaling_one_band() -> Remedy:
    """The way on where metadata is of no use."""
    remedy = running(Tool.APPLY_SCALE_FACTORS).also(supplying("INPUT", what="one of its bands"))
    return remedy.also(supplying("PRESET", what="its product"))
