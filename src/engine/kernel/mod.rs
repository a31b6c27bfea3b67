//! The inner loops, which reduce a block to the few positions worth a look in the hash set.
//!
//! The vector loops are written once and compiled for each instruction set. All of the engine's
//! `unsafe` code is in this folder.

/// Calls a function whose last constant parameter is `$count`, from 1 to 4, so that its loops unroll.
macro_rules! unrolled {
    ($count:expr, $function:ident$(::<$vector:ty>)?($($argument:expr),*)) => {
        match $count {
            1 => $function::<$($vector,)? 1>($($argument),*),
            2 => $function::<$($vector,)? 2>($($argument),*),
            3 => $function::<$($vector,)? 3>($($argument),*),
            _ => $function::<$($vector,)? 4>($($argument),*),
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod gates;
#[cfg(target_arch = "x86_64")]
mod lanes;
mod list;
mod scalar;
#[cfg(target_arch = "x86_64")]
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt;
use std::str::FromStr;

use super::gate::{AlphabetTables, Gate};
use super::sieve::Sieve;

/// Positions sifted at a time. The block, its positions and a small filter share the L1 cache.
pub(super) const BLOCK: usize = 8 << 10;
/// A block's length is a multiple of this.
pub(super) const GRAIN: usize = 128;
/// Bytes that must be readable past a block's end.
pub(super) const PADDING: usize = 512;

/// An instruction set for the inner loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Any CPU.
    Portable,
    /// x86-64 with AVX2 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F, BW and VBMI.
    Avx512,
}

impl Kernel {
    const ALL: [(Self, &str); 3] =
        [(Self::Portable, "portable"), (Self::Avx2, "avx2"), (Self::Avx512, "avx512")];

    /// The kernels that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .map(|(kernel, _)| kernel)
            .filter(|&kernel| Proven::new(kernel).is_some())
    }

    pub(super) fn fastest() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].1)
    }
}

impl FromStr for Kernel {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|(_, known)| known.eq_ignore_ascii_case(name));
        known
            .map(|(kernel, _)| kernel)
            .ok_or_else(|| format!("{name:?} is not portable, avx2 or avx512"))
    }
}

/// A kernel that this CPU can run: holding one is the proof.
#[derive(Clone, Copy)]
pub(super) struct Proven(Kernel);

/// Positions to test, and [`PADDING`] readable bytes after them.
#[derive(Clone, Copy)]
pub(super) struct Block<'a>(&'a [u8]);

impl<'a> Block<'a> {
    pub fn new(bytes: &'a [u8], len: usize) -> Self {
        assert!(len.is_multiple_of(GRAIN) && len <= BLOCK);
        Self(&bytes[..len + PADDING])
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len() - PADDING
    }

    #[inline(always)]
    pub fn padded(self) -> &'a [u8] {
        self.0
    }
}

/// Room for every position of a block, and for a vector that is stored after the last.
type Positions = [u16; BLOCK + 8];

/// Working memory for a kernel.
pub(super) struct Scratch {
    pub survivors: Positions,
    folded: [u8; BLOCK + PADDING],
    #[cfg(target_arch = "x86_64")]
    stages: vector::Stages,
}

impl Scratch {
    pub const EMPTY: Self = Self {
        survivors: [0; _],
        folded: [0; _],
        #[cfg(target_arch = "x86_64")]
        stages: vector::Stages::EMPTY,
    };
}

pub(super) struct Sifted {
    /// How many positions have a window that may be in the set.
    pub survivors: usize,
    /// Whether the gate let so much through that hashing every window would have been quicker.
    pub gate_failed: bool,
}

impl Proven {
    pub fn new(kernel: Kernel) -> Option<Self> {
        let supported = match kernel {
            Kernel::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => x86::has_avx2(),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => x86::has_avx512(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        };
        supported.then_some(Self(kernel))
    }

    pub fn kind(self) -> Kernel {
        self.0
    }

    /// One round of a [`survey`](super::survey): a bit for each stream whose first piece may hold a word.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn survey(self, alphabet: &AlphabetTables, streams: &[u8]) -> u32 {
        match self.0 {
            // SAFETY: `new` has checked that the CPU has the features that the function enables.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => unsafe { x86::survey_avx2(alphabet, streams) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => unsafe { x86::survey_avx512(alphabet, streams) },
            // Without vectors, memory is not what a scan waits for.
            _ => u32::MAX,
        }
    }

    /// Writes the block's survivors to the start of `scratch.survivors`, in no particular order.
    pub fn sift(
        self,
        sieve: &Sieve,
        gate: Option<&Gate>,
        block: Block<'_>,
        scratch: &mut Scratch,
    ) -> Sifted {
        match self.0 {
            // SAFETY: `new` has checked that the CPU has the features that the function enables.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => unsafe { x86::sift_avx2(sieve, gate, block, scratch) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => unsafe { x86::sift_avx512(sieve, gate, block, scratch) },
            _ => scalar::sift(sieve, gate, block, scratch),
        }
    }
}
