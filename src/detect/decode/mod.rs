//! Finds encoded text and decodes it, so that secrets can be looked for inside.
//!
//! Most files hold nothing encoded. The [sweep](super::sweep) proposes the few places worth a look,
//! and a decoder grows a piece from each.

mod base64;
mod escapes;
#[cfg(test)]
mod tests;
mod wide;
mod wrapped;

use std::ops::Range;

use super::sweep::classes::is_text;
use super::sweep::{Leads, places};

/// Ends each piece. Neither a line nor a run of white space reaches across it.
const SEPARATOR: &[u8] = b"\n\0\n";

/// One layer of decoding of all the encoded pieces of a text, in one buffer so that the engine runs once.
#[derive(Default)]
pub(crate) struct Decoded {
    bytes: Vec<u8>,
    pieces: Vec<Piece>,
    anchors: Vec<Anchor>,
    /// How far each decoder has got, so that none reads a byte twice.
    done: [usize; 4],
}

/// Where decoded bytes came from.
pub(crate) struct Origin {
    /// The encoded form of those bytes.
    pub span: Range<usize>,
    /// `base64`, `percent`, `json` or `utf-16`.
    pub encoding: &'static str,
}

struct Piece {
    whole: Range<usize>,
    /// Without the context that was copied so that rules see the key before a value.
    payload: Range<usize>,
    encoding: &'static str,
}

/// Ties a place in the decoded bytes to one in the text; it holds until the next anchor.
struct Anchor {
    /// In bits, as a line of base64 may start within a byte.
    bit: u64,
    source: usize,
    scale: Scale,
}

#[derive(Clone, Copy)]
enum Scale {
    /// Each byte of the text gives `bits` bits, and the first `skipped` of them were left out.
    Even { bits: u8, skipped: u8 },
    /// So many bytes of the text stand together for all the bits.
    Escape(u8),
}

impl Scale {
    const COPY: Self = Self::Even { bits: 8, skipped: 0 };
}

impl Decoded {
    #[cfg(any(test, fuzzing))]
    pub fn of(text: &[u8]) -> Self {
        let mut decoded = Self::default();
        super::sweep::sweep(text, |start, leads| decoded.add(text, start, leads));
        decoded
    }

    /// Follows the leads of the block at `start`. Blocks come in order. `text` may be a window that
    /// starts and ends in the middle of a piece, or itself decoded.
    #[inline]
    pub(super) fn add(&mut self, text: &[u8], start: usize, leads: Leads) {
        places(start, leads.base64).for_each(|at| self.follow(0, base64::decode, text, at));
        for at in places(start, leads.escape) {
            if text[at] == b'%' {
                self.follow(1, escapes::decode_percent, text, at);
            } else {
                self.follow(2, escapes::decode_json, text, at);
            }
        }
        places(start, leads.wide).for_each(|at| self.follow(3, wide::decode, text, at));
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// `None` if the range is not within one piece, or holds nothing but a piece's context.
    pub fn origin(&self, range: Range<usize>) -> Option<Origin> {
        let index = self.pieces.partition_point(|piece| piece.whole.end <= range.start);
        let Piece { whole, payload, encoding } = self.pieces.get(index)?;
        let within = whole.start <= range.start && range.end <= whole.end;
        (within && range.start.max(payload.start) < range.end.min(payload.end)).then(|| {
            let first = self.source_of(range.start as u64 * 8);
            let last = self.source_of(range.end as u64 * 8 - 1);
            Origin { span: first.start..last.end, encoding }
        })
    }

    #[inline(always)]
    fn follow(
        &mut self,
        decoder: usize,
        decode: impl Fn(&[u8], usize, usize, &mut Self) -> Option<usize>,
        text: &[u8],
        at: usize,
    ) {
        if at >= self.done[decoder]
            && let Some(end) = decode(text, self.done[decoder], at, self)
        {
            self.done[decoder] = end;
        }
    }

    fn source_of(&self, bit: u64) -> Range<usize> {
        let anchor = &self.anchors[self.anchors.partition_point(|anchor| anchor.bit <= bit) - 1];
        match anchor.scale {
            Scale::Even { bits, skipped } => {
                let ahead = (bit - anchor.bit + u64::from(skipped)) / u64::from(bits);
                let at = anchor.source + ahead as usize;
                at..at + 1
            }
            Scale::Escape(len) => anchor.source..anchor.source + usize::from(len),
        }
    }

    /// Says where the bytes that are added next come from.
    fn anchor(&mut self, source: usize, scale: Scale) {
        self.anchors.push(Anchor { bit: self.bytes.len() as u64 * 8, source, scale });
    }

    fn copy(&mut self, text: &[u8], range: Range<usize>) {
        if !range.is_empty() {
            self.anchor(range.start, Scale::COPY);
            self.bytes.extend_from_slice(&text[range]);
        }
    }

    /// Adds a piece: what `fill` adds, between two stretches of context from `text`.
    fn piece(
        &mut self,
        encoding: &'static str,
        text: &[u8],
        [before, after]: [Range<usize>; 2],
        fill: impl FnOnce(&mut Self),
    ) {
        if self.pieces.is_empty() {
            // One piece is seldom alone, and growing from nothing takes many allocations.
            self.bytes.reserve(1024);
            self.anchors.reserve(32);
            self.pieces.reserve(16);
        }
        let start = self.bytes.len();
        self.copy(text, before);
        let payload_start = self.bytes.len();
        fill(self);
        let payload = payload_start..self.bytes.len();
        self.copy(text, after);
        self.pieces.push(Piece { whole: start..self.bytes.len(), payload, encoding });
        self.bytes.extend_from_slice(SEPARATOR);
    }
}

const NO_CONTEXT: [Range<usize>; 2] = [0..0, 0..0];

/// Whether a piece can start or end here without cutting a secret in two.
fn is_delimiter(byte: u8) -> bool {
    byte <= b' ' || matches!(byte, b'"' | b'\'' | b',' | b'<' | b'>')
}

/// Where the context before `at` starts: at the line's start, or at a delimiter in a long line.
fn context_start(text: &[u8], floor: usize, at: usize, reach: usize) -> usize {
    let from = at.saturating_sub(reach).max(floor);
    let near = &text[from..at];
    match memchr::memrchr3(b'\n', b'\r', 0, near) {
        Some(line_end) => from + line_end + 1,
        None if from == floor => from,
        None => from + near.iter().position(|&byte| is_delimiter(byte)).unwrap_or(0),
    }
}
