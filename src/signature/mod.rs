//! The database: its model, TOML, validation, and the loaders of foreign formats.

pub(crate) mod builtin;
mod check;
pub(crate) mod condition;
mod database;
pub(crate) mod digest;
pub(crate) mod document;
mod entry;
mod error;
pub(crate) mod gitleaks;
pub(crate) mod hex;
pub(crate) mod image;
pub(crate) mod list;
mod literals;
mod loader;
mod model;
pub(crate) mod native;
pub(crate) mod needles;
pub(crate) mod regex;
mod stored;
mod validate;
pub(crate) mod yara;

pub(crate) use check::Check;
pub use database::Database;
pub(crate) use entry::{Entry, ListFormat, Many};
pub use error::LoadError;
pub(crate) use loader::Loader;
pub(crate) use model::{Kind, Rank, Role, Signature};

use crate::finding::Unread;

/// What a foreign file holds.
#[derive(Default)]
pub(crate) struct Loaded {
    /// Each with the line on which it starts.
    pub entries: Vec<(Entry, usize)>,
    /// Rules that cannot be supported; a reason starts with the rule's name.
    pub unsupported: Vec<Unread>,
    pub warnings: Vec<String>,
}
