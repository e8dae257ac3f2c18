//! Locks that keep two processes out of one folder. The system releases them however a process ends.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

/// A lock that is held, or why the file system gives none.
pub struct Lock(io::Result<File>);

impl Lock {
    /// Locks the file at `path`; `None` while another process has it.
    pub fn try_take(path: &Path) -> Option<Self> {
        let locked = open(path).and_then(|file| match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause),
        });
        locked.transpose().map(Self)
    }

    /// Waits for the lock on the file at `path`.
    pub fn take(path: &Path) -> Self {
        Self(open(path).and_then(|file| {
            loop {
                match file.lock() {
                    Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                    locked => return locked.map(|()| file),
                }
            }
        }))
    }

    /// Without it, another process may be writing the drafts in the folder.
    pub fn is_held(&self) -> bool {
        self.0.is_ok()
    }

    /// A warning if there is no lock.
    pub fn warning(&self) -> Option<String> {
        let cause = self.0.as_ref().err()?;
        Some(format!(
            "the folder of the results cannot be locked ({cause}), so nothing keeps another process out of it; \
             give each run its own --out, and each shard of a sweep its own runs"
        ))
    }
}

/// Windows locks neither a folder nor a file that is only open to append, and NFS only what is open to write.
fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}
