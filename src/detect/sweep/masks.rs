//! Finds leads by shifting masks, one for each class, that have a bit for each byte of a block.

use super::classes::{CLASSES, COUNT};
use super::{BATCH, BLOCK, Batch, Leads, SPARE};
use crate::signature::needles::body::{ALPHANUMERICS, HEX_DIGITS};

pub(super) type Masks = [u64; COUNT];

/// A [`Fill`](super::Fill). It is inlined so that it gets the instructions of its caller.
#[inline(always)]
pub(super) fn fill(
    classify: impl Fn(&[u8; BLOCK]) -> Masks,
    bytes: &[u8],
    batch: &mut Batch,
) -> u64 {
    let count = (bytes.len() - SPARE) / BLOCK;
    assert!(count <= BATCH);
    // A lead may reach into the block after the last.
    let mut classes = [[0; BATCH + 1]; COUNT];
    for (index, block) in bytes.as_chunks().0[..=count].iter().enumerate() {
        for (class, mask) in classes.iter_mut().zip(classify(block)) {
            class[index] = mask;
        }
    }
    let mut busy = 0;
    for (index, leads) in batch[..count].iter_mut().enumerate() {
        let [first, second, third, escape, hex, alphanumeric, nul] =
            classes.each_ref().map(|class| Pair(class[index], class[index + 1]));
        let group = first.and(second.ahead(1)).and(third.ahead(2));
        let unit = Pair(!nul.0, !nul.1).and(nul.ahead(1));
        *leads = Leads {
            base64: group.repeated(4, 3).0,
            escape: escape.0,
            wide: unit.repeated(2, 8).0,
            body: hex.repeated(1, HEX_DIGITS).0 | alphanumeric.repeated(1, ALPHANUMERICS).0,
        };
        busy |= u64::from(leads.base64 | leads.escape | leads.wide | leads.body != 0) << index;
    }
    busy
}

/// The masks of a block and the next. Unlike `u128`, this is vectorised.
#[derive(Clone, Copy)]
struct Pair(u64, u64);

impl Pair {
    #[inline(always)]
    fn ahead(self, bytes: usize) -> Self {
        Self(self.0 >> bytes | self.1 << (64 - bytes), self.1 >> bytes)
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0, self.1 & other.1)
    }

    /// Keeps the bits that come so many `times` in all, `step` bytes apart.
    #[inline(always)]
    fn repeated(mut self, step: usize, times: usize) -> Self {
        for covered in [1, 2, 4, 8, 16] {
            if covered < times {
                self = self.and(self.ahead(step * covered.min(times - covered)));
            }
        }
        self
    }
}

pub(super) fn classify(block: &[u8; BLOCK]) -> Masks {
    let mut masks = [0; _];
    for (index, bytes) in block.as_chunks::<8>().0.iter().enumerate() {
        let classes = u64::from_le_bytes(bytes.map(|byte| CLASSES[usize::from(byte)]));
        for (class, mask) in masks.iter_mut().enumerate() {
            // The product gathers the lowest bit of each byte in the top byte.
            let lowest = classes >> class & 0x0101_0101_0101_0101;
            *mask |= lowest.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
        }
    }
    masks
}
