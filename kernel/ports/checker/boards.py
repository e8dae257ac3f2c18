"""Building the firmware, running it in emulators, and what it must show."""

import shlex
import shutil
import threading
from dataclasses import dataclass
from pathlib import Path

import tomllib

from .host import FEATURES, SMALLEST, TARGET, Reference
from .image import Sizes, elf_sizes, has_hardware_root, has_module
from .process import PORTS, Environment, Failure, require, run
from .report import RELATIVE_TOLERANCE, Report

KIB = 1024
# The modules that an image has with each feature, and only then.
MODULES = {
    "axisymmetric": ["axisymmetric"],
    "chemistry": ["chemistry"],
    "electrodes": ["circuit"],
    "rods": ["config::rod", "config::rod_field"],
}


@dataclass(frozen=True)
class Board:
    title: str
    example: str
    triple: str
    simd: str
    """The back end that it must choose."""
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
RISCV = Board("RV32IMAC", "riscv32", "riscv32imac-unknown-none-elf", "scalar")
CORTEX = Board("Cortex-M7", "cortex-m7", "thumbv7em-none-eabihf", "scalar")
AARCH64 = Board("AArch64", "aarch64", "aarch64-unknown-none", "portable", counter=BARE_AARCH64)
WASM = Board("wasm", "wasm", "wasm32-unknown-unknown", "portable")
ALL = [RISCV, CORTEX, AARCH64, WASM]


@dataclass(frozen=True)
class Build:
    board: Board
    features: tuple[str, ...] = ()
    model: str | None = SMALLEST
    """The one that it must run; `None` for all that the host runs."""
    limits: tuple[int, int] | None = None
    """Bytes of flash, and of RAM with the stack."""

    @property
    def title(self) -> str:
        return f"{self.board.title}, {self.model or 'every model'}"


USUAL = [
    Build(CORTEX, limits=(105 * KIB, 192 * KIB)),
    Build(AARCH64),
    Build(CORTEX, ("electrodes",), "walls and a circuit"),
    Build(CORTEX, ("chemistry",), "reaction list"),
    Build(WASM, FEATURES, None),
]
FURTHER = [
    Build(RISCV),
    Build(WASM),
    Build(CORTEX, ("rods",), "rod"),
    Build(CORTEX, ("axisymmetric",), "(r, z)"),
    Build(CORTEX, ("axisymmetric", "rods"), "(r, z) with a rod"),
    Build(CORTEX, ("axisymmetric", "chemistry", "electrodes"), "(r, z) with a list and a resistor"),
]


@dataclass(frozen=True)
class Result:
    """Of one model."""

    build: Build
    image: Path
    sizes: Sizes
    report: Report

    @property
    def ram(self) -> int:
        """All that is set aside, the whole stack included."""
        return self.sizes.static_ram + int(self.report["stack_reserved_bytes"])


one_build_at_a_time = threading.Lock()


def link(build: Build, compilers: Environment) -> Path:
    # A folder of their own, so that the host's builds do not wait for these.
    board, folder = build.board, TARGET / "boards"
    flags = ["--locked", "--quiet", "--profile=firmware", f"--target-dir={folder}"]
    flags += [
        f"--example={board.example}",
        f"--target={board.triple}",
        f"--features={','.join(build.features)}",
    ]
    built = folder / board.triple / "firmware/examples" / (board.example + ".wasm" * board.is_wasm)
    with one_build_at_a_time:
        if build is next(other for other in USUAL + FURTHER if other.board is board):
            run("cargo", "clippy", *flags, "--", "-Dwarnings", env=compilers)
        run("cargo", "build", *flags, env=compilers)
        # The next build for this board writes the same file.
        return Path(shutil.copy(built, folder / "-".join([*build.features, built.name])))


def emulate(build: Build, compilers: Environment, emulators: Environment) -> list[Result]:
    board, image = build.board, link(build, compilers)
    runner = tomllib.loads((PORTS / ".cargo/config.toml").read_text())["target"][board.triple]
    reports = Report.by_model(*shlex.split(runner["runner"]), image, env=emulators)
    if board.counter:
        command = [word.format(image=image.relative_to(PORTS)) for word in board.counter.split()]
        for model, counted in Report.by_model(*command, env=emulators).items():
            require(counted["digest"] == reports[model]["digest"], "the two emulators disagree")
            reports[model]["instructions"] = counted["instructions"]

    def sizes(report: Report) -> Sizes:
        if not board.is_wasm:
            return elf_sizes(image)
        return Sizes(image.stat().st_size, int(report["memory_bytes"]) - int(report["stack_reserved_bytes"]))

    return [Result(build, image, sizes(report), report) for report in reports.values()]


def judge(build: Build, results: list[Result], host: Reference) -> None:
    models = [result.report["model"] for result in results]
    require(models == ([build.model] if build.model else list(host.best)), f"it ran {models}")
    for model, result in zip(models, results, strict=True):
        try:
            judge_report(build.board, result.report, host.by_backend[build.board.simd][model])
            if model == SMALLEST:
                judge_smallest(result.report, host.best[model])
            judge_size(result)
        except Failure as failure:
            raise Failure(f"{model}: {failure}") from None


def judge_report(board: Board, report: Report, host: Report) -> None:
    """Against the `host` with the same back end. Another may tip the choice of a step in a long run."""
    require(report["simd"] == board.simd, f"it ran {report['simd']}, not {board.simd}")
    require(report["time_s"] == host["time_s"], f"it stopped at {report['time_s']} s")
    report.require_agreement(host)
    for name in ["voltage_V", "energy"]:
        difference = report.relative_difference(host, name)
        require(difference <= RELATIVE_TOLERANCE, f"{name} is {difference:.3%} from the host's")
    if board.simd == "scalar":
        require(report["digest"] == host["digest"], "its bits are not the host's scalar ones")

    short = f"the arena is too small: {report['arena_bytes']} bytes are needed"
    require(report["short_arena"] == short, f"one byte too few gave: {report['short_arena']}")
    require(report["arena_bytes"] == host["arena_bytes"], f"it needs {report['arena_bytes']} bytes of arena")


def judge_smallest(report: Report, host: Report) -> None:
    """Against the `host` with its best back end. This case also runs out of leaves."""
    report.require_agreement(host)
    full = report["few_leaves"]
    require(full.startswith("the arena is full"), f"too few leaves gave: {full}")
    survived = report["left_valid"] == "true" and float(report["left_time_s"]) > 0
    require(survived, "a full arena left no valid state")
    report.require_agreement(host, "left_")


def judge_size(result: Result) -> None:
    build, report = result.build, result.report
    # The measurement cannot see beyond the end of the stack.
    spare = int(report["stack_reserved_bytes"]) - int(report["stack_bytes"])
    require(spare >= 2 * KIB, f"only {spare} bytes of the stack are spare")
    if build.limits:
        flash, ram = build.limits
        require(result.sizes.flash <= flash, f"it takes {result.sizes.flash} B of {flash} B of flash")
        require(result.ram <= ram, f"it takes {result.ram} B of {ram} B of RAM")
    if build.board is CORTEX:
        require(has_hardware_root(result.image), "it has no vsqrt.f64 instruction")
        linked = {name for name, ones in MODULES.items() if any(has_module(result.image, it) for it in ones)}
        require(linked == set(build.features), f"it has the code of {sorted(linked)}")
