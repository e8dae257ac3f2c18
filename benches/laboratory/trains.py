"""What a pulse costs in random trains with walls, a circuit or chemistry, and how cost grows with the work.

    python3 benches/laboratory/trains.py target/release/streamer out/trains

It prints the figures of docs/performance.md, and fails if a train stops without a physical cause.
"""

import random
import statistics
import sys
from pathlib import Path

import cases
from chemistry import VESSEL, ladder
from electrodes import circuit
from runs import command_line, cost, run

PULSES = 3
# A train is named if it costs this many times the median.
DEAR = 20


def additions(case: cases.Case) -> list[str]:
    """Absorbing walls behind a resistor, the resistor alone, a reaction list, or all of them."""
    kind = random.Random(case.name).choice(["walls", "resistor", "chemistry", "all"])
    left_out = {"resistor": ["electrodes."], "chemistry": ["electrodes.", "circuit."]}.get(kind, [])
    has_list = kind in ["chemistry", "all"]
    left_out += ["gas.recombination"] * has_list
    flags = [flag for flag in circuit(case, False) if not any(key in flag for key in left_out)]
    return flags + ["--set=chemistry.reactions=dry-air"] * has_list


def growth(program: str, folder: Path) -> None:
    """Each of three sizes, at ten times its value."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "vessel.toml").write_text(VESSEL)
    for species in [20, 200]:
        (folder / f"{species}.txt").write_text(ladder(species))
    sizes = {
        "pulses": [
            ["air-chemistry", "--set=output.times=1us", f"--set=output.end={count}00us"] for count in [5, 50]
        ],
        "reactions": [
            [str(folder / "vessel.toml"), f"--set=chemistry.reactions={folder}/{species}.txt"]
            for species in [20, 200]
        ],
        # The front runs ten times as far, on the same cells.
        "gap": [
            [
                "planar-front",
                f"--set=geometry.gap={gap}mm",
                f"--set=output.end={end}ns",
                f"--set=numerics.levels={levels}",
            ]
            for gap, end, levels in [(8, 10, 12), (80, 100, 15)]
        ],
    }
    for name, runs in sizes.items():
        small, large = (cost(program, arguments, folder / "run") for arguments in runs)
        time, memory = (after / before for before, after in zip(small, large, strict=True))
        print(f"ten times the {name}: {time:.1f} times the time, {memory:.1f} times the memory")


def main() -> int:
    parser = command_line(__doc__, cases=100, plates="none between plates", seconds=120)
    parser.add_argument("--first", type=int, default=0, help="trains to skip")
    arguments = parser.parse_args()
    results = {
        case.name: run(arguments.program, case, arguments.out / case.name, additions(case), arguments.seconds)
        for case in cases.first(arguments.first + arguments.cases, ["train"])[arguments.first :]
    }
    costs = {name: result.summary["wall_s"] / PULSES for name, result in results.items()}
    median = statistics.median(costs.values())
    print(f"{len(costs)} trains: a pulse takes {median:.3f} s at the median")
    for rank, name in enumerate(sorted(costs, key=costs.__getitem__, reverse=True)):
        if rank < 3 or costs[name] > DEAR * median:
            print(f"  {name}: {costs[name] / median:.0f} times that, in {results[name].summary['steps']}")
    stopped = {name: result.summary["reason"] for name, result in results.items() if not result.is_complete}
    print("".join(f"  {name}: {reason[:200]}\n" for name, reason in stopped.items()), end="")
    growth(arguments.program, arguments.out / "growth")
    return int(not all("circuit." in reason for reason in stopped.values()))


if __name__ == "__main__":
    sys.exit(main())
