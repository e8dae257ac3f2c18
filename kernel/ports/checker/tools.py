"""Cross compilers and emulators: those that are installed, or else Debian's, unpacked in a cache.

Nothing is installed on the system, and root is not needed.
"""

import fcntl
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from .process import Environment, Failure, require, run

RUST_PACKAGES = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"]
PACKAGE_OF_PROGRAM = {
    "qemu-system-arm": "qemu-system-arm",
    "qemu-system-aarch64": "qemu-system-arm",
    "qemu-system-riscv32": "qemu-system-misc",
    "qemu-aarch64": "qemu-user",
}


def cache_folder() -> Path:
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "streamer-ports"
    return Path(os.environ.get("STREAMER_PORTS_CACHE") or default).resolve()


def cached(name: str, fill: Callable[[Path], None]) -> Path:
    """A folder of the cache. One that an interrupted check left half filled is filled again."""
    folder = cache_folder() / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    with open(folder.with_name(f"{name}.lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            fill(folder)
            (folder / "complete").touch()
    return folder


def unpack(packages: Sequence[str], root: Path, otherwise: str) -> None:
    """Unpacks Debian packages under `root`, with the dependencies that the system lacks."""
    require(shutil.which("apt-get") is not None, f"this system has no apt-get, so {otherwise}")
    print(f"fetching {', '.join(packages)} into {root}", flush=True)
    with tempfile.TemporaryDirectory(dir=root) as name:
        work = Path(name)
        (work / "lists/partial").mkdir(parents=True)
        # With lists of its own, apt leaves the system's as they are.
        apt = ["apt-get", "-q", f"-oDir::State::lists={work}/lists", f"-oDir::Cache={work}"]
        english = {**os.environ, "LC_ALL": "C"}
        try:
            run(*apt, "-oAcquire::Retries=3", "update")
            plan = run(*apt, "install", "-s", "--no-install-recommends", *packages, env=english)
            lacking = re.findall(r"^Inst (\S+)", plan, re.MULTILINE)
            run(*apt, "-oAcquire::Retries=3", "download", *{*packages, *lacking}, cwd=work)
        except Failure as failure:
            raise Failure(f"{failure}\napt cannot supply the tools, so {otherwise}") from None
        for archive in work.glob("*.deb"):
            run("dpkg", "-x", archive, root)


def with_programs_of(root: Path) -> dict[str, str]:
    """The environment in which the programs unpacked under `root` come first."""
    libraries = [
        root / "usr/lib",
        *root.glob("usr/lib/*-linux-gnu*"),
        *root.glob("lib/*-linux-gnu*"),
    ]
    env = dict(os.environ)
    for variable, folders in [("PATH", [root / "usr/bin"]), ("LD_LIBRARY_PATH", libraries)]:
        env[variable] = os.pathsep.join(filter(None, [*map(str, folders), env.get(variable)]))
    return env


def emulators() -> Environment:
    """An environment in which QEMU runs."""
    if all(map(shutil.which, PACKAGE_OF_PROGRAM)):
        return os.environ
    advice = f"install {', '.join(PACKAGE_OF_PROGRAM)}"
    packages = sorted(set(PACKAGE_OF_PROGRAM.values()))
    return with_programs_of(cached("qemu", lambda root: unpack(packages, root, advice)))


def library_folder(triple: str, env: Environment) -> Path:
    return Path(run("rustc", "--print", "target-libdir", "--target", triple, env=env).strip())


def has_libraries(triple: str, env: Environment) -> bool:
    return any(library_folder(triple, env).glob("liballoc-*.rlib"))


def compilers(triples: Sequence[str]) -> Environment:
    """An environment in which a plain `cargo build --target` works for each of `triples`."""
    if all(has_libraries(triple, os.environ) for triple in triples):
        return os.environ
    advice = f"run `rustup target add {' '.join(triples)}`"
    env = with_programs_of(cached("rust", lambda root: unpack(RUST_PACKAGES, root, advice)))
    # Debian has no rust-lld, and the host's links for any target.
    host_tools = Path(run("rustc", "--print", "target-libdir").strip()).with_name("bin")
    env["PATH"] += f"{os.pathsep}{host_tools}"
    require(shutil.which("rust-lld", path=env["PATH"]) is not None, f"there is no rust-lld: {advice}")
    if lacking := [triple for triple in triples if not has_libraries(triple, env)]:
        add_targets(lacking, env)
    return env


def add_targets(triples: Sequence[str], env: Environment) -> None:
    """What `rustup target add` does, from source: puts `core` and `alloc` into the compiler's own folders."""
    print(f"compiling core for {', '.join(triples)}", flush=True)
    with tempfile.TemporaryDirectory() as name:
        crate = Path(name)
        (crate / "lib.rs").write_text("#![no_std]\n")
        (crate / "Cargo.toml").write_text(
            '[package]\nname = "empty"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[workspace]\n'
        )
        # Link-time optimisation needs the bitcode.
        unstable = {**env, "RUSTC_BOOTSTRAP": "1", "RUSTFLAGS": "-Cembed-bitcode=yes"}
        targets = [f"--target={triple}" for triple in triples]
        build = ["build", "--release", "-Zbuild-std=core,alloc", "--target-dir=target", *targets]
        run("cargo", *build, env=unstable, cwd=crate)
        for triple in triples:
            built, folder = crate / "target" / triple, library_folder(triple, env)
            folder.mkdir(parents=True, exist_ok=True)
            # `alloc` marks the target as present, so it goes last and in one move.
            for library in ["compiler_builtins", "core", "alloc"]:
                for file in built.rglob(f"lib{library}-*.rlib"):
                    Path(shutil.copy(file, folder / "partial")).replace(folder / file.name)
