"""Runs the program on a case, and reads what it wrote."""

import argparse
import csv
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cases import Case


@dataclass(frozen=True)
class Result:
    folder: Path
    summary: dict[str, Any]

    @property
    def is_complete(self) -> bool:
        return bool(self.summary["status"] == "complete")

    @property
    def doubts(self) -> list[str]:
        """The warnings that ask for other numerics."""
        return [text for text in self.summary["warnings"] if "numerics." in text]

    def last(self, quantity: str) -> float:
        return float(self.summary["snapshots"][-1][quantity])

    def table(self, name: str) -> list[dict[str, float]]:
        with open(self.folder / name, newline="") as file:
            return [{key: float(cell or "nan") for key, cell in row.items()} for row in csv.DictReader(file)]


def run(program: str, case: Case, folder: Path, arguments: list[str], seconds: float) -> Result:
    """Stops the run after `seconds`. One that `folder` already holds goes on only if it had less time."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.toml").write_text(case.text)
    summary = folder / "summary.json"
    earlier = json.loads(summary.read_text()) if summary.exists() else None
    if earlier is None or (earlier["status"] == "interrupted" and earlier["wall_s"] < 0.9 * seconds):
        command = [program, "run", str(folder / "case.toml"), "--resume", "--out", str(folder), *arguments]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
            try:
                _, errors = child.communicate(timeout=seconds)
            except subprocess.TimeoutExpired:
                child.terminate()
                _, errors = child.communicate()
        if not summary.exists():
            raise RuntimeError(f"{case.name}: {errors}")
    return Result(folder, json.loads(summary.read_text()))


def run_finer(program: str, case: Case, folder: Path, arguments: list[str], seconds: float) -> Result:
    """A reference: on a uniform mesh, or on a deeper adaptive one if that warns."""
    flags = settings(adaptive_mesh=False, tolerance=1e-5)
    uniform = run(program, case, folder / "uniform", [*arguments, *flags], seconds)
    if not uniform.summary["warnings"]:
        return uniform
    # A default run may go deeper than a uniform mesh can afford.
    flags = settings(levels=14, max_levels=24, tolerance=3e-6)
    return run(program, case, folder / "deeper", [*arguments, *flags], seconds)


def cost(program: str, arguments: list[str], folder: Path) -> tuple[float, int]:
    """The CPU time in seconds, and the peak memory, of a run on one thread."""
    command = [program, "run", *arguments, "--threads=1", "--overwrite", "--out", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
        errors = child.stderr.read() if child.stderr else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise RuntimeError(f"{' '.join(command)}: {errors}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


def settings(**values: object) -> list[str]:
    """`--set` for keys of `[numerics]`."""
    return [f"--set=numerics.{key}={str(value).lower()}" for key, value in values.items()]


def command_line(description: str | None, cases: int, plates: str, seconds: float) -> argparse.ArgumentParser:
    """The arguments that every study takes. `plates` says how many cases have no tip."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("out", type=Path)
    parser.add_argument("--cases", type=int, default=cases, help=f"with a tip; {plates}")
    parser.add_argument("--seconds", type=float, default=seconds, help="after which a run is given up")
    return parser
