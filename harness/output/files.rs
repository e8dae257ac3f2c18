//! Files that are either whole or absent: written under another name, then renamed.
//!
//! Each is on the disk, with its name, before the next is begun. So whatever a power cut leaves, a
//! file that vouches for others does not outlive them.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::Failure;

/// Creates `folder` and its parents. A path that cannot be a folder is bad input.
pub fn create_folder(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|cause| match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Failure::writing(folder, &cause),
        _ => Failure::Input(format!(
            "cannot create the folder {}: {cause}; choose another with --out",
            folder.display()
        )),
    })
}

/// Replaces `path` by `contents`. On any error the old file is left as it was.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    write_with(path, |file| file.write_all(contents.as_ref()))
}

/// Like [`write()`], for `value` as indented JSON.
pub fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<(), Failure> {
    write_with(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        file.write_all(b"\n")
    })
}

/// Like [`write()`], for contents that `fill` produces piece by piece.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Failure> {
    let draft = draft_path(path);
    let written = File::create(&draft).and_then(|file| {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        fill(&mut file)?;
        file.flush()?;
        file.get_ref().sync_data()?;
        drop(file);
        fs::rename(&draft, path)?;
        sync_name(path)
    });
    written.map_err(|cause| {
        // The draft may not exist, and the first error is the one worth reporting.
        let _ = fs::remove_file(&draft);
        Failure::writing(path, &cause)
    })
}

/// Only Unix can sync a folder, and not on every file system; NTFS journals names in their order.
fn sync_name(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), InvalidInput | Unsupported | PermissionDenied) => Ok(()),
        synced => synced,
    }
}

/// Removes the drafts of the files `names` that killed processes left in `folder`.
pub fn remove_drafts(folder: &Path, names: &[&str]) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let parts = name.to_str().and_then(|name| name.strip_suffix(".part")?.rsplit_once('.'));
        if parts.is_some_and(|(name, process)| names.contains(&name) && process.parse::<u64>().is_ok()) {
            // A draft that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A name beside `path` that no other process uses, on any machine that shares the folder.
fn draft_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{}.part", RandomState::new().hash_one(std::process::id())));
    name.into()
}
