//! Runs the engine over a window with no more needles than each part of it calls for.
//!
//! Most secrets' regexes must hold a [body](crate::signature::needles::body), and most text has
//! none. Away from bodies, a matcher without their needles takes fewer passes and has fewer hits.

use std::ops::Range;

use crate::{BuildError, Effort, Match, Matcher, MatcherBuilder};

/// A second matcher for fewer needles than this saves less than it costs.
const FEWEST_TIED: usize = 64;
/// Scanning a gap this short is quicker than starting the engine again.
const SHORT_GAP: usize = 512;
/// What starting the engine costs, in bytes scanned.
const START_COST: usize = 256;

/// How far before and after the start of a body a needle that serves a match can begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Tie {
    pub before: usize,
    pub after: usize,
}

impl Tie {
    /// One needle that strays far would widen every body's surroundings.
    pub fn is_close(&self) -> bool {
        self.before <= 160 && self.after <= 64
    }
}

pub(super) struct Matchers {
    pub all: Matcher,
    split: Option<Split>,
}

struct Split {
    /// Has the patterns that are tied to no body.
    free: Matcher,
    /// The number in `all` of each of those, in order.
    numbers: Vec<u32>,
    /// Covers every pattern's tie.
    widest: Tie,
}

/// The places in a window at which tied needles can begin.
pub(super) struct Surroundings {
    tie: Tie,
    len: usize,
    parts: Vec<Range<usize>>,
}

impl Surroundings {
    /// Takes a bit for each place from `start` at which a body starts. Calls come in order.
    #[inline]
    pub fn add(&mut self, start: usize, bodies: u64) {
        if bodies == 0 {
            return;
        }
        let from = (start + bodies.trailing_zeros() as usize).saturating_sub(self.tie.before);
        let to = self.len.min(start + bodies.ilog2() as usize + self.tie.after + 1);
        match self.parts.last_mut() {
            Some(last) if from <= last.end + SHORT_GAP => last.end = to,
            _ => self.parts.push(from..to),
        }
    }

    fn are_sparse(&self) -> bool {
        5 * self.parts.iter().map(|part| part.len() + START_COST).sum::<usize>() <= 2 * self.len
    }
}

impl Matchers {
    /// `ties` has the numbers of the patterns that are tied, in order. `empty` has only options.
    pub fn new(
        patterns: MatcherBuilder,
        ties: &[(Range<usize>, Tie)],
        mut empty: MatcherBuilder,
    ) -> Result<Self, BuildError> {
        let all = patterns.build()?;
        let tied: usize = ties.iter().map(|(numbers, _)| numbers.len()).sum();
        if tied < FEWEST_TIED.max(all.patterns().len() / 2) {
            return Ok(Self { all, split: None });
        }
        let (mut is_tied, mut widest) = (vec![false; all.patterns().len()], Tie::default());
        for (numbers, tie) in ties {
            is_tied[numbers.clone()].fill(true);
            widest =
                Tie { before: widest.before.max(tie.before), after: widest.after.max(tie.after) };
        }
        let mut numbers = Vec::new();
        for (number, (bytes, nocase)) in all.patterns().enumerate() {
            if !is_tied[number] {
                empty.push(bytes, nocase);
                numbers.push(number as u32);
            }
        }
        Ok(Self { split: Some(Split { free: empty.build()?, numbers, widest }), all })
    }

    /// An empty record for a text of this length, if knowing its bodies would help.
    pub fn surroundings(&self, len: usize) -> Option<Surroundings> {
        self.split.as_ref().map(|split| Surroundings { tie: split.widest, len, parts: Vec::new() })
    }

    /// Reports every hit that can serve a match, once, and maybe some that cannot.
    pub fn scan(
        &self,
        text: &[u8],
        surroundings: Option<Surroundings>,
        mut on_match: impl FnMut(Match),
    ) -> Effort {
        let Some((split, Surroundings { parts, .. })) =
            self.split.as_ref().zip(surroundings.filter(Surroundings::are_sparse))
        else {
            return self.all.scan(text, on_match);
        };
        let mut effort = split.free.scan(text, |hit| {
            on_match(Match { pattern: split.numbers[hit.pattern] as usize, ..hit });
        });
        for part in parts {
            let with_ends = &text[part.start..text.len().min(part.end + self.all.longest())];
            effort += self.all.scan(with_ends, |hit| {
                let is_tied = || split.numbers.binary_search(&(hit.pattern as u32)).is_err();
                if hit.offset < part.len() as u64 && is_tied() {
                    on_match(Match { offset: hit.offset + part.start as u64, ..hit });
                }
            });
        }
        effort
    }

    /// The buckets, for `--stats`.
    pub fn plan(&self) -> impl Iterator<Item = String> {
        let free = self.split.iter().flat_map(|split| split.free.plan());
        let free =
            free.map(|bucket| format!("away from long runs of letters and digits, {bucket}"));
        self.all.plan().into_iter().chain(free)
    }
}
