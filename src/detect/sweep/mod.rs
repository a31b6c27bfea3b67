//! One vectorised pass over a text that finds the few places where something may be encoded, and
//! where a token's body stands. It runs on every byte that is searched for secrets.

pub(super) mod classes;
#[cfg(target_arch = "x86_64")]
mod kernel;
mod masks;
#[cfg(test)]
mod tests;

/// Blocks classified before their leads are followed, which keeps branches out of the fast loops.
const BATCH: usize = 64;
const BLOCK: usize = 64;
/// Bytes after a batch's last block that a kernel may read.
const SPARE: usize = 2 * BLOCK;

/// For each of a block's bytes, whether a lead of each kind starts there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Leads {
    /// Three groups of base64 that may hold text.
    pub base64: u64,
    /// A `%` or a `\`.
    pub escape: u64,
    /// Eight bytes that alternate with NUL.
    pub wide: u64,
    /// A [body](crate::signature::needles::body).
    pub body: u64,
}

/// Only the entries of blocks that have a lead mean anything.
type Batch = [Leads; BATCH];

/// Writes the leads of all the blocks but the [`SPARE`] bytes at the end, and returns a bit for
/// each block that has any.
type Fill = fn(&[u8], &mut Batch) -> u64;

/// The ways to fill a batch that this CPU has, slowest first.
fn fills() -> impl Iterator<Item = Fill> {
    let portable: Fill = |bytes, batch| masks::fill(masks::classify, bytes, batch);
    let fills = std::iter::once(portable);
    #[cfg(target_arch = "x86_64")]
    let fills = fills.chain(kernel::available());
    fills
}

/// Calls `follow` with the offset and the leads of every block that has any, in order.
pub(super) fn sweep(text: &[u8], follow: impl FnMut(usize, Leads)) {
    sweep_with(fills().last().expect("one is portable"), text, follow);
}

fn sweep_with(fill: Fill, text: &[u8], mut follow: impl FnMut(usize, Leads)) {
    let mut batch = [Leads::default(); _];
    let mut take = |start: usize, bytes: &[u8]| {
        for block in places(0, fill(bytes, &mut batch)) {
            follow(start + block * BLOCK, batch[block]);
        }
    };
    let in_place = text.len().saturating_sub(SPARE) / BLOCK * BLOCK;
    for start in (0..in_place).step_by(BATCH * BLOCK) {
        take(start, &text[start..in_place.min(start + BATCH * BLOCK) + SPARE]);
    }
    let (rest, mut padded) = (&text[in_place..], [b' '; BLOCK + 2 * SPARE]);
    padded[..rest.len()].copy_from_slice(rest);
    take(in_place, &padded[..rest.len().next_multiple_of(BLOCK) + SPARE]);
}

/// The places of the set bits, counted from `start`.
pub(super) fn places(start: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(start + lowest as usize)
    })
}
