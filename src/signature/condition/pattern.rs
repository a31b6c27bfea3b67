//! A condition's string, made ready for searching: one form for each way that it can be stored.

use std::sync::Arc;

use base64::alphabet::STANDARD;

use super::regex::Regex;
use super::strings::{Definition, Modifiers, Source};
use crate::signature::hex::anchor::Anchor;
use crate::signature::hex::{HexPattern, Span};

/// How much the conditions ask about a string, which is how much a scan must find out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    #[default]
    Presence,
    Count,
    Offsets,
    Lengths,
}

pub(crate) struct Pattern {
    pub forms: Vec<Form>,
    pub demand: Demand,
}

pub(crate) struct Form {
    pub body: Body,
    /// Each character is followed by a zero byte.
    pub wide: bool,
    /// Its anchors ignore ASCII case.
    pub nocase: bool,
    pub edges: Edges,
}

pub(crate) enum Body {
    Literal(Anchor),
    Hex(Box<HexPattern>),
    Regex(Arc<Regex>, Vec<Anchor>),
}

/// What must stand on either side of a match.
#[derive(Clone)]
pub(crate) enum Edges {
    Anything,
    /// No letter or digit, once decoded with the `xor` key.
    NoWord {
        underscore: bool,
        key: u8,
    },
    /// In base64, a character that holds the text's first or last bits is one of these. Empty if
    /// the text starts or ends with a whole character.
    Encoded(Box<[Vec<u8>; 2]>),
}

impl Form {
    /// Literals of which every match holds one. If there are none, every offset is tried.
    pub fn anchors(&self) -> &[Anchor] {
        match &self.body {
            Body::Literal(anchor) => std::slice::from_ref(anchor),
            Body::Hex(hex) => hex.anchors(),
            Body::Regex(_, anchors) => anchors,
        }
    }

    /// In bytes; `usize::MAX` if there is no bound.
    pub fn longest(&self) -> usize {
        match &self.body {
            Body::Literal(anchor) => anchor.bytes.len(),
            Body::Hex(hex) => hex.longest(),
            Body::Regex(regex, _) => regex.longest().saturating_mul(1 + usize::from(self.wide)),
        }
    }

    fn literal(bytes: Vec<u8>, wide: bool, nocase: bool, edges: Edges) -> Self {
        Self { body: Body::Literal(Anchor { bytes, lead: Span::default() }), wide, nocase, edges }
    }
}

impl Pattern {
    pub fn new(Definition { source, modifiers }: &Definition) -> Result<Self, String> {
        check(source, modifiers)?;
        let forms = match source {
            Source::Text(text) => text_forms(text, modifiers)?,
            Source::Regex(source) => {
                let regex = Arc::new(Regex::new(source, modifiers.nocase, modifiers.dotall)?);
                if regex.matches_empty() {
                    return Err(
                        "the regex can match no bytes at all; make a part of it required".into()
                    );
                }
                let (anchors, nocase) = regex.anchors();
                let form = |wide| {
                    let stored = anchors.iter().map(|anchor| stored_anchor(anchor, wide)).collect();
                    let body = Body::Regex(regex.clone(), stored);
                    Form { body, wide, nocase, edges: word_edges(modifiers, 0) }
                };
                widths(modifiers).map(form).collect()
            }
            Source::Hex(source) => {
                let hex = HexPattern::parse_unbounded(source)?;
                if let Some(bytes) = hex.as_literal() {
                    text_forms(&bytes, modifiers)?
                } else if *modifiers
                    == (Modifiers { private: modifiers.private, ..Modifiers::default() })
                {
                    let body = Body::Hex(Box::new(hex));
                    vec![Form { body, wide: false, nocase: false, edges: Edges::Anything }]
                } else {
                    return Err(
                        "hex with wildcards, jumps or alternatives takes only `private`".into()
                    );
                }
            }
        };
        Ok(Self { forms, demand: Demand::default() })
    }
}

