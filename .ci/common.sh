# What .ci/run and .ci/release share. It installs what is missing, with Debian's apt, rustup and pip.
set -euo pipefail
cd "$(dirname "$0")/.."

step() {
    printf '\n== %s (at %d s)\n' "$*" "$SECONDS"
    "$@"
}

missing=()
for program in valgrind gfortran; do
    command -v "$program" >/dev/null || missing+=("$program")
done
if [ ${#missing[@]} -gt 0 ]; then
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    step "${as_root[@]}" apt-get update -qq
    step "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi
cargo fmt --version >/dev/null 2>&1 || step rustup component add rustfmt
cargo clippy --version >/dev/null 2>&1 || step rustup component add clippy

# Each build is made once, so what an incremental one records would only cost time.
export CARGO_INCREMENTAL=0
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
cache="${XDG_CACHE_HOME:-$HOME/.cache}"
scratch=$(mktemp -d)
# A step that fails must not leave another running.
trap 'wait; rm -rf "$scratch"' EXIT
