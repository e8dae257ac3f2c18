//! Gives each board its memory map.

fn main() {
    let boards = concat!(env!("CARGO_MANIFEST_DIR"), "/boards");
    let triple = std::env::var("TARGET").expect("cargo sets TARGET");
    // `link.x` is the start-up crate's; cortex-m-rt's includes `memory.x` by itself.
    let (board, arguments): (_, &[_]) = match triple.as_str() {
        "thumbv7em-none-eabihf" => ("cortex-m7", &["-Tlink.x"]),
        "riscv32imac-unknown-none-elf" => ("riscv32", &["-Tmemory.x", "-Tlink.x"]),
        "aarch64-unknown-none" => ("aarch64", &["-Tmemory.x"]),
        "wasm32-unknown-unknown" => ("wasm", &["-zstack-size=32768", "--strip-all"]),
        _ => ("host", &[]),
    };
    println!("cargo::rerun-if-changed=boards/{board}");
    println!("cargo::rustc-link-search={boards}/{board}");
    for argument in arguments {
        println!("cargo::rustc-link-arg-examples={argument}");
    }
}
