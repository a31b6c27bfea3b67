//! Signatures with named strings and a condition in YARA's syntax.
//!
//! One pass of the engine finds the needles of all strings. Only the rules that had a hit, or need
//! none, are evaluated: first with their strings unverified, which a test of the size or the header
//! usually settles, and then verifying each string as the condition comes to it.

mod evaluate;
mod index;
mod regex_search;
mod search;
mod stream;
mod tally;
mod value;

use std::cell::OnceCell;
use std::sync::Arc;

use hashbrown::HashMap;

use super::judge::{Hearing, Judge, Verdict, Verdicts};
use crate::MatcherBuilder;
use crate::finding::{Detail, StringHit};
use crate::signature::condition::{Rule, RuleSet, Rules};
use crate::source::Name;
use crate::text::counted;
use evaluate::{Evaluator, FEW_ROUNDS, Facts, MANY_ROUNDS};
use index::Index;
use search::Window;
use tally::{NO_MATCHES, Tally};
use value::Value;

/// First offsets that are kept for a string of a file in memory, and as many last ones.
const OFFSETS: usize = 1 << 20;

/// `engine` is an empty builder that carries the kernel and the seed. `wanted` tells, by its index in
/// the database, whether a signature's verdict is asked for. `None` if no verdict is.
pub(crate) fn judge(
    Rules(set): &Rules,
    wanted: &dyn Fn(usize) -> bool,
    engine: MatcherBuilder,
) -> Result<Option<Box<dyn Judge>>, crate::BuildError> {
    let asked: Vec<_> =
        set.rules.iter().map(|rule| rule.gives_findings && wanted(rule.signature)).collect();
    if !asked.contains(&true) {
        return Ok(None);
    }
    Ok(Some(Box::new(Conditions { index: Index::new(set, asked, engine)?, set: set.clone() })))
}

struct Conditions {
    set: Arc<RuleSet>,
    index: Index,
}

impl Judge for Conditions {
    fn begin<'a>(&'a self, name: &Name) -> Box<dyn Hearing + 'a> {
        Box::new(stream::Listener::new(self, name))
    }

    fn judge(&self, name: &Name, text: &[u8], verdicts: &mut Verdicts) {
        let Self { set, index } = self;
        let hits = index.scan(text, &mut verdicts.effort);
        let stirred: HashMap<usize, OnceCell<Box<Tally>>> =
            index.stirred(&hits).map(|pattern| (pattern, OnceCell::new())).collect();
        let size = Value::Integer(text.len() as i64);
        let facts = Facts { name: Some(name), size, head: text, tail: &[] };

        let unverified = |pattern| (!stirred.contains_key(&pattern)).then_some(&NO_MATCHES);
        let mut first_look = Evaluator::new(set, facts, &unverified, FEW_ROUNDS);
        let mut rules = index.candidates(stirred.keys().copied());
        rules.retain(|&rule| first_look.verdict(rule) != Some(false));

        let window = Window { text, hits: &hits, origin: 0, starts: 0..text.len(), margin: None };
        let verify = |number: usize| {
            let pattern = &set.patterns[number];
            let mut tally = Box::new(Tally::new(pattern.demand, OFFSETS));
            window.search(pattern, &index.needles_of[number], &mut tally);
            tally
        };
        let verified = |pattern| match stirred.get(&pattern) {
            Some(tally) => &**tally.get_or_init(|| verify(pattern)),
            None => &NO_MATCHES,
        };
        self.pronounce(&rules, facts, &verified, "a string has too many matches", verdicts);
    }

    fn plan(&self) -> Vec<String> {
        let rules = self.index.asked.iter().filter(|&&asked| asked).count();
        let summary = format!(
            "{}, {} of them tried on every file",
            counted(rules as u64, "condition"),
            self.index.need_no_hit.len()
        );
        let buckets =
            self.index.matcher.plan().into_iter().map(|line| format!("conditions: {line}"));
        std::iter::once(summary).chain(buckets).collect()
    }
}

impl Conditions {
    /// Gives each rule its verdict, or an error that names the `obstacle` to one.
    fn pronounce<'a>(
        &self,
        rules: &[usize],
        facts: Facts<'a>,
        tally: &dyn Fn(usize) -> &'a Tally,
        obstacle: &str,
        verdicts: &mut Verdicts,
    ) {
        let known = |pattern| Some(tally(pattern));
        let mut evaluator = Evaluator::new(&self.set, facts, &known, MANY_ROUNDS);
        for &number in rules {
            let rule = &self.set.rules[number];
            match evaluator.verdict(number) {
                Some(false) => {}
                Some(true) => {
                    let detail = Detail::Strings(shown_hits(rule, tally));
                    verdicts.found.push(Verdict { signature: rule.signature, detail, value: None });
                }
                None => {
                    let why = if evaluator.ran_out { "its loops run too long" } else { obstacle };
                    verdicts.errors.push(format!("{} could not be decided: {why}", rule.name));
                }
            }
        }
    }
}

fn shown_hits<'a>(rule: &Rule, tally: &dyn Fn(usize) -> &'a Tally) -> Vec<StringHit> {
    let mut shown = Vec::new();
    for string in &rule.strings {
        if let Some(name) = &string.shown_as {
            shown.extend(tally(string.pattern).shown().iter().map(|hit| StringHit {
                name: format!("${name}"),
                offset: hit.offset,
                length: hit.length,
            }));
        }
    }
    shown.sort_by(|a, b| (a.offset, &a.name).cmp(&(b.offset, &b.name)));
    shown
}
