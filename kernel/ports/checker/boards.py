"""Building the firmware, running it in emulators, and what it must show."""

import shlex
import threading
from dataclasses import dataclass
from pathlib import Path

import tomllib

from .host import TARGET, Reference
from .image import Sizes, elf_sizes, has_hardware_root
from .process import PORTS, Environment, require, run
from .report import Report

KIB = 1024


@dataclass(frozen=True)
class Board:
    title: str
    example: str
    triple: str
    simd: str
    """The back end that it must choose."""
    limits: tuple[int, int] | None = None
    """Bytes of flash, and of RAM with the stack."""
    counter: str | None = None
    """A second emulator, if the first cannot count instructions."""

    @property
    def is_wasm(self) -> bool:
        return self.triple.startswith("wasm")


BARE_AARCH64 = (
    "qemu-system-aarch64 -M virt -cpu cortex-a53 -nographic -nic none -icount shift=0"
    " -semihosting-config enable=on,target=native"
    " -device loader,addr=0x40200000,cpu-num=0 -device loader,file={image}"
)
# The slowest to emulate comes first.
ALL = [
    Board("RV32IMAC", "riscv32", "riscv32imac-unknown-none-elf", "scalar"),
    Board("Cortex-M7", "cortex-m7", "thumbv7em-none-eabihf", "scalar", (105 * KIB, 192 * KIB)),
    Board("AArch64", "aarch64", "aarch64-unknown-none", "portable", counter=BARE_AARCH64),
    Board("wasm", "wasm", "wasm32-unknown-unknown", "portable"),
]


@dataclass(frozen=True)
class Result:
    board: Board
    image: Path
    sizes: Sizes
    report: Report

    @property
    def ram(self) -> int:
        """All that is set aside, the whole stack included."""
        return self.sizes.static_ram + int(self.report["stack_reserved_bytes"])


one_build_at_a_time = threading.Lock()


def emulate(board: Board, compilers: Environment, emulators: Environment) -> Result:
    # A folder of their own, so that the host's builds do not wait for these.
    folder = TARGET / "boards"
    flags = ["--locked", "--quiet", "--profile=firmware", f"--target-dir={folder}"]
    flags += [f"--example={board.example}", f"--target={board.triple}"]
    with one_build_at_a_time:
        run("cargo", "clippy", *flags, "--", "-Dwarnings", env=compilers)
        run("cargo", "build", *flags, env=compilers)
    image = folder / board.triple / "firmware/examples" / (board.example + ".wasm" * board.is_wasm)

    runner = tomllib.loads((PORTS / ".cargo/config.toml").read_text())["target"][board.triple]
    report = Report.of(*shlex.split(runner["runner"]), image, env=emulators)
    if board.counter:
        command = [word.format(image=image.relative_to(PORTS)) for word in board.counter.split()]
        counted = Report.of(*command, env=emulators)
        require(counted["digest"] == report["digest"], "the two emulators disagree")
        report["instructions"] = counted["instructions"]
    if board.is_wasm:
        memory = int(report["memory_bytes"]) - int(report["stack_reserved_bytes"])
        return Result(board, image, Sizes(image.stat().st_size, memory), report)
    return Result(board, image, elf_sizes(image), report)


def judge(result: Result, host: Reference) -> None:
    board, report = result.board, result.report
    require(report["simd"] == board.simd, f"it ran {report['simd']}, not {board.simd}")
    require(float(report["time_s"]) >= 1e-9, f"it stopped at {report['time_s']} s")
    report.require_agreement(host.best)
    if board.simd == "scalar":
        require(report["digest"] == host.scalar["digest"], "its bits are not the host's scalar ones")

    short = f"the arena is too small: {host.best['arena_bytes']} bytes are needed"
    require(report["short_arena"] == short, f"one byte too few gave: {report['short_arena']}")
    full = report["few_leaves"]
    require(full.startswith("the arena is full"), f"too few leaves gave: {full}")
    survived = report["left_valid"] == "true" and float(report["left_time_s"]) > 0
    require(survived, "a full arena left no valid state")
    report.require_agreement(host.best, "left_")

    # The measurement cannot see beyond the end of the stack.
    spare = int(report["stack_reserved_bytes"]) - int(report["stack_bytes"])
    require(spare >= 2 * KIB, f"only {spare} bytes of the stack are spare")
    if board.limits:
        flash, ram = board.limits
        require(result.sizes.flash <= flash, f"it takes {result.sizes.flash} B of {flash} B of flash")
        require(result.ram <= ram, f"it takes {result.ram} B of {ram} B of RAM")
    if board.triple.startswith("thumb"):
        require(has_hardware_root(result.image), "it has no vsqrt.f64 instruction")
