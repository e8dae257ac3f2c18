"""The results of one run."""

import html
import json
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._case import Path
from ._errors import InputError

Table = dict[str, NDArray[Any]]

COUNTS = frozenset({"accepted", "cells", "complete", "implicit", "level", "line", "pulse", "rejected_steps"})


def as_table(columns: list[tuple[str, bytearray]]) -> Table:
    arrays = ((name, np.frombuffer(data)) for name, data in columns)
    return {name: array.astype(np.int64) if name in COUNTS else array for name, array in arrays}


def as_grid(columns: list[tuple[str, bytearray]]) -> Table:
    """A row ends where r starts again from the axis."""
    table = as_table(columns)
    width = int(np.argmax(np.diff(table["r_m"]) < 0)) + 1 if table else 1
    return {name: array.reshape(-1, width) for name, array in table.items()}


def framed(page: str) -> str:
    """A page for a notebook, in a frame that keeps their styles apart."""
    return (
        f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 80vh; border: 0"></iframe>'
    )


class Result:
    """What a run gives, under the names of its files. A notebook shows its report."""

    summary: dict[str, Any]
    """summary.json: the status, the case, the warnings, and each snapshot in numbers."""
    history: Table
    """history.csv by column: a row for each attempt at a step."""
    profiles: list[Table]
    """profiles.csv by column, for each of the summary's snapshots."""
    pulses: Table
    """pulses.csv by column: a row for each period. An empty cell is NaN."""
    species: list[Table]
    """With chemistry, species.csv by column, for each snapshot."""
    reactions: Table
    """With chemistry, reactions.csv by column: how often each has taken place."""

    def __init__(self, results: _native.Results, *, in_folder: bool = False) -> None:
        self._results: _native.Results | None = results
        self.summary = json.loads(results.summary())
        self.history = as_table(results.history())
        self.profiles = [as_table(columns) for columns in results.profiles()]
        self.pulses = as_table(results.pulses())
        self.species = [as_table(columns) for columns in results.species()]
        equations, events = results.reactions()
        self.reactions = {"reaction": np.array(equations), **as_table(events)} if equations else {}
        if in_folder:
            # The folder may change.
            self.report = results.report()

    @cached_property
    def report(self) -> str:
        """report.html, which is drawn when it is first asked for."""
        return self._original().report()

    def fields(self, snapshot: int = -1) -> Table:
        """The half-plane of an axisymmetric run at a snapshot, as arrays of rows along the axis."""
        return as_grid(self._original().fields(range(len(self.summary["snapshots"]))[snapshot]))

    def save(self, folder: Path) -> None:
        """Writes the files that `out=` would have. The run can be resumed from them."""
        self._original().write(folder)

    def _original(self) -> _native.Results:
        if self._results is None:
            raise InputError("a copied or unpickled result has no checkpoint and no fields; use the original")
        return self._results

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"report": self.report, "_results": None}

    def __repr__(self) -> str:
        times = [snapshot["t_s"] for snapshot in self.summary["snapshots"]]
        return f"<Result: {self.summary['status']}, {len(times)} snapshots up to {max(times, default=0):g} s>"

    def _repr_html_(self) -> str:
        return framed(self.report)
