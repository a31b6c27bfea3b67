//! What a file is called: once for people, and once for fingerprints and path signatures.

use std::sync::Arc;

/// Names are bytes with `/` between folders, and need not be UTF-8.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    /// As the user would type it from where they stand.
    pub shown: Arc<[u8]>,
    /// From the repository's root, so that it does not depend on where the user stands.
    pub rooted: Arc<[u8]>,
    /// Where [`Self::innermost`] starts in `rooted`.
    own_at: usize,
}

impl Name {
    pub fn new(shown: impl Into<Arc<[u8]>>, rooted: impl Into<Arc<[u8]>>) -> Self {
        Self { shown: shown.into(), rooted: rooted.into(), own_at: 0 }
    }

    /// A name that is the same from everywhere.
    pub fn plain(name: impl AsRef<[u8]>) -> Self {
        let name: Arc<[u8]> = name.as_ref().into();
        Self::new(name.clone(), name)
    }

    /// The name of a member of the archive that has this name.
    pub fn member(&self, member: &[u8]) -> Self {
        let join = |outer: &[u8]| [outer, b"!", member].concat().into();
        Self { shown: join(&self.shown), rooted: join(&self.rooted), own_at: self.rooted.len() + 1 }
    }

    /// For an absolute path, takes only its last `len` bytes as the file's own: the folders above
    /// a scanned tree say nothing of it.
    pub fn own_part(mut self, len: usize) -> Self {
        if self.is_absolute() {
            self.own_at = self.rooted.len().saturating_sub(len);
        }
        self
    }

    /// Whether it lies in no repository, and not below the current folder.
    pub fn is_absolute(&self) -> bool {
        self.rooted.starts_with(b"/") || cfg!(windows) && self.rooted.contains(&b':')
    }

    /// The path within the innermost archive, or else within the repository or the scanned folder.
    pub fn innermost(&self) -> &[u8] {
        &self.rooted[self.own_at..]
    }

    /// What a signature's `path` may match: the innermost path, and the whole if that is longer.
    pub fn paths(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::once(self.innermost()).chain((self.own_at > 0).then_some(&*self.rooted))
    }

    /// The last part of the path.
    pub fn file_name(&self) -> &[u8] {
        self.innermost().rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }
}
