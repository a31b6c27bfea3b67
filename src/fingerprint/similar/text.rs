//! One file as it is compared: its normalised text and its fingerprints, less what is ignored.

use std::ops::Range;

use crate::fingerprint::lookup::Lookup;
use crate::fingerprint::normal::Normal;
use crate::fingerprint::winnow::{Gram, Winnowing, each_gram};
use crate::ranges::merge_ranges;

/// The index is built for one part of the hashes at a time. A power of two.
pub(super) const PARTS: u64 = 32;
/// The offset of a fingerprint that is ignored. It stays in the list, which the index points into.
const IGNORED: usize = usize::MAX;

pub(crate) struct Text {
    pub normal: Normal,
    pub(super) k: usize,
    /// In [`order`], then by offset.
    grams: Vec<Gram>,
    /// How many different hashes are not ignored.
    pub(super) distinct: usize,
    /// In order and apart.
    ignored: Vec<Range<usize>>,
}

impl Text {
    pub fn new(source: &[u8], winnowing: Winnowing) -> Self {
        let normal = Normal::of(source);
        let mut grams = winnowing.fingerprints(&normal.text);
        grams.sort_unstable_by_key(|gram| (order(gram.hash), gram.at));
        let distinct = grams.chunk_by(|a, b| a.hash == b.hash).count();
        Self { normal, k: winnowing.k, grams, distinct, ignored: Vec::new() }
    }

    /// Ignores every k-gram that `base` has.
    pub fn ignore_base(&mut self, base: &Lookup<()>) {
        let mut starts = Vec::new();
        each_gram(&self.normal.text, self.k, |gram| {
            starts.extend(base.get(gram.hash).first().map(|()| gram.at));
        });
        self.ignore(starts);
    }

    /// Ignores the fingerprints that `common` has.
    pub(super) fn ignore_common(&mut self, common: &Lookup<()>) {
        let is_common = |gram: &&Gram| gram.at != IGNORED && !common.get(gram.hash).is_empty();
        self.ignore(self.grams.iter().filter(is_common).map(|gram| gram.at).collect());
    }

    /// Ignores the k-grams at these offsets. Fingerprints that straddle their edges go too: a
    /// licence's last words and a file's first would make a match of next to nothing.
    fn ignore(&mut self, starts: Vec<usize>) {
        if starts.is_empty() {
            return;
        }
        let k = self.k;
        self.ignored.extend(starts.into_iter().map(|at| at..at + k));
        merge_ranges(&mut self.ignored);
        self.ignored.shrink_to_fit();
        let mut grams = std::mem::take(&mut self.grams);
        self.distinct = 0;
        for same in grams.chunk_by_mut(|a, b| a.hash == b.hash) {
            for gram in
                same.iter_mut().filter(|gram| self.stretch(gram.at).end.saturating_sub(gram.at) < k)
            {
                gram.at = IGNORED;
            }
            same.sort_unstable();
            self.distinct += usize::from(same[0].at != IGNORED);
        }
        self.grams = grams;
    }

    /// Whether it had something to compare, and all of that is ignored.
    pub fn is_all_ignored(&self) -> bool {
        self.distinct == 0 && !self.ignored.is_empty()
    }

    /// The text around an offset, as far as what is ignored. It ends by `at` if that is ignored.
    pub(super) fn stretch(&self, at: usize) -> Range<usize> {
        let (before, after) = self.ignored.split_at(self.ignored.partition_point(|r| r.end <= at));
        before.last().map_or(0, |range| range.end)
            ..after.first().map_or(self.normal.text.len(), |range| range.start)
    }

    /// Each hash of a part once, with its entry. There are [`PARTS`], of about equal size.
    pub(super) fn hashes(&self, part: u64) -> impl Iterator<Item = (u64, usize)> {
        let part_of = |gram: &Gram| gram.hash % PARTS;
        let first = self.grams.partition_point(|gram| part_of(gram) < part);
        let entries = self.grams.iter().enumerate().skip(first);
        let mut last = None;
        entries
            .take_while(move |(_, gram)| part_of(gram) == part)
            .filter(move |(_, gram)| {
                last.replace(gram.hash) != Some(gram.hash) && gram.at != IGNORED
            })
            .map(|(entry, gram)| (gram.hash, entry))
    }

    /// Where an entry's hash occurs, other than in what is ignored.
    pub(super) fn occurrences(&self, entry: usize) -> &[Gram] {
        let from = &self.grams[entry..];
        let counts = |gram: &&Gram| gram.hash == from[0].hash && gram.at != IGNORED;
        &from[..from.iter().take_while(counts).count()]
    }
}

/// By the lowest bits first: winnowing keeps low hashes, so their highest bits are far from even.
fn order(hash: u64) -> u64 {
    hash.rotate_right(PARTS.ilog2())
}
