"""Damages files at random, to find input that the parsers neither read nor refuse.

`make fuzz` runs it for some minutes on the real metadata.
"""

import copy
import json
import random
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

from . import DATA, import_plugin, synthetic

radiometry = import_plugin()
_VALUES = [b"", b"0", b"-1", b"1e308", b"1e-320", b"9" * 400, b"nan", b"NULL", b"1,5", b"\\ud800"]
_PIECES = [*_VALUES, *(bytes([byte]) for byte in b'"<>&={}[](),;\n\0\xff'), b"../", b"GROUP = A\n"]
_JSON_VALUES = [
    *(None, True, 0, -1, 1e308, 1e-320, 10**400, float("nan"), float("inf")),
    *("", "nan", "B²", "\ud800", "..", "http://[", "%00", "K", "W/m2", "B0"),
    *([], [[]], [None], [0, 99], {}, {"name": {}}, [{"scale": "x"}]),
]
_SLOW_SECONDS = 5
_QUIET = radiometry.Feedback(info=len, warn=len)
_TABLES = [
    b"band;gain;bias;esun;wavelength;date\nred;0,62;-5,6;1533;660;2002-09-24\nnir;0,6;-5;1039;830;",
    b"radiance,dn\n0,52\n0,54\n100,260\n100,263\n200,470\n300,670\n400,880\n400,870",
    b"wavelength,a,b\n10000,0,1\n10500,1,0.5\n11000,0.5,0\n12000,0,0",
]


def damage(data, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randint(0, len(data))
        end = min(len(data), start + chance.choice((0, 1, 5, 60, 2000)))
        value = re.compile(rb"(?:(?<=[>,;])|(?<=[=:] ))[^<>\n,;]+").search(data, start)
        if value and chance.random() < 0.7:
            data = data[: value.start()] + chance.choice(_VALUES) + data[value.end() :]
        else:
            data = data[:start] + chance.choice([*_PIECES, data[start:end] * 2]) + data[end:]
    return data


def damage_json(data, chance):
    """Valid JSON with a few values of the wrong kind, which `damage` seldom leaves."""
    document = json.loads(data)
    for _ in range(chance.randint(1, 12)):
        holder = document
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], (dict, list)) and holder[key]) or chance.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = copy.deepcopy(chance.choice(_JSON_VALUES))
    return json.dumps(document).encode()


def fault_in(data, path, use=None):
    """The traceback of anything but a result or a refusal."""
    path.write_bytes(data)
    start = time.process_time()
    try:
        if use:
            use(path)
        else:
            band = radiometry.read_scene(path, _QUIET).bands[0].id
            radiometry.read_calibration(path, band=band, report=f"{path}.html", feedback=_QUIET)
    except radiometry.RadiometryError:
        pass
    except Exception:
        return traceback.format_exc()
    return "too slow" if time.process_time() - start > _SLOW_SECONDS else None


def _fit(path):
    for quadratic in (False, True):
        outputs = {"output": f"{path}.out", "report": f"{path}.html"}
        radiometry.fit_calibration(path, quadratic=quadratic, feedback=_QUIET, **outputs)


def _average(path):
    radiometry.band_effective(path, f"{path}.out", feedback=_QUIET)


def main(seconds):
    kinds = (".txt", ".xml", ".json", ".imd", ".flt", ".tar", ".zip")
    files = [path for path in DATA.rglob("*") if path.suffix.lower() in kinds and path.is_file()]
    samples = [(path.suffix, path.read_bytes()) for path in files if path.stat().st_size < 400_000]
    samples += [
        (".txt", synthetic.mtl_text().encode()),
        *((".csv", table) for table in _TABLES * 20),
    ]
    items = [path.read_bytes() for path in DATA.glob("stac/*/*.json")]
    samples += [(".json", item) for item in items * 10]
    responses = {_TABLES[2], *(path.read_bytes() for path in DATA.glob("spectral/rsr_*/*"))}
    faults, count, deadline = {}, 0, time.monotonic() + seconds
    chance = random.Random()
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < deadline:
            suffix, data = chance.choice(samples)
            count += 1
            use = _fit if data == _TABLES[1] else _average if data in responses else None
            damaged = (damage_json if data in items and count % 2 else damage)(data, chance)
            if fault := fault_in(damaged, Path(folder) / f"damaged{suffix}", use):
                faults.setdefault(tuple(re.findall(r"line \d+", fault)), fault)
    print(*faults.values(), f"{count} damaged files, {len(faults)} kinds of fault", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
