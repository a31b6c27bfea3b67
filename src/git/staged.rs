//! What the next commit adds: the index against HEAD, and against the other parents of a merge.
//!
//! A hook's time goes mostly to starting git, so the three that a commit needs start at once,
//! and run while the signatures load.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;
use std::thread::{self, JoinHandle};

use super::Request;
use super::changes::{self, Files, RAW};
use super::command::{Git, Running};
use super::objects::{ObjectId, Objects};
use super::renames::Renames;
use super::repository::{self, Repository};
use super::screen::Screen;
use super::selection::Selection;
use crate::finding::{Report, Unread};
use crate::text::describe;

struct Started<'a> {
    against_head: Running,
    asked: Running,
    objects: Objects<'a>,
}

impl<'a> Started<'a> {
    fn new(git: &'a Git) -> Result<Self, String> {
        let against_head = diff(git, None, &["--no-renames"])?;
        Ok(Self { against_head, asked: repository::ask(git)?, objects: Objects::open(git)? })
    }
}

/// Git's part of a staged scan where the user stands, begun before the scan is.
pub(crate) struct HeadStart(JoinHandle<Result<Started<'static>, String>>);

impl HeadStart {
    pub fn begin() -> Option<Self> {
        static HERE: Git = Git::here();
        thread::Builder::new().spawn(|| Started::new(&HERE)).ok().map(Self)
    }
}

pub(super) fn plan<'a>(
    git: &'a Git,
    head_start: Option<HeadStart>,
    paths: &[&Path],
    request: &'a Request<'a>,
) -> Result<Screen<'a>, String> {
    let started = head_start.and_then(|HeadStart(thread)| thread.join().ok());
    let Started { against_head, asked, objects } = match started {
        Some(started) => started?,
        None => Started::new(git)?,
    };
    let repository = Repository::from_answer(git, asked)?;
    if repository.bare {
        return Err("a bare repository has nothing staged; scan it with --history".to_owned());
    }

    let against_head = against_head.output()?;
    let mut changes = changes::parse(&against_head)?;
    let merged = merge_heads(&repository.merge_head)?;
    for &parent in &merged {
        let against_parent = diff(git, Some(parent), &["--no-renames"])?.output()?;
        let differing: HashMap<_, _> = changes::parse(&against_parent)?
            .into_iter()
            .map(|change| (change.path, change.parents[0]))
            .collect();
        for change in &mut changes {
            change.parents.push(differing.get(change.path).copied().unwrap_or(change.blob));
        }
    }

    let mut files: Files =
        changes::versions(&changes).map(|(path, version)| (path.to_vec(), vec![version])).collect();
    let selection = Selection::apply(&repository, paths, request, &mut files)?;
    let unmerged = changes.iter().filter(|change| change.unmerged);
    let skipped = unmerged
        .map(|change| repository.name(change.path))
        .filter(|name| selection.has(name))
        .map(|name| Unread::new(name.shown, "it has a conflict, so no version of it is staged"))
        .collect();
    Ok(Screen {
        request,
        repository,
        objects,
        selection,
        renames: Renames::new(git, merged),
        files,
        messages: Vec::new(),
        unread: Report { skipped, ..Report::default() },
    })
}

/// Compares the index with a commit, or else with HEAD. Unlike `diff-index`, this needs no HEAD.
pub(super) fn diff(
    git: &Git,
    parent: Option<ObjectId>,
    options: &[&str],
) -> Result<Running, String> {
    let parent = parent.map(|id| id.to_string());
    let mut args = vec!["diff", "--cached", "--no-relative", "--no-color"];
    args.extend(RAW.iter().chain(options).copied().chain(parent.as_deref()).chain(["--"]));
    git.start(&args)
}

fn merge_heads(file: &Path) -> Result<Vec<ObjectId>, String> {
    match std::fs::read(file) {
        Ok(lines) => ObjectId::parse_lines(&lines)
            .map_err(|_| format!("{} does not list commits", file.display())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(format!("{}: {}", file.display(), describe(&error))),
    }
}
