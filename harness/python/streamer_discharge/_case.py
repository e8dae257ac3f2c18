"""From Python's values to a case. No key is known here, but for those that name a file."""

import json
import math
import os
import pathlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError, warn

Path = str | os.PathLike[str]
CaseLike = Path | Mapping[str, Any]
Overrides = Mapping[str, Any]

FILE_KEYS = frozenset(_native.file_keys())
TRACE_TITLES = ("time (s)", "voltage (V)")


def table_text(key: str, table: Any) -> str:
    """The CSV of the columns that stand in for the file of `key`."""
    try:
        if hasattr(table, "keys"):
            named = [(str(name), table[name]) for name in table.keys()]
        elif getattr(getattr(table, "dtype", None), "names", None):
            named = [(name, table[name]) for name in table.dtype.names]
        elif key == "voltage.file":
            named = list(zip(TRACE_TITLES, trace_columns(table), strict=True))
        else:
            raise ValueError('give a path, or a dict of columns under titles such as "E/N (Td)"')
        return _native.csv([(name, column_bytes(name, values)) for name, values in named])
    except (TypeError, ValueError) as cause:
        raise InputError(f"{key}: {cause}") from None


def trace_columns(trace: Any) -> list[Any]:
    """The times and the voltages: a pair of sequences, or an array of two columns or else two rows."""
    if isinstance(trace, tuple) and len(trace) == 2:
        return list(trace)
    array = np.asarray(trace)
    if array.shape == (2, 2):
        raise ValueError("two rows of two could be read either way; give a tuple (times, voltages)")
    if array.ndim != 2 or 2 not in array.shape:
        raise ValueError("give a path, a pair (times, voltages) in s and V, or a dict of named columns")
    return list(array.T if array.shape[1] == 2 else array)


def column_bytes(name: str, values: Any) -> bytes:
    # A cast would drop the unit of a quantity, the mask of an array, or an imaginary part.
    if hasattr(values, "unit") or hasattr(values, "units") or np.ma.is_masked(values):
        raise ValueError(f'the column "{name}" must hold plain numbers, in the unit of its title')
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "fiuO":
        raise ValueError(f'the column "{name}" must be a sequence of real numbers')
    array = array.astype(np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f'the column "{name}" is not finite at index {np.argmin(np.isfinite(array))}')
    return array.tobytes()


class Attached(str):
    """The name of a table that is in no file, with its text."""

    text: str

    def __new__(cls, name: str, text: str = "") -> "Attached":
        attached = super().__new__(cls, name)
        attached.text = text
        return attached


class Encoder:
    """Turns values into JSON, and sets aside the tables among them as files."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}

    def text(self, key: str, value: Any) -> str:
        return json.dumps(self.plain(key, value))

    def plain(self, key: str, value: Any) -> Any:
        if isinstance(value, np.generic) or (type(value) is np.ndarray and value.ndim == 0):
            return self.plain(key, value.item())
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, float) and not math.isfinite(value):
            return str(value)
        if isinstance(value, Attached):
            return self.attach(key, value.text)
        if value is None or isinstance(value, str | int | float):
            return value
        if key in FILE_KEYS:
            return self.attach(key, table_text(key, value))
        if isinstance(value, Mapping):
            return {str(name): self.plain(f"{key}.{name}".lstrip("."), item) for name, item in value.items()}
        if is_list(value):
            return [self.plain(key, item) for item in value]
        raise InputError(
            f'{key}: {type(value).__name__} is no type of value; write a number, or text such as "2 ns"'
        )

    def attach(self, key: str, text: str) -> str:
        earlier = sum(name.startswith(key) for name in self.files)
        name = f"{key}-{earlier + 1}.csv" if earlier else f"{key}.csv"
        self.files[name] = text
        return name

    def source(self, case: CaseLike, overrides: Overrides | None) -> _native.Source:
        if not isinstance(case, str | os.PathLike | Mapping):
            raise InputError(f"a case is a name, a path or a dict, not {type(case).__name__}")
        if not isinstance(overrides, Mapping | None):
            raise InputError('overrides are a dict, such as {"voltage.value": "12 kV"}')
        name, tables = ("case", self.text("", case)) if isinstance(case, Mapping) else (case, None)
        changes = [(key, self.text(key, value)) for key, value in dotted(overrides or {})]
        return _native.Source(name, tables, changes, list(self.files.items()))

    def load(self, case: CaseLike, overrides: Overrides | None) -> _native.Case:
        loaded = self.source(case, overrides).load()
        warn(loaded.warnings())
        return loaded


def is_list(value: Any) -> bool:
    """Whether `value` is a sequence or an array, of anything but quantities with a unit."""
    if isinstance(value, str | bytes) or hasattr(value, "unit") or hasattr(value, "units"):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def dotted(settings: Overrides, prefix: str = "") -> list[tuple[str, Any]]:
    """Each value under its whole key, so that a nested override acts as a flat one."""
    pairs = []
    for name, value in settings.items():
        key = f"{prefix}{name}"
        is_table = isinstance(value, Mapping) and value and key not in FILE_KEYS and "." not in key
        pairs += dotted(value, f"{key}.") if is_table else [(key, value)]
    return pairs


def restore_tables(case: dict[str, Any], text_of: Callable[[str], str | None]) -> None:
    """Lets the `case` of a summary carry the tables that were given in place of files."""
    for table, key in (whole.split(".") for whole in FILE_KEYS):
        name = case.get(table, {}).get(key)
        if name is not None and (text := text_of(name)) is not None:
            case[table][key] = Attached(name, text)


def stored_input(folder: Path, name: str) -> str | None:
    """The table of this `name` that the `folder` of a run keeps."""
    path = pathlib.Path(folder, "inputs", name)
    return path.read_text(encoding="utf-8") if path.is_file() and not os.path.isabs(name) else None
