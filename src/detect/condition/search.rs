//! From a pattern's needle hits to its matches.

use std::ops::{ControlFlow, Range};

use super::index::{Hits, Needle};
use super::regex_search::RegexSearch;
use super::tally::{Hit, SHOWN, Tally};
use crate::ranges::{add_range, merge_ranges};
use crate::signature::condition::pattern::{Body, Demand, Edges, Form, Pattern};
use crate::signature::hex::anchor::Anchor;

/// Matches are gathered and sorted for a slice of the starts at a time, which bounds the memory.
const SLICE: usize = 256 << 10;
/// A pattern with no bound may read on to the end for each slice, so it has few.
const MAX_SLICES: usize = 16;

/// A file, or a part of one with a margin on either side of the offsets that it settles.
pub(super) struct Window<'a> {
    pub text: &'a [u8],
    pub hits: &'a Hits,
    /// The offset of the text in the file.
    pub origin: u64,
    /// The matches that start here are this window's to find.
    pub starts: Range<usize>,
    /// How far a match can reach and still be seen whole; `None` if the text is the whole file.
    pub margin: Option<usize>,
}

/// One form's matches in one slice.
pub(super) struct Found<'a> {
    hits: &'a mut Vec<Hit>,
    pub form: &'a Form,
    pub window: &'a Window<'a>,
    pub demand: Demand,
    pub taken: usize,
    /// Some may have been missed.
    pub incomplete: bool,
}

