//! `--update-baseline`.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use hashbrown::HashSet;

use super::Args;
use super::input::Input;
use crate::cli::baseline::Baseline;
use crate::cli::console;
use crate::cli::exit::Failure;
use crate::parallel::lock;
use crate::source::real_path;
use crate::text::counted;
use crate::{Finding, Scanner};

/// What a scan has seen, as paths without links.
struct Covered<'a> {
    home: &'a Path,
    roots: HashSet<PathBuf>,
    /// The files that were read in full.
    files: HashSet<PathBuf>,
}

/// The file that a path names, or else the archives that it may lie in.
fn containers(path: &[u8]) -> impl Iterator<Item = PathBuf> {
    path.find_iter("!").chain([path.len()]).map(|end| path[..end].to_path_lossy().into_owned())
}

impl<'a> Covered<'a> {
    fn new(input: &'a Input) -> Self {
        let files = lock(&input.read_in_full).iter().map(|file| real_path(file, false)).collect();
        let roots = input.roots.iter().map(|root| real_path(root, root.is_dir())).collect();
        Self { home: &input.home.root, roots, files }
    }

    /// Whether a record's file was read, or is gone from a folder that was.
    fn has(&self, path: &str) -> bool {
        let places: Vec<_> = containers(path.as_bytes()).map(|file| self.home.join(file)).collect();
        let is_gone = |place: &PathBuf| {
            place.try_exists().is_ok_and(|exists| !exists)
                && place.ancestors().any(|folder| self.roots.contains(folder))
        };
        let is_standard_input = path.split('!').next() == Some("-");
        // A name that is not UTF-8 is recorded too loosely to be looked up.
        !path.contains(char::REPLACEMENT_CHARACTER)
            && !is_standard_input
            && (places.iter().any(|place| self.files.contains(place)) || places.iter().all(is_gone))
    }
}

/// Records the findings, and drops only the records that this scan could have found and did not.
pub(super) fn update_baseline(
    before: Baseline,
    findings: &[Finding],
    args: &Args,
    scanner: &Scanner,
    input: &Input,
) -> Result<(), Failure> {
    let mut baseline = before.clone();
    let present: HashSet<_> = findings.iter().map(|finding| finding.fingerprint).collect();
    let ran: HashSet<_> =
        scanner.detector.database.signatures().map(|signature| &signature.id).collect();
    let sees_everything =
        args.git_target().is_none() && !args.settings.no_archives && !args.settings.no_decode;
    let covered = sees_everything.then(|| Covered::new(input));
    baseline.records.retain(|fingerprint, record| {
        let (Some(path), Some(signature)) = (&record.path, &record.signature) else { return true };
        let was_looked_for =
            ran.contains(signature) && covered.as_ref().is_some_and(|covered| covered.has(path));
        present.contains(fingerprint) || record.in_history || !was_looked_for
    });
    let removed = before.records.len() - baseline.records.len();
    findings.iter().for_each(|finding| baseline.add_finding(finding));
    if baseline != before || !baseline.path.exists() {
        baseline.save()?;
    }
    if !args.quiet {
        let added = baseline.records.len() + removed - before.records.len();
        let held = counted(baseline.records.len() as u64, "finding");
        console::say(&format!(
            "{} holds {held}: {added} added, {removed} removed",
            baseline.path.display()
        ));
    }
    Ok(())
}
