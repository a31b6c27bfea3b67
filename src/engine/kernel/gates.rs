//! The gates, for any vector width. A gate yields a bit for each position that passes.

use super::Block;
use super::vector::{Bits, Vector, prefetch, prefetch_near};
use crate::engine::gate::{AlphabetTables, Gate, Runs, Sketch};
use crate::engine::sieve::Sieve;
use crate::engine::survey::{PIECE, STREAM, STREAMS, WORD};

/// How far ahead each stream is asked for. Further measured worse: the hardware then stops helping.
const SURVEY_AHEAD: usize = 256;

/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
pub(super) unsafe fn mark<V: Vector>(
    sieve: &Sieve,
    gate: &Gate,
    block: Block<'_>,
    bits: &mut Bits,
) {
    match gate {
        // SAFETY: the caller vouches for the CPU.
        Gate::Alphabet(alphabet) => unsafe { mark_alphabet::<V>(alphabet, sieve, block, bits) },
        // SAFETY: the caller vouches for the CPU.
        Gate::Sketch(sketch) => unsafe {
            unrolled!(sketch.rounds.len(), mark_sketch::<V>(sketch, block, bits));
        },
    }
}

/// Marks the windows whose bytes are all in the alphabet.
///
/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
unsafe fn mark_alphabet<V: Vector>(
    alphabet: &AlphabetTables,
    sieve: &Sieve,
    block: Block<'_>,
    bits: &mut Bits,
) {
    // A copy is known not to overlap the bits, and so stays in registers.
    let (alphabet, runs) = (&{ *alphabet }, Runs::new(sieve));
    let (bytes, words) = (block.padded().as_ptr(), block.len() / 64);
    let end = words.next_multiple_of(8);
    // SAFETY: the caller vouches for the CPU. The block's padding covers the words past it.
    unsafe {
        mark_bytes::<V>(alphabet, bytes, &mut bits[0]);
        // Finding runs here, not in a second loop, keeps the memory busy meanwhile. It lags by a
        // group, since a vector cannot be loaded soon after it was stored in pieces.
        for first in (0..=end).step_by(8) {
            if first < end {
                for (index, word) in (first + 1..).zip(&mut bits[first + 1..][..8]) {
                    mark_bytes::<V>(alphabet, bytes.add(index * 64), word);
                }
            }
            if first > 0 {
                keep_starts::<V>(
                    &runs,
                    bits[first - 8..].first_chunk_mut().expect("bits to spare"),
                );
            }
        }
    }
}

/// Writes a bit for each of 64 bytes: whether it is in the alphabet.
///
/// # Safety
/// The CPU has `V`'s instructions, and the bytes are readable.
#[inline(always)]
unsafe fn mark_bytes<V: Vector>(alphabet: &AlphabetTables, from: *const u8, word: &mut u64) {
    prefetch(from);
    for part in 0..64 / V::BYTES {
        // SAFETY: the caller's promises. Each part has its share of the word.
        unsafe {
            let marks = V::load(from.add(part * V::BYTES)).within(alphabet).to_le_bytes();
            let share = std::ptr::from_mut(word).cast::<u8>().add(part * V::BYTES / 8);
            share.copy_from_nonoverlapping(marks.as_ptr(), V::BYTES / 8);
        }
    }
}

/// Reads the first piece of each stream, and returns a bit for each that has a word of the alphabet.
///
/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
pub(super) unsafe fn survey<V: Vector>(alphabet: &AlphabetTables, streams: &[u8]) -> u32 {
    let (alphabet, bytes) = (&{ *alphabet }, streams[..(STREAMS - 1) * STREAM + PIECE].as_ptr());
    let mut busy = 0;
    for at in (0..PIECE).step_by(64) {
        for stream in 0..STREAMS {
            prefetch_near(bytes.wrapping_add(stream * STREAM + at + SURVEY_AHEAD));
            let mut marks = 0;
            for part in (0..64).step_by(V::BYTES) {
                // SAFETY: the caller vouches for the CPU, and the slice covers every stream's piece.
                marks |=
                    unsafe { V::load(bytes.add(stream * STREAM + at + part)).within(alphabet) }
                        << part;
            }
            if has_word(marks) {
                std::hint::cold_path();
                busy |= 1 << stream;
            }
        }
    }
    busy
}

