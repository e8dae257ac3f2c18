"""One simulation: to its end, or in the caller's loop."""

import json
import multiprocessing
from typing import Any

from . import _native
from ._case import CaseLike, Encoder, Overrides, Path, restore_tables
from ._errors import InputError, SimulationError, warn
from ._progress import Listener, Progress
from ._result import Result, Table, as_grid, as_table


def run(
    case: CaseLike,
    overrides: Overrides | None = None,
    *,
    out: Path | None = None,
    verify: bool = False,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Result:
    """Runs a case to its end, as `streamer run` does. It releases the GIL, and stops on Ctrl-C.

    Args:
        case: A built-in name, the path of a TOML file, or a dict of its tables.
        overrides: Values by key, as for `--set`. `None` restores a default.
        out: The folder for the files and checkpoints. Without it nothing is written.
        verify: Also run a finer copy, and state the errors in `summary["errors"]`.
        resume: Go on from the checkpoint in `out`.
        overwrite: Replace the results in `out`.
        threads: By default one for each core, or just one in a worker of `multiprocessing`.
        progress: Whether to draw a bar, or a function of the part done and a text.

    Raises:
        InputError: The case or an argument is wrong.
        SimulationError: The run failed. Its `result` ends with the last good state.
    """
    if threads is None and multiprocessing.parent_process() is not None:
        threads = 1
    if threads is not None and threads < 1:
        raise InputError("threads must be at least 1")
    encoder = Encoder()
    loaded = encoder.load(case, overrides)
    with Listener(progress) as listener:
        results = _native.run(loaded, out, bool(resume), bool(overwrite), bool(verify), threads, listener)
    result = Result(results, in_folder=out is not None)
    restore_tables(result.summary["case"], encoder.files.get)
    warn(text for text in result.summary["warnings"] if text not in loaded.warnings() + listener.warned)
    if (reason := results.failure()) is not None:
        error = SimulationError(reason)
        error.result = result
        raise error
    return result


class Simulation:
    """A run whose loop is the caller's. It takes a case as `run` does, and starts at t = 0."""

    def __init__(self, case: CaseLike, overrides: Overrides | None = None) -> None:
        self._encoder = Encoder()
        self._simulation = _native.Simulation(self._encoder.load(case, overrides))
        self._warned: set[str] = set()

    def advance(
        self, to: str | float | None = None, *, by: str | float | None = None, progress: Progress = None
    ) -> dict[str, Any]:
        """Steps `to` a time, or `by` a duration, or else to `output.end`, and gives the `snapshot` there.

        Times are text such as "2 ns", or seconds. After Ctrl-C or a `SimulationError` the state is the
        last good one.
        """
        target = self._target(to, by)
        with Listener(progress) as listener:
            before = self.time
            self._simulation.advance(target, listener)
        if target is not None and before == self.time < target:
            raise InputError("output.stop or output.travel has ended the run")
        # The figures in a warning change as the run goes on.
        kinds = {"".join(filter(str.isalpha, text)): text for text in self._simulation.warnings()}
        fresh = [
            text for kind, text in kinds.items() if kind not in self._warned and text not in listener.warned
        ]
        self._warned.update(kinds)
        warn(fresh)
        return self.snapshot

    def _target(self, to: str | float | None, by: str | float | None) -> float | None:
        if to is not None and by is not None:
            raise InputError("advance either to a time or by a duration")
        if by is not None:
            if (target := self.time + _native.Simulation.seconds(str(by))) <= self.time:
                raise InputError(f"by={by!r} is not a duration that advances the time")
            return target
        if to is None:
            return None
        target = _native.Simulation.seconds(str(to))
        if target <= self.time and not target == self.time == 0:
            raise InputError(
                f"the simulation is at {self.time:g} s, so {to} is not ahead; "
                f"to go on for that long, write advance(by={to!r})"
            )
        return target

    @property
    def time(self) -> float:
        """In s."""
        return self._simulation.time()

    @property
    def complete(self) -> bool:
        """Whether the run has reached `output.end`, or what `output.stop` names."""
        return self._simulation.is_complete()

    @property
    def snapshot(self) -> dict[str, Any]:
        """The present state in numbers, as an entry of a summary's `snapshots`."""
        snapshot: dict[str, Any] = json.loads(self._simulation.snapshot())
        return snapshot

    @property
    def profile(self) -> Table:
        """The present state along the axis, as an entry of a result's `profiles`."""
        return as_table(self._simulation.profile())

    @property
    def species(self) -> Table:
        """With chemistry, the present state as an entry of a result's `species`."""
        return as_table(self._simulation.species())

    def fields(self) -> Table:
        """In an axisymmetric run, the present half-plane, as a result's `fields` gives it."""
        return as_grid(self._simulation.fields())

    def result(self) -> Result:
        """The result of a run that ends now. The simulation can go on."""
        result = Result(self._simulation.results())
        restore_tables(result.summary["case"], self._encoder.files.get)
        return result

    def __repr__(self) -> str:
        return f"<Simulation at {self.time:g} s>"
