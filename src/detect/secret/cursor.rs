//! Steps through bytes. Every search is bounded, so a file of one huge line takes linear time.

use std::ops::Range;

pub(super) use crate::signature::needles::is_word_byte;

/// The most bytes that one step takes, and so the longest value that is found whole.
pub(super) const LONGEST: usize = 8192;
/// How far back the start of a line is looked for.
const LINE_REACH: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at }
    }

    /// The next `most` bytes, or all that are left.
    pub fn ahead(&self, most: usize) -> &'a [u8] {
        &self.text[self.at..self.text.len().min(self.at + most)]
    }

    /// The next byte. The text's end reads as a line's end.
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    /// Whether `expected` comes next, in any case.
    pub fn sees(&self, expected: &str) -> bool {
        starts_with(&self.text[self.at..], expected)
    }

    pub fn eat(&mut self, expected: &str) -> bool {
        let seen = self.sees(expected);
        self.at += if seen { expected.len() } else { 0 };
        seen
    }

    /// Passes the first of `choices` that comes next.
    #[inline]
    pub fn eat_any(&mut self, choices: &[&str]) -> bool {
        let first = self.peek() | 0x20;
        choices.iter().any(|choice| choice.as_bytes()[0] | 0x20 == first && self.eat(choice))
    }

    /// Passes a quotation mark, with the backslashes that nesting in other strings gave it.
    pub fn eat_quote(&mut self) -> Option<&'a [u8]> {
        let escapes = self.ahead(3).iter().take_while(|&&byte| byte == b'\\').count();
        let mark = self.ahead(escapes + 1);
        mark.last().filter(|&&byte| is_quote(byte))?;
        self.at += mark.len();
        Some(mark)
    }

    pub fn take(&mut self, most: usize, wanted: impl Fn(u8) -> bool) -> Range<usize> {
        let start = self.at;
        self.at += self.ahead(most).iter().take_while(|&&byte| wanted(byte)).count();
        start..self.at
    }

    /// Passes spaces and tabs, and says whether there were any.
    pub fn skip_blanks(&mut self) -> bool {
        !self.take(80, is_blank).is_empty()
    }

    /// Passes line ends too.
    pub fn skip_space(&mut self) {
        self.take(120, |byte| byte.is_ascii_whitespace());
    }

    pub fn at_line_end(&self) -> bool {
        matches!(self.peek(), b'\r' | b'\n')
    }
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub(super) fn is_quote(byte: u8) -> bool {
    matches!(byte, b'"' | b'\'' | b'`')
}

/// A byte of a variable's, a setting's or an option's name.
pub(super) fn is_name_byte(byte: u8) -> bool {
    // Names are measured at every keyword, and a table takes no branch.
    static NAME_BYTES: [bool; 256] = {
        let (mut table, mut byte) = ([false; _], 0);
        while byte < 128 {
            table[byte as usize] = is_word_byte(byte) || matches!(byte, b'-' | b'.');
            byte += 1;
        }
        table
    };
    NAME_BYTES[usize::from(byte)]
}

/// A byte of either base64 alphabet.
pub(super) fn is_base64(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'+' | b'/' | b'-' | b'=')
}

/// Up to `most` bytes that end at `at`.
pub(super) fn behind(text: &[u8], at: usize, most: usize) -> &[u8] {
    &text[at.saturating_sub(most)..at]
}

/// Where the run of at most `most` wanted bytes that ends at `at` starts.
pub(super) fn run_start(text: &[u8], at: usize, most: usize, wanted: impl Fn(u8) -> bool) -> usize {
    at - behind(text, at, most).iter().rev().take_while(|&&byte| wanted(byte)).count()
}

/// The line up to `at`, unless it is too long to have been written by hand.
pub(super) fn line_before(text: &[u8], at: usize) -> Option<&[u8]> {
    let near = behind(text, at, LINE_REACH);
    match memchr::memrchr(b'\n', near) {
        Some(end) => Some(&near[end + 1..]),
        None => {
            (at <= LINE_REACH).then(|| near.strip_prefix(crate::text::UTF8_MARK).unwrap_or(near))
        }
    }
}

// These ignore ASCII case. A list of words is one string with spaces between them.

pub(super) fn starts_with(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

pub(super) fn ends_with(text: &[u8], word: &str) -> bool {
    behind(text, text.len(), word.len()).eq_ignore_ascii_case(word.as_bytes())
}

pub(super) fn contains_any(text: &[u8], words: &str) -> bool {
    let mut words = words.split_ascii_whitespace().map(str::as_bytes);
    words.any(|word| text.windows(word.len()).any(|window| window.eq_ignore_ascii_case(word)))
}

/// The list is in lower case.
pub(super) fn is_among(word: &[u8], words: &str) -> bool {
    let (Some(first), list) = (word.first(), words.as_bytes()) else { return false };
    let is_gap = |at: usize| list.get(at).is_none_or(u8::is_ascii_whitespace);
    memchr::memchr_iter(first.to_ascii_lowercase(), list).any(|at| {
        is_gap(at.wrapping_sub(1))
            && is_gap(at + word.len())
            && list.get(at..at + word.len()).is_some_and(|known| known.eq_ignore_ascii_case(word))
    }) && !word.contains(&b' ')
}

/// The runs of letters in a name, split at changes of case too: `HTTPAuth2_key` has three.
pub(super) fn words(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = name;
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(u8::is_ascii_alphabetic)?..];
        let upper = rest.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
        let lower = rest[upper..].iter().take_while(|byte| byte.is_ascii_lowercase()).count();
        let word;
        (word, rest) =
            rest.split_at(if upper > 1 && lower > 1 { upper - 1 } else { upper + lower });
        Some(word)
    })
}
