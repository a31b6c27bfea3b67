//! Whole-file digests.

use crate::text::decode_hex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Algorithm {
    Md5,
    Sha1,
    Sha256,
}

impl Algorithm {
    pub const ALL: [Self; 3] = [Self::Md5, Self::Sha1, Self::Sha256];

    pub fn digits(self) -> usize {
        [32, 40, 64][self as usize]
    }

    pub fn key(self) -> &'static str {
        ["md5", "sha1", "sha256"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digest {
    /// Padded with zeros.
    bytes: [u8; 32],
    pub algorithm: Algorithm,
}

impl Digest {
    pub fn new(algorithm: Algorithm, digest: &[u8]) -> Self {
        let mut bytes = [0; 32];
        bytes[..digest.len()].copy_from_slice(digest);
        Self { bytes, algorithm }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.algorithm.digits() / 2]
    }

    /// Takes hex digits in either case; their number tells the algorithm.
    pub fn parse(digits: &[u8]) -> Option<Self> {
        let algorithm =
            Algorithm::ALL.into_iter().find(|algorithm| algorithm.digits() == digits.len())?;
        let mut bytes = [0; 32];
        decode_hex(digits, &mut bytes).then_some(Self { bytes, algorithm })
    }
}
