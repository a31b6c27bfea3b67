//! Where a token with no prefix may stand after its vendor's name: `vendor_key = "..."`,
//! `Vendor.Client("...")`, or a few settings below a `[vendor]` heading.

use std::ops::Range;

use super::Candidate;
use super::cursor::{Cursor, behind, contains_any, is_among, is_quote, is_word_byte, words};
use super::randomness::leans_random;
use super::role::is_about;

/// How far after the word a value may start, in bytes and in line ends.
pub(crate) const REACH: usize = 100;
const LINES: usize = 3;
/// Enough of a value to see that it is not words.
const SAMPLE: usize = 64;
const KEYWORDS: &str = "key token secret pass pwd auth bearer cred login api license";

fn is_value_byte(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'-' | b'.' | b'+' | b'/' | b'~' | b'%' | b'|')
}

/// Adds the places after a `near` word at which a value of at least `shortest` bytes may start.
/// The signature's regex is then tried at each, and compiled only if there is one.
pub(crate) fn starts_near(
    text: &[u8],
    word: Range<usize>,
    shortest: usize,
    starts: &mut Vec<usize>,
) {
    let mut cursor = Cursor::new(text, word.end);
    let is_inside_word = matches!(behind(text, word.start, 2), [escape, before] if before.is_ascii_lowercase() && *escape != b'\\')
        && text[word.start].is_ascii_lowercase();
    let rest = &text[cursor.take(20, |byte| byte.is_ascii_lowercase())];
    let is_longer_word = rest.len() > 1
        && text[word.end - 1].is_ascii_alphabetic()
        && !contains_any(rest, KEYWORDS)
        && !is_among(rest, "id client app");
    if is_inside_word || is_longer_word {
        return;
    }
    if text[word.end - 1].is_ascii_graphic() && !matches!(text[word.end - 1], b'=' | b':') {
        cursor.take(REACH, is_value_byte);
    }
    let mut lines = 0;
    while cursor.at < text.len().min(word.end + REACH) && lines <= LINES {
        let start = cursor.at;
        if cursor.take(REACH, is_value_byte).is_empty() {
            lines += usize::from(cursor.peek() == b'\n');
            cursor.at += 1;
            continue;
        }
        // Some tokens are several fields: `1234:abcd`.
        let mut ahead = Cursor::new(text, start);
        let run = ahead.take(shortest.max(SAMPLE), |byte| {
            byte.is_ascii_graphic() && !is_quote(byte) && byte != b','
        });
        if run.len() >= shortest
            && leans_random(&text[run])
            && leads_to_value(&text[word.start..start], word.len(), lines)
        {
            starts.push(start);
        }
    }
}

/// Whether `lead`, from the vendor's name up to a value, presents that value as a credential.
fn leads_to_value(lead: &[u8], word_len: usize, lines: usize) -> bool {
    let gap = &lead[word_len..];
    let mut last: [&[u8]; 2] = [b""; 2];
    for word in words(lead).filter(|word| word.len() > 1 && !is_among(word, "value string str")) {
        last = [word, last[0]];
    }
    let is_credential_id = is_among(last[0], "id sid")
        && is_among(last[1], "client secret key access project token api app application reporter");
    let label = if lines == 0 { lead } else { behind(lead, lead.len(), 40) };
    let is_named = contains_any(label, KEYWORDS);
    let mark = lead.trim_ascii_end().last().copied().unwrap_or(b' ');
    match mark {
        b'@' | b'#' | b'$' | b'\\' | b'{' | b'<' => false,
        _ if is_about(last[0]) && !is_credential_id => false,
        _ if is_named => {
            lines == 0 || last.iter().any(|word| contains_any(word, KEYWORDS)) || is_credential_id
        }
        // With no word for a credential, only the vendor's own variable or first call will do.
        _ => {
            let is_bound = is_quote(mark) || matches!(mark, b'=' | b':' | b'>') || gap.len() <= 1;
            is_bound
                && (lines == 0 || words(gap).next().is_none())
                && words(gap).count() <= 3
                && !gap.contains(&b'/')
        }
    }
}

/// Whether what the regex matched at such a place is a whole value, and no identifier.
pub(crate) fn stands_near(candidate: &Candidate<'_>) -> bool {
    let mut cursor = Cursor::new(candidate.text, candidate.value.end);
    let goes_on = match cursor.peek() {
        b'.' | b'/' | b'+' => {
            cursor.at += 1;
            is_word_byte(cursor.peek())
        }
        byte => is_word_byte(byte) || matches!(byte, b'-' | b'('),
    };
    !goes_on && leans_random(candidate.bytes())
}