impl Found<'_> {
    /// Takes a match if its edges allow. Breaks once no more are needed.
    pub fn take(&mut self, found: Range<usize>) -> ControlFlow<()> {
        if edges_allow(self.form, self.window.text, &found) {
            let offset = self.window.origin + found.start as u64;
            self.hits.push(Hit { offset, length: found.len() as u64 });
            self.taken += 1;
        }
        if self.demand == Demand::Presence && self.taken >= SHOWN {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// The offsets at which a form may match.
struct Starts {
    /// In order and apart.
    ranges: Vec<Range<usize>>,
    /// No needle narrowed them down.
    everywhere: bool,
}

impl Window<'_> {
    /// Adds a pattern's matches to its tally. `needles` are those of its anchors.
    pub fn search(&self, pattern: &Pattern, mut needles: &[Needle], tally: &mut Tally) {
        let mut forms = Vec::new();
        for form in &pattern.forms {
            let own = needles.split_off(..form.anchors().len()).unwrap_or_default();
            let starts = self.starts_of(form, own, &mut tally.incomplete);
            if !starts.ranges.is_empty() {
                forms.push((form, starts));
            }
        }
        let longest = forms.iter().map(|(form, _)| form.longest()).max().unwrap_or(0);
        let slice_len = SLICE.max(longest.min(self.starts.len() / MAX_SLICES));
        let mut hits = Vec::new();
        for from in self.starts.clone().step_by(slice_len) {
            if forms.is_empty() || tally.meets(pattern.demand) {
                break;
            }
            let slice = from..self.starts.end.min(from + slice_len);
            for (form, Starts { ranges, everywhere }) in &forms {
                let demand = pattern.demand;
                let mut found = Found {
                    hits: &mut hits,
                    form,
                    window: self,
                    demand,
                    taken: 0,
                    incomplete: false,
                };
                let _ = self.verify(clipped(ranges, &slice), *everywhere, &mut found);
                tally.incomplete |= found.incomplete;
            }
            // Where two forms match at one offset, the shorter stands.
            hits.sort_unstable();
            hits.dedup_by_key(|hit| hit.offset);
            hits.drain(..).for_each(|hit| tally.push(hit));
        }
    }

    fn starts_of(&self, form: &Form, needles: &[Needle], incomplete: &mut bool) -> Starts {
        let offsets: Option<Vec<_>> = needles.iter().map(|&needle| self.hits.of(needle)).collect();
        let offsets = offsets.filter(|offsets| !offsets.is_empty());
        let everywhere = offsets.is_none();
        let mut ranges = Vec::from_iter(everywhere.then(|| self.starts.clone()));
        for (anchor, offsets) in form.anchors().iter().zip(offsets.unwrap_or_default()) {
            let mut offsets = offsets.to_vec();
            offsets.sort_unstable();
            // No match starts before `floor` and holds the needle at `previous`, or a later one.
            let (mut floor, mut previous) = (0, 0);
            for offset in offsets {
                let mut starts = anchor.starts(offset);
                if let Body::Regex(regex, _) = &form.body {
                    let foreign = |&byte: &u8| {
                        !(regex.alphabet()[usize::from(byte)] || form.wide && byte == 0)
                    };
                    let from = starts.start.max(previous);
                    floor = self.text[from..offset]
                        .iter()
                        .rposition(foreign)
                        .map_or(floor, |at| from + at + 1);
                    (starts.start, previous) = (starts.start.max(floor), offset);
                }
                // The window that held such a start did not see this needle.
                *incomplete |= self.origin > 0
                    && starts.start < self.starts.start
                    && offset + anchor.bytes.len() > self.starts.start + self.margin.unwrap_or(0);
                add_range(&mut ranges, starts);
            }
        }
        if everywhere && !needles.is_empty() && self.origin > 0 {
            let reach = form
                .anchors()
                .iter()
                .map(|anchor| anchor.lead.max.saturating_add(anchor.bytes.len()));
            *incomplete |= reach.max() > self.margin;
        }
        merge_ranges(&mut ranges);
        Starts { ranges, everywhere }
    }

    /// Whether the file has bytes after the text.
    pub fn goes_on(&self) -> bool {
        self.starts.end < self.text.len()
    }

    /// Whether a match of this length might run past the text.
    pub fn may_cut(&self, length: usize) -> bool {
        self.goes_on() && self.margin.is_some_and(|margin| length.saturating_add(4) > margin)
    }

    fn verify(
        &self,
        starts: Vec<Range<usize>>,
        everywhere: bool,
        found: &mut Found<'_>,
    ) -> ControlFlow<()> {
        if starts.is_empty() {
            return ControlFlow::Continue(());
        }
        let form = found.form;
        match &form.body {
            Body::Literal(Anchor { bytes, .. }) => starts.into_iter().try_for_each(|mut range| {
                let take = |at: usize| found.take(at..at + bytes.len());
                if everywhere {
                    occurrences(self.text, range, bytes, form.nocase).try_for_each(take)
                } else {
                    range.try_for_each(take)
                }
            }),
            Body::Hex(hex) => {
                found.incomplete |= self.may_cut(hex.longest());
                hex.find_from(self.text, starts, &mut |range| found.take(range))
            }
            Body::Regex(regex, _) => RegexSearch::new(regex, found).run(&starts),
        }
    }
}

/// Where a literal starts in `range`, overlapping occurrences too.
fn occurrences(
    text: &[u8],
    range: Range<usize>,
    literal: &[u8],
    nocase: bool,
) -> impl Iterator<Item = usize> {
    let first = literal[0];
    let other = if nocase && first.is_ascii_alphabetic() { first ^ 0x20 } else { first };
    let equal = move |text: &[u8]| {
        if nocase { text.eq_ignore_ascii_case(literal) } else { text == literal }
    };
    memchr::memchr2_iter(first, other, &text[range.clone()])
        .map(move |distance| range.start + distance)
        .filter(move |&at| text.get(at..at + literal.len()).is_some_and(equal))
}

fn clipped(ranges: &[Range<usize>], slice: &Range<usize>) -> Vec<Range<usize>> {
    let from_slice = &ranges[ranges.partition_point(|range| range.end <= slice.start)..];
    let within = from_slice.iter().take_while(|range| range.start < slice.end);
    within.map(|range| range.start.max(slice.start)..range.end.min(slice.end)).collect()
}

pub(super) fn edges_allow(form: &Form, text: &[u8], found: &Range<usize>) -> bool {
    let neighbours = |key: u8| {
        [found.start.checked_sub(1 + usize::from(form.wide)), Some(found.end)].map(|at| {
            let byte = text.get(at?)? ^ key;
            (!form.wide || text.get(at? + 1) == Some(&key)).then_some(byte)
        })
    };
    match &form.edges {
        Edges::Anything => true,
        &Edges::NoWord { underscore, key } => {
            let in_word = |byte: u8| byte.is_ascii_alphanumeric() || underscore && byte == b'_';
            !neighbours(key).into_iter().flatten().any(in_word)
        }
        Edges::Encoded(allowed) => neighbours(0).iter().zip(&**allowed).all(|(byte, allowed)| {
            allowed.is_empty() || byte.is_some_and(|byte| allowed.contains(&byte))
        }),
    }
}
