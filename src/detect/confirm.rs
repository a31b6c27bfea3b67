//! From the engine's hits on a signature's needles to its matches, and through its remaining tests.

use std::ops::Range;

use super::hit::Hit;
use super::index::{Group, Purpose};
use super::regex::{self, RegexMatch, Value};
use super::search::{Found, Search};
use super::secret::{self, Candidate};
use crate::signature::regex::LazyRegex;
use crate::signature::{Kind, Rank};

/// An engine hit that has yet to be confirmed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lead {
    pub group: u32,
    pub start: u32,
    pub end: u32,
    pub pattern: u32,
}

impl Lead {
    fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Search<'_> {
    /// The error is that the signature's regex does not compile.
    pub fn confirm(&self, group: &Group, leads: &[Lead], found: &mut Found) -> Result<(), &str> {
        let text = self.window.bytes;
        let mut accept = |span: Range<usize>| {
            self.accept(group, RegexMatch { whole: span.clone(), value: span }, found)
        };
        match (&self.signature(group).kind, group.purpose) {
            (Kind::Hex(_, patterns), Purpose::HexPattern(number)) => {
                let needles: Vec<_> = leads
                    .iter()
                    .map(|lead| (lead.start as usize, lead.pattern as usize - group.first_pattern))
                    .collect();
                patterns[number].find(text, &needles, &mut accept);
            }
            (Kind::Regex(regex), _) => return self.confirm_regex(group, regex, leads, found),
            (Kind::Near(_, regex), _) => return self.confirm_near(group, regex, leads, found),
            _ => leads.iter().map(Lead::span).for_each(accept),
        }
        Ok(())
    }

    fn confirm_regex<'r>(
        &self,
        group: &Group,
        regex: &'r LazyRegex,
        leads: &[Lead],
        found: &mut Found,
    ) -> Result<(), &'r str> {
        let (signature, window) = (self.signature(group), self.window);
        let value = match signature.gitleaks.as_ref().and_then(|filters| filters.group()) {
            Some(number) => Value::Group(number),
            None if signature.info.secret => Value::FirstGroup,
            None => Value::Whole,
        };
        let mut within = window.searchable();
        if let Some(&(_, start)) =
            self.resume.iter().find(|(signature, _)| *signature == group.signature)
        {
            within.start = start;
        }
        let spans = if signature.gitleaks.as_ref().is_some_and(|filters| filters.led_by_keywords) {
            vec![within]
        } else {
            regex::spans(
                &regex.needles,
                window.bytes,
                within,
                leads.iter().map(|lead| lead.start as usize),
            )
        };
        let mut on_match = |found_here: RegexMatch| {
            let Range { start, end } = found_here.whole;
            for (cut, crossings) in
                [(window.own.start, &mut found.entering), (window.own.end, &mut found.leaving)]
            {
                if start < cut && cut < end {
                    crossings.push((
                        group.signature,
                        window.start + start as u64..window.start + end as u64,
                    ));
                }
            }
            self.accept(group, found_here, found);
        };
        spans
            .into_iter()
            .try_for_each(|span| regex::find_all(regex, value, window.bytes, span, &mut on_match))
    }

    fn confirm_near<'r>(
        &self,
        group: &Group,
        regex: &'r LazyRegex,
        leads: &[Lead],
        found: &mut Found,
    ) -> Result<(), &'r str> {
        let (text, mut starts) = (self.window.bytes, Vec::new());
        leads.iter().for_each(|lead| {
            secret::starts_near(text, lead.span(), regex.needles.shortest, &mut starts)
        });
        starts.sort_unstable();
        starts.dedup();
        for start in starts {
            if let Some(matched) = regex::find_at(regex, text, start)?
                && secret::stands_near(&self.candidate(&matched))
            {
                self.accept(group, matched, found);
            }
        }
        Ok(())
    }

    fn candidate(&self, found: &RegexMatch) -> Candidate<'_> {
        Candidate {
            text: self.window.bytes,
            name: &self.subject.name,
            whole: found.whole.clone(),
            value: found.value.clone(),
        }
    }

    /// Puts a match through its signature's remaining tests.
    fn accept(&self, group: &Group, matched: RegexMatch, found: &mut Found) {
        if !self.fits(group, matched.whole.clone()) {
            return;
        }
        let signature = self.signature(group);
        if signature.is_plain() {
            if self.window.own.contains(&matched.value.start) {
                found.tally.add(group.signature, matched.value.start, matched.value.end);
            }
            return;
        }
        let stands = |hit: &Hit| {
            let candidate = Candidate { value: hit.span.clone(), ..self.candidate(&matched) };
            let screens_placeholders =
                signature.built_in && signature.info.secret && signature.rank != Rank::Generic;
            signature
                .min_entropy
                .is_none_or(|least| secret::entropy(hit.value(candidate.text)) >= least)
                && !(screens_placeholders && secret::is_placeholder(&candidate))
        };
        let hit_at = |span: Range<usize>| Hit {
            whole: matched.whole.clone(),
            ..Hit::new(group.signature, span)
        };
        let Some(check) = signature.check else {
            return found.hits.extend(Some(hit_at(matched.value.clone())).filter(stands));
        };
        let mut judgements = Vec::new();
        secret::judge(check, &self.candidate(&matched), &mut judgements);
        let judged = judgements.into_iter().map(|judgement| Hit {
            confidence: judgement.confidence,
            failed_checksum: judgement.failed_checksum,
            ..hit_at(judgement.value)
        });
        found.hits.extend(judged.filter(stands));
    }
}
