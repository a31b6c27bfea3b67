//! What a kernel needs to reject almost every position: a gate, a window's hash and a bit filter.

use super::gate::Gate;
use super::rolling::Keys;

/// The longest window: four digits of four bytes.
pub(super) const MAX_WINDOW: usize = 16;
/// Strides are powers of two up to this.
pub(super) const MAX_STRIDE: usize = 8;

/// Ones over the bytes past a window, which its hash must not see.
fn past(window: usize) -> [u8; MAX_WINDOW] {
    std::array::from_fn(|place| if place < window { 0 } else { 0xFF })
}

/// The rolling hash of a short window. In base 256 it is a load, so no position waits for the one
/// before it. Each 32-bit digit, the width of a vector's lane, is multiplied by a random odd key.
#[derive(Clone, Copy, Debug)]
pub(super) struct WindowHash {
    /// How many digits the window touches. The keys of the others are zero.
    pub digits: usize,
    pub blind: [u32; 4],
    pub keys: [u32; 4],
    /// The bit of ASCII case in each byte if that is ignored, else zero.
    pub case: u32,
}

impl WindowHash {
    pub fn new(window: usize, fold_case: bool, keys: &mut Keys) -> Self {
        let (digits, blind) = (window.div_ceil(4), past(window));
        Self {
            digits,
            blind: std::array::from_fn(|digit| u32::from_le_bytes(blind.as_chunks().0[digit])),
            keys: std::array::from_fn(|digit| if digit < digits { keys.odd() as u32 } else { 0 }),
            case: if fold_case { 0x2020_2020 } else { 0 },
        }
    }

    /// The window's digit with this number, as it is hashed. Only bytes with the bit of letters
    /// lose their case, or a run of spaces would be proposed in every run of zeros.
    #[inline(always)]
    pub fn digit(&self, number: usize, bytes: [u8; 4]) -> u32 {
        let value = u32::from_le_bytes(bytes);
        value | value >> 1 & self.case | self.blind[number]
    }

    /// `DIGITS` is at least `self.digits`.
    #[inline(always)]
    pub fn of_digits<const DIGITS: usize>(&self, bytes: &[u8; MAX_WINDOW]) -> u32 {
        let mut hash = 0u32;
        for digit in 0..DIGITS {
            let value = self.digit(digit, bytes.as_chunks().0[digit]);
            hash = hash.wrapping_add(value.wrapping_mul(self.keys[digit]));
        }
        hash
    }

    /// The hash of the window with which `padded` starts. It has [`MAX_WINDOW`] bytes or more.
    #[inline(always)]
    pub fn of(&self, padded: &[u8]) -> u32 {
        let bytes = padded.first_chunk().expect("blocks and patterns are padded");
        if self.digits <= 2 { self.of_digits::<2>(bytes) } else { self.of_digits::<4>(bytes) }
    }
}

/// A Bloom filter with two bits in one word, so that a test is one load.
#[derive(Clone, Debug)]
pub(super) struct Filter {
    /// Exactly `2^(32 - shift)` words, which kernels rely on.
    words: Box<[u32]>,
    shift: u32,
}

impl Filter {
    /// A hash's high bits choose the word; the high bits of its product with this choose the bits.
    pub const REMIX: u32 = 0x9E37_79B1;

    /// The size in bytes for so many windows: generous while it fits a fast cache.
    pub fn size_for(windows: usize) -> usize {
        let roomy = (windows * 16).clamp(512, 16 << 10);
        let fair = (windows * 6).min(256 << 10);
        roomy.max(fair).max(windows * 2).next_power_of_two().min(8 << 20)
    }

    pub fn new(windows: usize) -> Self {
        let words = Self::size_for(windows) / 4;
        Self { words: vec![0; words].into(), shift: 32 - words.ilog2() }
    }

    /// The two bits of a hash. Each is counted from the word's top by five bits of the product.
    #[inline(always)]
    pub fn bits(hash: u32) -> u32 {
        static PAIRS: [u32; 1024] = {
            let (mut pairs, mut index) = ([0; _], 0);
            while index < pairs.len() {
                pairs[index] = 1 << 31 >> (index / 32) | 1 << 31 >> (index % 32);
                index += 1;
            }
            pairs
        };
        PAIRS[(hash.wrapping_mul(Self::REMIX) >> 22) as usize]
    }

    #[inline]
    pub fn insert(&mut self, hash: u32) {
        self.words[(hash >> self.shift) as usize] |= Self::bits(hash);
    }

    /// The words, and the shift that takes any hash to an index into them.
    #[inline(always)]
    pub fn parts(&self) -> (&[u32], u32) {
        (&self.words, self.shift)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sieve {
    pub window: usize,
    pub stride: usize,
    pub gate: Option<Gate>,
    pub hash: WindowHash,
    pub filter: Filter,
}
