"""Safe writing: files are made out of sight, and take their names only when all are complete."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from ...errors import RadiometryError, file_errors, refusal
from ...feedback import Feedback
from ...files.disk import folded, patiently, same_file
from ...files.scratch import clear_abandoned_temporary_folders, scratch_folder
from ...grouping import grouped
from ...remedies import advice
from .destinations import (
    SIDECARS,
    cannot_write,
    file_in_use,
    outdated_sidecars,
    replaces_input,
    require_writable,
)

_PARTIAL = "partial~"


class Staging(ExitStack):
    """Hands out temporary paths, each in a folder of its own near the final one.

    GDAL takes a scene's MTL for a sidecar of any raster named after the scene, and deletes it
    when it overwrites that raster. In a folder of its own, it sees no such file.
    """

    def __init__(self, inputs: Iterable[str], feedback: Feedback) -> None:
        super().__init__()
        self._inputs = [Path(path) for path in set(inputs) if os.path.isfile(path)]
        self._inputs_by_name = grouped(self._inputs, lambda path: folded(path.name))
        self._feedback = feedback
        self._taken: set[str] = set()
        self._checked: set[str] = set()
        self._scratch: dict[Path, Path] = {}  # for each folder of outputs
        self._folders: dict[Path, Path] = {}  # for each output

    def check(self, *outputs: str) -> None:
        """Refuse outputs that cannot be written, or that may not be. This leaves nothing behind."""
        unchecked = [output for output in outputs if output and output not in self._checked]
        finals = [Path(os.path.abspath(output)) for output in unchecked]
        names: set[str] = set()
        for final in finals:
            self._check_replaceable(final)
            _take_name(final, names)
        require_writable(unchecked, self._feedback)
        self._checked.update(unchecked)

    def path_for(self, output: str) -> str:
        """Where to write `output`. Other files written beside that path move along with it."""
        self.check(output)
        final = Path(os.path.abspath(output))
        _take_name(final, self._taken)
        with file_errors(f"write {final}"):
            if final.parent not in self._scratch:
                final.parent.mkdir(parents=True, exist_ok=True)
                self._scratch[final.parent] = self.enter_context(scratch_folder(final.parent))
            self._folders[final] = self._scratch[final.parent] / str(len(self._folders))
            self._folders[final].mkdir()
        return str(self._folders[final] / _PARTIAL)

    def write_text(self, output: str, text: str, encoding: str = "utf-8") -> str:
        staged = self.path_for(output)
        with file_errors(f"write {output}"):
            Path(staged).write_bytes(text.encode(encoding, "replace"))
        return staged

    @property
    def outputs(self) -> list[str]:
        return [str(final) for final in self._folders]

    def commit(self) -> None:
        moves = {final: self._moves(final, folder) for final, folder in self._folders.items()}
        for destination in (to for pairs in moves.values() for _, to in pairs):
            self._check_replaceable(destination)
        with ExitStack() as undo:
            for final, pairs in moves.items():
                outdated = set(outdated_sidecars(final)) - {to for _, to in pairs}
                for position, sidecar in enumerate(filter(os.path.isfile, outdated)):
                    aside = self._folders[final] / f"outdated{position}"
                    _move(sidecar, aside, named=sidecar)
                    undo.callback(_move_back, aside, sidecar)
                for staged, destination in pairs:
                    restore = _keep_earlier(destination, staged.with_name(f"{staged.name}.earlier"))
                    _move(staged, destination, named=destination)
                    undo.callback(restore)
            undo.pop_all()

    @staticmethod
    def _moves(final: Path, folder: Path) -> list[tuple[Path, Path]]:
        with file_errors(f"finish {final}"):
            return [
                (file, final.with_name(_final_name(file.name, final.name)))
                for file in sorted(folder.iterdir())
            ]

    def _check_replaceable(self, final: Path) -> None:
        if os.path.exists(final) and not os.path.isfile(final):
            raise cannot_write(
                f"Cannot write {final}: it is a folder or a device.", "Choose another name."
            )
        # Names that differ only in case are one file on Windows and macOS, and share
        # their sidecars in GDAL everywhere.
        twins = self._inputs_by_name.get(folded(final.name), ())
        replaced = [source for source in twins if same_file(final.parent, source.parent)]
        if os.path.exists(final):
            replaced += [source for source in self._inputs if same_file(final, source)]
        if replaced:
            raise replaces_input(f"The output {final} would replace the input {replaced[0]}.")


@contextmanager
def staged_outputs(inputs: Iterable[str], feedback: Feedback) -> Iterator[Staging]:
    """A `Staging` that is committed if the block succeeds, and leaves nothing if it fails."""
    clear_abandoned_temporary_folders()
    with Staging(inputs, feedback) as staging:
        yield staging
        feedback.replacing(staging.outputs, staging.commit)


def _take_name(final: Path, taken: set[str]) -> None:
    name = folded(str(final))
    if name in taken:
        raise refusal(
            "outputs-alike", f"Two outputs are both called {final}.", advice("Rename one.")
        )
    taken.add(name)


def _final_name(staged: str, final: str) -> str:
    """Some sidecars add to the file's name, and others, such as a .tfw, replace its extension."""
    if not staged.startswith(_PARTIAL):
        return staged
    ending = staged[len(_PARTIAL) :]
    return (final if ending in ("", *SIDECARS) else os.path.splitext(final)[0]) + ending


def _keep_earlier(final: Path, spare: Path) -> Callable[[], None]:
    """Returns what undoes the replacing of `final`, on a disk that has hard links."""
    existed = final.exists()
    with suppress(OSError):
        os.link(final, spare)  # so that `final` is never absent, even after a kill

    def restore() -> None:
        if existed:
            _move_back(spare, final)
        else:
            with suppress(OSError):
                patiently(final.unlink)

    return restore


def _move(source: Path, destination: Path, named: Path) -> None:
    try:
        patiently(partial(os.replace, source, destination))
    except OSError as error:
        raise file_in_use(f"Cannot replace {named}: {error.strerror}.") from error


def _move_back(spare: Path, final: Path) -> None:
    with suppress(RadiometryError):
        _move(spare, final, named=final)
