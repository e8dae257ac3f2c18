"""Holds the default settings against a uniform mesh with tight steps, and `--verify` against both.

    python3 benches/laboratory/accuracy.py target/release/streamer out/accuracy

It prints the figures of docs/validation.md, and fails if a run without a warning has its energy off by
1 % or its voltage by 0.2 %. Started again on the same folder, it does only what is missing.
"""

import argparse
import os
import statistics
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import cases
from runs import Result, command_line, run, run_finer, settings

LOOSE = [settings(levels=9, tolerance=1e-2), settings(levels=10, tolerance=3e-3)]
ENERGY_LIMIT = 0.01
VOLTAGE_LIMIT = 0.002


@dataclass(frozen=True)
class Finding:
    name: str
    warnings: list[str]
    # Relative; None if the run warned, or its reference did not end.
    energy_error: float | None
    voltage_error: float
    # The stated error over the true one, at loose settings.
    error_ratio: float | None


def voltage_error(result: Result) -> float:
    """The largest of −∫E dx against V, over the snapshots with more than half of the voltage."""
    across: dict[float, float] = defaultdict(float)
    for cell in result.table("profiles.csv"):
        across[cell["t_s"]] -= cell["field_V_m"] * cell["dx_m"]
    half = 0.5 * abs(result.summary["case"]["voltage"]["value"])
    driven = [now for now in result.summary["snapshots"] if abs(now["voltage_V"]) > half]
    return max((abs(across[now["t_s"]] / now["voltage_V"] - 1) for now in driven), default=0.0)


def examine(arguments: argparse.Namespace, index: int, case: cases.Case) -> Finding:
    folder = arguments.out / case.name

    def simulate(name: str, flags: list[str]) -> Result:
        return run(arguments.program, case, folder / name, flags, arguments.seconds)

    default = simulate("default", [f"--set=output.every={case.end / 8}"])
    warnings = default.summary["warnings"] + ([] if default.is_complete else [default.summary["reason"]])
    energy_error = error_ratio = None
    if (
        not warnings
        and (finer := run_finer(arguments.program, case, folder, [], arguments.seconds)).is_complete
    ):
        exact = finer.last("energy_J")
        energy_error = abs(default.last("energy_J") / exact - 1)
        if index % arguments.verify_every == 0:
            loose = simulate("loose", [*LOOSE[index // arguments.verify_every % len(LOOSE)], "--verify"])
            if loose.summary.get("errors"):
                error_ratio = loose.summary["errors"][-1]["energy_J"] / abs(loose.last("energy_J") - exact)
    return Finding(case.name, warnings, energy_error, voltage_error(default), error_ratio)


def report(geometry: str, findings: list[Finding]) -> bool:
    quiet = [finding for finding in findings if not finding.warnings]
    errors = {finding.name: finding.energy_error for finding in quiet if finding.energy_error is not None}
    worst, voltage = max(errors, key=errors.__getitem__), max(finding.voltage_error for finding in findings)
    ratios = {finding.name: finding.error_ratio for finding in quiet if finding.error_ratio is not None}
    print(f"{geometry}: {len(findings)} cases, {len(findings) - len(quiet)} warn, {len(errors)} compared")
    print(f"  energy: median {statistics.median(errors.values()):.3%}, worst {errors[worst]:.3%} ({worst})")
    print(f"  voltage: worst {voltage:.1e}")
    if ratios:
        low, middle, high = min(ratios.values()), statistics.median(ratios.values()), max(ratios.values())
        print(f"  stated over true error, {len(ratios)} cases: {low:.2f} to {high:.2f}, median {middle:.2f}")
        print(
            "".join(f"    {name}: {ratio:.2f}\n" for name, ratio in ratios.items() if not 0.5 < ratio < 10),
            end="",
        )
    for finding in findings:
        if finding.warnings:
            print(f"    {finding.name}: " + "; ".join(warning[:50] for warning in finding.warnings))
    return errors[worst] < ENERGY_LIMIT and voltage < VOLTAGE_LIMIT


def main() -> int:
    parser = command_line(__doc__, cases=200, plates="a fifth as many for each kind of plates", seconds=120)
    parser.add_argument("--verify-every", type=int, default=3, help="one case in this many is verified")
    arguments = parser.parse_args()
    passed = True
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for geometry in cases.GEOMETRIES:
            count = arguments.cases if geometry == "point-to-plane" else max(1, arguments.cases // 5)
            chosen = cases.first(count, ["constant", "pulse"], geometry)
            passed &= report(
                geometry, list(pool.map(lambda pair: examine(arguments, *pair), enumerate(chosen)))
            )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
