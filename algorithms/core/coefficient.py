"""A number that knows where it came from."""

from __future__ import annotations

from dataclasses import dataclass, field

TYPED = "typed"


@dataclass(frozen=True)
class Coefficient:
    """A value and its origin: a metadata key, a published table, or `TYPED`.

    What the user gave remembers the product's own number, which it `overrides`.
    """

    value: float
    origin: str
    overrides: Coefficient | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.value:.10g} ({self.origin})"


def typed(value: float | None) -> Coefficient | None:
    """The coefficient for a number that the user gave, if they gave one."""
    return None if value is None else Coefficient(float(value), TYPED)
