//! Base64, standard and URL-safe.
//!
//! Nothing says where the groups of a run start, or that all of it is text. So each stretch of text
//! is grown both ways from nine bytes that decode to text, and binary data yields nothing.

use std::ops::Range;

use super::{Anchor, Decoded, NO_CONTEXT, Scale, context_start, is_text, wrapped};
use crate::detect::sweep::classes::SYMBOLS;
use crate::detect::sweep::{places, sweep};

/// The least text that is kept: of a whole run with padding, of one without, and amid other data.
/// Shorter text is too often an identifier that decodes by chance.
const SHORTEST_PADDED: usize = 9;
const SHORTEST_WHOLE: usize = 12;
const SHORTEST_PART: usize = 16;
/// The widths at which encoders wrap.
const USUAL_WIDTHS: [usize; 4] = [60, 64, 72, 76];
/// Bytes of the line before a run that are kept, for the name that it is assigned to.
const CONTEXT: usize = 96;

/// Two bits for each byte: 1 for text and 2 for NUL. Three of them are the shape of a group.
const SHAPES: [u8; 256] = {
    let mut shapes = [2; 256];
    let mut byte = 1;
    while byte < 256 {
        shapes[byte] = is_text(byte as u8) as u8;
        byte += 1;
    }
    shapes
};
const TEXT: u8 = 0b01_01_01;
const NUL_INSIDE: u8 = 0b01_10_01;
const NUL_OUTSIDE: u8 = 0b10_01_10;

fn group(symbols: &[u8; 4]) -> Option<[u8; 3]> {
    let [a, b, c, d] = symbols.map(|symbol| SYMBOLS[usize::from(symbol)]);
    (a | b | c | d < 64).then_some([a << 2 | b >> 4, b << 4 | c >> 2, c << 6 | d])
}

pub(super) fn is_symbol(byte: u8) -> bool {
    SYMBOLS[usize::from(byte)] < 64
}

/// Decodes the run that holds `at` if there is text there, and returns the run's end.
pub(super) fn decode(text: &[u8], floor: usize, at: usize, out: &mut Decoded) -> Option<usize> {
    Width::of_seed(&text[at..])?;
    let lines = wrapped::lines(text, floor, at);
    Run::new(text, floor, &lines).add_text(out);
    // Values that are listed one a line look like one wrapped value, so read them both ways.
    let widest = lines.iter().map(Range::len).max()?;
    if lines.len() > 1 && !USUAL_WIDTHS.contains(&widest) {
        for line in lines.chunks(1) {
            Run::new(text, floor, line).add_if_whole(out);
        }
    }
    lines.last().map(|line| line.end)
}

/// How decoded text is stored. UTF-16 is left for the next layer to decode.
#[derive(Clone, Copy)]
enum Width {
    Narrow,
    Wide,
}

impl Width {
    /// `None` unless the first three groups decode to ASCII text.
    fn of_seed(symbols: &[u8]) -> Option<Self> {
        let [first, second, third] = symbols.get(..12)?.as_chunks().0 else { return None };
        let shape = |symbols: &[u8; 4]| {
            let shapes = group(symbols)?.map(|byte| SHAPES[usize::from(byte)]);
            Some(shapes[0] << 4 | shapes[1] << 2 | shapes[2])
        };
        let (width, middle, outer) = match shape(first)? {
            TEXT => (Self::Narrow, TEXT, TEXT),
            NUL_INSIDE => (Self::Wide, NUL_OUTSIDE, NUL_INSIDE),
            NUL_OUTSIDE => (Self::Wide, NUL_INSIDE, NUL_OUTSIDE),
            _ => return None,
        };
        (shape(second)? == middle && shape(third)? == outer).then_some(width)
    }
}

/// A run with its lines joined. Places in it are counted in bits.
struct Run<'a> {
    text: &'a [u8],
    floor: usize,
    lines: &'a [Range<usize>],
    /// Where each line starts, and the last one ends.
    starts: Vec<u64>,
    symbols: Vec<u8>,
}

impl<'a> Run<'a> {
    fn new(text: &'a [u8], floor: usize, lines: &'a [Range<usize>]) -> Self {
        let (mut starts, mut symbols) = (vec![0], Vec::new());
        for line in lines {
            symbols.extend_from_slice(&text[line.clone()]);
            starts.push(symbols.len() as u64 * 6);
        }
        Self { text, floor, lines, starts, symbols }
    }

    fn byte(&self, bit: u64) -> Option<u8> {
        let &pair = self.symbols.get((bit / 6) as usize..)?.first_chunk::<2>()?;
        let [high, low] = pair.map(|symbol| u16::from(SYMBOLS[usize::from(symbol)]));
        Some(((high << 6 | low) >> (4 - bit % 6)) as u8)
    }

    /// The groups from `bit` on, which must start a symbol.
    fn groups(&self, bit: u64) -> impl Iterator<Item = [u8; 3]> {
        self.symbols[(bit / 6) as usize..].as_chunks().0.iter().map_while(group)
    }

