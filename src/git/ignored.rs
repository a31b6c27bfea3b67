//! What git ignores. Git is asked, since only it knows which files are tracked in spite of a pattern.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use hashbrown::HashSet;

use super::command::Git;

/// The untracked files and whole folders that git ignores below `roots`, each joined to its root.
pub(crate) fn ignored_paths(roots: &[PathBuf]) -> Result<HashSet<PathBuf>, String> {
    let mut ignored = HashSet::new();
    for folder in roots.iter().filter(|root| root.is_dir()) {
        ignored.extend(ignored_below(folder)?);
    }
    Ok(ignored)
}

/// Repositories below `folder` answer for themselves.
fn ignored_below(folder: &Path) -> Result<HashSet<PathBuf>, String> {
    let mut ignored = HashSet::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(current) = pending.pop() {
        // What cannot be listed is reported by the scan's own walk.
        let Ok(entries) = std::fs::read_dir(&current) else { continue };
        let (mut folders, mut is_root) = (Vec::new(), false);
        for entry in entries.flatten() {
            let name = entry.file_name();
            if name == ".git" {
                is_root = true;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(current.join(name));
            }
        }
        if is_root || current == folder {
            ignored.extend(ask(&current)?);
        }
        pending.extend(folders.into_iter().filter(|folder| !ignored.contains(folder)));
    }
    Ok(ignored)
}

fn ask(folder: &Path) -> Result<Vec<PathBuf>, String> {
    // The last is what git says within an ignored folder: one that the user names is scanned whole.
    const NOTHING_IGNORED: [&str; 4] = [
        "not a git repository",
        "must be run in a work tree",
        "invalid gitfile format",
        "directory entry not superset of",
    ];
    let list = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
    let listing = match Git::of(folder).run(&list) {
        Err(reason) if NOTHING_IGNORED.iter().any(|words| reason.contains(words)) => Vec::new(),
        listing => listing?,
    };
    let paths = listing.split_str("\0").map(|path| path.strip_suffix(b"/").unwrap_or(path));
    let below = paths.filter(|path| !matches!(path, [] | [b'.']));
    Ok(below.map(|path| folder.join(path.to_path_lossy())).collect())
}
