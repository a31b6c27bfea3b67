//! Reads whole files for `similar`, in parallel and in the order of the walk.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::Args;
use crate::cli::exit::Failure;
use crate::cli::{flags, home};
use crate::finding::Unread;
use crate::source::walk::{Visit, Walk};
use crate::source::{Globs, Home, Outputs, Selection};
use crate::text::describe;
use crate::{git, parallel};

const LOOKAHEAD: usize = 256;

pub(super) struct Reader<'a> {
    pub args: &'a Args,
    home: Home,
    /// The last run's report holds passages of every file.
    outputs: Outputs,
}

enum Loaded<R> {
    File(Arc<[u8]>, R),
    Skipped(Unread),
    Error(Unread),
}

impl<'a> Reader<'a> {
    pub fn new(args: &'a Args) -> Result<Self, Failure> {
        let named = args.paths.iter().chain(&args.base);
        let outputs = flags::guard_output(args.output.as_deref(), named)?;
        Ok(Self { args, home: home()?, outputs })
    }

    /// Which of the files below the PATHs are compared.
    pub fn selection(&self) -> Result<Selection, Failure> {
        let Self { args, home, .. } = self;
        Ok(Selection {
            include: Globs::new(&args.include, false, home)?,
            exclude: Globs::new(&args.exclude, false, home)?,
            ignored: git::ignored_paths(if args.gitignore { &args.paths } else { &[] })?,
        })
    }

    /// Returns what was skipped, and the errors.
    pub fn each_file<R: Send>(
        &self,
        roots: &[PathBuf],
        selection: &Selection,
        work: impl Fn(&[u8]) -> R + Sync,
        mut deliver: impl FnMut(Arc<[u8]>, R) + Send,
    ) -> (Vec<Unread>, Vec<Unread>) {
        let walk = Walk::new(roots, &self.home, selection, self.args.follow)
            .filter(|visit| !matches!(visit, Visit::File(path, _) if self.outputs.has(path)));
        let limit = self.args.max_file_size;
        let load = |content: &mut Vec<u8>, visit: Visit| {
            content.clear();
            let most = limit.map_or(u64::MAX, |limit| limit.0.saturating_add(1));
            let (path, read) = match visit {
                Visit::File(path, name) => (
                    name.shown,
                    File::open(path).and_then(|file| file.take(most).read_to_end(content)),
                ),
                Visit::StandardInput => {
                    (b"-"[..].into(), io::stdin().take(most).read_to_end(content))
                }
                Visit::Skipped(unread) => return Loaded::Skipped(unread),
                Visit::Error(unread) => return Loaded::Error(unread),
            };
            match (read, limit) {
                (Err(error), _) => Loaded::Error(Unread::new(path, describe(&error))),
                (Ok(len), Some(limit)) if len as u64 > limit.0 => Loaded::Skipped(Unread::new(
                    path,
                    format!("it is over --max-file-size ({limit})"),
                )),
                (Ok(_), _) => Loaded::File(path, work(content)),
            }
        };
        let (mut skipped, mut errors) = (Vec::new(), Vec::new());
        parallel::ordered(self.args.threads(), LOOKAHEAD, walk, load, |loaded| {
            match loaded {
                Loaded::File(path, result) => deliver(path, result),
                Loaded::Skipped(unread) => skipped.push(unread),
                Loaded::Error(unread) => errors.push(unread),
            }
            ControlFlow::Continue(())
        });
        (skipped, errors)
    }
}
