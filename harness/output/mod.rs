//! What the user gets: files and the terminal.

pub mod files;
pub mod terminal;
