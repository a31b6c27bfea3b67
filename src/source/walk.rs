//! Lists the files below some paths, each once, in an order that depends only on their names.

use std::ffi::{OsStr, OsString};
use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashSet;

use super::git_store::Place;
use super::{Home, Name, Selection, real_path};
use crate::finding::Unread;
use crate::text::{describe, path_bytes};

pub(crate) const UNFOLLOWED_LINK: &str = "a symbolic link; --follow reads it";

pub(crate) enum Visit {
    File(PathBuf, Name),
    /// The path `-`.
    StandardInput,
    Skipped(Unread),
    Error(Unread),
}

struct Folder {
    path: PathBuf,
    /// The path without links, if repeats are possible.
    real: Option<PathBuf>,
    name: Name,
    place: Place,
    /// Last first.
    entries: Vec<(OsString, FileType)>,
}

pub(crate) struct Walk<'a> {
    roots: std::slice::Iter<'a, PathBuf>,
    home: &'a Home,
    selection: &'a Selection,
    follow: bool,
    /// Paths without links. Only several roots or followed links can lead to one twice.
    seen: Option<HashSet<PathBuf>>,
    open: Vec<Folder>,
}

fn join(folder: &[u8], name: &[u8]) -> Arc<[u8]> {
    let separator: &[u8] = if folder.is_empty() || folder.ends_with(b"/") { b"" } else { b"/" };
    folder.iter().chain(separator).chain(name).copied().collect()
}

/// `Path::join` allocates twice.
fn child(folder: &Path, name: &OsStr) -> PathBuf {
    let mut path = PathBuf::with_capacity(folder.as_os_str().len() + 1 + name.len());
    path.extend([folder.as_os_str(), name]);
    path
}

fn error(name: &Name, error: &io::Error) -> Option<Visit> {
    Some(Visit::Error(Unread::new(
        if name.shown.is_empty() { b".".as_slice().into() } else { name.shown.clone() },
        describe(error),
    )))
}

/// The name of a path that the user typed. The current folder's is empty.
pub(crate) fn name_of(path: &Path, is_folder: bool, home: &Home) -> Name {
    let typed = path.strip_prefix(".").ok().filter(|rest| rest.as_os_str() != "-").unwrap_or(path);
    Name::new(path_bytes(typed), home.rooted(&real_path(path, is_folder)))
}

impl<'a> Walk<'a> {
    pub fn new(
        roots: &'a [PathBuf],
        home: &'a Home,
        selection: &'a Selection,
        follow: bool,
    ) -> Self {
        let seen = (follow || roots.len() > 1).then(HashSet::new);
        Self { roots: roots.iter(), home, selection, follow, seen, open: Vec::new() }
    }

    fn is_first_visit(&mut self, real: Option<&PathBuf>) -> bool {
        self.seen.as_mut().zip(real).is_none_or(|(seen, real)| seen.insert(real.clone()))
    }

    /// A root is read whatever it is: a link is followed, and a pipe is read to its end.
    fn root(&mut self, path: &Path) -> Option<Visit> {
        if path.as_os_str() == "-" {
            return self.is_first_visit(Some(&path.into())).then_some(Visit::StandardInput);
        }
        let is_folder = match fs::metadata(path) {
            Ok(metadata) => metadata.is_dir(),
            Err(cause) => return error(&Name::plain(path_bytes(path)), &cause),
        };
        let name = name_of(path, is_folder, self.home);
        let real = self.seen.as_ref().and_then(|_| path.canonicalize().ok());
        if is_folder {
            return self.enter(path.into(), real, name);
        }
        let wanted = self.selection.wants_file(&name, name.file_name())
            && !self.selection.ignored.contains(path);
        let own_len = name.file_name().len();
        (wanted && self.is_first_visit(real.as_ref()))
            .then(|| Visit::File(path.into(), name.own_part(own_len)))
    }

    fn enter(&mut self, path: PathBuf, real: Option<PathBuf>, mut name: Name) -> Option<Visit> {
        if !self.is_first_visit(real.as_ref()) {
            return None;
        }
        let typed = |entry: io::Result<fs::DirEntry>| {
            entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?)))
        };
        let mut entries: Vec<_> =
            match fs::read_dir(&path).and_then(|listing| listing.map(typed).collect()) {
                Ok(entries) => entries,
                Err(cause) => return error(&name, &cause),
            };
        entries.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        let place = self
            .open
            .last()
            .map_or(Place::Elsewhere, |parent| parent.place)
            .of_child(&path, &entries);
        entries.retain(|(file_name, kind)| !(kind.is_file() && place.leaves_out(&path, file_name)));
        if entries.iter().any(|(file_name, _)| file_name == ".git") {
            name.rooted = self.home.rooted(&real_path(&path, true)).into();
        }
        self.open.push(Folder { path, real, name, place, entries });
        None
    }

    fn entry(&mut self, file_name: OsString, mut kind: FileType) -> Option<Visit> {
        let folder = self.open.last()?;
        let (path, mut real) = (
            child(&folder.path, &file_name),
            folder.real.as_ref().map(|real| child(real, &file_name)),
        );
        let shown = join(&folder.name.shown, file_name.as_encoded_bytes());
        let same = folder.name.shown == folder.name.rooted;
        let mut name = Name::new(
            shown.clone(),
            if same { shown } else { join(&folder.name.rooted, file_name.as_encoded_bytes()) },
        );
        let below_root = &name.shown[self.open[0].name.shown.len()..];
        let below_root = below_root.strip_prefix(b"/").unwrap_or(below_root);
        let (mut problem, is_link) = (None, kind.is_symlink());
        if is_link && self.follow {
            match fs::metadata(&path) {
                Ok(target) => (kind, real) = (target.file_type(), path.canonicalize().ok()),
                Err(cause) => {
                    problem =
                        Some(format!("a symbolic link that leads nowhere: {}", describe(&cause)))
                }
            }
        }
        let wanted = if kind.is_dir() {
            self.selection.wants_folder(&name, below_root)
        } else {
            self.selection.wants_file(&name, below_root)
        };
        if !wanted || self.selection.ignored.contains(&path) {
            return None;
        }
        // A file keeps its fingerprints, by whichever link it is reached.
        if let Some(target) = real.as_ref().filter(|_| is_link) {
            name.rooted = self.home.rooted(target).into();
        }
        let own_len = if is_link { usize::MAX } else { below_root.len() };
        if kind.is_dir() {
            self.enter(path, real, name)
        } else if kind.is_file() {
            self.is_first_visit(real.as_ref()).then_some(Visit::File(path, name.own_part(own_len)))
        } else {
            let usual = if kind.is_symlink() {
                UNFOLLOWED_LINK
            } else {
                "a FIFO, socket or device; name it as a PATH to read it"
            };
            Some(Visit::Skipped(Unread::new(name.shown, problem.as_deref().unwrap_or(usual))))
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Visit;

    fn next(&mut self) -> Option<Visit> {
        loop {
            let visit = match self.open.last_mut().map(|folder| folder.entries.pop()) {
                Some(Some((file_name, kind))) => self.entry(file_name, kind),
                Some(None) => self.open.pop().and(None),
                None => self.roots.next().map(|root| self.root(root))?,
            };
            if visit.is_some() {
                return visit;
            }
        }
    }
}