fn check(source: &Source, modifiers: &Modifiers) -> Result<(), &'static str> {
    let Modifiers { nocase, xor, alphabet, .. } = modifiers;
    let is_regex = matches!(source, Source::Regex(_));
    let base64 = modifiers.base64 || modifiers.base64wide;
    let word = modifiers.word || modifiers.fullword;
    let mistakes = [
        (modifiers.only_wide && !modifiers.wide, "`ascii = false` needs `wide = true`"),
        (modifiers.dotall && !is_regex, "`dotall` is for a `regex`"),
        (is_regex && (base64 || xor.is_some()), "a `regex` cannot have `xor` or `base64`"),
        (xor.is_some() && *nocase, "`xor` does not go with `nocase`"),
        (xor.is_some_and(|(first, last)| first > last), "the lower `xor` key comes first"),
        (
            base64 && (*nocase || word || xor.is_some()),
            "`base64` does not go with `nocase`, `fullword` or `xor`",
        ),
        (alphabet.is_some() && !base64, "`alphabet` needs `base64` or `base64wide`"),
        (alphabet.as_ref().is_some_and(|bytes| bytes.len() != 64), "an `alphabet` has 64 bytes"),
    ];
    mistakes.into_iter().find(|(made, _)| *made).map_or(Ok(()), |(_, message)| Err(message))
}

/// Whether it is wide, for each width that is asked for.
fn widths(modifiers: &Modifiers) -> impl Iterator<Item = bool> {
    (!modifiers.only_wide).then_some(false).into_iter().chain(modifiers.wide.then_some(true))
}

fn stored(bytes: &[u8], wide: bool) -> Vec<u8> {
    if wide { bytes.iter().flat_map(|&byte| [byte, 0]).collect() } else { bytes.to_vec() }
}

fn stored_anchor(Anchor { bytes, lead }: &Anchor, wide: bool) -> Anchor {
    Anchor { bytes: stored(bytes, wide), lead: if wide { lead.then(*lead) } else { *lead } }
}

fn word_edges(modifiers: &Modifiers, key: u8) -> Edges {
    if modifiers.word || modifiers.fullword {
        Edges::NoWord { underscore: modifiers.word, key }
    } else {
        Edges::Anything
    }
}

fn text_forms(text: &[u8], modifiers: &Modifiers) -> Result<Vec<Form>, String> {
    if text.is_empty() {
        return Err("the text is empty".into());
    }
    let mut forms = Vec::with_capacity(widths(modifiers).count());
    for wide in widths(modifiers) {
        if modifiers.base64 || modifiers.base64wide {
            base64_forms(&stored(text, wide), modifiers, &mut forms)?;
            continue;
        }
        let (first, last) = modifiers.xor.unwrap_or_default();
        for key in first..=last {
            let mut bytes = stored(text, wide);
            bytes.iter_mut().for_each(|byte| *byte ^= key);
            forms.push(Form::literal(bytes, wide, modifiers.nocase, word_edges(modifiers, key)));
        }
    }
    Ok(forms)
}

/// A text has three encodings, by how many bits of its first character belong to the byte before.
fn base64_forms(text: &[u8], modifiers: &Modifiers, forms: &mut Vec<Form>) -> Result<(), String> {
    if text.len() < 2 {
        return Err("a `base64` text needs two bytes or more".into());
    }
    let alphabet = modifiers.alphabet.as_deref().unwrap_or(STANDARD.as_str().as_bytes());
    for foreign_bits in [0, 2, 4] {
        let own = text.iter().flat_map(|byte| (0..8).rev().map(move |bit| Some(byte >> bit & 1)));
        let bits: Vec<Option<u8>> = std::iter::repeat_n(None, foreign_bits).chain(own).collect();
        let (mut whole, mut partial) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (index, sextet) in bits.chunks(6).enumerate() {
            let fits = |value: &u8| {
                (0..6)
                    .rev()
                    .zip(sextet)
                    .all(|(at, bit)| bit.is_none_or(|bit| value >> at & 1 == bit))
            };
            let characters: Vec<u8> =
                (0..64).filter(fits).map(|value| alphabet[usize::from(value)]).collect();
            match characters[..] {
                [only] => whole.push(only),
                _ => partial[usize::from(index > 0)] = characters,
            }
        }
        for (asked, wide) in [(modifiers.base64, false), (modifiers.base64wide, true)] {
            if asked {
                let edges = Edges::Encoded(Box::new(partial.clone()));
                forms.push(Form::literal(stored(&whole, wide), wide, false, edges));
            }
        }
    }
    Ok(())
}
