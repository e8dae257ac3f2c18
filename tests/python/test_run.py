import copy
import csv
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import streamer_discharge as sd
from numpy.testing import assert_array_equal, assert_equal

ROOT = Path(__file__).parents[2]
LONG = "paper-pulses"


def read_csv(path):
    with open(path) as file:
        return {
            name: [float(cell or "nan") for cell in cells]
            for name, *cells in zip(*csv.reader(file), strict=True)
        }


def timeless(summary):
    return summary | {"wall_s": 0}


@pytest.mark.parametrize("case", ["paper-streamer", "paper-pulses", "planar-front", "positive-streamer"])
def test_the_numbers_are_those_of_the_command_to_the_last_bit(command, case):
    overrides = {"output.end": "3 ns", "output.times": "1ns,2ns"}
    result = sd.run(case, overrides)
    assert not os.listdir()
    assert command(f"run {case} --out run", overrides).returncode == 0
    assert timeless(result.summary) == timeless(json.loads(Path("run/summary.json").read_text()))
    assert_equal(result.history, read_csv("run/history.csv"))
    assert_equal(result.pulses, read_csv("run/pulses.csv"))
    joined = {name: np.concatenate([part[name] for part in result.profiles]) for name in result.profiles[0]}
    assert_equal(joined, read_csv("run/profiles.csv"))
    assert result.report == Path("run/report.html").read_text(encoding="utf-8")
    assert_equal(vars(copy.copy(sd.load("run"))) | {"summary": 0}, vars(copy.copy(result)) | {"summary": 0})


def test_a_case_is_a_name_a_path_or_a_dict(command, quick):
    first = sd.run("paper-streamer", quick)
    Path("case.toml").write_text(command("init").stdout, encoding="utf-8")
    nested = {"output": {"end": np.float64(1e-9)}, "numerics": {"tolerance": 1e-3, "levels": np.int64(11)}}
    for other in [
        sd.run(Path("case.toml"), quick),
        sd.run(first.summary["case"]),
        sd.run("case.toml", nested),
    ]:
        assert timeless(other.summary) == timeless(first.summary)


def test_values_may_be_lists_tables_and_none(quick):
    seeds = [{"peak": 10**20, "center": "1 cm", "width": 3e-4}]
    changes = {"output.times": np.array([2e-10, 5e-10]), "initial.seeds": seeds, "numerics.coupling": None}
    case = sd.run("paper-streamer", quick | changes).summary["case"]
    assert case["output"]["times"] == [2e-10, 5e-10]
    assert case["initial"]["seeds"] == [{"peak": 1e20, "center": 0.01, "width": 3e-4}]
    assert case["numerics"]["coupling"] == "auto"


@pytest.mark.parametrize(
    "overrides",
    [{"voltage.valeu": "1 kV"}, {"voltage.value": "1 cm"}, {"gas.model": "x.txt"}, {"numerics.levels": 99}],
)
def test_bad_input_has_the_message_of_the_command(command, overrides):
    with pytest.raises(sd.InputError) as caught:
        sd.run("paper-streamer", overrides)
    assert command("run paper-streamer", overrides).stderr == f"error: {caught.value}\n"


@pytest.mark.parametrize(
    "arguments, keywords, cause",
    [
        ([7], {}, "a name, a path or a dict"),
        ([{"geometry": {"gap": 1}}], {}, "^case: geometry.kind is missing"),
        ([{"geometry": {"gapp": 1}}], {}, "^case: unknown key geometry.gapp"),
        (["paper-streamer", ["voltage.value=1kV"]], {}, "overrides are a dict"),
        (["paper-streamer", {"voltage.value": float("nan")}], {}, "finite"),
        (["paper-streamer", {"voltage.value": 1j}], {}, "voltage.value: complex is no type"),
        (["paper-streamer"], {"resume": True}, "only in a folder"),
        (["paper-streamer"], {"resume": True, "overwrite": True, "out": "run"}, "do not go together"),
    ],
)
def test_wrong_arguments_are_named(arguments, keywords, cause):
    with pytest.raises(sd.InputError, match=cause):
        sd.run(*arguments, **keywords)
    assert not os.listdir()


def test_warnings_are_pythons_and_point_at_the_caller(quick):
    with pytest.warns(sd.StreamerWarning) as caught:
        result = sd.run("paper-streamer", quick | {"initial.electrons": 0, "initial.seeds": []})
    assert [str(warning.message) for warning in caught] == result.summary["warnings"]
    assert [warning.filename for warning in caught] == [__file__]


def test_a_failed_run_raises_and_keeps_its_results():
    with pytest.raises(sd.SimulationError, match="numerics.max_leaves") as caught:
        sd.run("paper-streamer", {"numerics.max_leaves": 200}, out="run")
    assert caught.value.result.summary["status"] == "failed"
    assert pickle.loads(pickle.dumps(caught.value)).result.summary == caught.value.result.summary
    with pytest.warns(sd.StreamerWarning, match="not complete"):
        assert sd.load("run").summary == caught.value.result.summary


