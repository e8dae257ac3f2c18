"""Each C example gives the numbers of the command line, to the last bit."""

import base64
import csv
import json
import tempfile
from array import array
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from .c_library import SHARED, Library, compiled
from .process import PORTS, ROOT, RUN_SECONDS, require, run

EXAMPLES = PORTS / "c/examples"
# The command line derives these from the state, or from its history.
DERIVED = {"head_velocity_m_s", "temperature_rise_K", "optical_radius_m", "channel_radius_m"}
DERIVED_FIELDS = {"field_magnitude_V_m", "field_V_m", "electrode", "temperature_rise_K"}

Numbers = dict[str, list[float]]


def command_line(given: Path | None) -> Path:
    if given:
        return given.resolve()
    run("cargo", "build", "--locked", "--quiet", "--release", "--target-dir=target", cwd=ROOT)
    return ROOT / "target/release/streamer"


def columns(path: Path) -> Numbers:
    with open(path, newline="") as file:
        titles, *rows = csv.reader(file)
    return {title: [float(row[k]) for row in rows] for k, title in enumerate(titles) if title != "reaction"}


def half_plane(path: Path) -> Numbers:
    """Each array is the base64 of its length in bytes, and of 32-bit numbers."""
    arrays = ElementTree.parse(path).iterfind(".//CellData/DataArray")
    return {it.attrib["Name"]: list(array("f", base64.b64decode(it.text or "")[4:])) for it in arrays}


def results_in(folder: Path) -> Numbers:
    """Of a run with one snapshot, by the names of c/tests/dump.c."""
    summary = json.loads((folder / "summary.json").read_text())
    (snapshot,) = summary["snapshots"]
    results = {name: [summary["steps"][name]] for name in ["accepted", "rejected"]}
    for name in snapshot.keys() - DERIVED:
        value = snapshot[name]
        results[name] = list(value.values()) if isinstance(value, dict) else [value]

    profile = columns(folder / "profiles.csv")
    results |= {name: profile[name] for name in profile.keys() - {"t_s", "dx_m", "level"}}
    species = [f"{name}_m3" for name in snapshot.get("species_m2") or snapshot.get("species_count", [])]
    if species:
        table, reactions = columns(folder / "species.csv"), columns(folder / "reactions.csv")
        results["species_m3"] = [density for name in species for density in table[name]]
        results["energy_J_m3"] = table["energy_J_m3"]
        (results["events"],) = (values for name, values in reactions.items() if name.startswith("events"))
    for path in folder.glob("fields/*.vtu"):
        fields = half_plane(path)
        if species:
            others = [density for name in species[1:] for density in fields.pop(name)]
            fields["species_m3"] = fields["electrons_m3"] + others
        results |= {f"fields/{name}": fields[name] for name in fields.keys() - DERIVED_FIELDS}
    return results


def printed_by(program: Path) -> Numbers:
    """In the form that the command line gives them."""
    lines = (line.split(": ") for line in run(program, seconds=RUN_SECONDS).splitlines() if ": " in line)
    printed = {name: [float(word) for word in words.split()] for name, words in lines}
    for name, at_faces in [("x_m", "faces"), ("field_V_m", "field")]:
        printed[name] = [0.5 * (left + right) for left, right in pairwise(printed[at_faces])]
    return {name: list(array("f" if "/" in name else "d", values)) for name, values in printed.items()}


def compare(command: Path, sanitized: Library) -> str:
    """With the library that users get, and under AddressSanitizer."""
    names, count = sorted(path.stem for path in EXAMPLES.glob("*.c") if path.stem != "streamer"), 0
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            case = EXAMPLES / f"cases/{name}.toml"
            run(command, "run", case, "--quiet", "--out", folder, seconds=RUN_SECONDS)
            expected = results_in(Path(folder))
        sources = ["-Dstreamer_free=dump_and_free", str(EXAMPLES / f"{name}.c"), "c/tests/dump.c"]
        for library in [SHARED, sanitized]:
            printed = printed_by(compiled(name, library, *sources))
            differing = sorted(key for key, values in expected.items() if printed.get(key) != values)
            require(not differing, f"{name}.c differs from the command line in {', '.join(differing)}")
        count += sum(map(len, expected.values()))
    return f"{len(names)} programs, {count} numbers"
