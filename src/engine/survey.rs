//! Rules most of a large input out before any pass reads it, for long patterns of a small alphabet.
//!
//! Such patterns, digests among them, scan as fast as memory delivers, and one core gets more from
//! memory by reading at many places in turn: each page's wait then overlaps with the others'.

use std::ops::Range;

use super::gate::AlphabetTables;
use super::kernel::{GRAIN, Proven};

/// So many bytes in a row cover a whole [`WORD`], wherever they start.
pub(super) const RUN: usize = 2 * WORD - 1;
/// A survey looks for so many bytes of the alphabet, at a multiple of their length.
pub(super) const WORD: usize = 16;
/// The places that are read in turn. More of them overtax the hardware's prefetcher.
pub(super) const STREAMS: usize = 16;
/// What is ruled out or not, as a whole.
pub(super) const PIECE: usize = 30 * GRAIN;
/// The distance between streams. It is no whole number of pages, so they cross into new ones in turn.
pub(super) const STREAM: usize = 17 * PIECE;
pub(super) const SPAN: usize = STREAMS * STREAM;
/// Spans taken whole after one of which too little was ruled out.
const REST: usize = 7;

/// Calls `take` with the parts of `input` in which a window may start that lies in a [`RUN`] of the
/// alphabet. They come in order, do not overlap, and start at multiples of [`GRAIN`].
pub(super) fn parts(
    kernel: Proven,
    alphabet: &AlphabetTables,
    input: &[u8],
    mut take: impl FnMut(Range<usize>),
) {
    if input.len() < SPAN {
        return take(0..input.len());
    }
    let mut done = 0;
    let mut take_around = |words: Range<usize>| {
        let start = words.start.saturating_sub(WORD) / GRAIN * GRAIN;
        let part = start.max(done)..input.len().min((words.end + WORD).next_multiple_of(GRAIN));
        done = part.end;
        take(part);
    };
    // Loads are quickest from the start of a cache line.
    let mut surveyed = input.as_ptr().addr().wrapping_neg() % 64;
    take_around(0..surveyed);
    while let Some(span) = input[surveyed..].get(..SPAN) {
        let rounds: [u32; STREAM / PIECE] =
            std::array::from_fn(|round| kernel.survey(alphabet, &span[round * PIECE..]));
        let is_busy =
            |piece: &usize| rounds[piece % rounds.len()] >> (piece / rounds.len()) & 1 == 1;
        let busy = (0..SPAN / PIECE).filter(is_busy);
        if 3 * busy.clone().count() > SPAN / PIECE {
            let end = input.len().min(surveyed + (1 + REST) * SPAN);
            take_around(std::mem::replace(&mut surveyed, end)..end);
        } else {
            busy.map(|piece| surveyed + piece * PIECE).for_each(|at| take_around(at..at + PIECE));
            surveyed += SPAN;
        }
    }
    take_around(surveyed..input.len());
}
