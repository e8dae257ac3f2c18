"""The built-in mechanism in random cases against a uniform mesh, and the cost of long lists.

    python3 benches/laboratory/chemistry.py target/release/streamer out/chemistry

It prints the figures of docs/validation.md, and fails if a run stops, or has a product off by 2 %
without a warning.
"""

import argparse
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import cases
from runs import Result, command_line, run, settings

AIR = ["--set=chemistry.reactions=dry-air", *settings(levels=10)]
PRODUCTS = ["O", "O3", "NO", "N2(A)"]
LIMIT = 0.02
STEPS = 200
VESSEL = f"""geometry = {{ kind = "planar", gap = "1 mm" }}
chemistry.reactions = "list.txt"
voltage.value = "1 kV"
initial = {{ electrons = 1e18, positive_ions = 1e18 }}
numerics = {{ levels = 8, adaptive_mesh = false, fixed_step = 1e-12 }}
output.end = {STEPS}e-12
"""


def products(result: Result) -> list[float]:
    totals = result.summary["snapshots"][-1]["species_m2"]
    return [result.last("energy_J"), *(totals[name] for name in PRODUCTS)]


def error(arguments: argparse.Namespace, case: cases.Case) -> float | str:
    """The largest of the energy and the products, or why there is none."""
    default = run(arguments.program, case, arguments.out / case.name / "default", AIR, arguments.seconds)
    if not default.is_complete:
        return f"stops: {default.summary['reason']}"
    if default.doubts:
        return f"warns: {default.doubts[0]}"
    flags = AIR + settings(adaptive_mesh=False, tolerance=1e-5)
    uniform = run(arguments.program, case, arguments.out / case.name / "uniform", flags, arguments.seconds)
    if not uniform.is_complete:
        return "its reference did not end"
    return max(
        abs(ours / exact - 1) for ours, exact in zip(products(default), products(uniform), strict=True)
    )


def ladder(species: int) -> str:
    """Levels that electrons excite, and that exchange quanta with their neighbours: ten reactions each."""
    lines = ["e + N2 -> 2e + N2+,1e-18"]
    for level in range(species):
        lines.append(f"e + N2 -> e + X{level},1e-17*exp(-100/(Td+1))")
        lines.append(f"X{level} + M -> X{max(level - 1, 0)} + M,1e-17")
        for other in (min(level + step, species - 1) for step in range(1, 5)):
            lines.append(f"X{level} + X{other} -> X{max(level - 1, 0)} + X{other},1e-16")
            lines.append(f"X{level} + X{other} -> 2X{level},1e-16")
    return "\n".join(["reaction_list", "-----", *lines, "-----\n"])


def scaling(arguments: argparse.Namespace) -> None:
    for species in [25, 50, 100, 200]:
        folder = arguments.out / f"ladder-{species}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "list.txt").write_text(ladder(species))
        result = run(arguments.program, cases.Case("ladder", "constant", 0, VESSEL), folder, [], 600)
        each = 1e9 * result.summary["wall_s"] / (STEPS * 256 * 10 * species)
        print(f"{species} species, {10 * species} reactions: {each:.0f} ns a reaction, cell and step")


def main() -> int:
    parser = command_line(__doc__, cases=20, plates="a fifth as many for each kind of plates", seconds=120)
    arguments = parser.parse_args()
    scaling(arguments)
    chosen = [
        case
        for geometry in cases.GEOMETRIES
        for case in cases.first(
            arguments.cases // (1 if geometry == "point-to-plane" else 5), ["constant", "pulse"], geometry
        )
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = dict(
            zip(
                (case.name for case in chosen),
                pool.map(lambda case: error(arguments, case), chosen),
                strict=True,
            )
        )
    errors = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, float)}
    others = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)}
    worst = max(errors, key=errors.__getitem__)
    print(f"{len(errors)} of {len(chosen)} cases compared")
    print(f"  median {statistics.median(errors.values()):.2%}, worst {errors[worst]:.2%} ({worst})")
    print("".join(f"  {name}: {outcome[:150]}\n" for name, outcome in others.items()), end="")
    return int(errors[worst] > LIMIT or any(outcome.startswith("stops") for outcome in others.values()))


if __name__ == "__main__":
    sys.exit(main())
