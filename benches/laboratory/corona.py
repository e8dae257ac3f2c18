"""Corona pulses with no numerical setting, against 19 levels and a tolerance of 1e-5.

    python3 benches/laboratory/corona.py target/release/streamer out/corona

It prints the figures of docs/validation.md. It fails if a tenth of the energies are off by 1 %, or any by 3 %
without a warning.
"""

import argparse
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import cases
from runs import Result, command_line, run, settings

FINE = settings(levels=19, tolerance=1e-5, max_leaves=65536)


@dataclass(frozen=True)
class Finding:
    name: str
    error: float
    warns: bool
    # The run's own, and that of the earlier build.
    seconds: tuple[float, float]


def examine(arguments: argparse.Namespace, case: cases.Case) -> Finding | None:
    def simulate(program: str, folder: str, flags: list[str]) -> Result:
        return run(program, case, arguments.out / case.name / folder, flags, arguments.seconds)

    default, fine = simulate(arguments.program, "default", []), simulate(arguments.program, "fine", FINE)
    earlier = simulate(arguments.earlier, "earlier", []) if arguments.earlier else default
    if not fine.is_complete:
        return None
    error = abs(default.last("energy_J") / fine.last("energy_J") - 1)
    seconds = (default.summary["wall_s"], earlier.summary["wall_s"])
    return Finding(case.name, error, bool(default.doubts) or not default.is_complete, seconds)


def main() -> int:
    parser = command_line(__doc__, cases=100, plates="none between plates", seconds=300)
    parser.add_argument("--first", type=int, default=200, help="the first seed")
    parser.add_argument("--earlier", help="another build, to compare the cost with")
    arguments = parser.parse_args()
    chosen = [cases.corona(arguments.first + index) for index in range(arguments.cases)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = [finding for finding in pool.map(lambda case: examine(arguments, case), chosen) if finding]
    off = [finding for finding in found if finding.error > 0.01]
    print(f"{len(found)} of {len(chosen)} cases compared, of which {sum(each.warns for each in found)} warn")
    print(f"  energy: median {statistics.median(each.error for each in found):.2%}, {len(off)} off by 1 %")
    for finding in off:
        print(f"    {finding.name}: {finding.error:.2%}{', warns' if finding.warns else ''}")
    if arguments.earlier:
        ours, theirs = (sum(each.seconds[side] for each in found) for side in range(2))
        print(f"  cost: {ours / theirs:.2f} times that of the earlier build")
    return int(10 * len(off) > len(found) or any(each.error > 0.03 and not each.warns for each in off))


if __name__ == "__main__":
    sys.exit(main())
