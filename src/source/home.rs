//! The repository that the user stands in, and paths from its root.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use crate::text::path_bytes;

#[derive(Clone, Debug)]
pub(crate) struct Home {
    /// The repository's root, or outside any repository the current folder. It holds no link.
    pub root: PathBuf,
    is_repository: bool,
    /// The root, from the current folder.
    way_up: PathBuf,
}

fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

impl Home {
    pub fn find() -> io::Result<Self> {
        let current = Path::new(".").canonicalize()?;
        let repository = repository_of(&current).map(Path::to_owned);
        let depth =
            repository.as_ref().map_or(0, |root| current.iter().count() - root.iter().count());
        let way_up = std::iter::repeat_n("..", depth).collect();
        Ok(Self {
            is_repository: repository.is_some(),
            root: repository.unwrap_or(current),
            way_up,
        })
    }

    /// A file in the root, as the user would type it.
    pub fn path_to(&self, name: &str) -> PathBuf {
        self.way_up.join(name)
    }

    /// A path that holds no link, from the root of this repository or else of its own.
    /// What is in neither, nor below the current folder, stays absolute.
    pub fn rooted<'a>(&self, real: &'a Path) -> Cow<'a, [u8]> {
        let at_home = real.strip_prefix(&self.root).ok();
        let in_its_own = || repository_of(real).and_then(|root| real.strip_prefix(root).ok());
        path_bytes(
            at_home.filter(|_| self.is_repository).or_else(in_its_own).or(at_home).unwrap_or(real),
        )
    }
}

/// A path with the links among its folders resolved. A file keeps its own name, link or not.
pub(crate) fn real_path(path: &Path, is_folder: bool) -> PathBuf {
    let real = match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) if !is_folder => {
            Path::new(".").join(parent).canonicalize().map(|folder| folder.join(name))
        }
        _ => path.canonicalize(),
    };
    real.unwrap_or_else(|_| path.into())
}