    /// The length of the character of text at `bit`.
    fn character(&self, bit: u64) -> Option<u64> {
        let first = self.byte(bit)?;
        if first.is_ascii() {
            return is_text(first).then_some(8);
        }
        let bytes = [0, 8, 16, 24].map(|ahead| self.byte(bit + ahead).unwrap_or(0));
        let (character, len) = bstr::decode_utf8(bytes);
        character.map(|_| len as u64 * 8)
    }

    /// The whole stretch of text around `seed`.
    fn grow(&self, seed: u64, width: Width) -> Range<u64> {
        let (mut start, mut end) = (seed, seed);
        match width {
            Width::Narrow => {
                let is_ascii =
                    |group: &[u8; 3]| group.iter().all(|&byte| SHAPES[usize::from(byte)] == 1);
                end += 24 * self.groups(seed).take_while(is_ascii).count() as u64;
                while let Some(len) = self.character(end) {
                    end += len;
                }
                while let Some(len) = [8, 16, 24, 32]
                    .into_iter()
                    .find(|&len| len <= start && self.character(start - len) == Some(len))
                {
                    start -= len;
                }
            }
            Width::Wide => {
                let starts_with_nul = self.byte(seed) == Some(0);
                let fits = |bit: u64| {
                    let wants_nul = bit.abs_diff(seed).is_multiple_of(16) == starts_with_nul;
                    self.byte(bit)
                        .is_some_and(|byte| if wants_nul { byte == 0 } else { is_text(byte) })
                };
                while fits(end) {
                    end += 8;
                }
                while start >= 8 && fits(start - 8) {
                    start -= 8;
                }
            }
        }
        start..end
    }

    fn add_text(&self, out: &mut Decoded) {
        // Where the last stretch ended, at each alignment.
        let mut done = [0; 4];
        sweep(&self.symbols, |start, leads| {
            for at in places(start, leads.base64) {
                let seed = at as u64 * 6;
                if seed >= done[at % 4]
                    && let Some(width) = Width::of_seed(&self.symbols[at..])
                {
                    let stretch = self.grow(seed, width);
                    done[at % 4] = stretch.end;
                    self.add_stretch(stretch, seed, out);
                }
            }
        });
    }

    fn add_if_whole(&self, out: &mut Decoded) {
        let stretch = self.grow(0, Width::Narrow);
        if self.byte(stretch.end).is_none() {
            self.add_stretch(stretch, 0, out);
        }
    }

    fn add_stretch(&self, stretch: Range<u64>, seed: u64, out: &mut Decoded) {
        let len = ((stretch.end - stretch.start) / 8) as usize;
        let first_line = self.starts.binary_search(&stretch.start).ok();
        let last_line = self.starts.binary_search(&stretch.end.next_multiple_of(6)).ok();
        if let (Some(first), Some(last @ 1..)) = (first_line, last_line) {
            let (start, end) = (self.lines[first].start, self.lines[last - 1].end);
            let padding = self.text[end..].iter().take(2).take_while(|&&byte| byte == b'=').count();
            if len >= if padding > 0 { SHORTEST_PADDED } else { SHORTEST_WHOLE } {
                let before = context_start(self.text, self.floor, start, CONTEXT)..start;
                let after = end + padding;
                let closing =
                    self.text[after..].iter().take(2).take_while(|byte| b"\"'`<,;".contains(byte));
                self.add(stretch, [before, after..after + closing.count()], out);
            }
        } else if len >= SHORTEST_PART {
            self.add(stretch.clone(), NO_CONTEXT, out);
            // A prefix that is glued on can decode to letters, which would hide where a token
            // starts. If so, the text really starts with one of the next groups.
            if first_line.is_none() {
                let group = stretch.start + 24 - (stretch.start + 24 - seed % 24) % 24;
                for start in [group, group + 24] {
                    self.add(start..stretch.end, NO_CONTEXT, out);
                }
            }
        }
    }

    fn add(&self, stretch: Range<u64>, context: [Range<usize>; 2], out: &mut Decoded) {
        out.piece("base64", self.text, context, |out| {
            let first = self.starts.partition_point(|&start| start <= stretch.start) - 1;
            let lines = self.lines[first..].iter().zip(&self.starts[first..]);
            for (line, &start) in lines.take_while(|&(_, &start)| start < stretch.end) {
                let skipped = stretch.start.saturating_sub(start);
                out.anchors.push(Anchor {
                    bit: out.bytes.len() as u64 * 8 + start.saturating_sub(stretch.start),
                    source: line.start + (skipped / 6) as usize,
                    scale: Scale::Even { bits: 6, skipped: (skipped % 6) as u8 },
                });
            }
            let mut bit = stretch.start;
            while bit < stretch.end {
                if bit.is_multiple_of(6) && stretch.end - bit >= 24 {
                    let groups = (stretch.end - bit) / 24;
                    for group in self.groups(bit).take(groups as usize) {
                        out.bytes.extend_from_slice(&group);
                    }
                    bit += groups * 24;
                } else {
                    out.bytes.extend(self.byte(bit));
                    bit += 8;
                }
            }
        });
    }
}
