//! Text as people save it, and text that is safe to print.

pub(crate) mod lines;
pub(crate) mod utf16;

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

use bstr::ByteSlice;

use crate::LoadError;
use utf16::{ByteOrder, Transcoder};

pub(crate) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Whether a terminal would act on a character, or reorder text around it, rather than show it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

/// Bytes as one line of text, with control characters and invalid UTF-8 escaped.
pub(crate) fn printable(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes)
        && !text.contains(is_unprintable)
    {
        return text.into();
    }
    let mut safe = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                c if !is_unprintable(c) => safe.push(c),
                c if c.is_ascii() => safe.extend((c as u8).escape_ascii().map(char::from)),
                c => safe.extend(c.escape_unicode()),
            }
        }
        safe.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    safe.into()
}

/// Bytes as lower-case hex digits.
pub(crate) fn hex_digits(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut digits, byte| {
        let _ = write!(digits, "{byte:02x}");
        digits
    })
}

/// Writes the bytes that pairs of hex digits stand for, and tells whether `digits` is only such pairs.
#[inline]
pub(crate) fn decode_hex(digits: &[u8], bytes: &mut [u8]) -> bool {
    let (pairs, rest) = digits.as_chunks::<2>();
    let mut valid = rest.is_empty() && pairs.len() <= bytes.len();
    for (byte, pair) in bytes.iter_mut().zip(pairs) {
        // No branch here depends on a digit, which would be mispredicted half the time.
        let [high, low] = pair.map(|digit| (digit & 15) + 9 * (digit >> 6));
        *byte = high << 4 | low;
        valid &= pair[0].is_ascii_hexdigit() & pair[1].is_ascii_hexdigit();
    }
    valid
}

/// A path as the bytes of a name.
pub(crate) fn path_bytes(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    if cfg!(windows) { bytes.replace("\\", "/").into() } else { bytes.into() }
}

/// `1,200`.
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 file`, `1,200 files`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The name among `known` that `unknown` is probably a slip for.
pub(crate) fn likely_meant<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let unknown = unknown.to_lowercase();
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&unknown, name), name));
    scored
        .filter(|(score, _)| *score > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

/// A saved file without its byte-order mark, and as UTF-8 if it was UTF-16.
pub(crate) fn unmarked(content: &[u8]) -> Cow<'_, [u8]> {
    match ByteOrder::of(content) {
        Some(order) => Transcoder::new(order).convert(&content[order.mark_len(content)..]).into(),
        None => content.strip_prefix(UTF8_MARK).unwrap_or(content).into(),
    }
}

/// Reads a file that a user saved: see [`unmarked`].
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, LoadError> {
    let mut content =
        std::fs::read(path).map_err(|error| LoadError::new(describe(&error)).in_file(path))?;
    if content.starts_with(b"\xFF\xFE\0\0") || content.starts_with(b"\0\0\xFE\xFF") {
        return Err(LoadError::new("the file is saved as UTF-32")
            .in_file(path)
            .help("save it as UTF-8"));
    }
    match unmarked(&content) {
        Cow::Owned(converted) => content = converted,
        Cow::Borrowed(rest) => drop(content.drain(..content.len() - rest.len())),
    }
    Ok(content)
}

/// Reads a text file that a user saved, with every line end as `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String, LoadError> {
    let text = String::from_utf8(read_bytes(path)?).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        not_utf8(path, valid.find_iter("\n").count() + 1)
    })?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

pub(crate) fn not_utf8(path: &Path, line: usize) -> LoadError {
    LoadError::new(
        "this line is not UTF-8; the file may be in a legacy code page, such as Windows-1252",
    )
    .in_file(path)
    .on_line(line)
    .help("save the file as UTF-8; to match bytes that are not, use a `hex` signature")
}

/// An I/O error without its number.
pub(crate) fn describe(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
