//! Which bytes a part of a regex can match, and how many.

use regex_syntax::hir::{Class, Hir, HirKind};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 == 1
    }

    pub(super) fn with(mut self, bytes: impl IntoIterator<Item = u8>) -> Self {
        bytes.into_iter().for_each(|byte| self.0[usize::from(byte >> 6)] |= 1 << (byte & 63));
        self
    }

    fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        self.union(other) == other
    }

    /// The bytes that a match can hold.
    pub(super) fn of(hir: &Hir) -> Self {
        let none = Self::default();
        match hir.kind() {
            HirKind::Literal(literal) => none.with(literal.0.iter().copied()),
            HirKind::Class(Class::Bytes(class)) => {
                none.with(class.iter().flat_map(|range| range.start()..=range.end()))
            }
            HirKind::Class(Class::Unicode(class)) => none
                .with(
                    class
                        .iter()
                        .flat_map(|range| range.start()..=range.end().min('\x7F'))
                        .map(|c| c as u8),
                )
                .with((128..=255).filter(|_| !class.is_ascii())),
            other => other.subs().iter().map(Self::of).fold(none, Self::union),
        }
    }
}

/// How far some part of a match can extend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reach {
    pub bytes: ByteSet,
    pub longest: usize,
}

impl Reach {
    pub(super) fn of(hir: &Hir) -> Self {
        Self { bytes: ByteSet::of(hir), longest: longest(hir) }
    }

    pub(super) fn then(self, next: Self) -> Self {
        Self {
            bytes: self.bytes.union(next.bytes),
            longest: self.longest.saturating_add(next.longest),
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self { bytes: self.bytes.union(other.bytes), longest: self.longest.max(other.longest) }
    }
}

pub(super) fn longest(hir: &Hir) -> usize {
    hir.properties().maximum_len().unwrap_or(usize::MAX)
}
