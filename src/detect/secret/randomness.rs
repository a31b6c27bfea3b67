//! How much likelier it is that a value was drawn at random than put together from words.
//!
//! Entropy cannot tell: `SOME_AES_256_BIT` has as much as a short key. So this compares two ways to
//! code the value, one that expects names (common letter pairs, few changes of case) and one that
//! expects nothing, and takes the difference in bits.

use crate::engine::letters::{WORD_START, cost_after};

/// The cost in bits of a lower-case letter, an upper-case letter and a digit, after each of these.
const AFTER_NOTHING: [f32; 3] = [0.7, 1.6, 3.5];
const AFTER_LOWER: [f32; 3] = [0.15, 3.5, 5.0];
const AFTER_CAPITAL: [f32; 3] = [0.6, 1.7, 5.0];
const AFTER_CAPITALS: [f32; 3] = [5.0, 0.15, 4.5];
const AFTER_DIGIT: [f32; 3] = [3.0, 2.5, 0.6];
/// Names have far more separators than random text has.
const SEPARATOR: f32 = 2.5;

/// In bits. Random text earns about 1.7 a character, and words lose about 1.
pub(super) fn randomness(value: &[u8]) -> f32 {
    let (mut as_name, mut count, mut separators) = (0.0, 0u32, 0u32);
    let (mut costs, mut row) = (AFTER_NOTHING, WORD_START);
    let (mut seen, mut past_hex) = ([false; 3], false);
    let (mut previous, mut hex_run, mut longest_hex) = (0u8, 0u32, 0u32);
    for &byte in value {
        if byte.is_ascii_alphabetic() {
            let (upper, letter) = (byte.is_ascii_uppercase(), usize::from((byte | 0x20) - b'a'));
            if upper && previous.is_ascii_lowercase() {
                row = WORD_START;
            }
            as_name += costs[usize::from(upper)] + f32::from(cost_after(row, letter)) / 2.0;
            costs = match (upper, previous.is_ascii_uppercase()) {
                (false, _) => AFTER_LOWER,
                (true, false) => AFTER_CAPITAL,
                (true, true) => AFTER_CAPITALS,
            };
            (row, seen[usize::from(upper)]) = (letter, true);
            past_hex |= letter > 5;
        } else if byte.is_ascii_digit() {
            as_name += costs[2] + std::f32::consts::LOG2_10;
            (costs, row, seen[2]) = (AFTER_DIGIT, WORD_START, true);
        } else {
            separators += u32::from(matches!(byte, b'_' | b'-' | b'.' | b' ' | b':' | b'/'));
            (costs, row) = (AFTER_NOTHING, WORD_START);
        }
        count += u32::from(byte.is_ascii_alphanumeric());
        hex_run = if byte.is_ascii_hexdigit() { hex_run + 1 } else { 0 };
        (previous, longest_hex) = (byte, longest_hex.max(hex_run));
    }
    let letters = (u8::from(seen[0]) + u8::from(seen[1])) * if past_hex { 26 } else { 6 };
    let alphabet = f32::from(letters + if seen[2] || letters == 0 { 10 } else { 0 });
    // A prefix before hex digits does not widen their alphabet.
    let hex = if longest_hex >= 16 && past_hex { longest_hex } else { 0 };
    as_name
        - (count - hex) as f32 * alphabet.log2()
        - hex as f32 * 4.0
        - separators as f32 * SEPARATOR
}

/// Whether a value earns `bits` in all, and enough for its length.
pub(super) fn is_random(value: &[u8], bits: f32) -> bool {
    randomness(value) >= bits.max(0.3 * value.len().min(100) as f32)
}

/// Whether a value, or a long field of it, is at least as likely random as not.
pub(super) fn leans_random(value: &[u8]) -> bool {
    let mut fields = value.split(|byte| matches!(byte, b':' | b'.' | b'_'));
    randomness(value) > 0.0 || fields.any(|field| field.len() >= 16 && randomness(field) > 8.0)
}

/// Whether a value is plainly words, as `xoxb-your-bot-token` is, with no random part.
pub(super) fn is_words(value: &[u8]) -> bool {
    let mut parts = value.split(|byte| !byte.is_ascii_alphanumeric());
    randomness(value) < -10.0 && parts.all(|part| part.len() < 8 || randomness(part) < -2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_text_of_any_usual_alphabet_is_random() {
        let mut rng = fastrand::Rng::with_seed(1);
        let all = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
        for alphabet in [&all[..16], &all[..36], &all[10..36], &all[10..62], &all[..62], all] {
            let mut missed = 0;
            for _ in 0..2000 {
                let value: Vec<u8> = (0..24).map(|_| *rng.choice(alphabet).unwrap()).collect();
                assert!(!is_words(&value), "{}", value.escape_ascii());
                missed += usize::from(!is_random(&value, 8.0));
            }
            assert!(missed < 20, "{missed} of 2000 from {} symbols", alphabet.len());
        }
    }

    #[test]
    fn names_are_not() {
        let names = "SOME_AES_256_BIT keypad-row-4-pins getOAuth2AccessToken X-Amz-Security-Token
            org.demo:demo-api:3.1.4 ecdsa-sha2-nistp256 Base64EncodedString /etc/ssl/private/key";
        for name in names.split_whitespace() {
            assert!(!is_random(name.as_bytes(), 8.0), "{name}");
        }
    }
}
