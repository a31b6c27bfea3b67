//! Judges a file that arrives in chunks, in bounded memory.
//!
//! A short one is gathered and judged whole. Of a longer one, the strings are tallied window by
//! window and the first and last bytes are kept; a verdict that needs more is an error.

use hashbrown::HashMap;

use super::Conditions;
use super::evaluate::{Evaluator, FEW_ROUNDS, Facts};
use super::search::Window;
use super::tally::{NO_MATCHES, Tally};
use super::value::Value;
use crate::Effort;
use crate::detect::judge::{Hearing, Judge, Verdicts};
use crate::signature::condition::pattern::Demand;
use crate::source::Name;

/// The bytes kept from the start, and the least kept from the end.
const HEAD: usize = 4 << 20;
const MARGIN: usize = 256 << 10;
const WINDOW: usize = 8 << 20;
/// First offsets that are kept for all strings together, and as many last ones.
const OFFSETS: usize = 1 << 18;
const MIN_OFFSETS: usize = 1 << 10;

pub(super) struct Listener<'a> {
    conditions: &'a Conditions,
    name: Name,
    margin: usize,
    head: Vec<u8>,
    buffer: Vec<u8>,
    /// The offset in the file of the buffer's first byte.
    origin: u64,
    tallies: HashMap<usize, Tally>,
    effort: Effort,
}

impl<'a> Listener<'a> {
    pub fn new(conditions: &'a Conditions, name: &Name) -> Self {
        // A literal always fits, with the characters beside it.
        let margin = MARGIN.max(conditions.index.longest_anchor + 4);
        let (head, buffer, tallies, effort) = Default::default();
        Self { conditions, name: name.clone(), margin, head, buffer, origin: 0, tallies, effort }
    }

    /// Tallies the matches that start before `end` in the buffer and were not tallied yet.
    fn settle(&mut self, end: usize) {
        let Conditions { set, index } = self.conditions;
        let hits = index.scan(&self.buffer, &mut self.effort);
        let window = Window {
            text: &self.buffer,
            hits: &hits,
            origin: self.origin,
            starts: if self.origin == 0 { 0 } else { self.margin }..end,
            margin: Some(self.margin),
        };
        let size = Value::AtLeast((self.origin + self.buffer.len() as u64) as i64);
        let facts = Facts { name: Some(&self.name), size, head: &self.head, tail: &[] };
        let mut so_far = Evaluator::new(set, facts, &|_| None, FEW_ROUNDS);
        let placed = set.patterns.iter().filter(|pattern| pattern.demand >= Demand::Offsets);
        let room = MIN_OFFSETS.max(OFFSETS / placed.count().max(1));

        let mut stirred: Vec<_> = index.stirred(&hits).collect();
        stirred.sort_unstable();
        stirred.dedup();
        for number in stirred {
            let pattern = &set.patterns[number];
            let tally =
                self.tallies.entry(number).or_insert_with(|| Tally::new(pattern.demand, room));
            // Only rules that have failed already have this pattern, so it is not searched for.
            if index.rules_of[number].iter().all(|&rule| so_far.holds(rule) == Some(false)) {
                tally.incomplete = true;
            } else if !tally.meets(pattern.demand) {
                window.search(pattern, &index.needles_of[number], tally);
            }
        }
    }
}

impl Hearing for Listener<'_> {
    fn feed(&mut self, mut chunk: &[u8]) {
        let capacity = WINDOW.max(4 * self.margin);
        while !chunk.is_empty() {
            if self.buffer.len() == capacity {
                if self.origin == 0 {
                    self.head = self.buffer[..HEAD].to_vec();
                }
                self.settle(capacity - self.margin);
                let done = capacity - 2 * self.margin;
                self.buffer.drain(..done);
                self.origin += done as u64;
            }
            let (taken, rest) = chunk.split_at(chunk.len().min(capacity - self.buffer.len()));
            self.buffer.extend_from_slice(taken);
            chunk = rest;
        }
    }

    fn finish(mut self: Box<Self>, verdicts: &mut Verdicts) {
        if self.origin == 0 {
            return self.conditions.judge(&self.name, &self.buffer, verdicts);
        }
        self.settle(self.buffer.len());
        verdicts.effort += self.effort;
        let size = Value::Integer((self.origin + self.buffer.len() as u64) as i64);
        let facts = Facts { name: Some(&self.name), size, head: &self.head, tail: &self.buffer };
        let rules = self.conditions.index.candidates(self.tallies.keys().copied());
        let tally = |pattern| self.tallies.get(&pattern).unwrap_or(&NO_MATCHES);
        let obstacle = "the input is too large to hold in memory, and the condition needs more of it than was kept";
        self.conditions.pronounce(&rules, facts, &tally, obstacle, verdicts);
    }
}
