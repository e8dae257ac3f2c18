//! Gives each board its memory map, and a stack for the models that it has.

use std::env;

fn stack_bytes() -> usize {
    let has = |feature: &str| env::var_os(format!("CARGO_FEATURE_{feature}")).is_some();
    let needs = [("RODS", 160), ("AXISYMMETRIC", 96), ("CHEMISTRY", 96)];
    1024 * needs.into_iter().find(|(feature, _)| has(feature)).map_or(32, |(_, kibibytes)| kibibytes)
}

fn main() {
    let boards = concat!(env!("CARGO_MANIFEST_DIR"), "/boards");
    let [triple, out] = ["TARGET", "OUT_DIR"].map(|name| env::var(name).expect("cargo sets it"));
    let stack = stack_bytes();
    std::fs::write(format!("{out}/stack.x"), format!("STACK_BYTES = {stack};\n"))
        .expect("OUT_DIR is writable");
    // `link.x` is the start-up crate's; cortex-m-rt's includes `memory.x` by itself.
    let (board, arguments): (_, &[&str]) = match triple.as_str() {
        "thumbv7em-none-eabihf" => ("cortex-m7", &["-Tlink.x"]),
        "riscv32imac-unknown-none-elf" => ("riscv32", &["-Tmemory.x", "-Tlink.x"]),
        "aarch64-unknown-none" => ("aarch64", &["-Tmemory.x"]),
        "wasm32-unknown-unknown" => ("wasm", &[&format!("-zstack-size={stack}"), "--strip-all"]),
        _ => ("host", &[]),
    };
    println!("cargo::rerun-if-changed=boards/{board}");
    println!("cargo::rustc-link-search={boards}/{board}");
    println!("cargo::rustc-link-search={out}");
    for argument in arguments {
        println!("cargo::rustc-link-arg-examples={argument}");
    }
}
