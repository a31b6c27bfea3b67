//! Joins sources to the detector.

mod archive;
mod members;
mod readers;
mod tree;

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

pub(crate) use tree::Tree;

use crate::detect::{Detector, Options};
use crate::finding::Report;
use crate::size::Size;
use crate::source::{Home, Name, Selection};
use crate::text::{describe, path_bytes};
use crate::{BuildError, Database};

/// Scans bytes, streams and trees against a [`Database`].
///
/// ```
/// use rollscan::{Database, Options, Scanner};
///
/// let database = Database::from_toml("[[signature]]\nid = 'codename'\ntext = 'Bluebird'")?;
/// let scanner = Scanner::new(database, Options::default())?;
///
/// let report = scanner.scan_bytes("plan.txt", b"ship\nBluebird in May");
/// assert_eq!(report.findings[0].position.map(|at| at.line), Some(2));
///
/// assert!(scanner.scan_path("benches").is_clean());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Scanner {
    pub(crate) detector: Detector,
}

impl Scanner {
    /// Builds the matcher for a database.
    pub fn new(database: Database, options: Options) -> Result<Self, BuildError> {
        Detector::new(database, options).map(|detector| Self { detector })
    }

    /// Scans content in memory. Findings and path signatures see it under `name`.
    pub fn scan_bytes(&self, name: &str, content: &[u8]) -> Report {
        let name = Name::plain(name);
        self.refuse_size(&name, content.len() as u64)
            .unwrap_or_else(|| self.scan_content(&name, content.into()))
    }

    /// Scans a stream to its end, in bounded memory. A failure to read is in [`Report::errors`].
    pub fn scan_reader(&self, name: &str, mut reader: impl Read) -> Report {
        self.scan_unsized(&Name::plain(name), &mut reader)
    }

    /// Scans a file, or a folder and all below it, in parallel.
    pub fn scan_path(&self, path: impl AsRef<Path>) -> Report {
        let home = match Home::find() {
            Ok(home) => home,
            Err(error) => return Report::error(path_bytes(path.as_ref()), describe(&error)),
        };
        // Joined to `.`, a path named `-` is not standard input.
        let roots = [Path::new(".").join(path)];
        let mut all = Report::default();
        self.scan_tree(&Tree::new(&roots, &home, &Selection::default()), &mut |report| {
            all.append(report);
            ControlFlow::Continue(())
        });
        all
    }

    /// The report for a file that is over the size limit.
    pub(crate) fn refuse_size(&self, name: &Name, size: u64) -> Option<Report> {
        let limit = self.detector.options.max_file_size.filter(|&limit| size > limit)?;
        Some(Report::skip(
            name.shown.clone(),
            format!("{} is over --max-file-size ({})", Size(size), Size(limit)),
        ))
    }

    /// Scans a stream of unknown size, as far as the size limit allows.
    fn scan_unsized(&self, name: &Name, reader: &mut dyn Read) -> Report {
        let Some(limit) = self.detector.options.max_file_size else {
            return self.scan_stream(name, reader);
        };
        let mut limited = reader.take(limit.saturating_add(1));
        let report = self.scan_stream(name, &mut limited);
        if limited.limit() > 0 {
            return report;
        }
        Report::skip(name.shown.clone(), format!("it is over --max-file-size ({})", Size(limit)))
    }
}

impl std::fmt::Debug for Scanner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scanner").field("plan", &self.detector.plan()).finish_non_exhaustive()
    }
}
