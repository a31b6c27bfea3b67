//! Hashes windows, one in each 32-bit lane, and tests them in the filter.
//!
//! The filter's words are fetched with plain loads. That is as quick as a gather instruction where
//! gathers are good, and many CPUs' are not.

use super::vector::{Bits, Vector, prefetch, prefetch_near};
use super::{Block, Positions, list};
use crate::engine::sieve::{Filter, Sieve, WindowHash};

/// Windows that are hashed before any is tested.
const BATCH: usize = 256;
/// Batches are a multiple of this many windows: the lanes of the widest vector.
const LANES: usize = 16;
/// Bytes of a filter that is mostly in the first-level cache.
const SMALL_FILTER: usize = 64 << 10;

/// Working memory. Its contents mean nothing between calls.
#[repr(C, align(64))]
pub(super) struct Batch {
    hashes: [u32; BATCH],
    /// Indexes into the filter, which [`fetch`] replaces by the words there.
    words: [u32; BATCH],
    /// The first and the second eight bytes of listed windows, and a vector to spare.
    copies: [u8; 16 * BATCH + 64],
}

impl Batch {
    pub const EMPTY: Self = Self { hashes: [0; _], words: [0; _], copies: [0; _] };
}

/// Where a batch's windows lie.
#[derive(Clone, Copy)]
struct Windows {
    first: *const u8,
    /// A multiple of [`LANES`], at most [`BATCH`].
    count: usize,
    /// Bytes from one window to the next: 4 or 8.
    step: usize,
    /// Bytes from a window's start to its second eight bytes.
    second_half: usize,
}

/// Tests every position that the stride selects. Lists and counts the survivors.
///
/// # Safety
/// The CPU has `V`'s instructions.
#[inline(always)]
pub(super) unsafe fn every_stride<V: Vector>(
    sieve: &Sieve,
    block: Block<'_>,
    batch: &mut Batch,
    bits: &mut Bits,
    out: &mut Positions,
) -> usize {
    // Lanes are four bytes apart, so a shorter stride takes a sweep for each phase.
    let step = if sieve.stride > 4 { 8 } else { 4 };
    let (total, mut kept) = (block.len() / step, 0);
    for phase in (0..step).step_by(sieve.stride) {
        for done in (0..total).step_by(BATCH) {
            let first = block.padded()[phase + done * step..].as_ptr();
            let windows = Windows { first, count: BATCH.min(total - done), step, second_half: 8 };
            // SAFETY: the caller vouches for the CPU, and the block's padding covers the last window.
            unsafe {
                test::<V>(
                    sieve,
                    windows,
                    &mut batch.hashes,
                    &mut batch.words,
                    &mut bits[done / 64..],
                )
            };
        }
        // SAFETY: the caller vouches for the CPU.
        let listed = unsafe { list::set_bits::<V>(bits, total, &mut out[kept..]) };
        for position in &mut out[kept..kept + listed] {
            *position = *position * step as u16 + phase as u16;
        }
        kept += listed;
    }
    kept
}

/// Tests the listed positions. Lists and counts the survivors.
///
/// # Safety
/// The CPU has `V`'s instructions, and every position is below the block's length.
#[inline(always)]
pub(super) unsafe fn listed<V: Vector>(
    sieve: &Sieve,
    block: Block<'_>,
    positions: &[u16],
    Batch { hashes, words, copies }: &mut Batch,
    bits: &mut Bits,
    out: &mut Positions,
) -> usize {
    for (index, some) in positions.chunks(BATCH).enumerate() {
        // SAFETY: the caller vouches for the CPU and the positions, after which the block's padding
        // covers a whole window. `copies` has room for a batch and for the vector read past it.
        unsafe {
            let (first_halves, second_halves) = copies.split_at_mut(8 * BATCH);
            if sieve.hash.digits == 1 {
                copy::<4>(block.padded(), some, first_halves);
            } else {
                copy::<8>(block.padded(), some, first_halves);
            }
            if sieve.hash.digits > 2 {
                copy::<8>(&block.padded()[8..], some, second_halves);
            }
            let (count, step) = (some.len().next_multiple_of(LANES), 4 * sieve.hash.digits.min(2));
            let windows = Windows { first: copies.as_ptr(), count, step, second_half: 8 * BATCH };
            test::<V>(sieve, windows, hashes, words, &mut bits[index * BATCH / 64..]);
        }
    }
    // Lanes past the last position held stale windows.
    bits[positions.len() / 64] &= (1 << (positions.len() % 64)) - 1;
    // SAFETY: the caller vouches for the CPU.
    let kept = unsafe { list::set_bits::<V>(bits, positions.len().next_multiple_of(8), out) };
    for survivor in &mut out[..kept] {
        *survivor = positions[usize::from(*survivor)];
    }
    kept
}

