//! Finds the hits in one window: the engine proposes, and [`super::confirm`] decides.
//! Nothing here depends on other windows, so windows can be searched in parallel.

use std::ops::Range;

use super::confirm::Lead;
use super::decode::Decoded;
use super::hit::{DecodedValue, Hit};
use super::index::{Group, Purpose};
use super::matchers::Surroundings;
use super::sweep::sweep;
use super::tally::Tally;
use super::window::Window;
use super::{Scope, Subject, gitleaks};
use crate::Effort;
use crate::signature::{Kind, Signature};

/// Encodings within encodings: JSON, and two of base64.
const LAYERS: usize = 3;

/// Few files have more, so their list is allocated once.
const USUAL_LEADS: usize = 64;

/// What a window's bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Stored,
    /// The stored bytes of a UTF-16 file, whose text is searched in its twin.
    StoredUtf16,
    /// The UTF-8 twin of such a file.
    Twin,
    /// Decoded from so many layers.
    Decoded(usize),
}

/// The regex matches that lie across a cut, by signature, as offsets in the content.
pub(super) type Crossings = Vec<(usize, Range<u64>)>;

#[derive(Default)]
pub(super) struct Found {
    /// Those in the margins too, unless their signatures are plain.
    pub hits: Vec<Hit>,
    /// Takes the matches of plain signatures. In the end it holds only the counts of those past the cap.
    pub tally: Tally,
    pub entering: Crossings,
    pub leaving: Crossings,
    pub errors: Vec<String>,
    pub effort: Effort,
}

pub(super) struct Search<'a> {
    pub subject: &'a Subject<'a>,
    pub window: &'a Window<'a>,
    pub view: View,
    /// Regexes that must start at a given place, to go on where the last window stopped.
    pub resume: &'a [(usize, usize)],
}

