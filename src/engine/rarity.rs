//! A rough model of what files hold: source code, prose and executables.
//! It steers choices that affect speed only, never which matches are found.

use super::letters;

/// Surprise is minus the logarithm of a probability, in units of this fraction of a bit.
pub(super) const UNITS_PER_BIT: u32 = 4;

/// Bytes from common to rare, each group with its surprise in quarter bits.
const GROUPS: [(&[u8], u8); 12] = [
    (b" \0", 13),
    (b"et", 17),
    (b"inrsao_\t", 19),
    (b"cdl\n", 21),
    (b"pumf0\xff", 23),
    (b"hg,()*;-", 25),
    (b"bvx=./1ESTRAIC", 27),
    (b"kwy2>HLNODPM\x01", 29),
    (b"FUGB34568\"#:{}\x48\x89\x8b\x0f", 31),
    (b"79VX&[]<$\x02\x04\x08\x10\xe8", 34),
    (b"qzjWKY!%+'|\\@\x03\x05\x06\x07\r\x80\x83\x84\x85\x8d\xc0\xfe", 37),
    (b"QZJ?^`~", 41),
];
const OTHER_BYTES: u8 = 44;

const SURPRISE: [u8; 256] = {
    let mut table = [OTHER_BYTES; 256];
    let mut group = 0;
    while group < GROUPS.len() {
        let (bytes, surprise) = GROUPS[group];
        let mut at = 0;
        while at < bytes.len() {
            table[bytes[at] as usize] = surprise;
            at += 1;
        }
        group += 1;
    }
    table
};

/// The surprise of `byte` with nothing known of its neighbours.
#[inline]
pub(super) fn alone(byte: u8) -> u32 {
    SURPRISE[usize::from(byte)].into()
}

/// What a byte tells of the next: 0 if it is no letter, else 1 to 26, and 32 more in upper case.
const CONTEXT: [u8; 256] = {
    let mut table = [0; 256];
    let mut letter = 0;
    while letter < 26 {
        table[(b'a' + letter) as usize] = 1 + letter;
        table[(b'A' + letter) as usize] = 33 + letter;
        letter += 1;
    }
    table
};
/// The context of a byte that follows itself.
const REPEAT: u8 = 63;

/// Each byte's surprise in each context. Runs of one byte and the letters of a word are both far
/// more common than their bytes' frequencies suggest.
static SURPRISE_AFTER: [[u8; 64]; 256] = {
    let mut table = [[0; 64]; 256];
    let mut index = 0;
    while index < 64 * 256 {
        let (byte, context) = (index / 64, index % 64);
        let own = CONTEXT[byte] as usize;
        table[byte][context] = match (context % 32, own % 32) {
            _ if context == REPEAT as usize => {
                if matches!(own, 1..=26) {
                    8
                } else {
                    2
                }
            }
            (previous @ 1..=26, letter @ 1..=26) if own / 32 <= context / 32 => {
                2 * letters::cost_after(previous - 1, letter - 1) + if context > 32 { 3 } else { 0 }
            }
            _ => SURPRISE[byte] - 2,
        };
        index += 1;
    }
    table
};

/// The surprise of `byte` after `previous`.
#[inline]
pub(super) fn after(previous: u8, byte: u8) -> u32 {
    let context = CONTEXT[usize::from(previous)] | (REPEAT * u8::from(previous == byte));
    SURPRISE_AFTER[usize::from(byte)][usize::from(context % 64)].into()
}

/// The estimated share of input bytes that are `byte`.
#[inline]
pub(super) fn frequency(byte: u8) -> f32 {
    // Taking from a float's exponent field is a power of two, to within a tenth.
    f32::from_bits(0.7f32.to_bits() - alone(byte) * ((1 << 23) / UNITS_PER_BIT))
}

/// How rare a string is, in bits.
#[cfg(feature = "scan")]
pub(crate) fn surprise_of(bytes: &[u8]) -> u32 {
    let rest: u32 = bytes.windows(2).map(|pair| after(pair[0], pair[1])).sum();
    (bytes.first().map_or(0, |&first| alone(first)) + rest) / UNITS_PER_BIT
}
