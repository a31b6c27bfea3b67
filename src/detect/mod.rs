//! Hits to findings. Nothing here knows where bytes came from, or how findings print.
//!
//! A file is cut into [`window`]s; [`search`] finds each one's hits; [`collect`] makes findings of
//! them in order. [`whole_file`] runs the signatures that have no position.

mod collect;
pub(crate) mod condition;
mod confirm;
pub(crate) mod decode;
pub(crate) mod document;
mod excerpt;
mod gitleaks;
mod hashers;
mod hit;
mod identify;
pub(crate) mod image;
mod index;
pub(crate) mod judge;
mod locate;
mod matchers;
mod options;
mod pass;
mod regex;
mod search;
pub(crate) mod secret;
mod session;
mod suppress;
mod sweep;
mod tally;
#[cfg(test)]
mod tests;
mod whole_file;
mod window;

use std::sync::atomic::{AtomicU64, AtomicUsize};

use collect::Collector;
use index::Index;
use pass::{Pass, StreamPass};
use whole_file::WholeFile;
use window::Cuts;

pub use options::Options;
pub(crate) use session::Session;

use crate::finding::Report;
use crate::signature::{Database, Signature};
use crate::source::{Content, Name};
use crate::text::utf16::ByteOrder;
use crate::{BuildError, Matcher};

/// A window's own part: large beside its margins, and small beside the last cache.
const WINDOW: usize = 2 << 20;

/// Which signatures run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Everything,
    /// Those that match an archive itself: digests, paths, sizes, hex and conditions.
    Container,
    /// All the others.
    Text,
}

pub(crate) struct Detector {
    pub database: Database,
    pub options: Options,
    /// Grows during a scan, for showing progress.
    pub bytes_read: AtomicU64,
    index: Index,
    whole_file: WholeFile,
    cuts: Cuts,
    has_secrets: bool,
    spare_threads: AtomicUsize,
}

/// The file being scanned.
struct Subject<'a> {
    detector: &'a Detector,
    name: Name,
    scope: Scope,
    /// The signatures whose `path` matches, in order.
    by_path: Vec<usize>,
    /// The one signature to run, when its examples are checked.
    alone: Option<usize>,
}

impl Subject<'_> {
    #[inline]
    fn is_for(&self, signature: usize) -> bool {
        if let Some(alone) = self.alone {
            return signature == alone;
        }
        let Signature { paths, gitleaks, .. } = &self.detector.database.signatures[signature];
        (paths.is_empty() || self.by_path.binary_search(&signature).is_ok())
            && gitleaks.as_ref().is_none_or(|filters| filters.is_for(&self.name.rooted))
    }

    fn utf16(&self, head: &[u8]) -> Option<ByteOrder> {
        (self.detector.options.decode && self.scope != Scope::Container)
            .then(|| ByteOrder::of(head))
            .flatten()
    }
}

impl Detector {
    pub fn new(database: Database, options: Options) -> Result<Self, BuildError> {
        let seed = options.seed.unwrap_or_else(crate::engine::random_seed);
        let mut engine = Matcher::builder();
        engine.seed(seed);
        if let Some(kernel) = options.kernel {
            engine.kernel(kernel);
        }
        let index = Index::new(&database.signatures, engine.clone())?;
        Ok(Self {
            whole_file: WholeFile::new(&database, engine, seed)?,
            cuts: Cuts { own: WINDOW.max(index.margin), margin: index.margin },
            has_secrets: database.signatures.iter().any(|signature| signature.info.secret),
            spare_threads: options.threads.saturating_sub(1).into(),
            bytes_read: 0.into(),
            index,
            database,
            options,
        })
    }

    /// Scans content that is all in memory.
    pub fn scan(&self, name: &Name, content: Content<'_>, scope: Scope) -> Report {
        self.scan_subject(&self.subject(name, scope), content)
    }

    /// Whether a signature, run alone and whatever its `path`, matches a text. For a signature
    /// that has only a `path`, the text is the path.
    #[cfg(feature = "cli")]
    pub fn matches_example(&self, signature: usize, example: &str) -> bool {
        let alone = Subject {
            alone: Some(signature),
            ..self.subject(&Name::plain("file"), Scope::Everything)
        };
        match self.database.signatures[signature].kind {
            crate::signature::Kind::Path => {
                self.database.matching_path([example.as_bytes()]).contains(&signature)
            }
            _ => self.scan_subject(&alone, example.as_bytes().into()).count() > 0,
        }
    }

    fn scan_subject(&self, subject: &Subject<'_>, content: Content<'_>) -> Report {
        let mut collector = Collector::new(subject);
        if self.has_patterns() {
            let utf16 = subject.utf16(content.bytes);
            Pass::stored(utf16).run(subject, content, &mut collector);
            if let Some(order) = utf16 {
                let mut twin = StreamPass::twin(subject, order, content.bytes);
                content.each_chunk(|chunk| twin.feed(subject, chunk, &mut collector));
                twin.finish(subject, &mut collector);
            }
        }
        self.whole_file.judge(subject, content, &mut collector);
        collector.finish(content.bytes.len() as u64)
    }

    /// Starts on content that arrives in chunks.
    pub fn begin(&self, name: &Name, scope: Scope) -> Session<'_> {
        Session::new(self.subject(name, scope))
    }

    /// The kernel and the buckets, for `--stats`.
    pub fn plan(&self) -> Vec<String> {
        let kernel = format!("kernel: {}", self.index.matchers.all.kernel());
        let buckets = self.index.matchers.plan().chain(self.whole_file.plan());
        [kernel].into_iter().chain(buckets.map(|bucket| format!("plan: {bucket}"))).collect()
    }

    fn subject(&self, name: &Name, scope: Scope) -> Subject<'_> {
        Subject {
            detector: self,
            name: name.clone(),
            scope,
            by_path: self.database.matching_path(name.paths()),
            alone: None,
        }
    }

    fn has_patterns(&self) -> bool {
        !self.index.groups.is_empty()
    }

    /// How many of a signature's matches in one window can be needed. If some may be hidden, all are.
    fn room(&self) -> usize {
        let hides = !self.options.baseline.is_empty() || !self.options.allowed_values.is_empty();
        if hides { usize::MAX } else { self.options.max_matches }
    }
}
