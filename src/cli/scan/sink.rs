//! Takes each file's report as it comes: prints its findings, and keeps what the summary needs.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};

use super::gitleaks_ignore::IgnoreList;
use super::progress::Progress;
use crate::cli::console;
use crate::report::output::Output;
use crate::report::{Reporter, Summary};
use crate::source::walk::UNFOLLOWED_LINK;
use crate::text::{counted, printable};
use crate::{Finding, Report, Severity, Unlisted};

/// Unfollowed links that are named one by one, unless all are asked for.
const LINKS_NAMED: usize = 5;

/// What goes to standard output.
pub(super) enum Listing {
    Findings(Box<dyn Reporter>),
    Count,
    Files,
    /// Nothing: the findings are kept for the baseline.
    Kept(Vec<Finding>),
}

/// What the closing lines and the exit code need, beyond the [`Summary`].
#[derive(Default)]
pub(super) struct Seen {
    pub paths: HashSet<Arc<[u8]>>,
    pub by_severity: [u64; Severity::ALL.len()],
    pub secrets: bool,
    pub large_files: bool,
    links: usize,
}

pub(super) struct Sink<'a> {
    pub listing: Listing,
    pub out: Output,
    pub summary: Summary,
    pub seen: Seen,
    pub ignored: IgnoreList,
    /// The cap on findings, if the scanner has left it to be applied here.
    pub cap: Option<usize>,
    pub names_every_link: bool,
    pub progress: &'a Progress,
}

impl Sink<'_> {
    pub fn take(&mut self, mut report: Report) -> io::Result<()> {
        self.summary.totals += report.totals;
        self.progress.files.store(self.summary.totals.files, Relaxed);
        if report.is_clean() {
            return Ok(());
        }
        let found = report.findings.len();
        report.findings.retain(|finding| !self.ignored.hides(finding));
        self.summary.totals.allowed += (found - report.findings.len()) as u64;
        if let Some(cap) = self.cap {
            apply_cap(&mut report, cap);
        }
        self.summary.findings += report.count();
        self.progress.findings.store(self.summary.findings, Relaxed);
        self.progress.suspend(|| self.print(report))
    }

    fn print(&mut self, mut report: Report) -> io::Result<()> {
        let listed = report
            .findings
            .iter()
            .map(|finding| (&finding.path, &finding.signature, finding.severity, 1));
        let unlisted = report.unlisted.iter().map(|unlisted| {
            (&unlisted.path, &unlisted.signature, unlisted.severity, unlisted.count)
        });
        for (path, signature, severity, count) in listed.chain(unlisted) {
            self.seen.by_severity[severity as usize] += count;
            self.seen.secrets |= signature.secret;
            self.seen.large_files |= signature.id == "large-file";
            if self.seen.paths.insert(path.clone()) && matches!(self.listing, Listing::Files) {
                writeln!(self.out, "{}", printable(path))?;
            }
        }
        match &mut self.listing {
            Listing::Findings(reporter) => report
                .findings
                .iter()
                .try_for_each(|finding| reporter.finding(&mut self.out, finding))?,
            Listing::Kept(kept) => kept.append(&mut report.findings),
            Listing::Count | Listing::Files => report.unlisted.clear(),
        }
        self.out.flush()?;
        for Unlisted { path, signature, count, .. } in &report.unlisted {
            let more = counted(*count, "more finding");
            console::warning(&format!(
                "{}: {} reached the cap, with {more} not listed; --max-matches 0 lists all",
                printable(path),
                signature.id
            ));
        }
        for skipped in &report.skipped {
            let is_link = skipped.reason == UNFOLLOWED_LINK;
            self.seen.links += usize::from(is_link);
            if !is_link || self.names_every_link || self.seen.links <= LINKS_NAMED {
                console::skipped(skipped);
            }
        }
        report.errors.iter().for_each(console::unreadable);
        self.summary.unlisted.append(&mut report.unlisted);
        self.summary.skipped.append(&mut report.skipped);
        self.summary.errors.append(&mut report.errors);
        Ok(())
    }

    pub fn finish(&mut self) -> io::Result<()> {
        if self.seen.links > LINKS_NAMED && !self.names_every_link {
            let more = counted((self.seen.links - LINKS_NAMED) as u64, "more link");
            console::warning(&format!("skipped {more}; -v names each"));
        }
        match &mut self.listing {
            Listing::Findings(reporter) => reporter.finish(&mut self.out, &self.summary),
            Listing::Count => writeln!(self.out, "{}", self.summary.findings),
            Listing::Files | Listing::Kept(_) => Ok(()),
        }
    }
}

/// Moves the findings past the cap, for each signature and file, to the unlisted.
fn apply_cap(report: &mut Report, cap: usize) {
    if report.findings.len() <= cap {
        return;
    }
    let (mut listed, mut places) = (HashMap::<_, usize>::new(), HashMap::<_, usize>::new());
    let Report { findings, unlisted, .. } = report;
    findings.retain(|Finding { path, signature, severity, .. }| {
        let key = (path.clone(), Arc::as_ptr(signature));
        let count = listed.entry(key.clone()).or_default();
        *count += 1;
        if *count <= cap {
            return true;
        }
        match places.entry(key) {
            Entry::Occupied(place) => {
                let more = &mut unlisted[*place.get()];
                (more.count, more.severity) = (more.count + 1, more.severity.max(*severity));
            }
            Entry::Vacant(place) => {
                place.insert(unlisted.len());
                unlisted.push(Unlisted {
                    path: path.clone(),
                    signature: signature.clone(),
                    count: 1,
                    severity: *severity,
                });
            }
        }
        false
    });
}