impl Search<'_> {
    pub fn run(&self) -> Found {
        let detector = self.subject.detector;
        let index = &detector.index;
        let mut found = Found { tally: Tally::new(detector.room()), ..Found::default() };
        let mut leads = Vec::with_capacity(USUAL_LEADS);
        let (decoded, surroundings) = self.sweep();
        found.effort = index.matchers.scan(self.window.bytes, surroundings, |hit| {
            let number = index.group_of(hit.pattern);
            let group = &index.groups[number];
            let (start, end) = (hit.offset as usize, hit.offset as usize + hit.length);
            if !group.is_final {
                if let Kind::Regex(regex) = &self.signature(group).kind
                    && !regex.needles.may_serve(self.window.bytes, start)
                {
                    return;
                }
                leads.push(Lead {
                    group: number as u32,
                    start: start as u32,
                    end: end as u32,
                    pattern: hit.pattern as u32,
                });
            } else if self.window.own.contains(&start)
                && self.wants(group)
                && self.fits(group, start..end)
            {
                found.tally.add(group.signature, start, end);
            }
        });
        leads.sort_unstable();
        let led =
            leads.chunk_by(|a, b| a.group == b.group).map(|leads| (leads[0].group as usize, leads));
        for (group, leads) in led.chain(index.unanchored.iter().map(|&group| (group, &[][..]))) {
            let group = &index.groups[group];
            if self.wants(group)
                && let Err(reason) = self.confirm(group, leads, &mut found)
            {
                found.errors.push(format!(
                    "the regex of {:?} cannot run: {reason}",
                    self.signature(group).info.id
                ));
            }
        }
        gitleaks::refine(
            &mut found.hits,
            self.window.bytes,
            &self.subject.name,
            &detector.database.signatures,
        );
        self.search_encoded(&decoded, &mut found);
        found.tally.move_kept(&mut found.hits);
        found
    }

    /// How many layers of encoding lie between the window and the stored bytes.
    fn depth(&self) -> usize {
        if let View::Decoded(depth) = self.view { depth } else { 0 }
    }

    /// Decodes the window's encoded text and notes its bodies, as far as either is needed.
    fn sweep(&self) -> (Decoded, Option<Surroundings>) {
        let (detector, text) = (self.subject.detector, self.window.bytes);
        let decodes = detector.has_secrets
            && detector.options.decode
            && self.depth() < LAYERS
            && self.subject.scope != Scope::Container;
        let mut decoded = Decoded::default();
        let mut surroundings = detector.index.matchers.surroundings(text.len());
        if decodes || surroundings.is_some() {
            sweep(text, |start, leads| {
                if decodes {
                    decoded.add(text, start, leads);
                }
                surroundings.iter_mut().for_each(|around| around.add(start, leads.body));
            });
        }
        (decoded, surroundings)
    }

    pub fn signature(&self, group: &Group) -> &Signature {
        &self.subject.detector.database.signatures[group.signature]
    }

    #[inline]
    fn wants(&self, group: &Group) -> bool {
        let stored_only = matches!(group.purpose, Purpose::Bytes | Purpose::HexPattern(_));
        let in_view = match self.view {
            View::Stored => true,
            View::StoredUtf16 => group.purpose != Purpose::WideText,
            View::Twin => !stored_only,
            View::Decoded(_) => !stored_only && self.signature(group).info.secret,
        };
        let excluded = if stored_only { Scope::Text } else { Scope::Container };
        in_view && self.subject.scope != excluded && self.subject.is_for(group.signature)
    }

    /// Whether a match stands where its signature requires.
    #[inline]
    pub fn fits(&self, group: &Group, span: Range<usize>) -> bool {
        let (signature, text) = (self.signature(group), self.window.bytes);
        if let Some(offset) = signature.offset
            && (offset != self.window.start + span.start as u64
                || matches!(self.view, View::Decoded(_)))
        {
            return false;
        }
        if self.view == View::StoredUtf16
            && !matches!(group.purpose, Purpose::Bytes | Purpose::HexPattern(_))
        {
            // Plain text appended to a UTF-16 file counts; halves of UTF-16 characters do not.
            let matched = &text[span.clone()];
            if matched.len() < 4 || !matched.iter().all(|byte| (b'\t'..0x7F).contains(byte)) {
                return false;
            }
        }
        !signature.word || is_whole_word(text, span, group.purpose == Purpose::WideText)
    }

    /// Adds the secrets inside encoded text, placed at their encoded form.
    fn search_encoded(&self, decoded: &Decoded, found: &mut Found) {
        if decoded.bytes().is_empty() {
            return;
        }
        let window = Window::whole(decoded.bytes());
        let mut inner =
            Search { window: &window, view: View::Decoded(self.depth() + 1), resume: &[], ..*self }
                .run();
        found.effort += inner.effort;
        found.errors.append(&mut inner.errors);
        for hit in inner.hits {
            let Some(origin) = decoded.origin(hit.span.clone()) else { continue };
            // The twin reports it; here it is only masked.
            let dismissed =
                hit.dismissed || self.view == View::StoredUtf16 && origin.encoding == "utf-16";
            let encoding = match &hit.decoded {
                Some(deeper) => format!("{}+{}", origin.encoding, deeper.encoding),
                None => origin.encoding.to_owned(),
            };
            let value = DecodedValue { value: hit.value(window.bytes).to_vec(), encoding };
            found.hits.push(Hit {
                span: origin.span.clone(),
                whole: origin.span,
                decoded: Some(value.into()),
                dismissed,
                ..hit
            });
        }
    }
}

/// Whether no letter, digit or `_` stands on either side.
fn is_whole_word(text: &[u8], span: Range<usize>, wide: bool) -> bool {
    let (before, after) = (&text[..span.start], &text[span.end..]);
    let neighbours = if wide {
        [before.last_chunk(), after.first_chunk()]
            .map(|pair| char::from_u32(u16::from_le_bytes(*pair?).into()).filter(char::is_ascii))
    } else {
        [bstr::decode_last_utf8(before).0, bstr::decode_utf8(after).0]
    };
    // Chinese, Japanese and Korean put no space beside a foreign word, so their letters are boundaries.
    !neighbours.into_iter().flatten().any(|c| c == '_' || c.is_alphanumeric() && c < '\u{2E80}')
}
