"""Safe writing: files are made out of sight, and take their names only when all are complete."""

from __future__ import annotations

import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import RadiometryError, file_errors
from ..feedback import Feedback

_STALE_SIDECARS = (".aux.xml", ".ovr", ".msk")
_PARTIAL = "partial~"


class Staging:
    """Hands out temporary paths, each in a hidden folder of its own beside the final one.

    GDAL takes a scene's MTL for a sidecar of any raster named after the scene, and deletes it
    when it overwrites that raster. In a folder of its own, it sees no such file.
    """

    def __init__(self, inputs: Iterable[str]) -> None:
        self._inputs = [Path(path) for path in set(inputs) if os.path.isfile(path)]
        self._folders: dict[Path, Path] = {}

    def check(self, output: str) -> None:
        """Refuse a name that `output` may not take. This writes nothing."""
        if output.startswith("/vsi"):
            raise RadiometryError(f"Cannot write {output}: outputs must be ordinary files.")
        self._check_replaceable(Path(os.path.abspath(output)))

    def path_for(self, output: str) -> str:
        """Where to write `output`. Other files written beside that path move along with it."""
        self.check(output)
        final = Path(os.path.abspath(output))
        if final in self._folders:
            raise RadiometryError(f"Two outputs are both called {final}. Rename one.")
        prefix = f".radiometry-{zlib.crc32(os.fsencode(final.name)):08x}-"
        with file_errors(f"write {final}"):
            final.parent.mkdir(parents=True, exist_ok=True)
            for left_by_a_kill in final.parent.glob(prefix + "*"):
                shutil.rmtree(left_by_a_kill, ignore_errors=True)
            self._folders[final] = Path(tempfile.mkdtemp(prefix=prefix, dir=final.parent))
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
            for staged, destination in (pair for pairs in moves.values() for pair in pairs):
                restore = _keep_earlier(destination, staged.with_name(f"{staged.name}.earlier"))
                _replace(staged, destination)
                undo.callback(restore)
            undo.pop_all()
        for final, pairs in moves.items():
            with file_errors(f"remove the outdated sidecars of {final}"):
                stale = {Path(f"{final}{suffix}") for suffix in _STALE_SIDECARS}
                for sidecar in stale - {destination for _, destination in pairs}:
                    sidecar.unlink(missing_ok=True)

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)

    @staticmethod
    def _moves(final: Path, folder: Path) -> list[tuple[Path, Path]]:
        with file_errors(f"finish {final}"):
            return [
                (file, final.with_name(_final_name(file.name, final.name)))
                for file in sorted(folder.iterdir())
            ]

    def _check_replaceable(self, final: Path) -> None:
        if os.path.exists(final) and not os.path.isfile(final):
            raise RadiometryError(f"Cannot write {final}: it is a folder or a device.")
        for source in self._inputs:
            # Names that differ only in case are one file on Windows and macOS, and share
            # their sidecars in GDAL everywhere.
            twin = final.name.lower() == source.name.lower()
            if _same(final, source) or (twin and _same(final.parent, source.parent)):
                raise RadiometryError(
                    f"The output {final} would replace the input {source}. "
                    "Choose another name or folder."
                )


@contextmanager
def staged_outputs(inputs: Iterable[str], feedback: Feedback) -> Iterator[Staging]:
    """A `Staging` that is committed if the block succeeds, and leaves nothing if it fails."""
    staging = Staging(inputs)
    try:
        yield staging
        feedback.replacing(staging.outputs, staging.commit)
    finally:
        staging.discard()


def _final_name(staged: str, final: str) -> str:
    """Some sidecars add to the file's name, and others, such as a .tfw, replace its extension."""
    if not staged.startswith(_PARTIAL):
        return staged
    ending = staged[len(_PARTIAL) :]
    return (final if ending in ("", *_STALE_SIDECARS) else os.path.splitext(final)[0]) + ending


def _keep_earlier(final: Path, spare: Path) -> Callable[[], None]:
    """Returns what undoes the replacing of `final`, on a disk that has hard links."""
    existed = final.exists()
    with suppress(OSError):
        os.link(final, spare)  # so that `final` is never absent, even after a kill

    def restore() -> None:
        with suppress(OSError):
            os.replace(spare, final) if existed else final.unlink()

    return restore


def _same(first: Path, second: Path) -> bool:
    return os.path.exists(first) and os.path.samefile(first, second)


def _replace(staged: Path, final: Path) -> None:
    try:
        os.replace(staged, final)
    except OSError as error:
        raise RadiometryError(
            f"Cannot replace {final}: {error.strerror}. If another program has it open, close it "
            "there. Otherwise choose another name."
        ) from error
