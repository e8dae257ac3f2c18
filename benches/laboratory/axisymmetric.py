"""Random axisymmetric cases against a uniform mesh, and against twice the cells across the axis.

    python3 benches/laboratory/axisymmetric.py target/release/streamer out/axisymmetric

It prints the figures of docs/validation.md, and fails if a run that gives no warning stops, or has
its energy off by 3 %.
"""

import argparse
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import cases
from runs import command_line, run, settings

LIMIT = 0.03
# Coarse, so that the references take minutes and not hours.
COARSE = ["--threads=1", "--set=geometry.model=axisymmetric", *settings(levels=9, radial_cells=64)]
REFERENCES = {"uniform": settings(adaptive_mesh=False, tolerance=1e-5), "wide": settings(radial_cells=128)}


def errors(arguments: argparse.Namespace, case: cases.Case) -> list[float] | str:
    """Of the energy against each reference, or why there are none."""
    # Most cases cross the gap in their second half.
    flags = [*COARSE, f"--set=output.end={0.5 * case.end}"]
    ours = run(arguments.program, case, arguments.out / case.name / "coarse", flags, arguments.seconds / 4)
    if ours.doubts:
        return "warns"
    if ours.summary["status"] == "failed":
        return "stops"
    found = []
    for name, changes in REFERENCES.items():
        if not ours.is_complete:
            return "takes too long"
        other = run(
            arguments.program, case, arguments.out / case.name / name, flags + changes, arguments.seconds
        )
        if not other.is_complete:
            return "takes too long"
        found.append(abs(ours.last("energy_J") / other.last("energy_J") - 1))
    return found


def main() -> int:
    parser = command_line(__doc__, cases=20, plates="half as many between plates", seconds=30)
    arguments = parser.parse_args()
    drives = ["constant", "pulse"]
    chosen = cases.first(arguments.cases, drives) + cases.first(
        arguments.cases // 2, drives, "plane-to-plane"
    )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lambda case: errors(arguments, case), chosen))
    compared = [outcome for outcome in outcomes if isinstance(outcome, list)]
    print(f"{len(compared)} of {len(chosen)} cases compared")
    for name, found in zip(REFERENCES, zip(*compared, strict=True), strict=True):
        print(f"  {name}: median {statistics.median(found):.2%}, worst {max(found):.2%}")
    for reason in ["warns", "takes too long", "stops"]:
        names = [case.name for case, outcome in zip(chosen, outcomes, strict=True) if outcome == reason]
        print(f"  {reason}: {len(names)} {' '.join(names)}")
    return int("stops" in outcomes or max(map(max, compared)) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
