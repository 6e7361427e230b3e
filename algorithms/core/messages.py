"""A refusal or a warning as data: its code, its cause and its remedies."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .addresses import without_secrets
from .remedies import Remedy, as_alternatives, clearing

# Where a warning's cause lists the bands, or their numbers, that it holds for.
EACH = "\N{OBJECT REPLACEMENT CHARACTER}"
_MOST_LISTED = 12


class Message(str):
    """The text of a refusal or a warning, together with what a program needs to act on it.

    Attributes:
        code: A short name for its kind, which stays the same in later releases.
        cause: What is wrong, without the remedies.
        remedies: Each `Remedy` that can help, the likeliest first.
    """

    code: str
    cause: str
    remedies: tuple[Remedy, ...]
    template: str  # the cause, with `EACH` in place of `items`
    items: tuple[str, ...]
    remark: str  # what follows the remedies

    def __new__(
        cls,
        code: str,
        template: str,
        remedies: Iterable[Remedy] = (),
        items: Sequence[str] = (),
        remark: str = "",
    ) -> Message:
        distinct = tuple({remedy.text: remedy for remedy in remedies}.values())
        template = without_secrets(template)
        cause = without_secrets(template.replace(EACH, _shortened(items))) if items else template
        parts = cause, without_secrets(as_alternatives(distinct)), remark
        message = super().__new__(cls, " ".join(filter(None, parts)))
        message.code, message.cause, message.remedies = code, cause, distinct
        message.template, message.items, message.remark = template, tuple(items), remark
        return message

    def __getnewargs__(self) -> tuple[object, ...]:  # type: ignore[override]
        return self.code, self.template, self.remedies, self.items, self.remark

    def about(self, file: object) -> Message:
        """This message, led by the name of the file that it is about."""
        template = f"{file}: {self.template}"
        return Message(self.code, template, self.remedies, self.items, self.remark)

    def with_remedies(self, remedies: Iterable[Remedy]) -> Message:
        return Message(self.code, self.template, remedies, self.items, self.remark)

    def with_remark(self, remark: str) -> Message:
        return Message(self.code, self.template, self.remedies, self.items, remark)

    def with_items(self, items: Sequence[str]) -> Message:
        return Message(self.code, self.template, self.remedies, items, self.remark)


def warning(code: str, cause: str, *remedies: Remedy, each: str = "") -> Message:
    """With `each`, warnings that differ in nothing else become one, which lists them at `EACH`."""
    return Message(code, cause, remedies, [each] if each else ())


def _shortened(items: Sequence[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def no_effect(cause: str) -> Message:
    """An option that does nothing for this input, and no harm."""
    return warning("no-effect", cause)


def one_for_all_bands(keys: Sequence[str], count: int) -> Message:
    cause = f"What is typed applies to all {count} bands alike, though each has its own number."
    return warning("one-for-all-bands", cause, clearing(*keys))
