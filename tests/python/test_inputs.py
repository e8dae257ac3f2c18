import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import streamer_discharge as sd
from numpy.testing import assert_allclose, assert_equal

FIXTURES = Path(__file__).parents[1] / "fixtures"
TIMES = np.linspace(0, 2e-9, 50)
VOLTS = 13e3 * np.tanh(TIMES / 1e-10)


def write_csv(path, columns):
    np.savetxt(
        path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )


def test_a_trace_may_be_arrays(quick):
    named = {"time (s)": TIMES, "voltage (V)": VOLTS}
    write_csv("trace.csv", named)
    table = quick | {"voltage.kind": "table"}
    expected = sd.run("paper-streamer", table | {"voltage.file": "trace.csv"}).history
    records = np.rec.fromarrays([TIMES, VOLTS], names=list(named))
    for trace in [(TIMES, VOLTS), np.array([TIMES, VOLTS]), np.column_stack([TIMES, VOLTS]), named, records]:
        assert_equal(sd.run("paper-streamer", table | {"voltage.file": trace}).history, expected)


@pytest.mark.parametrize(
    "key, table, cause",
    [
        ("voltage.file", (TIMES, VOLTS[1:]), "differ in length"),
        ("voltage.file", (TIMES, np.where(TIMES > 0, VOLTS, np.nan)), "not finite at index 0"),
        ("voltage.file", (TIMES, VOLTS * 1j), "real numbers"),
        ("voltage.file", (TIMES, np.ma.masked_less(VOLTS, 1)), "plain numbers"),
        ("voltage.file", VOLTS, "a pair"),
        ("voltage.file", np.eye(2), "either way"),
        ("voltage.file", (TIMES[::-1], VOLTS), "voltage.file.csv: line"),
        ("gas.model", np.ones((9, 5)), "titles"),
        ("gas.model", {"E/N": [1, 2], "mobility": [1, 2]}, "unit"),
    ],
)
def test_wrong_arrays_are_named(key, table, cause):
    kind = {"voltage.kind": "table"} if key == "voltage.file" else {}
    with pytest.raises(sd.InputError, match=cause):
        sd.Simulation("paper-streamer", kind | {key: table})


def test_a_gas_is_that_of_the_command(command):
    path = FIXTURES / "gas/columns.csv"
    gas = sd.gas(path, ["100 Td", "30 kV/cm"], pressure="0.5 bar")
    flags = f"gas {path} --at 100Td --at 30kV/cm --pressure 0.5bar"
    assert gas.summary == json.loads(command(f"{flags} --json").stdout)
    assert repr(gas) == command(flags).stdout
    assert "<svg" in gas._repr_html_()
    with pytest.raises(sd.InputError, match="pressure"):
        sd.gas("air-duarte", pressure="3 m")


def test_cross_sections_are_solved_and_saved(quick):
    path, air = FIXTURES / "gas/cross-sections.txt", {"N2": 0.8, "O2": 0.2}
    gas = sd.gas(path, composition=air)
    assert np.all(np.diff(gas.table["mean_energy_eV"]) > 0)
    gas.save("air.csv")
    solved = sd.run("paper-streamer", quick | {"gas.model": path, "gas.composition": air})
    assert_equal(sd.run("paper-streamer", quick | {"gas.model": "air.csv"}).history, solved.history)


def test_a_gas_table_may_be_changed_and_run(quick):
    table = sd.gas("air-duarte", [f"{field} Td" for field in np.geomspace(1, 1500, 200)]).table
    assert_allclose(
        sd.gas(table).summary["breakdown_Td"], sd.gas("air-duarte").summary["breakdown_Td"], rtol=1e-3
    )
    stronger = table | {"alpha_N": 1.2 * table["alpha_N"]}
    write_csv("gas.csv", stronger)
    result = sd.run("paper-streamer", quick | {"gas.model": stronger}, out="run")
    for path in ["gas.csv", "run/inputs/gas.model.csv"]:
        assert_equal(sd.run("paper-streamer", quick | {"gas.model": path}).history, result.history)
    weaker = sd.run("paper-streamer", quick | {"gas.model": table})
    assert result.history["electrons_m2"][-1] > weaker.history["electrons_m2"][-1]


@pytest.mark.parametrize("name", ["air-duarte", "air-bagheri"])
def test_the_table_of_a_built_in_gas_is_the_same_gas(name):
    # A table has the electrons' coefficients alone.
    ions = {"positive_ion_mobility": 0, "negative_ion_mobility": 0, "recombination": 0, "detachment": 0}

    def energy(model):
        result = sd.run("paper-streamer", {"output.end": "4 ns", "gas": ions, "gas.model": model})
        return result.summary["snapshots"][-1]["energy_J"]

    assert energy(sd.gas(name).table) == pytest.approx(energy(name), rel=2e-4)


def test_the_case_of_a_summary_keeps_its_tables(tmp_path):
    trace = {
        "voltage.kind": "table",
        "voltage.file": ([0, 2e-9, 1e-8], [0, 13e3, 13e3]),
        "output.end": "2 ns",
    }
    first = sd.run("paper-streamer", trace, out=tmp_path / "run")
    for earlier in [first, pickle.loads(pickle.dumps(first)), sd.load(tmp_path / "run")]:
        assert sd.run(earlier.summary["case"]).summary["snapshots"] == first.summary["snapshots"]
    sd.run("paper-streamer", {"output.end": "1 ps"}, out=tmp_path / "run", overwrite=True)
    assert not (tmp_path / "run/inputs").exists()
