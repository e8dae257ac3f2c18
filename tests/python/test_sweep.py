import os
from pathlib import Path

import numpy as np
import pytest
import streamer_discharge as sd
from numpy.testing import assert_array_equal, assert_equal


def test_a_sweep_is_that_of_the_command(command, quick):
    vary = {"voltage.value": "11kV:13kV:3", "numerics.coupling": ["auto", "explicit"]}
    sweep = sd.sweep("paper-streamer", vary, quick)
    assert not os.listdir()
    command(
        "sweep paper-streamer --vary voltage.value=11kV:13kV:3 "
        "--vary numerics.coupling=auto,explicit --out s",
        quick,
    )
    assert (sweep.folder / "sweep.csv").read_bytes() == Path("s/sweep.csv").read_bytes()
    assert_equal(sd.load("s").table, sweep.table)
    assert_array_equal(sweep.table["voltage.value"], np.repeat([11e3, 12e3, 13e3], 2))
    assert_array_equal(sweep.table["head_m"], [run.summary["snapshots"][-1]["head_m"] for run in sweep])
    assert "&lt;svg" in sweep._repr_html_()
    folder = sweep.folder
    del sweep
    assert not folder.exists()


def test_arrays_may_be_varied(quick):
    traces = [([0, 2e-9], [volts, volts]) for volts in (11e3, 13e3)]
    vary = {"voltage.file": traces, "gas.pressure": np.array([1e5])}
    sweep = sd.sweep("paper-streamer", vary, quick | {"voltage.kind": "table"}, out="s", threads=1)
    assert_array_equal(sweep.table["voltage_V"], [11e3, 13e3])


def test_a_failed_run_is_a_row_and_a_warning():
    with pytest.warns(sd.StreamerWarning, match="1 of 2 runs failed"):
        sweep = sd.sweep("paper-streamer", {"numerics.max_leaves": [200, 2000]}, {"output.end": "2 ns"})
    assert_array_equal(sweep.table["status"], ["failed", "complete"])
    assert np.isnan(sweep.table["head_m"][0])


@pytest.mark.parametrize(
    "vary, cause",
    [({}, "a key to vary"), ({"voltage.value": []}, "no values"), ({"voltage.value": "1kV:2kV"}, "FROM:TO")],
)
def test_wrong_values_are_named(vary, cause):
    with pytest.raises(sd.InputError, match=cause):
        sd.sweep("paper-streamer", vary, out="s")
    assert not os.listdir()


def test_only_results_are_loaded(quick):
    with pytest.raises(sd.InputError, match="no summary.json"):
        sd.load(".")
    sd.sweep("paper-streamer", {"voltage.value": [1e4]}, quick, out="s")
    Path("s/sweep.csv").write_text(Path("s/sweep.csv").read_text()[:-200])
    with pytest.raises(sd.InputError, match="damaged"):
        sd.load("s")


def test_keys_in_a_tuple_change_in_step():
    vary = {("geometry.gap", "initial.seeds.0.center"): [(5e-3, 5e-3), (8e-3, 8e-3)]}
    table = sd.sweep("paper-streamer", vary, {"output.end": "10 ps"}).table
    assert list(table["geometry.gap"]) == list(table["initial.seeds.0.center"]) == [5e-3, 8e-3]
