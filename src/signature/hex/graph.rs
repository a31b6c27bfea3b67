//! A hex pattern as runs of bytes joined by gaps, matched without backtracking.
//!
//! A forward pass finds the places where each run can lie, given those of the runs before it. A
//! backward pass gives each place the nearest end that it leads to. Each run is tried at most once
//! at an offset, so the time is linear in the text whatever the jumps and alternatives.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Byte, Piece, Span};
use crate::engine::surprise_of;
use crate::ranges::{add_range, merge_ranges};

/// The end of a place from which the rest of the pattern does not match.
const DEAD_END: usize = usize::MAX;

/// Runs come before those that they lead to. A match begins with the first and ends with the last.
#[derive(Clone, Debug)]
pub(super) struct Graph(Vec<Run>);

#[derive(Clone, Debug)]
struct Run {
    /// Empty where alternatives part or meet.
    bytes: Vec<Byte>,
    /// The rarest exact byte and its index, by which a long range is searched.
    rarest: Option<(usize, u8)>,
    /// The runs that may follow, each with the distance from this one's start to its start.
    next: Vec<(usize, Span)>,
}

/// Where a run lies, and the nearest end of a match that goes through it there.
#[derive(Clone, Copy)]
struct Place {
    at: usize,
    end: usize,
}

impl Graph {
    pub fn new(pieces: &[Piece]) -> Self {
        let mut graph = Self(Vec::new());
        if !matches!(pieces.first(), Some(Piece::Bytes(_))) {
            graph.push(&[], None);
        }
        graph.extend(pieces, graph.0.len().checked_sub(1).map(|run| (run, Span::default())));
        graph
    }

    /// Adds `pieces` after a run and a gap. Their last run is then the graph's last.
    fn extend(&mut self, pieces: &[Piece], mut after: Option<(usize, Span)>) {
        for piece in pieces {
            match piece {
                Piece::Jump(jump) => {
                    after = after.map(|(run, gap)| (run, gap.then(*jump)));
                    continue;
                }
                Piece::Bytes(bytes) => self.push(bytes, after),
                Piece::Either(branches) => {
                    let mut ends = Vec::new();
                    for branch in branches {
                        self.extend(branch, after);
                        ends.push((self.0.len() - 1, Span::default()));
                    }
                    self.push(&[], ends);
                }
            }
            after = Some((self.0.len() - 1, Span::default()));
        }
    }

    fn push(&mut self, bytes: &[Byte], after: impl IntoIterator<Item = (usize, Span)>) {
        let new = self.0.len();
        for (run, gap) in after {
            let run = &mut self.0[run];
            run.next.push((new, gap.then(Span::exactly(run.bytes.len()))));
        }
        let exact = bytes.iter().enumerate().filter_map(|(at, byte)| Some((at, byte.exact()?)));
        let rarest = exact.max_by_key(|&(_, byte)| surprise_of(&[byte]));
        self.0.push(Run { bytes: bytes.to_vec(), rarest, next: Vec::new() });
    }

    /// The shortest match at each of `starts` that has one, in order.
    pub fn matches(
        &self,
        text: &[u8],
        starts: Vec<Range<usize>>,
    ) -> impl Iterator<Item = Range<usize>> {
        let mut reachable = vec![Vec::new(); self.0.len()];
        reachable[0] = starts;
        let mut places: Vec<Vec<Place>> = Vec::with_capacity(self.0.len());
        for (index, run) in self.0.iter().enumerate() {
            let ranges = std::mem::take(&mut reachable[index]);
            let found = match &self.0[..index] {
                // A last run with bytes follows one run only.
                [.., before] if run.next.is_empty() && !run.bytes.is_empty() => run.nearest_places(
                    text,
                    places.last().map_or(&[], Vec::as_slice),
                    before.next[0].1,
                ),
                _ => run.places(text, ranges),
            };
            for &(next, step) in &run.next {
                for place in &found {
                    let reach = Span::exactly(place.at).then(step);
                    add_range(&mut reachable[next], reach.min..reach.max.saturating_add(1));
                }
            }
            places.push(found);
        }
        for (index, run) in self.0.iter().enumerate().rev() {
            let (earlier, later) = places.split_at_mut(index + 1);
            let here = &mut earlier[index];
            if run.next.is_empty() {
                here.iter_mut().for_each(|place| place.end = place.at + run.bytes.len());
            }
            for &(next, step) in &run.next {
                take_nearest_ends(here, &later[next - index - 1], step);
            }
            here.retain(|place| place.end != DEAD_END);
        }
        places.swap_remove(0).into_iter().map(|place| place.at..place.end)
    }
}

impl Run {
    fn first_place(&self, text: &[u8], range: Range<usize>) -> Option<Place> {
        let mut range =
            range.start..range.end.min((text.len() + 1).saturating_sub(self.bytes.len()));
        let fits = |&at: &usize| {
            self.bytes.iter().zip(&text[at..]).all(|(wanted, &byte)| wanted.admits(byte))
        };
        let at = match self.rarest {
            Some((index, byte)) if range.len() > 1 => {
                memchr::memchr_iter(byte, &text[range.start + index..range.end + index])
                    .map(|distance| range.start + distance)
                    .find(fits)
            }
            _ => range.find(fits),
        };
        at.map(|at| Place { at, end: DEAD_END })
    }

    fn places(&self, text: &[u8], mut ranges: Vec<Range<usize>>) -> Vec<Place> {
        merge_ranges(&mut ranges);
        let mut found = Vec::new();
        for mut range in ranges {
            while let Some(place) = self.first_place(text, range.clone()) {
                range.start = place.at + 1;
                found.push(place);
            }
        }
        found
    }

    /// Only the first place a `step` after each of `before`. No shortest match ends at another, and
    /// after a long jump the others may be countless.
    fn nearest_places(&self, text: &[u8], before: &[Place], step: Span) -> Vec<Place> {
        let mut found: Vec<Place> = Vec::new();
        let mut searched = 0;
        for place in before {
            let reach = Span::exactly(place.at).then(step);
            if found.last().is_none_or(|last| last.at < reach.min) {
                let end = reach.max.saturating_add(1);
                let first = self.first_place(text, reach.min.max(searched)..end);
                searched = first.map_or(end, |first| first.at);
                found.extend(first);
            }
        }
        found
    }
}

/// Lowers each place's end to the least among the `next` places that lie a `step` further on.
fn take_nearest_ends(places: &mut [Place], next: &[Place], step: Span) {
    // A sliding minimum: both the offsets and the ends in the window rise.
    let mut window: VecDeque<Place> = VecDeque::new();
    let mut next = next.iter().peekable();
    for place in places {
        let reach = Span::exactly(place.at).then(step);
        while let Some(entering) = next.next_if(|entering| entering.at <= reach.max) {
            while window.pop_back_if(|last| last.end >= entering.end).is_some() {}
            window.push_back(*entering);
        }
        while window.pop_front_if(|first| first.at < reach.min).is_some() {}
        if let Some(nearest) = window.front() {
            place.end = place.end.min(nearest.end);
        }
    }
}
