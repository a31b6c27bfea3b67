//! Gates rule positions out a vector at a time, before any window is hashed.
//! A byte shuffle looks up 32 or 64 bytes at once, but only in a table that fits in registers.

use super::sieve::Sieve;
use super::{Kernel, rarity};

#[derive(Clone, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(super) enum Gate {
    /// Passes a window whose bytes all occur in the bucket's anchors.
    Alphabet(Box<AlphabetTables>),
    /// Passes a window that could be one of the anchors.
    Sketch(Sketch),
}

/// A set of bytes. It is exact for ASCII, and holds either all other bytes or none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Alphabet {
    ascii: u128,
    beyond_ascii: bool,
}

impl Alphabet {
    /// The bytes of some strings, each with whether it ignores case.
    pub fn of<'a>(strings: impl Iterator<Item = (&'a [u8], bool)>) -> Self {
        let mut seen = [[false; 256]; 2];
        for (bytes, nocase) in strings {
            let seen = &mut seen[usize::from(nocase)];
            bytes.iter().for_each(|&byte| seen[usize::from(byte)] = true);
        }
        let held =
            |byte: u8| seen[0][usize::from(byte)] | seen[1][usize::from(byte.to_ascii_lowercase())];
        let ascii = (0..128).rev().fold(0, |set, byte| set << 1 | u128::from(held(byte)));
        Self { ascii, beyond_ascii: (128..=255).any(held) }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            ascii: self.ascii | other.ascii,
            beyond_ascii: self.beyond_ascii | other.beyond_ascii,
        }
    }

    fn ascii(self) -> impl Iterator<Item = u8> {
        (0..128).filter(move |byte| self.ascii >> byte & 1 == 1)
    }

    /// The estimated share of input bytes that are in the set.
    pub fn share(self) -> f32 {
        let ascii: f32 = self.ascii().map(rarity::frequency).sum();
        (ascii + if self.beyond_ascii { 0.2 } else { 0.0 }).min(1.0)
    }

    pub fn tables(self) -> AlphabetTables {
        let (mut ascii, mut by_nibble) = ([0; 128], [0; 16]);
        for byte in self.ascii() {
            ascii[usize::from(byte)] = 0xFF;
            by_nibble[usize::from(byte & 15)] |= 1 << (byte >> 4);
        }
        let beyond_ascii = if self.beyond_ascii { 0xFF } else { 0 };
        AlphabetTables { ascii, by_nibble, beyond_ascii, ranges: self.ranges() }
    }

    /// Three ranges that cover the set, parted at the gaps that hold the most common bytes.
    fn ranges(self) -> [(u8, u8); 3] {
        let bytes: Vec<_> = self.ascii().chain((128..=255).filter(|_| self.beyond_ascii)).collect();
        let gap = |at: usize| (bytes[at - 1] + 1..bytes[at]).map(rarity::frequency).sum::<f32>();
        let mut gaps: Vec<_> = (1..bytes.len()).map(|at| (gap(at), at)).collect();
        gaps.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut bounds: Vec<_> =
            gaps.iter().take(2).map(|&(_, at)| at).chain([0, bytes.len()]).collect();
        bounds.sort_unstable();
        std::array::from_fn(|range| {
            let range = range.min(bounds.len() - 2);
            let (first, last) = (bytes[bounds[range]], bytes[bounds[range + 1] - 1]);
            (first, last - first)
        })
    }
}

/// An [`Alphabet`] in the forms that each kernel can look up.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(super) struct AlphabetTables {
    /// Each range is its first byte and how many more follow. They may hold other bytes too.
    pub ranges: [(u8, u8); 3],
    /// All ones for an ASCII byte that is in the set.
    pub ascii: [u8; 128],
    /// Bit `h` of entry `l` is set if the byte `h * 16 + l` is in the set.
    pub by_nibble: [u8; 16],
    /// All ones if the other bytes are in the set.
    pub beyond_ascii: u8,
}

/// Finds where a window's worth of set bits starts, by doubling the length that each bit stands for.
pub(super) struct Runs {
    pub shifts: [u64; 4],
    pub on_stride: u64,
}

impl Runs {
    #[inline(always)]
    pub fn new(sieve: &Sieve) -> Self {
        let shift = |covered| sieve.window.saturating_sub(covered).min(covered) as u64;
        Self {
            shifts: [shift(1), shift(2), shift(4), shift(8)],
            on_stride: u64::MAX / ((1 << sieve.stride) - 1),
        }
    }

    /// The bits of `word` that start a run on the stride. Its upper half is done in a word that
    /// starts there, so that no shift has to carry from one word to the next.
    #[inline(always)]
    pub fn starts(&self, word: u64, next: u64) -> u64 {
        let (mut lower, mut upper) = (word, word >> 32 | next << 32);
        for shift in self.shifts {
            lower &= lower >> shift;
            upper &= upper >> shift;
        }
        (lower & u64::from(u32::MAX) | upper << 32) & self.on_stride
    }
}

/// A Bloom filter small enough for registers, over a hash made of byte additions alone.
///
/// A window's bytes go into four sums, which then add to each other in turn. One sum chooses a bit;
/// each later one chooses a byte in a table of its own, which must have that bit.
#[derive(Clone, Debug)]
pub(super) struct Sketch {
    /// How many bytes of a window are read: no more than eight.
    pub window: usize,
    /// The bit of ASCII case if that is ignored, else zero.
    pub case: u8,
    /// A table for each step of each round.
    pub rounds: Vec<[[u8; 128]; 4]>,
}

impl Sketch {
    pub const MAX_ROUNDS: usize = 4;
    /// The steps of a round: which sum grows, and by which.
    pub const STEPS: [(usize, usize); 4] = [(0, 1), (2, 3), (1, 2), (3, 0)];

    /// The entries of a table that the kernel can look up with one shuffle.
    pub fn table_len(kernel: Kernel) -> usize {
        if kernel == Kernel::Avx512 { 128 } else { 16 }
    }

    pub fn new(window: usize, fold_case: bool, rounds: usize) -> Self {
        let case = if fold_case { 0x20 } else { 0 };
        Self { window: window.min(8), case, rounds: vec![[[0; 128]; 4]; rounds] }
    }

    /// Enters a window.
    pub fn insert(&mut self, window: &[u8], kernel: Kernel) {
        let mut sums = [0u8; 4];
        for half in window[..self.window].chunks(4) {
            for (sum, byte) in sums.iter_mut().zip(half) {
                *sum = sum.wrapping_add(byte | self.case);
            }
            for (to, from) in Self::STEPS {
                sums[to] = sums[to].wrapping_add(sums[from]);
            }
        }
        let bit = 1 << (sums[1].wrapping_add(sums[3]) >> Self::selector_shift(kernel) & 7);
        for tables in &mut self.rounds {
            for (table, (to, from)) in tables.iter_mut().zip(Self::STEPS) {
                sums[to] = sums[to].wrapping_add(sums[from]);
                table[usize::from(sums[to]) & (Self::table_len(kernel) - 1)] |= bit;
            }
        }
    }

    /// Which three bits choose the bit: those that small tables never see, or else the most even.
    fn selector_shift(kernel: Kernel) -> u8 {
        if kernel == Kernel::Avx512 { 0 } else { 4 }
    }
}
