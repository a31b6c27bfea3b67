//! Sends content to the detector, and the members of archives too.
//!
//! An archive meets the signatures for containers as it is stored. The others see each member, and
//! the bytes that belong to no member, so that nothing is missed and nothing is reported twice.

use std::cell::Cell;
use std::io::{BufReader, Read};

use super::Scanner;
use super::members::Members;
use super::readers::{Observed, Paged, UntilError};
use crate::detect::Scope;
use crate::finding::Report;
use crate::size::Size;
use crate::source::archive::{self, Budget, Format, zip};
use crate::source::{Content, Name};
use crate::text::describe;

/// A stream up to this size is scanned as a whole.
const LARGEST_BUFFERED: u64 = 16 << 20;
/// The system maps pages in blocks of up to this size, so smaller reads would leave some behind.
const PAGED_CHUNK: usize = 2 << 20;
/// An image's layer that holds a war, with a jar, with a compressed file, is 5 deep.
const DEFAULT_DEPTH: usize = 16;
/// Each level takes some stack.
const GREATEST_DEPTH: usize = 100;
/// After so many archives that are too deep, a file is taken to contain itself and is given up.
const MOST_TOO_DEEP: usize = 100;

/// What the archives within one file share.
pub(super) struct Limits {
    pub budget: Budget,
    too_deep: Cell<usize>,
}

/// Content's place among the archives of a file.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub scanner: &'a Scanner,
    pub limits: &'a Limits,
    /// How many archives are around it.
    pub depth: usize,
}

impl Scanner {
    pub(crate) fn scan_content(&self, name: &Name, content: Content<'_>) -> Report {
        self.within_limits(name, |level| level.scan_content(name, content))
    }

    pub(crate) fn scan_stream(&self, name: &Name, reader: &mut dyn Read) -> Report {
        let mut reader = UntilError { reader, failure: None };
        let mut report = self.within_limits(name, |level| level.scan_stream(name, &mut reader));
        if let Some(error) = reader.failure {
            report.append(Report::error(name.shown.clone(), describe(&error)));
        }
        report
    }

    fn within_limits(&self, name: &Name, scan: impl FnOnce(Level<'_>) -> Report) -> Report {
        let budget = Budget::new(self.detector.options.max_archive_size);
        let limits = Limits { budget, too_deep: Cell::new(0) };
        let mut report = scan(Level { scanner: self, limits: &limits, depth: 0 });
        if limits.budget.is_spent() {
            let reason = match limits.too_deep.get() {
                MOST_TOO_DEEP.. => "too many of its archives are past --max-archive-depth, so the rest was not opened".into(),
                _ => format!(
                    "it expands past the limit of {}, so the rest was not opened; --max-archive-size lifts it",
                    Size(limits.budget.limit())
                ),
            };
            report.append(Report::error(name.shown.clone(), reason));
        }
        report
    }
}

impl Level<'_> {
    fn scan_content(self, name: &Name, content: Content<'_>) -> Report {
        let detector = &self.scanner.detector;
        let mut refusal = Report::default();
        let mut report = match self.admit(name, || Format::of_whole(content.bytes), &mut refusal) {
            None => detector.scan(name, content, Scope::Everything),
            Some(format) => {
                let mut report = without_context(detector.scan(name, content, Scope::Container));
                let capacity = content.bytes.len().min(PAGED_CHUNK);
                let mut reader = BufReader::with_capacity(capacity, Paged { content, done: 0 });
                report.append(self.open(name, format, &mut reader, &mut |_| ()));
                report
            }
        };
        report.append(refusal);
        report
    }

    /// `reader` never fails.
    pub fn scan_stream(self, name: &Name, reader: &mut dyn Read) -> Report {
        let mut head = Vec::with_capacity(16 << 10);
        if reader.take(LARGEST_BUFFERED).read_to_end(&mut head).is_err() {
            return Report::error(name.shown.clone(), "there is not enough memory to read it");
        }
        if (head.len() as u64) < LARGEST_BUFFERED {
            return self.scan_content(name, head[..].into());
        }
        let mut rest = Report::default();
        let format = self.admit(name, || Format::of(&head), &mut rest);
        let scope = if format.is_some() { Scope::Container } else { Scope::Everything };
        let mut session = self.scanner.detector.begin(name, scope);
        if let Some(format) = format {
            rest =
                self.open(name, format, &mut head.chain(reader), &mut |chunk| session.feed(chunk));
        } else {
            let (mut tail, tail_len) = (Vec::new(), zip::tail_len(&head));
            let mut feed = |chunk: &[u8]| {
                session.feed(chunk);
                tail.extend_from_slice(&chunk[chunk.len().saturating_sub(tail_len)..]);
                tail.drain(..tail.len().saturating_sub(tail_len));
            };
            feed(&head);
            head = vec![0; 128 << 10];
            while let Ok(len @ 1..) = reader.read(&mut head) {
                feed(&head[..len]);
            }
            if self.scanner.detector.options.archives && rest.errors.is_empty() && zip::ends(&tail)
            {
                let reason = "it ends with a zip archive, which was seen too late to open; scan it as a file";
                rest = Report::skip(name.shown.clone(), reason);
            }
        }
        let mut report = session.finish();
        if format.is_some() {
            report = without_context(report);
        }
        report.append(rest);
        report
    }

    /// The format of content that is to be opened as an archive.
    fn admit(
        self,
        name: &Name,
        format: impl FnOnce() -> Option<Format>,
        refusal: &mut Report,
    ) -> Option<Format> {
        let options = &self.scanner.detector.options;
        let format = options.archives.then(format)??;
        let deepest = options.max_archive_depth.unwrap_or(DEFAULT_DEPTH).min(GREATEST_DEPTH);
        if self.depth < deepest {
            return Some(format);
        }
        let reason = format!(
            "archives are nested more than {deepest} deep here, so this one was not opened; \
             --max-archive-depth lifts the limit, up to {GREATEST_DEPTH}"
        );
        *refusal = Report::error(name.shown.clone(), reason);
        self.limits.too_deep.update(|count| count + 1);
        if self.limits.too_deep.get() == MOST_TOO_DEEP {
            self.limits.budget.cancel();
        }
        None
    }

    /// Scans what an archive holds, and shows `observe` every stored byte on the way.
    fn open(
        self,
        name: &Name,
        format: Format,
        reader: &mut dyn Read,
        observe: &mut dyn FnMut(&[u8]),
    ) -> Report {
        let budget = &self.limits.budget;
        let mut observed = Observed(reader, |chunk: &[u8]| {
            if self.depth == 0 {
                budget.earn(chunk.len());
            }
            observe(chunk);
        });
        let members = Members::new(name, Level { depth: self.depth + 1, ..self });
        archive::read(format, &mut observed, &members, budget);
        members.finish()
    }
}

/// No secrets are looked for in a container, so those beside a match could not be masked.
fn without_context(mut report: Report) -> Report {
    for excerpt in report.findings.iter_mut().filter_map(|finding| finding.excerpt.as_mut()) {
        excerpt.before.clear();
        excerpt.after.clear();
    }
    report
}
