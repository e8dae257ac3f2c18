"""Each study of docs/examples runs in its short form, and gives what its page says."""

import re
import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
pytest.importorskip("matplotlib").use("agg")


@pytest.fixture
def example(monkeypatch):
    def run(name):
        monkeypatch.setattr(sys, "argv", [name, "--quick"])
        names = runpy.run_path(str(EXAMPLES / f"{name}.py"))
        assert Path(f"{name}.png").stat().st_size > 5000
        return names

    return run


def test_every_script_has_a_picture_a_paragraph_and_a_test():
    page, tests = (path.read_text(encoding="utf-8") for path in [EXAMPLES / "README.md", Path(__file__)])
    names = {path.stem for path in EXAMPLES.glob("*.py")}
    assert names == set(re.findall(r"\((\w+)\.png\)", page)) == set(re.findall(r'example\("(\w+)"\)', tests))


def test_the_pictures_are_of_a_streamer(example):
    names = example("rod_pictures")
    assert names["field"].max() == pytest.approx(1e-5 * names["snapshots"][-1]["peak_field_V_m"], rel=0.05)


def test_a_photograph_has_a_diameter_and_a_speed(example):
    names = example("photograph")
    assert 0.3 < names["diameters"][0] < 2 and 0.2 < names["speeds"][0] < 1


def test_the_inception_voltage_divides_the_runs(example):
    names = example("inception")
    found = 1e3 * names["voltages"][0]
    assert [names["starts"](0.3e-3, 1e15, part * found) for part in [0.9, 1.1]] == [False, True]


def test_a_longer_afterglow_leaves_more_ozone(example):
    slow, fast = (train["O3_per_100eV"][0] for train in example("ozone")["trains"])
    assert 5 < fast < slow < 20


def test_the_area_of_the_lissajous_figure_is_the_energy(example):
    names = example("lissajous")
    assert names["area"] == pytest.approx(names["result"].pulses["energy_J"][-1], rel=0.005)


def test_the_fit_finds_the_radius(example):
    names = example("fit_radius")
    assert names["speed"](names["radius"]) == pytest.approx(names["MEASURED"], rel=0.005)


def test_a_table_and_a_trace_give_an_energy_with_its_error(example):
    names = example("own_data")
    assert 0 < names["errors"][-1]["energy_J"] < 0.01 * names["snapshots"][-1]["energy_J"]
