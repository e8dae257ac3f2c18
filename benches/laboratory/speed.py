"""Times the runs that users repeat most, against an earlier build.

    python3 benches/laboratory/speed.py target/release/streamer path/to/earlier/streamer

It prints the figures of docs/performance.md. Both builds run the case as the earlier one defines it, with the
same reaction list. Times are the CPU time of whole processes on one thread. The two take turns, and the
quickest turn of each counts. Errors are against a run of the later build with a twentieth of the tolerance
and two levels more, over the first three periods of a train.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from runs import Result, cost

FIXTURES = Path(__file__).parents[2] / "tests/fixtures/resolution"
THREE_PERIODS = {"output.end": "0.3ms", "output.times": "10ns"}


@dataclass(frozen=True)
class Workload:
    # A built-in case, or a file.
    case: str
    settings: dict[str, str] = field(default_factory=dict)
    # What shortens it for the comparison of errors.
    shortened: dict[str, str] = field(default_factory=dict)


WORKLOADS = {
    "air-chemistry": Workload("air-chemistry", {"chemistry.reactions": "list.txt"}, THREE_PERIODS),
    "barrier-discharge": Workload("barrier-discharge", {}, THREE_PERIODS),
    "paper-pulses": Workload("paper-pulses", {"numerics.coupling": "auto"}, THREE_PERIODS),
    "bagheri-1": Workload("bagheri-1", {}, {"output.end": "4ns"}),
    "paper-streamer-rz": Workload(
        "paper-streamer", {"geometry.model": "axisymmetric"}, {"output.end": "2ns", "output.times": "1ns"}
    ),
    "empty-gap": Workload(str(FIXTURES / "empty-gap.toml"), {"chemistry.reactions": "list.txt"}),
    "slow-glow": Workload(str(FIXTURES / "slow-glow.toml"), {}, {"output.end": "2us"}),
    "steady-glow": Workload("limited-gap", {"output.end": "100us"}, {"output.end": "1us"}),
    "paper-streamer": Workload("paper-streamer"),
    "planar-front": Workload("planar-front"),
}


def printed(program: str, name: str) -> str:
    return subprocess.run([program, "init", name], capture_output=True, text=True, check=True).stdout


def command(workload: Workload, folder: Path, more: dict[str, str]) -> list[str]:
    settings = {**workload.settings, **more}
    if "chemistry.reactions" in settings:
        settings["chemistry.reactions"] = str(folder / settings["chemistry.reactions"])
    case = workload.case if workload.case.endswith(".toml") else str(folder / f"{workload.case}.toml")
    return [case, *(f"--set={key}={value}" for key, value in settings.items())]


def result(program: str, arguments: list[str], folder: Path) -> Result:
    cost(program, arguments, folder)
    return Result(folder, json.loads((folder / "summary.json").read_text()))


def errors(programs: list[str], workload: Workload, folder: Path) -> list[float]:
    """Of each program: the largest relative error of the energy in any period."""
    arguments = command(workload, folder, workload.shortened)
    results = [result(program, arguments, folder / f"side-{side}") for side, program in enumerate(programs)]
    levels = results[1].summary["resolution"]["levels"]
    finer = ["tolerance=5e-6", f"levels={min(levels, 13) + 2}"]
    if results[1].summary["resolution"]["radial_cells"]:
        finer = ["tolerance=1e-5", f"levels={levels + 1}", "radial_cells=192"]
    fine = result(programs[1], arguments + [f"--set=numerics.{each}" for each in finer], folder / "fine")
    exact = [row["energy_J"] for row in fine.table("pulses.csv")]
    return [
        max(
            abs(row["energy_J"] / value - 1)
            for row, value in zip(each.table("pulses.csv"), exact, strict=False)
        )
        for each in results
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("earlier", help="the build to take turns with")
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    parser.add_argument("--turns", type=int, default=2, help="or ten times as many, of runs under a second")
    parser.add_argument("--no-errors", action="store_true", help="skip the finer runs")
    arguments = parser.parse_args()
    programs = [arguments.earlier, arguments.program]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "list.txt").write_text(printed(arguments.program, "dry-air"))
        for name in arguments.only:
            workload = WORKLOADS[name]
            if not workload.case.endswith(".toml"):
                (folder / f"{workload.case}.toml").write_text(printed(arguments.earlier, workload.case))
            turns: list[list[float]] = []
            while not turns or len(turns) < arguments.turns * (10 if turns[0][0] < 1 else 1):
                turns.append(
                    [cost(each, command(workload, folder, {}), folder / "run")[0] for each in programs]
                )
            earlier, present = (min(side) for side in zip(*turns, strict=True))
            ratios = sorted(first / second for first, second in turns)
            line = f"{name}: {present:.2f} s against {earlier:.2f} s, {earlier / present:.2f} times as fast"
            line += f" (single turns {ratios[0]:.2f} to {ratios[-1]:.2f})"
            if not arguments.no_errors:
                line += "; error {1:.3%} against {0:.3%}".format(*errors(programs, workload, folder))
            print(line, flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
