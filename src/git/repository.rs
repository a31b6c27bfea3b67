//! Where the user stands in a repository: how its paths are shown, and which of them were asked for.

use std::path::{Component, Path, PathBuf};

use bstr::{ByteSlice, ByteVec};

use super::command::{Git, Running, garbled};
use crate::source::Name;
use crate::text::path_bytes;

pub(super) struct Repository {
    pub shallow: bool,
    pub bare: bool,
    /// The file that lists the other parents during a merge.
    pub merge_head: PathBuf,
    /// From the root to where git runs, with a closing `/` unless empty.
    prefix: Vec<u8>,
    /// From where the user stands to where git runs, likewise.
    approach: Vec<u8>,
}

/// The question that [`Repository::from_answer`] awaits the answer to.
pub(super) fn ask(git: &Git) -> Result<Running, String> {
    git.start(&[
        "rev-parse",
        "--is-shallow-repository",
        "--is-bare-repository",
        "--git-path",
        "MERGE_HEAD",
        "--show-prefix",
    ])
}

impl Repository {
    pub fn from_answer(git: &Git, asked: Running) -> Result<Self, String> {
        let answer = asked.output()?;
        let [shallow, bare, paths] = answer.splitn_str(3, "\n").collect::<Vec<_>>()[..] else {
            return Err(garbled());
        };
        // Either path may hold a newline.
        let (git_folder, prefix) = paths.split_once_str("MERGE_HEAD\n").ok_or_else(garbled)?;
        let folder = git.folder.as_deref().unwrap_or(Path::new(""));
        let mut approach = path_bytes(folder).into_owned();
        if !approach.is_empty() && !approach.ends_with(b"/") {
            approach.push(b'/');
        }
        Ok(Self {
            shallow: shallow == b"true",
            bare: bare == b"true",
            merge_head: folder.join(git_folder.to_path_lossy()).join("MERGE_HEAD"),
            prefix: prefix.strip_suffix(b"\n").unwrap_or(prefix).to_vec(),
            approach,
        })
    }

    pub fn name(&self, rooted: &[u8]) -> Name {
        let mut shown = self.approach.clone();
        let mut rest = rooted;
        let mut folders = self.prefix.split_inclusive(|&byte| byte == b'/').peekable();
        while let Some(shared) = folders.next_if(|folder| rest.starts_with(folder)) {
            rest = &rest[shared.len()..];
        }
        folders.for_each(|_| shown.push_str("../"));
        shown.push_str(rest);
        Name::new(shown, rooted)
    }

    /// The name of something that is not a file, such as a commit's message.
    pub fn label(&self, label: &str) -> Name {
        Name::new([&self.approach, label.as_bytes()].concat(), label.as_bytes())
    }

    /// A path that the user typed, from the root. It need not exist any more.
    pub fn rooted(&self, typed: &Path) -> Result<Vec<u8>, String> {
        let outside = || format!("{} is outside this repository", typed.display());
        let here = Path::new(".").canonicalize().map_err(|_| outside())?;
        let root = here.ancestors().nth(self.prefix.find_iter("/").count()).ok_or_else(outside)?;
        let mut whole = PathBuf::new();
        for part in here.join(typed).components() {
            match part {
                Component::ParentDir => drop(whole.pop()),
                part => whole.push(part),
            }
        }
        // The way to the root may lead through links; below it, a link is a file like any other.
        let is_root = |folder: &&Path| folder.canonicalize().is_ok_and(|real| real == root);
        let typed_root = whole.ancestors().filter(is_root).last().ok_or_else(outside)?;
        whole
            .strip_prefix(typed_root)
            .map(|rest| path_bytes(rest).into_owned())
            .map_err(|_| outside())
    }
}

/// Whether `path` is the top of a repository, bare or not, that the user does not stand in.
pub(super) fn is_another(path: &Path) -> bool {
    let has = |name| path.join(name).exists();
    let stood_in =
        || Some(Path::new(".").canonicalize().ok()?.starts_with(path.canonicalize().ok()?));
    (has(".git") || has("HEAD") && has("objects") && has("refs")) && stood_in() == Some(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_shown_from_where_the_user_stands() {
        let repository = Repository {
            shallow: false,
            bare: false,
            merge_head: PathBuf::new(),
            prefix: b"a/b/".to_vec(),
            approach: Vec::new(),
        };
        for (rooted, shown) in
            [("a/b/c", "c"), ("a/bb/c", "../bb/c"), ("b/c", "../../b/c"), ("a/b", "../b")]
        {
            assert_eq!(&*repository.name(rooted.as_bytes()).shown, shown.as_bytes());
        }
    }
}
