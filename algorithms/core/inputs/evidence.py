"""How strong each kind of evidence is, and how claims are weighed. See help/evidence.md."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Rank(IntEnum):
    """The kinds of evidence, the strongest first."""

    STATED = 1  # by the user
    TAGS = 2  # which this plugin wrote
    LISTED = 3  # the vendor's metadata lists this very file
    CONVENTION = 4  # a vendor's full naming, or a layer's description or unit
    LOOSE = 5  # a loose name, the order of layers, or lying in the same folder
    VALUES = 6  # what the pixels look like, which raises doubt and never decides


@dataclass(frozen=True)
class Evidence:
    """Why something is believed. `reason` is a clause, such as "its tags say so"."""

    rank: Rank
    reason: str

    @property
    def is_firm(self) -> bool:
        return self.rank <= Rank.CONVENTION


@dataclass(frozen=True)
class Claim(Generic[Value]):
    value: Value
    evidence: Evidence


@dataclass(frozen=True)
class Verdict(Generic[Value]):
    """The claim that wins, and the strongest one against it."""

    winner: Claim[Value] | None = None
    dissent: Claim[Value] | None = None
    contradicted: bool = False  # the dissent is too strong to be overruled


def weigh(claims: Iterable[Claim[Value]]) -> Verdict[Value]:
    """Stronger evidence wins. Loose evidence decides only where nothing disagrees with it."""
    ranked = sorted(claims, key=lambda claim: claim.evidence.rank)
    if not ranked:
        return Verdict()
    winner, *others = ranked
    dissent = next((claim for claim in others if claim.value != winner.value), None)
    if not dissent:
        return Verdict(winner)
    if not winner.evidence.is_firm:
        return Verdict(None, dissent)
    # Where a raster contradicts itself, the user settles it by siding with one claim.
    settled = winner.evidence.rank is Rank.STATED and any(
        claim.value == winner.value for claim in others
    )
    return Verdict(winner, dissent, contradicted=dissent.evidence.is_firm and not settled)
