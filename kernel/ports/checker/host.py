"""What runs on this computer: the reference, the lints and the C library."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from .process import PORTS, Environment, require, run
from .report import Report

TARGET = PORTS / "target"
CARGO_FLAGS = ["--locked", "--quiet", f"--target-dir={TARGET}"]
# Built together, the two crates share one build of the kernel.
RELEASE = [*CARGO_FLAGS, "--release", "-pstreamer-c", "-pstreamer-firmware", "--lib"]
STRICT = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-Ic/include"]


@dataclass(frozen=True)
class Reference:
    """The firmware's report on this computer."""

    best: Report
    """With the back end that users get."""
    scalar: Report


def reference() -> Reference:
    """Also builds the C library."""
    run("cargo", "build", *RELEASE, "--example=host")
    program = TARGET / "release/examples/host"
    return Reference(Report.of(program), Report.of(program, "scalar"))


def lint() -> None:
    """The boards are linted as they are built."""
    packages = ["-pstreamer-c", "-pstreamer-header"]
    run("cargo", "fmt", "--check", *packages, "-pstreamer-firmware")
    run("cargo", "clippy", *CARGO_FLAGS, *packages, "--all-targets", "--", "-Dwarnings")
    run("cargo", "clippy", *CARGO_FLAGS, "--example=host", "--", "-Dwarnings")


def header(env: Environment | None = None) -> None:
    run("cargo", "test", *CARGO_FLAGS, "--lib", "-pstreamer-header", env=env)
    run("c++", *STRICT, "-fsyntax-only", "-xc++", "c/include/streamer.h")


def c_library(host: Reference) -> None:
    run("cargo", "test", *RELEASE)
    built = TARGET / "release"
    static = [str(built / "libstreamer.a"), "-lpthread", "-ldl"]
    shared = [str(built / "libstreamer.so"), f"-Wl,-rpath,{built}"]
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "example"
        for library in [static, shared]:
            run("cc", "-std=c99", *STRICT, "c/examples/streamer.c", *library, "-lm", "-o", program)
            report = Report.of(program)
            report.require_agreement(host.best)
            mismatch = float(report["field_mismatch_V_m"]) / float(report["peak_field_V_m"])
            require(mismatch <= 1e-6, f"the field kernel alone is off by {mismatch} of the peak")
