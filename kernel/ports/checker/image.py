"""Reading an executable's size and code."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

# The flags SHF_WRITE and SHF_ALLOC of a section, and its kind SHT_NOBITS.
WRITABLE, TAKES_MEMORY, STARTS_EMPTY = 1, 2, 8
# Thumb's `vsqrt.f64 Dd, Dm`, for the first sixteen registers.
VSQRT_F64 = re.compile(rb"\xb1\xee[\xc0-\xcf][" + re.escape(bytes(range(0x0B, 0x100, 0x10))) + b"]")


@dataclass(frozen=True)
class Sizes:
    flash: int
    """Code, constants and the initial values of variables."""
    static_ram: int
    """Variables, the arena's block among them, but not the stack."""


def elf_sizes(path: Path) -> Sizes:
    """From the sections that take memory."""
    image = path.read_bytes()
    is_wide = image[4] == 2
    (table,) = struct.unpack_from("<Q" if is_wide else "<I", image, 40 if is_wide else 32)
    stride, count, names = struct.unpack_from("<3H", image, 58 if is_wide else 46)
    layout = "<2I4Q" if is_wide else "<6I"
    sections = [struct.unpack_from(layout, image, table + k * stride) for k in range(count)]
    flash = static_ram = 0
    for name, kind, flags, _, _, size in sections:
        if flags & TAKES_MEMORY and not image.startswith(b".stack\0", sections[names][4] + name):
            flash += size * (kind != STARTS_EMPTY)
            static_ram += size * bool(flags & WRITABLE)
    return Sizes(flash, static_ram)


def has_module(path: Path, module: str) -> bool:
    """Whether a symbol names that module of the kernel."""
    mangled = "".join(f"{len(name)}{name}" for name in ["streamer_kernel", *module.split("::")])
    return mangled.encode() in path.read_bytes()


def has_hardware_root(path: Path) -> bool:
    return any(found.start() % 2 == 0 for found in VSQRT_F64.finditer(path.read_bytes()))
