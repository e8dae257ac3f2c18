"""A gas on its own."""

import html
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from . import _native
from ._case import Path, table_text
from ._errors import InputError, warn
from ._result import Table


class Gas:
    """What was read from a gas. Printed, it is the text of `streamer gas`; a notebook adds the figure."""

    summary: dict[str, Any]
    """What `streamer gas --json` prints: the range, the breakdown field, the warnings and the points."""
    table: Table
    """Those points by column. It can stand for `gas.model`, changed or not."""

    def __init__(self, gas: _native.Gas) -> None:
        self._gas = gas
        self.summary = json.loads(gas.json())
        points = self.summary["points"]
        self.table = {name: np.array([point[name] for point in points], dtype=float) for name in points[0]}

    def save(self, path: Path) -> None:
        """Writes the table of a gas from cross sections, as `streamer gas --save` does."""
        self._gas.save(os.fsdecode(path))

    def __repr__(self) -> str:
        return self._gas.text()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{self._gas.svg()}"


def gas(
    model: Any,
    at: str | Iterable[str] = (),
    *,
    pressure: str | float = "1 atm",
    temperature: str | float = "300 K",
    table_density: str | float | None = None,
    series: int | None = None,
    diffusion: Literal["transverse", "longitudinal"] | None = None,
    reactions: Path | None = None,
    composition: Mapping[str, float] | None = None,
) -> Gas:
    """Reads a gas, as `streamer gas` does. The keywords are the keys of `[gas]` and `[chemistry]`.

    Args:
        model: A built-in name, the path of a table or of cross sections, or a dict of titled columns.
        at: Fields with their unit, such as "100 Td". By default those of the table's rows.
    """
    if series is not None and series < 1:
        raise InputError("series counts from 1")
    is_named = isinstance(model, str | os.PathLike)
    named = (os.fsdecode(model), None) if is_named else ("gas.model.csv", table_text("gas.model", model))
    state = (str(pressure), str(temperature), None if table_density is None else str(table_density))
    fields = (
        [str(field) for field in at] if isinstance(at, Iterable) and not isinstance(at, str) else [str(at)]
    )
    shown = (fields, None if reactions is None else os.fsdecode(reactions), list((composition or {}).items()))
    read = Gas(_native.Gas(named, state, series, diffusion, shown))
    warn(read.summary["warnings"])
    return read
