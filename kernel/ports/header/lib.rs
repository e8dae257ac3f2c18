//! Keeps `c/include/streamer.h` equal to what the sources give. It is a crate apart, so that
//! building the C library does not build the generator.

#[test]
fn the_header_is_up_to_date() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap())
        .with_src(folder.join("../c/src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let header = folder.join("../c/include/streamer.h");
    if std::env::var_os("STREAMER_UPDATE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(
        std::fs::read(&header).unwrap() == generated,
        "c/include/streamer.h is out of date: run `kernel/ports/check --update-header`"
    );
}
