//! A bucket is the patterns of a range of lengths, which one pass over the input looks for.
//!
//! Each pattern enters `stride` neighbouring windows into the hash set, and the pass tests every
//! `stride`-th position, so each occurrence is proposed exactly once.

use std::fmt;

use hashbrown::HashMap;

use super::crowd::Crowd;
use super::gate::{Alphabet, AlphabetTables, Gate, Sketch};
use super::patterns::Patterns;
use super::plan::{GateKind, Layout, Shape};
use super::rolling::{Keys, Polynomial};
use super::sieve::{Filter, MAX_WINDOW, Sieve, WindowHash};
use super::table::{Slot, Table};
use super::{Kernel, anchor, survey};

/// Patterns whose slots are inserted together, so that their cache misses overlap.
const BATCH: usize = 64;

pub(super) struct Bucket {
    pub sieve: Sieve,
    pub table: Table,
    pub crowds: HashMap<u32, Crowd>,
    pub polynomial: Polynomial,
    pub fold_case: bool,
    pub longest: usize,
    shortest: usize,
    count: usize,
}

impl Bucket {
    pub fn new(patterns: &Patterns, layout: Layout, kernel: Kernel, keys: &mut Keys) -> Self {
        let Layout { members, shape: shape @ Shape { window, stride, gate } } = layout;
        let fold_case = members.iter().any(|&member| patterns.is_nocase(member));
        let hash = WindowHash::new(window, fold_case, keys);
        let offsets = anchor::choose(patterns, &members, hash, window, stride);
        let lengths = members.iter().map(|&member| patterns.get(member).len());
        let (shortest, longest) =
            lengths.fold((usize::MAX, 0), |(least, most), len| (least.min(len), most.max(len)));
        // The `len` bytes of each pattern that hold its windows.
        let anchors = |len: usize| {
            members.iter().zip(&offsets).map(move |(&member, &offset)| {
                let pattern = patterns.get(member);
                let start = usize::from(offset).min(pattern.len() - len);
                (&pattern[start..start + len], patterns.is_nocase(member))
            })
        };
        let gate = gate.map(|kind| match kind {
            GateKind::Alphabet => {
                let len = if shortest >= survey::RUN { survey::RUN } else { window + stride - 1 };
                Gate::Alphabet(Alphabet::of(anchors(len)).tables().into())
            }
            GateKind::Sketch { rounds } => {
                let mut sketch = Sketch::new(window, fold_case, rounds);
                anchors(window).for_each(|(anchor, _)| sketch.insert(anchor, kernel));
                Gate::Sketch(sketch)
            }
        });
        let filter = Filter::new(members.len() * stride);
        let mut bucket = Self {
            sieve: Sieve { window, stride, gate, hash, filter },
            table: Table::with_capacity(members.len() * stride),
            crowds: HashMap::new(),
            polynomial: keys.polynomial(),
            fold_case,
            longest,
            shortest,
            count: members.len(),
        };
        let overflow = bucket.fill(patterns, &members, &offsets);
        if stride > 1 && overflow.values().map(Vec::len).sum::<usize>() > members.len() / 2 {
            // The patterns differ in too few bytes for so many windows, as URLs that end in a
            // number do. The planner, which reads only their lengths, could not know.
            drop((bucket, overflow));
            let shape = Shape { window: shortest.min(MAX_WINDOW), stride: 1, ..shape };
            return Self::new(patterns, Layout { members, shape }, kernel, keys);
        }
        let crowd = |members| Crowd::new(patterns, members, bucket.polynomial, fold_case);
        bucket.crowds = overflow.into_iter().map(|(hash, slots)| (hash, crowd(slots))).collect();
        bucket
    }

    /// An alphabet such that every pattern's windows lie within a [`survey::RUN`] of it.
    pub fn alphabet_of_runs(&self) -> Option<&AlphabetTables> {
        match &self.sieve.gate {
            Some(Gate::Alphabet(alphabet)) if self.shortest >= survey::RUN => Some(alphabet),
            _ => None,
        }
    }

    /// Returns the slots whose chains were full, by hash.
    fn fill(
        &mut self,
        patterns: &Patterns,
        members: &[u32],
        offsets: &[u16],
    ) -> HashMap<u32, Vec<Slot>> {
        let mut overflow = HashMap::<u32, Vec<_>>::new();
        let mut slots = Vec::with_capacity(BATCH * self.sieve.stride);
        for (members, offsets) in members.chunks(BATCH).zip(offsets.chunks(BATCH)) {
            for (&member, &offset) in members.iter().zip(offsets) {
                let backs = offset..offset + self.sieve.stride as u16;
                slots.extend(backs.map(|back| self.slot(patterns, member, back)));
            }
            slots.iter().for_each(|slot| self.sieve.filter.insert(slot.hash));
            for slot in slots.drain(..) {
                if !self.table.try_insert(slot) {
                    overflow.entry(slot.hash).or_default().push(slot);
                }
            }
        }
        overflow
    }

    #[inline]
    fn slot(&self, patterns: &Patterns, pattern: u32, back: u16) -> Slot {
        let (padded, len) = (patterns.padded(pattern), patterns.get(pattern).len());
        let window = self.sieve.window;
        let last = (len - window.min(4)).min(u16::MAX.into());
        let check_at = if 2 * usize::from(back) + window > len { 0 } else { last };
        Slot {
            hash: self.sieve.hash.of(&padded[back.into()..]),
            pattern,
            check: self.check(&padded[check_at..]).expect("patterns are padded"),
            check_at: check_at as u16,
            back,
        }
    }

    /// The first four bytes, or as many as the window has, seen as the window's hash sees them.
    #[inline]
    pub fn check(&self, bytes: &[u8]) -> Option<u32> {
        Some(self.sieve.hash.digit(0, *bytes.first_chunk()?))
    }
}

impl fmt::Display for Bucket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { sieve: Sieve { window, stride, gate, filter, .. }, count, .. } = self;
        let gate = match gate {
            None => "no gate".into(),
            Some(Gate::Alphabet(_)) => "alphabet gate".into(),
            Some(Gate::Sketch(sketch)) => format!("{}-table sketch gate", 4 * sketch.rounds.len()),
        };
        let plural = if *count == 1 { "" } else { "s" };
        let filter = size_of_val(filter.parts().0).div_ceil(1024);
        write!(
            f,
            "{count} pattern{plural} of {} to {} bytes: \
             window {window}, stride {stride}, {gate}, {filter} KiB filter",
            self.shortest, self.longest
        )
    }
}