def test_a_saved_result_resumes_and_verifies(quick):
    sd.run("paper-streamer", quick).save("run")
    with pytest.raises(sd.InputError, match="already holds"):
        sd.run("paper-streamer", quick, out="run")
    longer = quick | {"output.end": "1.2 ns", "output.times": ["1 ns"]}
    resumed = sd.run("paper-streamer", longer, out="run", resume=True, verify=True)
    assert timeless(resumed.summary) == timeless(sd.run("paper-streamer", longer, verify=True).summary)
    assert 0 < resumed.summary["errors"][-1]["head_m"] < 1e-4


def test_a_notebook_gets_the_report(quick):
    frame = pickle.loads(pickle.dumps(sd.run("paper-streamer", quick)))._repr_html_()
    assert frame.startswith("<iframe") and "&lt;svg" in frame


def test_other_threads_run_meanwhile_and_progress_is_shown():
    shown, seen = [], threading.Event()

    def stop_when_seen(done, state):
        shown.append(done)
        assert state.startswith("t = ")
        if seen.is_set() and len(shown) > 1:
            raise StopIteration

    # This fires while the run is under way, which it can only do without the GIL.
    threading.Timer(0.05, seen.set).start()
    with pytest.raises(StopIteration):
        sd.run(LONG, progress=stop_when_seen)
    assert 0 < shown[0] <= shown[-1] < 1


@pytest.mark.skipif(os.name != "posix", reason="needs SIGINT")
@pytest.mark.parametrize(
    "call",
    [
        "run(LONG, out='run', progress=True)",
        "Simulation(LONG).advance(progress=True)",
        "sweep(LONG, {'voltage.value': [1e4]}, progress=True)",
    ],
)
def test_ctrl_c_stops_at_once(call):
    # A shell's background job inherits an ignored SIGINT.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{listen}; import streamer_discharge as sd; LONG = '{LONG}'; sd.{call}"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as child:
        assert b"%" in child.stderr.read(40)
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.stderr.read()
    if "out=" in call:
        assert json.loads(Path("run/summary.json").read_text())["status"] == "interrupted"


def test_the_caller_owns_the_loop(quick):
    whole = sd.run("paper-streamer", quick | {"output.times": ["0.25 ns", "0.5 ns"]})
    simulation = sd.Simulation("paper-streamer", quick)
    assert simulation.advance(0)["t_s"] == 0
    assert simulation.advance("0.25 ns") == whole.summary["snapshots"][0]
    assert simulation.advance(by=0.25e-9) == whole.summary["snapshots"][1]
    assert_equal(simulation.profile, whole.profiles[1])
    assert simulation.result().summary["case"]["output"]["end"] == simulation.time == 0.5e-9
    with pytest.raises(sd.InputError, match="by="):
        simulation.advance("0.25 ns")
    assert not simulation.complete
    simulation.advance()
    assert simulation.complete
    assert_array_equal(simulation.result().history["head_m"], whole.history["head_m"])


def test_a_loop_cannot_spin_after_its_crossing():
    simulation = sd.Simulation("planar-front", {"output.stop": "crossing", "output.end": "20 ns"})
    assert simulation.advance("20 ns")["t_s"] < 20e-9 and simulation.complete
    with pytest.raises(sd.InputError, match="output.stop"):
        simulation.advance(by="1 ns")


def test_the_installed_command_has_the_exit_statuses():
    program = Path(sys.executable).with_name("streamer")
    assert sd.__version__ in subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    assert subprocess.run([program, "run", "nothing"], capture_output=True).returncode == 2


def test_chemistry_has_its_species_and_reactions(command):
    overrides = {
        "output.end": "3 ns",
        "output.pathways": "O",
        "initial.species.O3": 1e20,
        "numerics.levels": 13,
    }
    result = sd.run("air-chemistry", overrides | {"chemistry": {"composition": {"O2": 0.2, "N2": 0.8}}})
    assert command("run air-chemistry --out run", overrides).returncode == 0
    assert_equal(result.species[0], read_csv("run/species.csv"))
    assert_equal(result.reactions, sd.load("run").reactions)
    made = result.reactions["O_m2"]
    assert made.sum() == pytest.approx(result.summary["snapshots"][0]["species_m2"]["O"], rel=1e-9)
    assert result.reactions["reaction"][made.argmax()].startswith("e + O2 ->")
    assert sd.Simulation("air-chemistry", overrides).species["O3_m3"][0] == 1e20
    assert "O4+" in sd.gas("air-duarte", reactions="dry-air").summary["mechanism"]["species"]