/// Whether a [`WORD`] of 64 bytes, which have a bit each, is all marked.
#[inline(always)]
fn has_word(marks: u64) -> bool {
    const LOWEST: u64 = u64::MAX / ((1 << WORD) - 1);
    (!marks).wrapping_sub(LOWEST) & marks & LOWEST << (WORD - 1) != 0
}

/// Does [`Runs::starts`] for eight words in place. The ninth is only read.
///
/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
unsafe fn keep_starts<V: Vector>(runs: &Runs, group: &mut [u64; 9]) {
    for part in 0..64 / V::BYTES {
        // SAFETY: the caller vouches for the CPU, and each vector lies within the group.
        unsafe {
            let words = group.as_mut_ptr().cast::<u8>().add(part * V::BYTES);
            let (mut lower, mut upper) = (V::load(words), V::load(words.add(4)));
            for shift in runs.shifts {
                lower = lower.and(lower.shift_words_right(V::words(shift)));
                upper = upper.and(upper.shift_words_right(V::words(shift)));
            }
            let starts = lower.and(V::words(u32::MAX.into())).or(upper.raise_halves());
            starts.and(V::words(runs.on_stride)).store(words.cast());
        }
    }
}

/// Marks the windows that the sketch may hold, by the steps of [`Sketch::insert`].
/// Vectors go side by side, as many as there are registers for: each one's steps mostly wait for
/// each other, and a table is loaded once for all.
///
/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
unsafe fn mark_sketch<V: Vector, const ROUNDS: usize>(
    sketch: &Sketch,
    block: Block<'_>,
    bits: &mut Bits,
) {
    let (rounds, window, case) = (&sketch.rounds[..ROUNDS], sketch.window, sketch.case);
    let (sides, bits) = (V::BYTES / 16, bits.as_mut_ptr().cast::<u8>());
    for at in (0..block.len()).step_by(sides * V::BYTES) {
        // SAFETY: the caller vouches for the CPU. The last vectors end under 136 bytes past the
        // block, for which it has padding and `bits` has room.
        unsafe {
            let windows = block.padded().as_ptr().add(at);
            for line in 0..sides * V::BYTES / 64 {
                prefetch(windows.add(64 * line));
            }
            let mut sums = [[V::bytes(0); 4]; 4];
            absorb(&mut sums[..sides], windows, window, case);
            if window > 4 {
                absorb(&mut sums[..sides], windows.add(4), window - 4, case);
            }
            let mut held = [V::bytes(0); 4];
            for side in 0..sides {
                held[side] = sums[side][1].add_bytes(sums[side][3]).sketch_bit();
            }
            for tables in rounds {
                for (step, table) in tables.iter().enumerate() {
                    let (to, from) = Sketch::STEPS[step];
                    for side in 0..sides {
                        sums[side][to] = sums[side][to].add_bytes(sums[side][from]);
                        held[side] = held[side].and(sums[side][to].look_up(table));
                    }
                }
            }
            for (side, held) in held[..sides].iter().enumerate() {
                let marks = held.nonzero().to_le_bytes();
                bits.add((at + side * V::BYTES) / 8)
                    .copy_from_nonoverlapping(marks.as_ptr(), V::BYTES / 8);
            }
        }
    }
}

/// Adds the first `len` bytes of each window to its sums, but no more than four, and mixes them.
///
/// # Safety
/// The CPU has `V`'s instructions. A vector for each side and 3 bytes more are readable at `windows`.
#[inline(always)]
unsafe fn absorb<V: Vector>(sides: &mut [[V; 4]], windows: *const u8, len: usize, case: u8) {
    // SAFETY: the caller's promises.
    unsafe {
        for place in 0..4 {
            if place < len {
                for (side, sums) in sides.iter_mut().enumerate() {
                    let bytes = V::load(windows.add(side * V::BYTES + place));
                    sums[place] = sums[place].add_bytes(bytes.or(V::bytes(case)));
                }
            }
        }
        for sums in sides {
            for step in 0..4 {
                let (to, from) = Sketch::STEPS[step];
                sums[to] = sums[to].add_bytes(sums[from]);
            }
        }
    }
}
