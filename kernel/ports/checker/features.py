"""The kernel passes the compiler's checks with each of its cargo features alone, and with none."""

import tomllib

from .host import TARGET
from .process import PORTS, Environment, run

MANIFEST = PORTS.parent / "Cargo.toml"
BOARD = "thumbv7em-none-eabihf"


def build_each(compilers: Environment, on_host: bool) -> None:
    """For the Cortex-M7, and `on_host` for this computer too, without a warning."""
    features = tomllib.loads(MANIFEST.read_text())["features"].keys() - {"default"}
    flags = ["--locked", "--quiet", f"--manifest-path={MANIFEST}", f"--target-dir={TARGET / 'features'}"]
    # To generate code would take minutes. The images of the boards do that.
    flags += ["--profile=check"]
    for target in [[f"--target={BOARD}"], *[[]] * on_host]:
        for feature in ["", *sorted(features)]:
            alone = ["--no-default-features", f"--features={feature}"]
            run("cargo", "rustc", "--lib", *flags, *target, *alone, "--", "-Dwarnings", env=compilers)
