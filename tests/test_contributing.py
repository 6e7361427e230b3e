"""What a new contributor is told is so."""

import csv
import re
import shutil
import subprocess
import sys

import pytest

from support import DATA, ROOT, rasters
from support.made_up import flat, save
from support.real import needs_data


def listed_products():
    lines = (ROOT / "tests" / "real_products.tsv").read_text("utf-8").splitlines()
    return list(csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"))


def test_each_real_product_has_a_public_source_or_says_why_not():
    assert [
        row
        for row in listed_products()
        if not row["source"].startswith("https://") and not row["changes"]
    ] == []


@needs_data
def test_the_listed_products_are_there():
    assert [row["file"] for row in listed_products() if not (DATA / row["file"]).exists()] == []


def test_each_command_is_a_target_and_the_hook_calls_one():
    texts = [
        (ROOT / name).read_text("utf-8") for name in ("CONTRIBUTING.md", ".pre-commit-config.yaml")
    ]
    commands = {name for text in texts for name in re.findall(r"(?:`|entry: )make ([\w-]+)", text)}
    rules = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"))
    assert "check" in commands and commands <= set(rules)


def test_the_guides_reader_of_a_new_sensor_works(tmp_path):
    guide = (ROOT / "help" / "code.md").read_text("utf-8").partition("## Adding a sensor")[2]
    metadata, reader = guide.split("```")[1::2]
    plugin = tmp_path / "radiometry"
    for name in ("algorithms/core", "resources/tables"):
        shutil.copytree(ROOT / name, plugin / name)
    shutil.copy(ROOT / "__init__.py", plugin)
    products = plugin / "algorithms" / "core" / "products"
    save(products / "acme.py", reader)
    with open(products / "vendors.py", "a", encoding="utf-8") as vendors:
        vendors.write("from . import acme\nREADERS += (acme,)\n")
    save(tmp_path / "in" / "A17_acme.xml", metadata)
    rasters.write(tmp_path / "in" / "A17_red.tif", flat(5000))
    script = "import radiometry; radiometry.calibrate_scene('in/A17_red.tif', 'out')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    (result,) = (tmp_path / "out").iterdir()
    assert "= 0.2097." in guide and rasters.read(result)[0, 0] == pytest.approx(0.2097, abs=5e-5)
