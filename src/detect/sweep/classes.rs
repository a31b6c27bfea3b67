//! The classes of bytes from which leads are made.
//!
//! Three bytes of ASCII text have their top bits clear, which leaves only some symbols possible in
//! each of the first three places of their base64 group. That holds at any alignment and in any
//! case of letters, and seldom in identifiers.

// Each class is the number of a bit in `CLASSES`. The first three are the places of a base64 group.
pub(super) const FIRST: usize = 0;
pub(super) const SECOND: usize = 1;
pub(super) const THIRD: usize = 2;
pub(super) const ESCAPE: usize = 3;
pub(super) const HEX: usize = 4;
pub(super) const ALPHANUMERIC: usize = 5;
pub(super) const NUL: usize = 6;
pub(super) const COUNT: usize = 7;

/// For each byte, a bit for each class that it is in. Only ASCII bytes are in any.
pub(super) const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        let value = SYMBOLS[byte as usize];
        // NUL counts as text here, for the sake of UTF-16.
        let first = value < 64 && (value == 0 || is_text(value << 2 | 1));
        let second = value < 64 && value & 15 < 8 && value & 15 != 1;
        let third = value < 64 && value & 2 == 0;
        classes[byte as usize] = (first as u8) << FIRST
            | (second as u8) << SECOND
            | (third as u8) << THIRD
            | (matches!(byte, b'%' | b'\\') as u8) << ESCAPE
            | (byte.is_ascii_hexdigit() as u8) << HEX
            | (byte.is_ascii_alphanumeric() as u8) << ALPHANUMERIC
            | ((byte == 0) as u8) << NUL;
        byte += 1;
    }
    classes
};

pub(super) const fn is_in(class: usize, byte: u8) -> bool {
    CLASSES[byte as usize] >> class & 1 == 1
}

/// The value of each base64 symbol, and 255 for other bytes.
pub(crate) const SYMBOLS: [u8; 256] = {
    let mut values = [255; 256];
    let mut byte = 0u8;
    while byte < 128 {
        values[byte as usize] = match byte {
            b'A'..=b'Z' => byte - b'A',
            b'a'..=b'z' => byte - b'a' + 26,
            b'0'..=b'9' => byte - b'0' + 52,
            b'+' | b'-' => 62,
            b'/' | b'_' => 63,
            _ => 255,
        };
        byte += 1;
    }
    values
};

pub(crate) const fn is_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r')
}
