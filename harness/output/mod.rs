//! What the user gets: files and the terminal.

pub mod files;
pub mod history;
mod numbers;
pub mod profiles;
pub mod report;
pub mod summary;
pub mod terminal;
