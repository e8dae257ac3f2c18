"""What is built for this computer: the firmware as a reference, and the lints."""

import json
from dataclasses import dataclass
from pathlib import Path

import tomllib

from .process import PORTS, Environment, run
from .report import Report

TARGET = PORTS / "target"
CARGO_FLAGS = ["--locked", "--quiet", f"--target-dir={TARGET}"]
FEATURES = tuple(tomllib.loads((PORTS / "firmware/Cargo.toml").read_text())["features"])
# Built together, the two crates share one build of the kernel.
BOTH = [*CARGO_FLAGS, "-pstreamer-c", "-pstreamer-firmware", "--all-features"]
RELEASE = [*BOTH, "--release", "--lib"]
STRICT = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"]
SMALLEST = "three species"
"""The model of a build without features."""


@dataclass(frozen=True)
class Reference:
    """The firmware's reports on this computer, by model."""

    best: dict[str, Report]
    """With the back end that users get."""
    by_backend: dict[str, dict[str, Report]]
    """With those of the boards."""


def build() -> Path:
    """The C library and the firmware. Gives the build of the kernel that they share."""
    lines = run("cargo", "build", *RELEASE, "--example=host", "--message-format=json-render-diagnostics")
    files = (Path(file) for line in lines.splitlines() for file in json.loads(line).get("filenames", []))
    return next(file for file in files if file.match("libstreamer_kernel-*.rlib"))


def reference() -> Reference:
    program = TARGET / "release/examples/host"
    by_backend = {name: Report.by_model(program, name) for name in ["scalar", "portable"]}
    return Reference(Report.by_model(program), by_backend)


def lint() -> None:
    """The boards are linted as they are built."""
    run("cargo", "fmt", "--check", "-pstreamer-c", "-pstreamer-header", "-pstreamer-firmware")
    targets = ["--lib", "--tests", "--example=host"]
    run("cargo", "clippy", *BOTH, "-pstreamer-header", *targets, "--", "-Dwarnings")


def header(env: Environment | None = None) -> None:
    run("cargo", "test", *CARGO_FLAGS, "--lib", "-pstreamer-header", env=env)
    run("c++", *STRICT, "-fsyntax-only", "-xc++", "c/include/streamer.h")
