//! What a set of commits adds. Each is compared with its parents, and a merge lists only the files
//! that differ from all of them, so every blob is met at the commit that brought it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;

use bstr::ByteSlice;

use super::Request;
use super::changes::{self, Files, RAW, Version};
use super::command::{Git, garbled};
use super::header::Header;
use super::objects::{Kind, ObjectId, Objects};
use super::renames::Renames;
use super::repository::{self, Repository};
use super::revisions::Revisions;
use super::screen::Screen;
use super::selection::Selection;
use crate::finding::Report;
use crate::parallel;
use crate::text::counted;

pub(super) fn plan<'a>(
    git: &'a Git,
    paths: &[&Path],
    request: &'a Request<'a>,
    revisions: Revisions<'_>,
    warnings: &mut Vec<String>,
) -> Result<Screen<'a>, String> {
    let asked = repository::ask(git)?;
    let objects = Objects::open(git)?;
    let repository = Repository::from_answer(git, asked)?;
    let reach = revisions.reach(git)?;
    if repository.shallow && !matches!(revisions, Revisions::Pushed(_)) {
        let cure = "`git fetch --unshallow` gets the rest";
        warnings.push(format!("this is a shallow clone, so its history is partial; {cure}"));
    }
    match revisions {
        _ if !reach.commits.is_empty() => {}
        Revisions::All => warnings.push("the repository has no commits".to_owned()),
        Revisions::Range(range) => warnings.push(format!("the range {range:?} holds no commits")),
        Revisions::Pushed(_) => {}
    }

    let mut files = changed_files(git, &reach.commits, request.threads)?;
    let mut tags = Vec::new();
    for (name, id) in reach.refs {
        peel(git, &objects, &name, id, &mut tags, &mut files)?;
    }
    let mut seen = HashSet::new();
    tags.retain(|&tag| seen.insert(tag));
    for versions in files.values_mut() {
        let mut seen = HashSet::new();
        versions.retain(|version| seen.insert(version.blob));
    }

    let selection = Selection::apply(&repository, paths, request, &mut files)?;
    let mut messages = vec![
        (repository.label("(commit message)"), reach.commits),
        (repository.label("(tag message)"), tags),
    ];
    messages.retain(|(name, _)| selection.has(name));
    let unread = match drop_unfetched(git, &mut files)? {
        0 => Report::default(),
        count => {
            let blobs = counted(count, "blob");
            let reason =
                format!("this partial clone lacks {blobs}; scan a clone made without --filter");
            Report::error(repository.label("(history)").shown, reason)
        }
    };
    let renames = Renames::new(git, Vec::new());
    Ok(Screen { request, repository, objects, selection, renames, files, messages, unread })
}

fn changed_files(git: &Git, commits: &[ObjectId], threads: usize) -> Result<Files, String> {
    let args = [&["diff-tree", "--stdin", "-r", "-c", "--root", "--no-renames"][..], &RAW].concat();
    let mut files = Files::new();
    let mut collect = |diff: Result<Vec<u8>, String>| -> Result<(), String> {
        for commit in changes::parse(&diff?)?.chunk_by(|a, b| a.commit == b.commit) {
            for (path, version) in changes::versions(commit) {
                files.entry(path.to_vec()).or_default().push(version);
            }
        }
        Ok(())
    };
    // Enough commits to repay starting a git, and few enough that its output stays small.
    let share = commits.len().div_ceil(threads.max(1)).clamp(200, 5000);
    let mut outcome = Ok(());
    parallel::ordered(
        threads,
        threads,
        commits.chunks(share),
        |(): &mut (), commits| git.pipe(&args, &ObjectId::lines(commits)),
        |diff| {
            outcome = collect(diff);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    outcome.map(|()| files)
}

/// Follows a ref through its tags. It may end at a blob or a tree that no commit holds.
fn peel(
    git: &Git,
    objects: &Objects<'_>,
    name: &[u8],
    mut id: ObjectId,
    tags: &mut Vec<ObjectId>,
    files: &mut Files,
) -> Result<(), String> {
    let mut add = |path: &[u8], blob| {
        let version = Version { blob, commit: None, before: Vec::new() };
        files.entry(path.to_vec()).or_default().push(version);
    };
    loop {
        let (kind, target) = objects.read(id, |object| match object.kind {
            Kind::Tag => (Kind::Tag, Header::read(&mut object.content).target),
            kind => (kind, None),
        })?;
        match kind {
            Kind::Tag => {
                tags.push(id);
                id = target.ok_or_else(garbled)?;
                continue;
            }
            Kind::Commit => {}
            Kind::Blob => add(name, id),
            Kind::Tree => {
                let listing = git.run(&["ls-tree", "-r", "-z", "--full-tree", &id.to_string()])?;
                let entries =
                    listing.split_str("\0").filter_map(|entry| entry.split_once_str("\t"));
                for (about, path) in entries {
                    let [mode, _, id] = about.split_str(" ").collect::<Vec<_>>()[..] else {
                        return Err(garbled());
                    };
                    if let Some(blob) = changes::blob(mode, id)? {
                        add(path, blob);
                    }
                }
            }
        }
        return Ok(());
    }
}

/// Drops and counts the versions that a partial clone lacks. Git dies on being asked for one.
fn drop_unfetched(git: &Git, files: &mut Files) -> Result<u64, String> {
    if git
        .config(&["--get-regexp", r"^(remote\..*\.promisor|extensions\.partialclone)$"])?
        .is_empty()
    {
        return Ok(0);
    }
    let list = ["cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)"];
    let present: HashSet<_> = ObjectId::parse_lines(&git.run(&list)?)?;
    let absent = |version: &mut Version| !present.contains(&version.blob);
    Ok(files.values_mut().map(|versions| versions.extract_if(.., absent).count() as u64).sum())
}
