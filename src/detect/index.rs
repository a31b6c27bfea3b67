//! Puts every signature's literals into one matcher, and remembers what a hit of each is for.

use std::ops::Range;

use super::matchers::{Matchers, Tie};
use super::secret::NEAR_REACH;
use crate::signature::regex::LONGEST_MATCH;
use crate::signature::{Kind, Signature};
use crate::{BuildError, MatcherBuilder};

/// Bytes around a match that its word boundaries, excerpt and line count may read.
const SURROUNDINGS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A hit is a match.
    Text,
    /// The same in UTF-16LE.
    WideText,
    /// The same, in stored bytes only.
    Bytes,
    /// A needle of the signature's hex pattern with this number.
    HexPattern(usize),
    Regex,
    Near,
}

/// Neighbouring patterns of the matcher that serve one purpose.
pub(super) struct Group {
    pub signature: usize,
    pub purpose: Purpose,
    pub first_pattern: usize,
    /// Whether a hit needs no confirming.
    pub is_final: bool,
}

pub(super) struct Index {
    pub matchers: Matchers,
    pub groups: Vec<Group>,
    group_of: Vec<u32>,
    /// The groups that have no literal, and so run everywhere.
    pub unanchored: Vec<usize>,
    /// The margin that windows need.
    pub margin: usize,
}

struct Indexer {
    engine: MatcherBuilder,
    groups: Vec<Group>,
    group_of: Vec<u32>,
    unanchored: Vec<usize>,
    ties: Vec<(Range<usize>, Tie)>,
    longest: usize,
}

impl Indexer {
    fn add<B: AsRef<[u8]>>(
        &mut self,
        index: usize,
        signature: &Signature,
        purpose: Purpose,
        literals: impl Iterator<Item = (B, bool)>,
    ) {
        let first_pattern = self.group_of.len();
        let mut end = first_pattern;
        for (bytes, nocase) in literals {
            end = 1 + self.engine.push(bytes.as_ref(), nocase);
        }
        self.ties.extend(tie(signature).filter(Tie::is_close).map(|tie| (first_pattern..end, tie)));
        let is_literal = matches!(purpose, Purpose::Text | Purpose::WideText | Purpose::Bytes);
        if end == first_pattern && !is_literal {
            self.unanchored.push(self.groups.len());
        }
        if !signature.is_plain() || purpose == Purpose::Regex || purpose == Purpose::Near {
            self.longest = self.longest.max(LONGEST_MATCH);
        }
        self.group_of.resize(end, self.groups.len() as u32);
        self.groups.push(Group {
            signature: index,
            purpose,
            first_pattern,
            is_final: is_literal && signature.is_plain(),
        });
    }

    fn add_signature(&mut self, index: usize, signature: &Signature) {
        match &signature.kind {
            Kind::Literals(literals) => {
                self.add(
                    index,
                    signature,
                    Purpose::Text,
                    literals.iter().map(|bytes| (bytes, signature.nocase)),
                );
                if signature.wide {
                    self.add(
                        index,
                        signature,
                        Purpose::WideText,
                        literals.iter().map(|bytes| (widen(bytes), signature.nocase)),
                    );
                }
            }
            Kind::Hex(literals, patterns) => {
                self.add(
                    index,
                    signature,
                    Purpose::Bytes,
                    literals.iter().map(|bytes| (bytes, false)),
                );
                for (number, pattern) in patterns.iter().enumerate() {
                    self.add(
                        index,
                        signature,
                        Purpose::HexPattern(number),
                        pattern.needles().iter().map(|bytes| (bytes, false)),
                    );
                    self.longest = self.longest.max(pattern.longest());
                }
            }
            Kind::Regex(regex) => {
                self.add(
                    index,
                    signature,
                    Purpose::Regex,
                    regex.needles.literals.iter().map(|needle| (&needle.bytes, needle.nocase)),
                );
            }
            Kind::Near(words, _) => {
                self.add(index, signature, Purpose::Near, words.iter().map(|word| (word, true)))
            }
            _ => {}
        }
    }
}

/// How a signature's needles stand to the body that each of its matches holds, if there is one.
fn tie(signature: &Signature) -> Option<Tie> {
    if signature.gitleaks.as_ref().is_some_and(|filters| filters.led_by_keywords) {
        return None;
    }
    let needles = &signature.kind.regex()?.needles;
    Some(match &signature.kind {
        Kind::Near(words, _) => {
            let lead = words.iter().map(String::len).max()? + NEAR_REACH;
            Tie { before: needles.body?.saturating_add(lead), after: 0 }
        }
        _ => Tie { before: needles.body?, after: needles.lead.longest },
    })
}

fn widen(utf8: &[u8]) -> Vec<u8> {
    String::from_utf8_lossy(utf8).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

impl Index {
    pub fn new(signatures: &[Signature], engine: MatcherBuilder) -> Result<Self, BuildError> {
        let mut indexer = Indexer {
            engine: engine.clone(),
            groups: Vec::new(),
            group_of: Vec::new(),
            unanchored: Vec::new(),
            ties: Vec::new(),
            longest: 0,
        };
        for (index, signature) in signatures.iter().enumerate() {
            if signature.runs() {
                indexer.add_signature(index, signature);
            }
        }
        let Indexer { engine: patterns, groups, group_of, unanchored, ties, longest } = indexer;
        let matchers = Matchers::new(patterns, &ties, engine)?;
        let margin = longest.max(matchers.all.longest()) + SURROUNDINGS;
        Ok(Self { matchers, groups, group_of, unanchored, margin })
    }

    #[inline]
    pub fn group_of(&self, pattern: usize) -> usize {
        // One long list is the usual large database, and this spares it a cache miss a hit.
        if self.groups.len() == 1 { 0 } else { self.group_of[pattern] as usize }
    }
}
