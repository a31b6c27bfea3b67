//! The signatures that speak of a file as a whole: digests, paths, sizes, and those with a judge.

use super::collect::Collector;
use super::hashers::{Hashers, digests_of};
use super::judge::{Hearing, Judge, Verdict, Verdicts};
use super::{Scope, Subject, condition, document, image};
use crate::finding::{Detail, Unread};
use crate::signature::digest::{Algorithm, Digest};
use crate::signature::{Database, Kind};
use crate::source::Content;
use crate::{BuildError, MatcherBuilder};

pub(super) struct WholeFile {
    /// Each with the scope in which it does not run.
    judges: Vec<(Box<dyn Judge>, Scope)>,
    /// Sorted, each with its signature.
    digests: Vec<(Digest, usize)>,
    /// Those that `digests` has.
    algorithms: Vec<Algorithm>,
    /// The signatures that need no content.
    paths_and_sizes: Vec<usize>,
}

impl WholeFile {
    pub fn new(database: &Database, engine: MatcherBuilder, seed: u64) -> Result<Self, BuildError> {
        let (mut digests, mut paths_and_sizes, mut documents, mut patches) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, signature) in
            database.signatures.iter().enumerate().filter(|(_, signature)| signature.is_reported())
        {
            match &signature.kind {
                Kind::Digests(own) => digests.extend(own.iter().map(|&digest| (digest, index))),
                Kind::Path | Kind::LargerThan(_) => paths_and_sizes.push(index),
                Kind::Document(document) => documents.push((index, document.clone())),
                Kind::Image(patch) => patches.push((index, patch.clone())),
                _ => {}
            }
        }
        digests.sort();
        let mut algorithms = Algorithm::ALL.to_vec();
        algorithms.retain(|&algorithm| digests.iter().any(|(one, _)| one.algorithm == algorithm));
        let is_reported = |index: usize| database.signatures[index].is_reported();
        let judges = [
            (condition::judge(&database.rules, &is_reported, engine)?, Scope::Text),
            (document::judge(documents), Scope::Container),
            (image::judge(patches, seed), Scope::Container),
        ];
        let judges =
            judges.into_iter().filter_map(|(judge, excluded)| Some((judge?, excluded))).collect();
        Ok(Self { judges, digests, algorithms, paths_and_sizes })
    }

    pub fn plan(&self) -> impl Iterator<Item = String> {
        self.judges.iter().flat_map(|(judge, _)| judge.plan())
    }

    fn judges(&self, scope: Scope) -> impl Iterator<Item = &dyn Judge> {
        self.judges
            .iter()
            .filter(move |(_, excluded)| *excluded != scope)
            .map(|(judge, _)| &**judge)
    }

    fn algorithms(&self, scope: Scope) -> &[Algorithm] {
        if scope == Scope::Text { &[] } else { &self.algorithms }
    }

    pub fn judge(
        &self,
        subject: &Subject<'_>,
        content: Content<'_>,
        collector: &mut Collector<'_>,
    ) {
        let mut verdicts = Verdicts::default();
        self.judges(subject.scope)
            .for_each(|judge| judge.judge(&subject.name, content.bytes, &mut verdicts));
        let mut digests = digests_of(content, self.algorithms(subject.scope));
        self.add_own_verdicts(subject, content.bytes.len() as u64, &digests, &mut verdicts);
        let needs_sha256 = verdicts.found.iter().any(|verdict| verdict.value.is_none());
        if needs_sha256 && sha256_among(&digests).is_none() {
            digests = digests_of(content, &[Algorithm::Sha256]);
        }
        deliver(subject, verdicts, &digests, collector);
    }

    pub fn begin<'a>(&'a self, subject: &Subject<'_>) -> Streamed<'a> {
        let hearings: Vec<_> =
            self.judges(subject.scope).map(|judge| judge.begin(&subject.name)).collect();
        let mut algorithms = self.algorithms(subject.scope).to_vec();
        let may_find = !hearings.is_empty()
            || !algorithms.is_empty()
            || self.paths_and_sizes.iter().any(|&index| subject.is_for(index));
        // A stream cannot be read again for the fingerprint, once there is a verdict.
        algorithms.extend(may_find.then_some(Algorithm::Sha256));
        Streamed { whole_file: self, hearings, hashers: Hashers::new(&algorithms) }
    }

    /// The verdicts that need no judge: by digest, path and size.
    fn add_own_verdicts(
        &self,
        subject: &Subject<'_>,
        size: u64,
        digests: &[Digest],
        verdicts: &mut Verdicts,
    ) {
        if subject.scope == Scope::Text {
            return;
        }
        let mut own: Vec<usize> =
            self.paths_and_sizes.iter().copied().filter(|&index| subject.is_for(index)).collect();
        for digest in digests {
            let first = self.digests.partition_point(|(other, _)| other < digest);
            let same = self.digests[first..].iter().take_while(|(other, _)| other == digest);
            own.extend(same.map(|(_, index)| index));
        }
        own.sort_unstable();
        own.dedup();
        for signature in own {
            let detail = match subject.detector.database.signatures[signature].kind {
                Kind::LargerThan(limit) if size <= limit => continue,
                Kind::LargerThan(_) => Detail::Size(size),
                _ => Detail::None,
            };
            verdicts.found.push(Verdict { signature, detail, value: None });
        }
    }
}

/// The progress through a file that is streamed.
pub(super) struct Streamed<'a> {
    whole_file: &'a WholeFile,
    hearings: Vec<Box<dyn Hearing + 'a>>,
    hashers: Hashers,
}

impl Streamed<'_> {
    pub fn feed(&mut self, chunk: &[u8]) {
        self.hashers.feed(chunk);
        self.hearings.iter_mut().for_each(|hearing| hearing.feed(chunk));
    }

    pub fn finish(self, subject: &Subject<'_>, size: u64, collector: &mut Collector<'_>) {
        let mut verdicts = Verdicts::default();
        self.hearings.into_iter().for_each(|hearing| hearing.finish(&mut verdicts));
        let digests = self.hashers.finish();
        self.whole_file.add_own_verdicts(subject, size, &digests, &mut verdicts);
        deliver(subject, verdicts, &digests, collector);
    }
}

/// What a finding's fingerprint is made from, if its verdict has no value of its own.
fn sha256_among(digests: &[Digest]) -> Option<&[u8]> {
    digests.iter().find(|digest| digest.algorithm == Algorithm::Sha256).map(Digest::bytes)
}

fn deliver(
    subject: &Subject<'_>,
    mut verdicts: Verdicts,
    digests: &[Digest],
    collector: &mut Collector<'_>,
) {
    verdicts.found.retain(|verdict| subject.is_for(verdict.signature));
    verdicts.found.sort_by_key(|verdict| verdict.signature);
    let sha256 = sha256_among(digests).unwrap_or_default();
    verdicts.found.into_iter().for_each(|verdict| collector.take_verdict(verdict, sha256));
    verdicts.errors.into_iter().for_each(|reason| collector.error(reason));
    collector.report.skipped.extend(
        verdicts.skipped.into_iter().map(|reason| Unread::new(subject.name.shown.clone(), reason)),
    );
    collector.report.totals.effort += verdicts.effort;
}
