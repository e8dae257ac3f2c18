"""Random cases behind a resistor and between absorbing walls, run on past their crossing.

    python3 benches/laboratory/electrodes.py target/release/streamer out/electrodes

It prints the figures of docs/validation.md. It fails if a run stops without a physical cause, or has
its energy off by 2 % from a finer run's without a warning.
"""

import argparse
import os
import random
import re
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import cases
from runs import Result, command_line, run, run_finer

LIMIT = 0.02
# A constant voltage stays on for this many times the case's own duration.
LONGER = 10


def circuit(case: cases.Case, keeps_gas: bool) -> list[str]:
    r = random.Random(case.name)
    values = {
        "electrodes.walls": "absorbing",
        "electrodes.secondary_emission": r.choice([0, 0.001, 0.01, 0.1]),
        "circuit.resistance": r.choice([1e3, 1e3, 1e4, 1e5]),
        "output.end": case.end * (LONGER if case.drive == "constant" else 1),
    }
    if case.name.startswith("planar"):
        values["geometry.area"] = 1e-6
    if "air-bagheri" in case.text and not keeps_gas:
        bar = float(re.findall(r'"(.*) bar"', case.text)[0])
        values["gas.positive_ion_mobility"] = 2.34e-4 / bar
        values["gas.negative_ion_mobility"] = 2.7e-4 / bar
        values["gas.recombination"] = 2e-13
    return [f"--set={key}={value}" for key, value in values.items()]


def compare(arguments: argparse.Namespace, case: cases.Case) -> tuple[Result, float | None]:
    """The run at the default settings, and the error of its energy if it has no doubts itself."""
    folder, flags = arguments.out / case.name, circuit(case, arguments.resting_ions)
    default = run(arguments.program, case, folder / "default", flags, arguments.seconds)
    if default.doubts or not default.is_complete or case.drive == "train" or arguments.no_reference:
        return default, None
    finer = run_finer(arguments.program, case, folder, flags, arguments.seconds)
    if not finer.is_complete:
        return default, None
    return default, abs(default.last("energy_J") / finer.last("energy_J") - 1)


def main() -> int:
    parser = command_line(__doc__, cases=50, plates="a fifth as many for each kind of plates", seconds=120)
    parser.add_argument("--no-reference", action="store_true", help="skip the finer runs")
    parser.add_argument("--resting-ions", action="store_true", help="leave those of air-bagheri at rest")
    arguments = parser.parse_args()
    chosen = [
        cases.case(seed, geometry)
        for geometry in cases.GEOMETRIES
        for seed in range(arguments.cases // (1 if geometry == "point-to-plane" else 5))
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lambda case: compare(arguments, case), chosen))
    ended = [result for result, _ in outcomes if result.is_complete]
    times = [result.summary["wall_s"] for result in ended]
    crossed = sum(any(row["crossing_s"] >= 0 for row in result.table("pulses.csv")) for result in ended)
    print(f"{len(ended)} of {len(chosen)} cases finish, and {crossed} of them cross")
    print(f"  median {statistics.median(times):.2f} s, longest {max(times):.1f} s")
    errors = [error for _, error in outcomes if error is not None]
    if errors:
        print(f"{len(errors)} compared: median {statistics.median(errors):.2%}, worst {max(errors):.2%}")
    stopped = [result for result, _ in outcomes if not result.is_complete]
    for result in stopped:
        print(f"  {result.folder.parent.name}: {result.summary['reason'][:200]}")
    is_explained = all("circuit." in result.summary["reason"] for result in stopped)
    return int(not is_explained or max(errors, default=0) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
