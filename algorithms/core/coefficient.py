"""A number that knows where it came from."""

from __future__ import annotations

from dataclasses import dataclass, field

STATED_ORIGIN = "typed"  # of a number that the user states, as the tags spell it


@dataclass(frozen=True)
class Coefficient:
    """A value and its origin: a metadata key, a published table, or `STATED_ORIGIN`.

    What the user gave remembers the product's own number, which it `overrides`.
    """

    value: float
    origin: str
    overrides: Coefficient | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.value:.10g} ({self.origin})"


def stated_coefficient(value: float | None) -> Coefficient | None:
    """The coefficient for a number that the user gave, if they gave one."""
    return None if value is None else Coefficient(float(value), STATED_ORIGIN)
