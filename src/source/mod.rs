//! Named bytes: files, folders and archives. Nothing here knows of signatures.

pub(crate) mod archive;
mod content;
pub(crate) mod file;
mod git_store;
mod home;
mod mapping;
mod name;
mod outputs;
mod select;
pub(crate) mod walk;

pub(crate) use content::Content;
pub(crate) use home::{Home, real_path};
pub(crate) use name::Name;
pub(crate) use outputs::Outputs;
#[cfg(feature = "cli")]
pub(crate) use select::Globs;
pub(crate) use select::Selection;
