"""Builds the zip that QGIS installs. Usage: build_zip.py OUTPUT_FOLDER"""

import configparser
import stat
import sys
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "plugin.py", "metadata.txt", "README.md", "CHANGELOG.md", "LICENSE")
FOLDERS = ("algorithms", "resources", "help")


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"radiometry-{metadata['general']['version']}.zip"
    nested = [file.relative_to(ROOT) for name in FOLDERS for file in (ROOT / name).rglob("*")]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted([*map(Path, FILES), *nested]):
            hidden = any(part.startswith((".", "__pycache__")) for part in name.parts)
            if (ROOT / name).is_file() and not hidden:
                member = zipfile.ZipInfo(f"radiometry/{name.as_posix()}", time.localtime()[:6])
                member.external_attr = (stat.S_IFREG | 0o644) << 16  # readable by all users
                archive.writestr(member, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
