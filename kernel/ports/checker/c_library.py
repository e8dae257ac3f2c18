"""The C library: its own tests, bad arguments, the released headers, and the recipe for Fortran."""

import ctypes
import os
import re
from pathlib import Path

import tomllib

from .host import RELEASE, SMALLEST, STRICT, TARGET, Reference
from .process import PORTS, ROOT, RUN_SECONDS, Failure, require, run
from .report import Report

BUILT = TARGET / "release"
PROGRAMS = TARGET / "c"
HEADERS = PORTS / "c/include"
STATIC = [str(BUILT / "libstreamer.a"), "-lpthread", "-ldl"]
SHARED = [str(BUILT / "libstreamer.so"), f"-Wl,-rpath,{BUILT}"]

Library = list[str]
"""What links it to a program."""


def compiled(name: str, library: Library, *sources: str | Path, headers: Path = HEADERS) -> Path:
    PROGRAMS.mkdir(exist_ok=True)
    run("cc", "-std=c99", *STRICT, f"-I{headers}", *sources, *library, "-lm", "-o", PROGRAMS / name)
    return PROGRAMS / name


def sanitized(kernel: Path) -> Library:
    """The library under AddressSanitizer, around this build of the `kernel`.

    Only the library's own code handles the caller's pointers, so the kernel is not compiled again.
    """
    package = tomllib.loads((PORTS / "Cargo.toml").read_text())["workspace"]["package"]
    archive = BUILT / "libstreamer-sanitized.a"
    flags = [f"--edition={package['edition']}", "--crate-type=staticlib", "-Copt-level=1", f"-o{archive}"]
    flags += [f"--extern=streamer_kernel={kernel}", f"-Ldependency={kernel.parent}"]
    # The run-time is the C compiler's.
    flags += ["-Zsanitizer=address", "-Zexternal-clangrt", "-Cunsafe-allow-abi-mismatch=sanitizer"]
    unstable = {**os.environ, "RUSTC_BOOTSTRAP": "1", "CARGO_PKG_VERSION": package["version"]}
    run("rustc", *flags, "c/src/lib.rs", env=unstable)
    return ["-fsanitize=address", str(archive), *STATIC[1:]]


def tests(host: Reference) -> None:
    run("cargo", "test", *RELEASE)
    for library in [STATIC, SHARED]:
        report = Report.of(compiled("streamer", library, "c/examples/streamer.c"))
        report.require_agreement(host.best[SMALLEST])
        mismatch = float(report["field_mismatch_V_m"]) / float(report["peak_field_V_m"])
        require(mismatch <= 1e-6, f"the field kernel alone is off by {mismatch} of the peak")


def misuse(sanitized: Library) -> str:
    program = compiled("misuse", sanitized, "c/tests/misuse.c")
    refused = Report.of(program)["refused"]
    try:
        complaint = run(program, "overrun", seconds=RUN_SECONDS)
    except Failure as failure:
        complaint = str(failure)
    require("heap-buffer-overflow" in complaint, f"the sanitizer missed an overrun: {complaint}")
    return f"{refused} calls refused"


def declarations(headers: Path) -> list[str]:
    """Each constant, type and function, without comments and line breaks."""
    text = re.sub(r"//.*", "", (headers / "streamer.h").read_text())
    found = re.findall(r"^#define .*|^typedef struct \w+ \{[^}]*\}|^\w[^;{#]*;", text, re.MULTILINE)
    return [" ".join(declaration.split()) for declaration in found]


def released_headers(sanitized: Library) -> None:
    present = declarations(HEADERS)
    expected = Report.of(compiled("released", STATIC, "c/tests/released.c"))
    for release in ["first", "second"]:
        headers = PORTS / "c/tests/released" / release
        for old in declarations(headers):
            may_grow = old.startswith("typedef struct streamer_config {")
            is_kept = (
                any(new.startswith(old.removesuffix("}")) for new in present) if may_grow else old in present
            )
            require(is_kept, f"the {release} release had `{old}`")
        for library in [SHARED, sanitized]:
            report = Report.of(compiled("released", library, "c/tests/released.c", headers=headers))
            require(
                report == expected, f"the {release} header gives {report}, and the present one {expected}"
            )


def fortran() -> None:
    """The example prints what the same calls give from here."""
    PROGRAMS.mkdir(exist_ok=True)
    source = ROOT / "kernel/ports/c/examples/discs.f90"
    run("gfortran", "-std=f2008", "-Wall", "-Werror", source, *STATIC, "-o", "fortran", cwd=PROGRAMS)
    printed = [float(word) for word in run(PROGRAMS / "fortran", seconds=RUN_SECONDS).split()]

    library, size = ctypes.CDLL(SHARED[0]), ctypes.c_size_t
    faces, charge = (ctypes.c_double * 4)(0, 4e-3, 6e-3, 1e-2), (ctypes.c_double * 3)(0, 1e-3, 0)
    needed, solver, field = size(), ctypes.c_void_p(), (ctypes.c_double * 4)()
    library.streamer_field_required_bytes(size(3), 0, ctypes.byref(needed))
    buffer, radius = ctypes.create_string_buffer(needed.value), ctypes.c_double(5e-4)
    library.streamer_field_create(faces, size(3), radius, 0, 0, buffer, needed, ctypes.byref(solver))
    status = library.streamer_field_evaluate(solver, charge, size(3), field, size(4))
    require(status == 0 and printed == list(field), f"it prints {printed}, and the field is {list(field)}")
