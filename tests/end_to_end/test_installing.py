"""Every way to install, away from the checkout."""

import configparser
import json
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from support import ROOT
from support.process import Profile
from support.rasters import assert_close, read
from support.synthetic import EXAMPLE

pytestmark = pytest.mark.apart
RED = np.maximum(EXAMPLE["3"][3], 0)
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the working tree as it is now."""
    folder = tmp_path_factory.mktemp("source") / "any-name"
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".git", "build", "dist", "*.egg-info")
    )
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init", "-q"), ("add", "-A"), ("commit", "-qm", "test")):
        call(*git, *arguments)
    return folder


@pytest.fixture(scope="module")
def unzipped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    with zipfile.ZipFile(
        call(sys.executable, ROOT / ".ci" / "build_zip.py", folder).strip()
    ) as archive:
        archive.extractall(folder / "plugins")
    return folder / "plugins"


@pytest.mark.parametrize("way", ["zip", "clone"])
def test_in_an_empty_qgis_profile(way, repository, unzipped, scene, tmp_path, out):
    profile = Profile(tmp_path / "profile")
    if way == "zip":
        shutil.copytree(unzipped / "radiometry", profile.plugin)
    else:
        call("git", "clone", "-q", repository, profile.plugin)
    results = profile.enable().run("calibratescene", INPUT=scene.mtl, OUTPUT=tmp_path / "scene-out")
    assert_close(read(results["LAYERS"][2]), RED, atol=1e-6)
    model = {"INPUT": scene.band("3"), "METADATA": scene.mtl, "clamp:OUTPUT": out}
    profile.run("DN to TOA reflectance", **model)
    assert_close(read(out), RED, atol=1e-6)
    assert (profile.plugin / "help" / "calibratescene.md").is_file()


@pytest.mark.parametrize("way", ["wheel", "git URL"])
def test_with_pip(way, repository, scene, tmp_path):
    pip, source = (sys.executable, "-m", "pip"), f"git+{repository.as_uri()}"
    if way == "wheel":
        call(*pip, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository)
        (source,) = tmp_path.glob(f"radiometry-{metadata_of(ROOT)['version']}-*.whl")
    call(*pip, "install", *OFFLINE, "--target", tmp_path / "site", source)
    script = (
        "import sys; sys.modules['qgis'] = None; import radiometry\n"
        "print(radiometry.__file__, radiometry.calibrate_scene(*sys.argv[1:]).layers[2])"
    )
    printed = call(sys.executable, "-c", script, scene.mtl, tmp_path / "out", cwd=tmp_path / "site")
    assert printed.startswith(str(tmp_path / "site"))
    assert (tmp_path / "site" / "radiometry" / "py.typed").is_file()
    assert_close(read(printed.split()[1]), RED, atol=1e-6)


def metadata_of(folder):
    parser = configparser.ConfigParser()
    parser.read(folder / "metadata.txt", encoding="utf-8")
    return dict(parser["general"])  # which raises on a bare %


def test_the_zip_meets_the_plugin_repositorys_rules(unzipped):
    (top,) = unzipped.iterdir()
    assert top.name == "radiometry"
    assert {path.name for path in top.iterdir()} == {
        *("__init__.py", "plugin.py", "metadata.txt", "README.md", "CHANGELOG.md", "LICENSE"),
        *("algorithms", "resources", "help"),
    }
    assert not list(top.rglob("*.pyc"))
    metadata = metadata_of(top)
    assert "supportsqt6" not in metadata
    assert metadata["qgismaximumversion"] == "4.99" and (top / metadata["icon"]).is_file()


def test_bandit_finds_nothing_in_the_zip(unzipped):
    report = json.loads(call(sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", unzipped))
    assert (
        report["results"] == report["errors"] == [] and report["metrics"]["_totals"]["loc"] > 1000
    )


def test_detect_secrets_finds_only_a_planted_secret(unzipped, tmp_path):
    folder = shutil.copytree(unzipped, tmp_path / "scanned")
    (folder / "planted.py").write_text('password = "planted-for-this-test"')
    scan = ("-m", "detect_secrets", "scan", "--all-files", "--no-verify")
    assert list(json.loads(call(sys.executable, *scan, cwd=folder))["results"]) == ["planted.py"]


def test_every_member_of_the_zip_is_readable_by_all(tmp_path):
    built = call(sys.executable, ROOT / ".ci" / "build_zip.py", tmp_path).strip()
    with zipfile.ZipFile(built) as archive:
        assert {member.external_attr >> 16 & 0o777 for member in archive.infolist()} == {0o644}
