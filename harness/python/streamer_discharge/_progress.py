"""Progress, on a terminal or in a notebook."""

import sys
import threading
import time
from collections.abc import Callable

from ._errors import warn

Progress = bool | Callable[[float, str], object] | None

# Work that is over sooner draws no bar unless it is asked for, s.
PATIENCE = 0.5
BAR_WIDTH = 32


def is_watched() -> bool:
    """Whether a person is likely to see standard error, with no other thread's bar on it."""
    is_interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return is_interactive and threading.current_thread() is threading.main_thread()


class Listener:
    """What the native module tells about its work. As a context, it clears its bar."""

    def __init__(self, progress: Progress) -> None:
        self.progress = is_watched() if progress is None else progress
        self.due = time.monotonic() + (PATIENCE if progress is None else 0)
        self.drawn = 0
        self.warned: list[str] = []

    def warn(self, text: str) -> None:
        self.warned.append(text)
        warn([text])

    def show(self, done: float, state: str) -> None:
        if callable(self.progress):
            self.progress(done, state)
        elif self.progress and time.monotonic() >= self.due:
            self.draw(f"{'#' * round(BAR_WIDTH * done):.<{BAR_WIDTH}} {done:4.0%}  {state}")

    def draw(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self.drawn}}", end=end, file=sys.stderr, flush=True)
        self.drawn = len(line)

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *_: object) -> None:
        if self.drawn:
            self.draw("", end="\r")
