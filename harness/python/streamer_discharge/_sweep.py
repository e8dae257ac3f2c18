"""Many runs of one case, and the folders that results are kept in."""

import csv
import json
import pathlib
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._case import CaseLike, Encoder, Overrides, Path, is_list, restore_tables, stored_input
from ._errors import InputError, warn
from ._progress import Listener, Progress
from ._result import Result, Table, framed

TEXT_COLUMNS = ("status", "reason", "folder")


def as_column(name: str, cells: list[str]) -> NDArray[Any]:
    """Numbers, with NaN for an empty cell, unless some cell is text."""
    try:
        return np.array(cells if name in TEXT_COLUMNS else [float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)


def stored_result(folder: pathlib.Path) -> Result:
    result = Result(_native.Results(folder), in_folder=True)
    restore_tables(result.summary.get("case", {}), lambda name: stored_input(folder, name))
    return result


def in_step(keys: str | tuple[str, ...], values: Any) -> list[tuple[str, Any, bool]]:
    """Each key with its values, and whether it follows the one before it."""
    if isinstance(keys, str):
        return [(keys, values, False)]
    if not is_list(values) or not all(is_list(row) and len(row) == len(keys) for row in values):
        raise InputError(f"the keys {keys} need a list of tuples, with a value for each of them")
    return [(key, [row[index] for row in values], index > 0) for index, key in enumerate(keys)]


class Sweep:
    """The results of a sweep: `sweep[i]` is the `Result` of row i. A notebook shows its report."""

    folder: pathlib.Path
    table: Table
    """sweep.csv by column: the varied keys, the status, and each run's last snapshot and pulse."""

    def __init__(self, folder: Path) -> None:
        self.folder = pathlib.Path(folder).absolute()
        path = self.folder / "sweep.csv"
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                names, *rows = csv.reader(file)
            columns = [list(column) for column in zip(names, *rows, strict=True)]
        except OSError as cause:
            raise InputError(f"cannot read {path}: {cause.strerror}") from None
        except (ValueError, csv.Error):
            columns = []
        self.table = {name: as_column(name, cells) for name, *cells in columns}
        if len(self.table) != len(columns) or not all(name in self.table for name in TEXT_COLUMNS):
            raise InputError(f"{path} is damaged; run the sweep again, which rewrites it")

    def __len__(self) -> int:
        return len(self.table["folder"])

    def __getitem__(self, row: int) -> Result:
        return stored_result(self.folder / self.table["folder"][row])

    def __iter__(self) -> Iterator[Result]:
        return (self[row] for row in range(len(self)))

    def __repr__(self) -> str:
        return f"<Sweep: {np.sum(self.table['status'] == 'complete')} of {len(self)} runs complete>"

    def _repr_html_(self) -> str | None:
        report = self.folder / "report.html"
        return framed(report.read_text(encoding="utf-8")) if report.exists() else None


def sweep(
    case: CaseLike,
    vary: Mapping[Any, Any],
    overrides: Overrides | None = None,
    *,
    out: Path | None = None,
    verify: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Sweep:
    """Runs a case for every combination of some values, as `streamer sweep` does.

    A run that fails gives a warning and a row whose status says so. The other arguments are those of `run`.

    Args:
        vary: For each key a list or an array of values, or text such as "10kV:14kV:5". A tuple of keys,
            with a list of tuples, changes in step.
        out: The folder, in which a second call does only what is missing. Without it the runs lie in
            a temporary one, for as long as the `Sweep` lives.
        threads: By default one for each core.
    """
    if not isinstance(vary, Mapping):
        raise InputError('vary is a dict, such as {"voltage.value": ["11 kV", "12 kV"]}')
    if threads is not None and threads < 1:
        raise InputError("threads must be at least 1")
    encoder = Encoder()
    varied = [
        (
            key,
            json.dumps([encoder.plain(key, value) for value in values])
            if is_list(values)
            else encoder.text(key, values),
            follows,
        )
        for keys, given in vary.items()
        for key, values, follows in in_step(keys, given)
    ]
    source = encoder.source(case, overrides)
    folder = tempfile.mkdtemp(prefix="streamer-") if out is None else out
    try:
        with Listener(progress) as listener:
            warnings, failure = _native.sweep(source, varied, folder, bool(verify), threads, listener)
        warn(warnings + ([failure] if failure else []))
        results = Sweep(folder)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def load(folder: Path) -> Any:
    """The `Result` in the folder of a run, or the `Sweep` in that of a sweep."""
    if pathlib.Path(folder, "sweep.json").exists():
        return Sweep(folder)
    result = stored_result(pathlib.Path(folder).absolute())
    if result.summary["status"] != "complete":
        warn([f"the run in {folder} is not complete: {result.summary.get('reason', '')}"])
    return result
