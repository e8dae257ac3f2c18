"""Streamers in (r, z) with no numerical setting, against runs with a tolerance that is ten times tighter.

    python3 benches/laboratory/fronts.py target/release/streamer out/fronts

It prints the figures of docs/validation.md. It fails if, before either head leaves the axis, they differ by
1 % of the travel, or the default run grows a needle: a peak field a tenth above that of the finer run.
"""

import argparse
import bisect
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import cases
from runs import Result, command_line, run, settings

COMMON = ["--threads=1", "--set=output.stop=branching"]
FINE = settings(tolerance=1e-5, max_leaves=8192)
# A head that has moved by less of the gap is still forming.
LEAST_TRAVEL = 0.005


@dataclass(frozen=True)
class Finding:
    name: str
    travel: float
    # As parts of the travel and of the peak field, at the last time that both runs have.
    head: float
    field: float
    seconds: float


def track(result: Result) -> list[dict[str, float]]:
    return [row for row in result.table("history.csv") if row["accepted"]]


def value_at(rows: list[dict[str, float]], time: float, name: str) -> float:
    index = min(max(bisect.bisect(rows, time, key=lambda row: row["t_s"]), 1), len(rows) - 1)
    before, after = rows[index - 1], rows[index]
    part = (time - before["t_s"]) / (after["t_s"] - before["t_s"])
    return before[name] + part * (after[name] - before[name])


def examine(arguments: argparse.Namespace, case: cases.Case) -> Finding | None:
    folder = arguments.out / case.name
    default = run(arguments.program, case, folder / "default", COMMON, arguments.seconds / 4)
    # To go further than the default run would show nothing.
    end = f"--set=output.end={default.last('t_s')}"
    fine = run(arguments.program, case, folder / "fine", [*COMMON, *FINE, end], arguments.seconds)
    ours, theirs, time = track(default), track(fine), fine.last("t_s")
    travel = fine.table("pulses.csv")[0]["travel_m"]
    if travel < LEAST_TRAVEL * default.summary["case"]["geometry"]["gap"]:
        return None
    head = abs(value_at(ours, time, "head_m") - value_at(theirs, time, "head_m")) / travel
    field = value_at(ours, time, "peak_field_V_m") / value_at(theirs, time, "peak_field_V_m") - 1
    return Finding(case.name, travel, head, field, default.summary["wall_s"])


def main() -> int:
    parser = command_line(__doc__, cases=25, plates="a third of them between plates", seconds=240)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    arguments = parser.parse_args()
    chosen = [cases.axisymmetric(arguments.first + index) for index in range(arguments.cases)]
    found = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for each in filter(None, pool.map(lambda case: examine(arguments, case), chosen)):
            found.append(each)
            figures = f"{1e3 * each.travel:.2f} mm, head {each.head:.2%}, field {each.field:+.1%}"
            print(f"{each.name}: {figures}, {each.seconds:.0f} s", flush=True)
    heads = [each.head for each in found]
    print(f"{len(found)} of {len(chosen)} cases have a front that moves")
    print(f"  head: median {statistics.median(heads):.2%}, worst {max(heads):.2%}")
    return int(max(heads) > 0.01 or any(each.field > 0.1 for each in found))


if __name__ == "__main__":
    sys.exit(main())
