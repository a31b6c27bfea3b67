//! Derives from a regex the literals of which every match holds one, and how far a match reaches
//! around them. Running the regex on those spans alone then finds what running it everywhere would.
//!
//! The build script includes this folder to do the work for the built-in signatures, so it uses
//! nothing else of the crate.

pub mod body;
mod choice;
mod reach;

use regex_syntax::hir::{Hir, Look};
use serde::{Deserialize, Serialize};

use choice::{Choice, choose};
use reach::Reach;

/// Literals that cost more than this save nothing over running the regex everywhere.
const USELESS: f64 = 0.5;

/// Parses a signature's regex. `\w`, `\b` and case are ASCII, and `.` is any byte but a line end,
/// unless the regex itself needs Unicode.
pub fn parse(regex: &str, nocase: bool) -> Result<Hir, Box<regex_syntax::Error>> {
    let parse = |unicode: bool| {
        let mut builder = regex_syntax::ParserBuilder::new();
        builder
            .utf8(false)
            .crlf(true)
            .case_insensitive(nocase)
            .unicode(unicode)
            .build()
            .parse(regex)
            .map_err(Box::new)
    };
    parse(!regex.is_ascii()).or_else(|_| parse(true))
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Needle {
    pub bytes: Vec<u8>,
    pub nocase: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Needles {
    /// Empty if the regex has no usable literal.
    pub literals: Vec<Needle>,
    /// What a match can hold before its needle.
    pub lead: Reach,
    /// What a match can hold in all.
    pub whole: Reach,
    pub shortest: usize,
    /// Whether every match starts with a needle, after an ASCII `\b`.
    pub start_words: bool,
    /// If every match holds a [`body`], how far in it can start.
    pub body: Option<usize>,
}

impl Needles {
    pub fn of(hir: &Hir) -> Self {
        let Choice { literals, lead } =
            choose(hir).filter(|choice| choice.cost() < USELESS).unwrap_or_default();
        let properties = hir.properties();
        let start_words = lead.longest == 0
            && properties.look_set_prefix().contains(Look::WordAscii)
            && literals.iter().all(|needle| is_word_byte(needle.bytes[0]));
        let shortest = properties.minimum_len().unwrap_or(0);
        let body = body::latest_start(hir);
        Self { literals, lead, whole: Reach::of(hir), shortest, start_words, body }
    }

    /// A quick test of a needle's hit at `at`: false only if no match has it as its needle.
    #[inline]
    pub fn may_serve(&self, text: &[u8], at: usize) -> bool {
        !(self.start_words && at > 0 && is_word_byte(text[at - 1]))
    }

    /// Whether the regex runs over much of every file.
    pub fn are_slow(&self) -> bool {
        self.literals.is_empty() || self.literals.iter().any(|needle| needle.bytes.len() < 2)
    }
}

/// A byte of an ASCII `\w`.
pub const fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
