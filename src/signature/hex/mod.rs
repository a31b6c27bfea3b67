//! Hex patterns: bytes with wildcards, jumps and alternatives.
//!
//! The engine finds a pattern's [`anchor`]s, which say where a match may start. The pattern's
//! [`graph`] then settles many such starts at once, so that no byte is tried twice.

pub(crate) mod anchor;
mod graph;
mod parse;
#[cfg(test)]
mod tests;

use std::hash::{Hash, Hasher};
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use crate::ranges::{add_range, merge_ranges};
use anchor::Anchor;
use graph::Graph;

/// In a `hex` signature, a jump with no upper bound goes this many bytes past its lower one.
const OPEN_JUMP: usize = 64 << 10;
/// The jumps of a `hex` signature must fit into the margin that a scan keeps in memory.
const MAX_SPAN: usize = 8 << 20;
/// Starts are settled in batches of about this many bytes, which bounds the memory.
const BATCH: usize = 64 << 10;

/// One byte, of which the bits in `mask` equal those of `value`; or do not, if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Byte {
    value: u8,
    mask: u8,
    negated: bool,
}

impl Byte {
    pub fn exactly(value: u8) -> Self {
        Self { value, mask: 0xFF, negated: false }
    }

    fn admits(self, byte: u8) -> bool {
        (byte & self.mask == self.value) != self.negated
    }

    fn exact(self) -> Option<u8> {
        (self.mask == 0xFF && !self.negated).then_some(self.value)
    }
}

/// A number of bytes, from `min` to `max`. Sums saturate, so `usize::MAX` is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub min: usize,
    pub max: usize,
}

impl Span {
    pub fn exactly(len: usize) -> Self {
        Self { min: len, max: len }
    }

    pub fn then(self, next: Self) -> Self {
        Self { min: self.min.saturating_add(next.min), max: self.max.saturating_add(next.max) }
    }

    pub fn or(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece {
    Bytes(Vec<Byte>),
    Jump(Span),
    Either(Vec<Vec<Piece>>),
}

impl Piece {
    fn span(&self) -> Span {
        match self {
            Self::Bytes(bytes) => Span::exactly(bytes.len()),
            Self::Jump(span) => *span,
            Self::Either(branches) => {
                branches.iter().map(|branch| span_of(branch)).reduce(Span::or).unwrap_or_default()
            }
        }
    }
}

fn span_of(pieces: &[Piece]) -> Span {
    pieces.iter().map(Piece::span).fold(Span::default(), Span::then)
}

#[derive(Clone, Debug)]
pub(crate) struct HexPattern {
    pieces: Vec<Piece>,
    anchors: Vec<Anchor>,
    /// Built on first use: most patterns of a large set never have a hit.
    graph: OnceLock<Graph>,
}

impl PartialEq for HexPattern {
    fn eq(&self, other: &Self) -> bool {
        self.pieces == other.pieces
    }
}

impl Eq for HexPattern {}

impl Hash for HexPattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.pieces.hash(state);
    }
}

impl HexPattern {
    /// The error says what is wrong and the likely fix.
    pub fn parse(text: &str) -> Result<Self, String> {
        let pieces = parse::pieces(text, OPEN_JUMP)?;
        // No byte takes less text than its own length, so only jumps can exceed this.
        if span_of(&pieces).max > MAX_SPAN + text.len() {
            return Err(format!(
                "the jumps span more than {} MiB; shorten them, or use `strings` and a `condition`",
                MAX_SPAN >> 20
            ));
        }
        Ok(Self::new(pieces))
    }

    /// As a condition's string, where a jump with no upper bound has none.
    pub fn parse_unbounded(text: &str) -> Result<Self, String> {
        parse::pieces(text, usize::MAX).map(Self::new)
    }

    fn new(pieces: Vec<Piece>) -> Self {
        Self { anchors: anchor::choose(&pieces), pieces, graph: OnceLock::new() }
    }

    pub fn anchors(&self) -> &[Anchor] {
        &self.anchors
    }

    /// The pattern's bytes, if it has no wildcard, jump or alternative.
    pub fn as_literal(&self) -> Option<Vec<u8>> {
        match &self.pieces[..] {
            [Piece::Bytes(bytes)] => bytes.iter().map(|byte| byte.exact()).collect(),
            _ => None,
        }
    }

    /// The length of the longest possible match.
    pub fn longest(&self) -> usize {
        span_of(&self.pieces).max
    }

    /// Literals of which every match holds one. If there are none, every offset is tried.
    pub fn needles(&self) -> Vec<Vec<u8>> {
        self.anchors.iter().map(|anchor| anchor.bytes.clone()).collect()
    }

    /// The shortest match at each offset that has one, in order. `hits` are all occurrences of the
    /// needles in `text`, as `(offset, needle's index)`, in order.
    pub fn find(
        &self,
        text: &[u8],
        hits: &[(usize, usize)],
        on_match: &mut dyn FnMut(Range<usize>),
    ) {
        let mut starts = Vec::new();
        if self.anchors.is_empty() {
            starts.push(0..text.len());
        }
        for &(offset, needle) in hits {
            add_range(&mut starts, self.anchors[needle].starts(offset));
        }
        let _ = self.find_from(text, starts, &mut |found| {
            on_match(found);
            ControlFlow::Continue(())
        });
    }

    /// The shortest match at each of `starts` that has one, in order, until `on_match` breaks.
    pub fn find_from(
        &self,
        text: &[u8],
        mut starts: Vec<Range<usize>>,
        on_match: &mut dyn FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        merge_ranges(&mut starts);
        // A batch may read one match's length past its end; at this size that at most doubles the work.
        let batch_len = BATCH.max(self.longest());
        let mut waiting = starts.into_iter().peekable();
        while let Some(first) = waiting.peek() {
            let limit = first.start.saturating_add(batch_len);
            let mut batch: Vec<_> =
                std::iter::from_fn(|| waiting.next_if(|range| range.end <= limit)).collect();
            if let Some(split) = waiting.peek_mut().filter(|range| range.start < limit) {
                batch.push(std::mem::replace(&mut split.start, limit)..limit);
            }
            let graph = self.graph.get_or_init(|| Graph::new(&self.pieces));
            graph.matches(text, batch).try_for_each(&mut *on_match)?;
        }
        ControlFlow::Continue(())
    }
}
