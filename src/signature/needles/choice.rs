//! Chooses a regex's needles: the rarest set of literals of which every match holds one.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::Needle;
use super::reach::Reach;

const MOST_LITERALS: usize = 96;
const LONGEST_LITERAL: usize = 24;
/// A class of more characters than this is not spelled out.
const LARGEST_CLASS: usize = 24;
/// The cost of one more literal in the engine, as a share of positions that hit.
const LITERAL_COST: f64 = 2e-7;

impl Needle {
    /// A rough share of the positions in ordinary files at which it occurs.
    fn rate(&self) -> f64 {
        let is_lower =
            |byte: u8| byte.is_ascii_lowercase() || self.nocase && byte.is_ascii_uppercase();
        let bits = |(at, &byte): (usize, &u8)| match byte {
            0 | b' ' => 1.5,
            // Letters make words, which are far more common than their letters suggest.
            _ if at > 0 && is_lower(byte) && is_lower(self.bytes[at - 1]) => 2.5,
            b'_' | b'\n' | b'\t' | b'0' | 0xFF => 4.2,
            _ if is_lower(byte) => 4.2,
            b'A'..=b'Z' => 5.0,
            _ => 6.0,
        };
        // A short literal also forces a short window on the engine.
        let shortness = 4usize.saturating_sub(self.bytes.len()) as f64;
        (shortness - self.bytes.iter().enumerate().map(bits).sum::<f64>()).exp2()
    }
}

#[derive(Default)]
pub(super) struct Choice {
    pub literals: Vec<Needle>,
    pub lead: Reach,
}

impl Choice {
    fn from_starts(starts: &[Start], lead: Reach) -> Self {
        let mut literals: Vec<_> = starts.iter().map(|start| start.needle.clone()).collect();
        literals.sort();
        literals.dedup_by(|longer, shorter| {
            longer.nocase == shorter.nocase && longer.bytes.starts_with(&shorter.bytes)
        });
        Self { literals, lead }
    }

    pub fn cost(&self) -> f64 {
        self.literals.iter().map(|needle| needle.rate() + LITERAL_COST).sum()
    }
}

fn cheaper(first: Option<Choice>, second: Option<Choice>) -> Option<Choice> {
    first.into_iter().chain(second).min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

/// The cheapest set of literals of which every match of `hir` holds one.
pub(super) fn choose(hir: &Hir) -> Option<Choice> {
    match hir.kind() {
        HirKind::Alternation(branches) => {
            branches.iter().try_fold(Choice::default(), |mut all, branch| {
                let choice = choose(branch)?;
                all.literals.extend(choice.literals);
                Some(Choice { lead: all.lead.or(choice.lead), ..all })
            })
        }
        HirKind::Repetition(repetition) if repetition.min > 0 => cheaper(
            choose(&repetition.sub),
            Some(Choice::from_starts(&starts(hir), Reach::default())),
        ),
        HirKind::Concat(_) | HirKind::Capture(_) => choose_in_sequence(&sequence(hir)),
        _ => Some(Choice::from_starts(&starts(hir), Reach::default())),
    }
}

fn sequence(hir: &Hir) -> Vec<&Hir> {
    match hir.kind() {
        HirKind::Concat(_) | HirKind::Capture(_) => {
            hir.kind().subs().iter().flat_map(sequence).collect()
        }
        _ => vec![hir],
    }
}

/// Tries the inside of each part, and each run of parts.
fn choose_in_sequence(parts: &[&Hir]) -> Option<Choice> {
    let part_starts: Vec<_> = parts.iter().map(|part| starts(part)).collect();
    let (mut best, mut lead) = (None, Reach::default());
    for (first, part) in parts.iter().enumerate() {
        best = cheaper(
            best,
            choose(part).map(|inner| Choice { lead: lead.then(inner.lead), ..inner }),
        );
        let mut run = Start::empty(true);
        for next in part_starts[first..].iter().take(2 * LONGEST_LITERAL) {
            let open = extend(&mut run, next);
            best = cheaper(best, Some(Choice::from_starts(&run, lead)));
            if !open {
                break;
            }
        }
        lead = lead.then(Reach::of(part));
    }
    best
}

/// One way in which a match can start.
#[derive(Clone)]
struct Start {
    needle: Needle,
    /// Whether it is all of the match, so that what follows can be appended.
    whole: bool,
}

impl Start {
    fn empty(whole: bool) -> Vec<Self> {
        vec![Self { needle: Needle::default(), whole }]
    }

    fn exactly(bytes: &[u8], nocase: bool) -> Self {
        let needle = Needle { bytes: bytes[..bytes.len().min(LONGEST_LITERAL)].to_vec(), nocase };
        Self { needle, whole: bytes.len() <= LONGEST_LITERAL }
    }
}

/// Appends each of `next` to each whole start, and tells whether any is still whole.
fn extend(run: &mut Vec<Start>, next: &[Start]) -> bool {
    let open = run.iter().filter(|start| start.whole).count();
    let too_many = open * next.len() + run.len() - open > MOST_LITERALS;
    for start in std::mem::take(run) {
        if too_many || !start.whole {
            run.push(Start { whole: false, ..start });
            continue;
        }
        run.extend(next.iter().map(|next| {
            let bytes = [&start.needle.bytes[..], &next.needle.bytes].concat();
            let joined = Start::exactly(&bytes, start.needle.nocase || next.needle.nocase);
            Start { whole: joined.whole && next.whole, ..joined }
        }));
    }
    run.iter().any(|start| start.whole)
}

/// Every match of `hir` begins with one of these.
fn starts(hir: &Hir) -> Vec<Start> {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Start::empty(true),
        HirKind::Literal(literal) => vec![Start::exactly(&literal.0, false)],
        HirKind::Class(class) => class_starts(class),
        HirKind::Alternation(branches) => branches.iter().flat_map(starts).collect(),
        HirKind::Concat(_) | HirKind::Capture(_) => {
            let mut run = Start::empty(true);
            let _ = hir.kind().subs().iter().all(|part| extend(&mut run, &starts(part)));
            run
        }
        HirKind::Repetition(repetition) => {
            let (once, mut run) = (starts(&repetition.sub), Start::empty(true));
            let times = repetition.min.clamp(1, LONGEST_LITERAL as u32);
            let _ = (0..times).all(|_| extend(&mut run, &once));
            run.iter_mut().for_each(|start| start.whole &= repetition.max == Some(times));
            if repetition.min == 0 {
                run.extend(Start::empty(true));
            }
            run
        }
    }
}

/// A class's characters. The two cases of one letter, as `(?i)` makes them, count as one; in a larger
/// class they do not, since that would make all of the literal ignore case.
fn class_starts(class: &Class) -> Vec<Start> {
    let limit = LARGEST_CLASS + 1;
    let members: Vec<Vec<u8>> = match class {
        Class::Bytes(class) => class
            .iter()
            .flat_map(|r| r.start()..=r.end())
            .take(limit)
            .map(|byte| vec![byte])
            .collect(),
        Class::Unicode(class) => class
            .iter()
            .flat_map(|r| r.start()..=r.end())
            .take(limit)
            .map(|c| c.to_string().into())
            .collect(),
    };
    let has = |other: Vec<u8>, member: &Vec<u8>| {
        members.len() <= 3 && other != *member && members.contains(&other)
    };
    let folded: Vec<_> = members
        .iter()
        .filter(|member| !has(member.to_ascii_lowercase(), member))
        .map(|member| Start::exactly(member, has(member.to_ascii_uppercase(), member)))
        .collect();
    if members.len() == limit { Start::empty(false) } else { folded }
}
