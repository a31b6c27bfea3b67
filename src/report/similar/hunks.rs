//! The parts of a pair that the page shows side by side: passages that follow each other closely in
//! both files, as they were written, with a little of what surrounds them.

use std::ops::Range;

use bstr::ByteSlice;

use crate::fingerprint::normal::{Normal, each_kept};
use crate::fingerprint::similar::Passage;

/// Passages this close in normalised bytes are one hunk, with the edit between them shown.
const LONGEST_GAP: usize = 300;
const CONTEXT_LINES: usize = 2;
/// A whole file may be one line.
const CONTEXT_BYTES: usize = 240;

/// One file's side of a hunk, in bytes of its source.
pub(super) struct Side {
    pub first_line: u64,
    pub shown: Range<usize>,
    /// One for each passage, in order. They may overlap.
    pub marks: Vec<Range<usize>>,
}

fn hunks(passages: &[Passage]) -> impl Iterator<Item = &[Passage]> {
    let follows = |one: &Range<usize>, next: &Range<usize>| {
        (one.start..=one.end + LONGEST_GAP).contains(&next.start) && next.end > one.end
    };
    passages.chunk_by(move |one, next| follows(&one.a, &next.a) && follows(&one.b, &next.b))
}

/// One file's side of each hunk. `side` chooses that file's range of a passage.
pub(super) fn sides(
    source: &[u8],
    normal: &Normal,
    passages: &[Passage],
    side: impl Fn(&Passage) -> Range<usize>,
) -> Vec<Side> {
    let edges = passages.iter().map(&side).flat_map(|range| [range.start, range.end - 1]);
    let character = characters(source, edges.collect());
    let in_source =
        |range: Range<usize>| character(range.start).start..character(range.end - 1).end;
    let side_of = |hunk: &[Passage]| {
        let marks: Vec<_> = hunk.iter().map(&side).map(in_source).collect();
        let (start, end) = (marks[0].start, marks[marks.len() - 1].end);
        let before = &source[start.saturating_sub(CONTEXT_BYTES)..start];
        let breaks = before.rfind_iter("\n").take(CONTEXT_LINES + 1);
        let before = match breaks.enumerate().last() {
            // A line that does not fit is left out, unless it is the passage's own.
            Some((nth, at)) if nth == CONTEXT_LINES || before.len() < start => &before[at + 1..],
            _ => before,
        };
        let after = &source[end..source.len().min(end + CONTEXT_BYTES)];
        let after = match after.find_iter("\n").take(CONTEXT_LINES + 1).enumerate().last() {
            Some((nth, at)) if nth == CONTEXT_LINES || end + after.len() < source.len() => at,
            _ => after.trim_ascii_end().len(),
        };
        let line = *normal.lines(side(&hunk[0])).start();
        let first_line = line - before.find_iter("\n").count() as u64;
        let whole = |at: usize| {
            let is_inner = |byte: &&u8| **byte & 0xC0 == 0x80;
            at + source[at..].iter().take(3).take_while(is_inner).count()
        };
        Side {
            first_line,
            shown: whole(start - before.len()).min(start)..whole(end + after),
            marks,
        }
    };
    hunks(passages).map(side_of).collect()
}

/// For each of some normalised offsets, where its character lies in the source.
fn characters(source: &[u8], mut offsets: Vec<usize>) -> impl Fn(usize) -> Range<usize> {
    offsets.sort_unstable();
    let (mut places, mut len) = (Vec::new(), 0);
    each_kept(source, |place, folded| {
        len += folded.len();
        while offsets.get(places.len()).is_some_and(|&offset| offset < len) {
            places.push(place.clone());
        }
    });
    move |offset| places[offsets.partition_point(|&other| other < offset)].clone()
}
