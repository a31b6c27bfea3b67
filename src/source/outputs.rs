//! The files that a run writes, which are no input of it under any of their names.

use std::fs::Metadata;
use std::path::Path;

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

#[cfg(unix)]
fn identity(_path: &Path, metadata: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path, metadata: &Metadata) -> Option<Identity> {
    path.canonicalize().ok().filter(|_| metadata.is_file())
}

#[derive(Clone, Default)]
pub(crate) struct Outputs(Vec<Identity>);

impl Outputs {
    /// Only a regular file that is already there counts.
    pub fn add(&mut self, path: &Path) {
        self.0.extend(path.metadata().ok().and_then(|metadata| identity(path, &metadata)));
    }

    pub fn has(&self, path: &Path) -> bool {
        !self.0.is_empty() && path.metadata().is_ok_and(|metadata| self.has_open(path, &metadata))
    }

    /// The same, for a file whose metadata is at hand.
    pub fn has_open(&self, path: &Path, metadata: &Metadata) -> bool {
        !self.0.is_empty() && identity(path, metadata).is_some_and(|file| self.0.contains(&file))
    }
}
