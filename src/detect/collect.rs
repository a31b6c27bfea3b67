//! Turns one file's hits and verdicts into its report: hides, caps, locates and redacts.

use std::collections::BTreeMap;

use super::excerpt::{Censor, redacted};
use super::hit::{Hit, Spans};
use super::judge::Verdict;
use super::locate::Locator;
use super::search::Found;
use super::window::Window;
use super::{Detector, Scope, Subject, gitleaks, identify, suppress};
use crate::finding::{Confidence, Detail, Finding, Report, Severity, Unlisted, Unread};
use crate::signature::{Rank, Signature};
use crate::source::Name;

#[derive(Default)]
struct Count {
    listed: usize,
    unlisted: u64,
    worst_unlisted: Option<Severity>,
}

pub(super) struct Collector<'a> {
    detector: &'a Detector,
    name: Name,
    scope: Scope,
    pub report: Report,
    counts: BTreeMap<usize, Count>,
}

impl<'a> Collector<'a> {
    pub fn new(subject: &Subject<'a>) -> Self {
        Self {
            detector: subject.detector,
            name: subject.name.clone(),
            scope: subject.scope,
            report: Report::default(),
            counts: BTreeMap::new(),
        }
    }

    fn signature(&self, index: usize) -> &'a Signature {
        &self.detector.database.signatures[index]
    }

    pub fn error(&mut self, reason: String) {
        let error = Unread::new(self.name.shown.clone(), reason);
        if !self.report.errors.contains(&error) {
            self.report.errors.push(error);
        }
    }

    /// Takes the hits in a window's own part. Windows come in order.
    pub fn take(&mut self, window: &Window<'_>, locator: &mut Locator, found: Found) {
        let Found { mut hits, tally, errors, effort, .. } = found;
        let detector = self.detector;
        self.report.totals.effort += effort;
        errors.into_iter().for_each(|reason| self.error(reason));
        for (signature, count) in tally.surplus {
            self.leave_unlisted(signature, self.signature(signature).info.severity, count);
        }
        if hits.is_empty() {
            return;
        }
        let has_secrets = hits.iter().any(|hit| self.signature(hit.signature).info.secret);
        let (mut secrets, mut allowed) = (Spans::default(), Spans::default());
        if has_secrets {
            secrets = suppress::one_for_each_secret(&mut hits, &detector.database.signatures);
            if detector.options.allow_comments {
                allowed = suppress::allowed_lines(window.bytes);
            }
        }
        hits.retain(|hit| {
            !hit.dismissed
                && window.own.contains(&hit.span.start)
                && self.signature(hit.signature).is_reported()
        });
        hits.sort_by_key(|hit| (hit.span.start, hit.signature, hit.span.end));
        // Two keywords can lead a check to one value.
        hits.dedup_by(|a, b| {
            a.signature == b.signature
                && a.span == b.span
                && !self.signature(a.signature).is_plain()
        });
        let censor = Censor {
            text: window.bytes,
            name: &self.name.clone(),
            secrets: &secrets,
            is_on: !detector.options.show_secrets,
            is_blind: self.scope == Scope::Container && detector.has_secrets,
        };
        for hit in hits {
            let signature = self.signature(hit.signature);
            // gitleaks takes a comment on any line of the match.
            let is_gitleaks = signature.gitleaks.is_some() && !signature.built_in;
            let lines = if is_gitleaks { &hit.whole } else { &hit.span };
            let commented = signature.info.secret && allowed.overlaps(lines);
            if commented || detector.options.allowed_values.contains(hit.value(window.bytes)) {
                self.report.totals.allowed += 1;
            } else {
                self.take_hit(&hit, &censor, |hit| {
                    locator.locate(window.bytes, window.start, hit.span.start, hit.span.end)
                });
            }
        }
    }

    fn take_hit(
        &mut self,
        hit: &Hit,
        censor: &Censor<'_>,
        locate: impl FnOnce(&Hit) -> crate::Position,
    ) {
        let signature = self.signature(hit.signature);
        let (value, secret) = (hit.value(censor.text), signature.info.secret);
        let prefix = signature
            .kind
            .regex()
            .filter(|_| secret && signature.rank == Rank::Specific)
            .map_or(0, |regex| regex.vendor_prefix(value, signature.built_in));
        let weak = if secret {
            prefix == 0 && identify::is_weak(value)
        } else {
            censor.secrets.overlaps(&hit.span)
        };
        let mut finding = self.finding(signature, value, weak);
        if hit.failed_checksum {
            finding.severity = finding.severity.lowered();
        }
        if !self.admits(hit.signature, &finding) {
            return;
        }
        let (matched, excerpt) = if secret {
            let shown = if censor.is_on { redacted(&value[..prefix]) } else { value.to_vec() };
            let excerpt = censor.secret_excerpt(hit.span.clone(), &shown, hit.decoded.is_some());
            (shown, excerpt)
        } else {
            (censor.matched(hit.span.clone()), censor.excerpt(hit.span.clone()))
        };
        let usual = if prefix > 0 { Confidence::High } else { Confidence::Medium };
        let usual = if signature.check.is_some() { Confidence::Medium } else { usual };
        self.report.findings.push(Finding {
            confidence: secret.then(|| hit.confidence.or(signature.confidence).unwrap_or(usual)),
            position: Some(locate(hit)),
            matched: Some(matched),
            excerpt: Some(excerpt),
            encoding: hit.decoded.as_ref().map(|decoded| decoded.encoding.clone()),
            gitleaks: hit.gitleaks.clone(),
            ..finding
        });
    }

    /// Takes a verdict on the whole file, whose digest is `content`.
    pub fn take_verdict(&mut self, verdict: Verdict, content: &[u8]) {
        let signature = self.signature(verdict.signature);
        let Some(gitleaks) = gitleaks::screen_file(signature, &self.name) else { return };
        // Hex digits have no CR for the fingerprint to normalise away.
        let value = crate::text::hex_digits(verdict.value.as_deref().unwrap_or(content));
        let finding = self.finding(signature, value.as_bytes(), false);
        if self.admits(verdict.signature, &finding) {
            let confidence =
                signature.info.secret.then(|| signature.confidence.unwrap_or(Confidence::Medium));
            self.report.findings.push(Finding {
                detail: verdict.detail,
                confidence,
                gitleaks,
                ..finding
            });
        }
    }

    fn finding(&self, signature: &Signature, value: &[u8], weak: bool) -> Finding {
        let (info, name) = (&signature.info, &self.name);
        let identity = identify::identity(&info.id, value);
        Finding {
            signature: info.clone(),
            severity: info.severity,
            confidence: None,
            path: name.shown.clone(),
            rooted: name.rooted.clone(),
            position: None,
            matched: None,
            encoding: None,
            fingerprint: identify::fingerprint(&info.id, &name.rooted, identity, weak),
            identity,
            excerpt: None,
            detail: Detail::None,
            commit: None,
            gitleaks: None,
        }
    }

    /// Counts a finding, and tells whether it is to be listed.
    fn admits(&mut self, signature: usize, finding: &Finding) -> bool {
        let options = &self.detector.options;
        // Which values count as weak may change with a release, so a baseline holds in either form.
        let in_form = |weak| {
            identify::fingerprint(&finding.signature.id, &finding.rooted, finding.identity, weak)
        };
        if !options.baseline.is_empty()
            && [false, true].iter().any(|&weak| options.baseline.contains(&in_form(weak)))
        {
            self.report.totals.allowed += 1;
            if self.report.accepted.len() < options.max_matches {
                self.report.accepted.push(finding.clone());
            }
            return false;
        }
        let count = self.counts.entry(signature).or_default();
        let has_room = count.listed < options.max_matches;
        if has_room {
            count.listed += 1;
        } else {
            self.leave_unlisted(signature, finding.severity, 1);
        }
        has_room
    }

    fn leave_unlisted(&mut self, signature: usize, severity: Severity, more: u64) {
        let count = self.counts.entry(signature).or_default();
        count.unlisted += more;
        count.worst_unlisted = count.worst_unlisted.max(Some(severity));
    }

    pub fn finish(mut self, size: u64) -> Report {
        self.report
            .findings
            .sort_by_key(|finding| finding.position.map(|position| position.offset));
        for (&index, count) in &self.counts {
            if let Some(severity) = count.worst_unlisted {
                let (path, signature) =
                    (self.name.shown.clone(), self.signature(index).info.clone());
                self.report.unlisted.push(Unlisted {
                    path,
                    signature,
                    count: count.unlisted,
                    severity,
                });
            }
        }
        self.report.totals.files = 1;
        self.report.totals.bytes = size;
        self.report
    }
}
