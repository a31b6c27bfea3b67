//! Scans the files of a walk in parallel, and delivers their reports in order.

use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::Scanner;
use crate::finding::Report;
use crate::parallel;
use crate::source::file::{self, Bytes};
use crate::source::walk::{Visit, Walk};
use crate::source::{Home, Name, Outputs, Selection};
use crate::text::{describe, printable};

/// Batches that may wait for a slow file before them.
const LOOKAHEAD: usize = 128;
/// Threads that take one file at a time often meet at the walk, and then one sleeps while the other
/// lists a folder. So batches grow to this size, by one for every [`FILES_PER_GROWTH`] a thread:
/// a few large files still go to different threads.
const LARGEST_BATCH: usize = 64;
const FILES_PER_GROWTH: usize = 64;

pub(crate) struct Tree<'a> {
    roots: &'a [PathBuf],
    home: &'a Home,
    selection: &'a Selection,
    pub standard_input: Name,
    pub outputs: Outputs,
    /// Where to note the files of which nothing was skipped, if that is wanted.
    pub read_in_full: Option<&'a Mutex<Vec<PathBuf>>>,
}

impl<'a> Tree<'a> {
    pub fn new(roots: &'a [PathBuf], home: &'a Home, selection: &'a Selection) -> Self {
        Self {
            roots,
            home,
            selection,
            standard_input: Name::plain("-"),
            outputs: Outputs::default(),
            read_in_full: None,
        }
    }
}

impl Scanner {
    pub(crate) fn scan_tree(
        &self,
        tree: &Tree<'_>,
        deliver: &mut (dyn FnMut(Report) -> ControlFlow<()> + Send),
    ) {
        let options = &self.detector.options;
        let mut walk = Walk::new(tree.roots, tree.home, tree.selection, options.follow);
        let scan = |buffer: &mut Vec<u8>, visit: Visit| match visit {
            Visit::File(path, name) => self
                .scan_file(tree, &path, &name, buffer)
                .unwrap_or_else(|error| Report::error(name.shown, describe(&error))),
            Visit::StandardInput => {
                self.scan_unsized(&tree.standard_input, &mut io::stdin().lock())
            }
            Visit::Skipped(skipped) => Report { skipped: vec![skipped], ..Report::default() },
            Visit::Error(error) => Report { errors: vec![error], ..Report::default() },
        };
        let mut handed_out = 0;
        let batches = std::iter::from_fn(|| {
            let size =
                LARGEST_BATCH.min(1 + handed_out / FILES_PER_GROWTH / options.threads.max(1));
            handed_out += size;
            Some(walk.by_ref().take(size).collect::<Vec<_>>()).filter(|batch| !batch.is_empty())
        });
        let scan_batch = |buffer: &mut Vec<u8>, batch: Vec<Visit>| {
            batch.into_iter().map(|visit| scan(buffer, visit)).collect::<Vec<_>>()
        };
        parallel::ordered(options.threads, LOOKAHEAD, batches, scan_batch, |reports| {
            reports.into_iter().try_for_each(&mut *deliver)
        });
    }

    fn scan_file(
        &self,
        tree: &Tree<'_>,
        path: &Path,
        name: &Name,
        buffer: &mut Vec<u8>,
    ) -> io::Result<Report> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        tracing::debug!(path = %printable(&name.shown), bytes = metadata.len(), "scanning");
        if tree.outputs.has_open(path, &metadata) {
            return Ok(Report::default());
        }
        if let Some(skipped) = self.refuse_size(name, metadata.len()) {
            return Ok(skipped);
        }
        let (mut report, shrank) = file::read(&file, &metadata, buffer, |bytes| match bytes {
            Bytes::Whole(content) => self.scan_content(name, content),
            Bytes::Stream(reader) => self.scan_unsized(name, reader),
        })?;
        if shrank {
            report.append(Report::error(name.shown.clone(), "the file shrank while it was read"));
        }
        if let Some(files) = tree.read_in_full
            && report.skipped.is_empty()
            && report.errors.is_empty()
        {
            parallel::lock(files).push(path.to_owned());
        }
        Ok(report)
    }
}
