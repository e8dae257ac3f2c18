"""Running other programs, always under a time-out."""

import shlex
import subprocess
from collections.abc import Mapping
from pathlib import Path

PORTS = Path(__file__).resolve().parent.parent
ROOT = PORTS.parent.parent
BUILD_SECONDS = 1200
RUN_SECONDS = 600

Environment = Mapping[str, str]


class Failure(Exception):
    """Why the check does not pass."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Failure(complaint)


def run(
    *command: str | Path,
    env: Environment | None = None,
    cwd: Path = PORTS,
    seconds: int = BUILD_SECONDS,
) -> str:
    """The standard output of a command that must succeed."""
    shown = shlex.join(map(str, command))
    try:
        done = subprocess.run(
            command,
            env=env,
            cwd=cwd,
            timeout=seconds,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
    except FileNotFoundError:
        raise Failure(f"{command[0]} is needed, and is not installed") from None
    except subprocess.TimeoutExpired:
        raise Failure(f"`{shown}` did not end within {seconds} s") from None
    require(
        done.returncode == 0,
        f"`{shown}` ended with status {done.returncode}:\n{done.stdout}{done.stderr}",
    )
    return done.stdout
