"""What a user can do about a refusal or a warning. Each sentence is made here, from data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

# These carry over what the refused run was given, which a sentence need not repeat.
_CARRIED_KEYS = ("INPUT", "METADATA", "BAND", "LAYER_BANDS", "INDICES")
_PICKED_KEYS = (
    "INPUT",
    "METADATA",
    "RED",
    "NIR",
    "DEM",
    "NDVI",
    "SECOND_BAND",
    "RESPONSE",
    "SPECTRUM",
    "SPECTRA",
    "TARGETS",
    "AREA",
    "REFERENCE",
    "REPEAT",
    "DARK_FRAMES",
    "OUTPUT",
)  # files and layers


class Tool(Enum):
    """The algorithms that a remedy can lead to, by their ids."""

    CALIBRATE_SCENE = "calibratescene"
    CALIBRATE_BATCH = "calibratebatch"
    ZEROS_TO_NODATA = "zerostonodata"
    DN_TO_RADIANCE = "dntoradiance"
    RADIANCE_TO_REFLECTANCE = "radiancetoreflectance"
    RADIANCE_TO_TEMPERATURE = "radiancetotemperature"
    APPLY_SCALE_FACTORS = "applyscalefactors"
    SURFACE_REFLECTANCE = "surfacereflectance"
    SURFACE_TEMPERATURE = "surfacetemperature"
    DARK_OBJECT_SUBTRACTION = "darkobjectsubtraction"


TOOL_NAMES = {
    Tool.CALIBRATE_SCENE: "Calibrate scene",
    Tool.CALIBRATE_BATCH: "Calibrate many scenes",
    Tool.ZEROS_TO_NODATA: "Reclassify zeros to NoData",
    Tool.DN_TO_RADIANCE: "DN to radiance",
    Tool.RADIANCE_TO_REFLECTANCE: "Radiance to TOA reflectance",
    Tool.RADIANCE_TO_TEMPERATURE: "Radiance to brightness temperature",
    Tool.APPLY_SCALE_FACTORS: "Apply scale factors",
    Tool.SURFACE_REFLECTANCE: "Surface reflectance",
    Tool.SURFACE_TEMPERATURE: "Land surface temperature",
    Tool.DARK_OBJECT_SUBTRACTION: "Dark object subtraction",
}


@dataclass(frozen=True)
class Remedy:
    """One way on from a refusal or a warning.

    Attributes:
        algorithm: The id of the algorithm to run, such as "dntoradiance". None means the same
            algorithm again, with the parameters that it had.
        parameters: The values to set, by key, as `processing.run` takes them. None clears one.
        needs: The keys whose values only the user can give, each with a few words on what to give.
        result_key: If this is set, `algorithm` is a step that was skipped. Its result then goes
            into this parameter of the algorithm that gave the remedy.
        condition: When the remedy applies, if it does not always.
        words: The whole remedy, where the cure lies outside the plugin.
        labels: What the dialog calls the options among `parameters`, by key.
    """

    algorithm: str | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    needs: Mapping[str, str] = field(default_factory=dict)
    result_key: str = ""
    condition: str = ""
    words: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        """The remedy as a sentence, in which each key stands in backticks."""
        if self.words:
            return self.words
        action = ", and ".join(self._clauses())
        if self.condition:
            return f"If {self.condition}, {action}."
        return f"{action[0].upper()}{action[1:]}."

    @property
    def keys(self) -> set[str]:
        """Every parameter that it sets or needs."""
        return {*self.parameters, *self.needs}

    def also(self, other: Remedy) -> Remedy:
        """One remedy that does this and `other` together."""
        return replace(
            self,
            parameters={**self.parameters, **other.parameters},
            needs={**self.needs, **other.needs},
            condition=self.condition or other.condition,
            labels={**self.labels, **other.labels},
        )

    def _clauses(self) -> list[str]:
        clauses, values = [], dict(self.parameters)
        if self.algorithm:
            name = TOOL_NAMES[Tool(self.algorithm)]
            clauses.append(f"run {name} first" if self.result_key else f"use {name}")
            values = {key: one for key, one in values.items() if key not in _CARRIED_KEYS}
        if cleared := [key for key, value in values.items() if value is None]:
            clauses.append(f"leave {_listed(cleared)} empty")
        for key, value in values.items():
            if isinstance(value, bool):
                clauses.append(f"{'set' if value else 'turn off'} `{key}`")
            elif value is not None:
                clauses.append(f"set `{key}` to {self.labels.get(key, value)}")
        needs = dict(self.needs)
        if self.algorithm and needs.get("INPUT"):  # whose box has another label there than here
            clauses.append(f"pick {needs.pop('INPUT')} as its input")
        for what in dict.fromkeys(needs.values()):
            keys = [key for key in needs if needs[key] == what]
            clauses.append(_asking_for(keys, what))
        return clauses


def advice(words: str) -> Remedy:
    """A cure outside the plugin, such as another download. It names no parameter or algorithm."""
    return Remedy(words=words)


def setting(key: str, value: object = True, label: str = "", when: str = "") -> Remedy:
    """Run again with this value. `label` is what the dialog calls it, if it is an option."""
    return Remedy(parameters={key: value}, condition=when, labels={key: label} if label else {})


def clearing(*keys: str, when: str = "") -> Remedy:
    """Run again without these parameters."""
    return Remedy(parameters=dict.fromkeys(keys), condition=when)


def supplying(*keys: str, what: str = "", when: str = "") -> Remedy:
    """Run again with values that only the user can give."""
    return Remedy(needs=dict.fromkeys(keys, what), condition=when)


def running(tool: Tool, when: str = "", **parameters: object) -> Remedy:
    """Run another algorithm in place of this one. Empty `parameters` are left out."""
    return Remedy(tool.value, {key: one for key, one in parameters.items() if one}, condition=when)


def running_first(tool: Tool, when: str = "", **parameters: object) -> Remedy:
    """Run a step that was skipped, and then this algorithm with its result as `INPUT`."""
    return replace(running(tool, when, **parameters), result_key="INPUT")


def as_alternatives(remedies: Sequence[Remedy]) -> str:
    """The sentences of several remedies, of which a user needs one."""
    sentences: list[str] = []
    for remedy in remedies:
        text = remedy.text
        is_plain_choice = sentences and not text.startswith(("If ", "For ", "To "))
        sentences.append(f"Or {text[0].lower()}{text[1:]}" if is_plain_choice else text)
    return " ".join(sentences)


def _asking_for(keys: Sequence[str], what: str) -> str:
    if all(key in _PICKED_KEYS or key.endswith(("_RASTER", "_FIELD")) for key in keys):
        return f"pick {what} as {_listed(keys)}" if what else f"pick {_listed(keys)}"
    return f"set {_listed(keys)} to {what}" if what else f"type {_listed(keys)}"


def _listed(keys: Sequence[str]) -> str:
    *first, last = (f"`{key}`" for key in keys)
    return f"{', '.join(first)} and {last}" if first else last