/// Writes a bit for each window: whether its word has the [`Filter::bits`] of its hash.
///
/// # Safety
/// The CPU has `V`'s instructions, and the windows and a vector past them are readable.
#[inline(always)]
unsafe fn test<V: Vector>(
    sieve: &Sieve,
    windows: Windows,
    hashes: &mut [u32; BATCH],
    words: &mut [u32; BATCH],
    bits: &mut [u64],
) {
    let bits = bits[..BATCH / 64].as_mut_ptr().cast::<u8>();
    // SAFETY: the caller's promises. A batch is a whole number of vectors, each array has room for
    // one, and `hash` writes indexes that are within the filter.
    unsafe {
        unrolled!(sieve.hash.digits, hash::<V>(sieve, windows, hashes, words));
        // Eight words are quickest loaded straight into a vector. A loop of their own is better for a
        // large filter, whose cache misses then overlap, and keeps AVX-512 from using a gather.
        let filter = sieve.filter.parts().0;
        let fetches_apart = V::LANES > 8 || size_of_val(filter) > SMALL_FILTER;
        if fetches_apart {
            fetch(filter, &mut words[..windows.count], windows);
        }
        for vector in 0..windows.count / V::LANES {
            let at = vector * V::LANES;
            let word = if fetches_apart {
                V::load(words.as_ptr().add(at).cast())
            } else {
                let window = windows.first.wrapping_add(at * windows.step);
                prefetch(window);
                prefetch_near(window.wrapping_add(BATCH * windows.step));
                pick::<V>(filter, words.as_ptr().add(at))
            };
            let remixed = V::load(hashes.as_ptr().add(at).cast()).multiply(V::lanes(Filter::REMIX));
            let one = word.shift_left(remixed.shift_right(V::lanes(27)));
            let other = word.shift_left(remixed.shift_right(V::lanes(22)).and(V::lanes(31)));
            let passed = one.and(other).signs().to_le_bytes();
            bits.add(at / 8).copy_from_nonoverlapping(passed.as_ptr(), V::LANES / 8);
        }
    }
}

/// Fills in each window's hash and its index into the filter.
///
/// # Safety
/// As for [`test`].
#[inline(always)]
unsafe fn hash<V: Vector, const DIGITS: usize>(
    sieve: &Sieve,
    Windows { first, count, step, second_half }: Windows,
    hashes: &mut [u32; BATCH],
    indexes: &mut [u32; BATCH],
) {
    let (WindowHash { blind, keys, case, .. }, shift) = (sieve.hash, sieve.filter.parts().1);
    for vector in 0..count / V::LANES {
        // SAFETY: the caller's promises.
        unsafe {
            let at = vector * V::LANES;
            let window = first.add(at * step);
            if step == 8 {
                prefetch(window);
            }
            let mut values = [V::lanes(0); 4];
            for half in 0..DIGITS.div_ceil(2) {
                let from = window.add(half * second_half);
                [values[2 * half], values[2 * half + 1]] = if step == 8 {
                    V::load(from).unzip(V::load(from.add(V::BYTES)))
                } else {
                    [V::load(from), V::load(from.add(4))]
                };
            }
            let mut hash = V::lanes(0);
            for digit in 0..DIGITS {
                let mut value = values[digit];
                if case != 0 {
                    value = value.or(value.shift_right(V::lanes(1)).and(V::lanes(case)));
                }
                hash = hash
                    .add_lanes(value.or(V::lanes(blind[digit])).multiply(V::lanes(keys[digit])));
            }
            hash.store(hashes.as_mut_ptr().add(at));
            hash.shift_right(V::lanes(shift)).store(indexes.as_mut_ptr().add(at));
        }
    }
}

/// Copies the `N` bytes at each position. Like [`fetch`], it is kept out of line so that the
/// compiler does not make it a gather.
///
/// # Safety
/// `bytes` has `N` bytes at every position.
#[inline(never)]
unsafe fn copy<const N: usize>(bytes: &[u8], positions: &[u16], copies: &mut [u8]) {
    for (copy, &position) in copies.as_chunks_mut::<N>().0.iter_mut().zip(positions) {
        // SAFETY: the caller's promise.
        *copy = unsafe { bytes.as_ptr().add(position.into()).cast::<[u8; N]>().read() };
    }
}

/// The words at a vector's worth of indexes.
///
/// # Safety
/// The CPU has `V`'s instructions. The indexes are readable, and each is within `words`.
#[inline(always)]
unsafe fn pick<V: Vector>(words: &[u32], indexes: *const u32) -> V {
    let mut picked = [0u32; LANES];
    // SAFETY: the caller's promises, and `picked` is as long as the widest vector.
    unsafe {
        for (lane, word) in picked[..V::LANES].iter_mut().enumerate() {
            *word = *words.get_unchecked(*indexes.add(lane) as usize);
        }
        V::load(picked.as_ptr().cast())
    }
}

/// Replaces each index by its word. As the slowest loop, it also has time to ask for the next input.
///
/// # Safety
/// Every index is within `words`.
#[inline(never)]
unsafe fn fetch(words: &[u32], indexes: &mut [u32], Windows { mut first, step, .. }: Windows) {
    for some in indexes.as_chunks_mut::<LANES>().0 {
        let middle = first.wrapping_add(LANES / 2 * step);
        prefetch(middle);
        prefetch_near(first.wrapping_add(BATCH * step));
        prefetch_near(middle.wrapping_add(BATCH * step));
        first = first.wrapping_add(LANES * step);
        for index in some {
            // SAFETY: the caller's promise.
            *index = unsafe { *words.get_unchecked(*index as usize) };
        }
    }
}
