//! Why a command did not finish, and the exit status that says so.

use std::fmt;
use std::path::Path;

/// The end of a command that did not succeed. The text names the cause and, where it can, the fix.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// Bad usage or input: exit status 2.
    Input(String),
    /// A simulation or a claim failed, or results could not be written: exit status 1.
    Run(String),
    /// Stopped by a signal: exit status 128 + its number, as shells report it.
    Interrupted { signal: u8, message: String },
}

impl Failure {
    /// A file or folder could not be written.
    pub fn writing(path: &Path, cause: &std::io::Error) -> Self {
        Self::Run(format!("cannot write {}: {cause}", path.display()))
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted { signal, .. } => 128 + signal,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Input(message) | Self::Run(message) | Self::Interrupted { message, .. }) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Failure {}
