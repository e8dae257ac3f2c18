"""The tables of docs/porting.md."""

import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from .boards import ALL, CORTEX, KIB, WASM, Result
from .host import SMALLEST, Reference
from .process import ROOT, require, run
from .report import Report

PAGE = ROOT / "docs/porting.md"
END = "<!-- end of figures -->"


def with_instructions(result: Result) -> Result:
    """For the smallest wasm module, counts the host's instructions in the engine's optimised code."""
    if not result.build.board.is_wasm or result.build.features:
        return result
    with tempfile.TemporaryDirectory() as folder:
        counter = [
            "--tool=callgrind",
            "--dump-before=uv_loadavg",
            f"--callgrind-out-file={folder}/n",
        ]
        engine = ["node", "--no-liftoff", "--single-threaded", "firmware/boards/wasm/run.mjs"]
        run("valgrind", *counter, *engine, result.image)
        between_marks = Path(folder) / "n.2"
        require(between_marks.exists(), "Valgrind did not find uv_loadavg in Node.js")
        (count,) = re.findall(r"^totals: (\d+)", between_marks.read_text(), re.MULTILINE)
    return replace(result, report=Report(result.report, instructions=count))


def kibibytes(count: int | str) -> str:
    return f"{int(count) / KIB:.1f}"


def per_step(report: Report) -> str:
    if "instructions" not in report:
        return "not counted"
    return f"{int(report['instructions']) / int(report['steps']) / 1e6:.2f}"


def markdown(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(line)} |\n" for line in [titles, ["---"] * len(titles), *rows])


def by_target(results: Sequence[Result], host: Reference) -> str:
    """Of the builds without features."""
    results = [it for board in ALL for it in results if it.build.board is board and not it.build.features]
    best, scalar = host.best[SMALLEST], host.by_backend["scalar"][SMALLEST]
    rows: dict[str, Callable[[Result], str]] = {
        "back end": lambda it: it.report["simd"],
        "flash, KiB": lambda it: kibibytes(it.sizes.flash),
        "RAM set aside, stack included, KiB": lambda it: kibibytes(it.ram),
        "arena used, KiB": lambda it: kibibytes(it.report["arena_bytes"]),
        "stack used, KiB": lambda it: kibibytes(it.report["stack_bytes"]),
        "steps": lambda it: it.report["steps"],
        "cells at the end": lambda it: it.report["cells"],
        "instructions a step, millions": lambda it: per_step(it.report),
        "head, distance from the host's, µm": lambda it: f"{1e6 * it.report.differences(best)[0]:.1g}",
        "peak field, relative difference": lambda it: f"{it.report.differences(best)[1]:.1g}",
        "same bits as the host's `scalar`": lambda it: (
            "yes" if it.report["digest"] == scalar["digest"] else "no"
        ),
    }
    titles = ["", *(it.build.board.title for it in results)]
    head, field = float(best["head_m"]), float(best["peak_field_V_m"])
    return markdown(titles, [[title, *map(cell, results)] for title, cell in rows.items()]) + (
        f"\nThe host, with `{best['simd']}`, has the head at {1e3 * head:.5f} mm"
        f" and a peak field of {field / 1e5:.3f} kV/cm.\n"
    )


def by_model(results: Sequence[Result]) -> str:
    """Of the images for the Cortex-M7, and of the wasm module that has every model."""
    images = {it.report["model"]: it for it in results if it.build.board is CORTEX}
    module = {it.report["model"]: it for it in results if it.build.board is WASM and it.build.features}
    columns: dict[str, Callable[[Result], str]] = {
        "features": lambda it: ", ".join(f"`{name}`" for name in it.build.features) or "none",
        "flash": lambda it: kibibytes(it.sizes.flash),
        "RAM set aside": lambda it: kibibytes(it.ram),
        "stack used": lambda it: kibibytes(it.report["stack_bytes"]),
        "instructions a step, millions": lambda it: per_step(it.report),
    }
    rows = []
    for model, wasm in module.items():
        image = [cell(images[model]) if model in images else "" for cell in columns.values()]
        used = [kibibytes(wasm.report[name]) for name in ["arena_bytes", "stack_bytes"]]
        rows.append([model, *image, *used])
    titles = ["model", *columns, "arena used", "stack used in wasm"]
    whole = module[SMALLEST]
    return markdown(titles, rows) + (
        f"\nThe wasm module with every model takes {kibibytes(whole.sizes.flash)} KiB,"
        f" and {kibibytes(whole.ram)} KiB of linear memory.\n"
    )


def tables(results: Sequence[Result], host: Reference) -> dict[str, str]:
    return {"target": by_target(results, host), "model": by_model(results)}


def write(tables: dict[str, str]) -> None:
    for name, text in tables.items():
        before, start, rest = PAGE.read_text().partition(f"<!-- figures by {name} -->\n")
        _, end, after = rest.partition(END)
        require(end == END, f"{PAGE} has lost the marks around its figures by {name}")
        PAGE.write_text(before + start + text + END + after)
