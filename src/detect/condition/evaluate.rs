//! Evaluates conditions on as much as is known of a file. An answer, once given, is exact.

use bstr::ByteSlice;
use hashbrown::HashMap;

use super::tally::Tally;
use super::value::Value;
use crate::signature::condition::RuleSet;
use crate::signature::condition::expr::{
    Domain, Expr, Loop, NamePart, Quantifier, Query, Reading, Subject,
};
use crate::source::Name;

/// Rounds of loops over a range, and of nested loops, that one rule gets, for a first look and for a verdict.
pub(super) const FEW_ROUNDS: u64 = 256;
pub(super) const MANY_ROUNDS: u64 = 1 << 28;

/// What is known of a file apart from its strings.
#[derive(Clone, Copy)]
pub(super) struct Facts<'a> {
    pub name: Option<&'a Name>,
    pub size: Value<'static>,
    pub head: &'a [u8],
    /// The last bytes, if the size is known.
    pub tail: &'a [u8],
}

impl<'a> Facts<'a> {
    pub const NONE: Self = Self { name: None, size: Value::AtLeast(0), head: &[], tail: &[] };

    fn read(&self, Reading { len, signed, big_endian }: Reading, offset: i64) -> Value<'a> {
        let part = |bytes: &'a [u8], at: i64| bytes.get(usize::try_from(at).ok()?..)?.get(..len);
        let bytes = match self.size {
            _ if offset < 0 => return Value::Undefined,
            Value::Integer(size) if offset > size - len as i64 => return Value::Undefined,
            Value::Integer(size) => part(self.tail, offset - (size - self.tail.len() as i64)),
            _ => None,
        };
        let Some(bytes) = bytes.or_else(|| part(self.head, offset)) else { return Value::Unknown };
        let append = |value: i64, byte: &u8| value << 8 | i64::from(*byte);
        let value =
            if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        let unused_bits = if signed { 64 - 8 * len } else { 0 };
        Value::Integer(value << unused_bits >> unused_bits)
    }

    fn name(&self, part: NamePart) -> Value<'a> {
        let Some(name) = self.name else { return Value::Unknown };
        let file = name.file_name();
        Value::Text(match part {
            NamePart::Path => &name.shown,
            NamePart::File => file,
            NamePart::Extension => {
                file.rfind_byte(b'.').filter(|&dot| dot > 0).map_or(&[], |dot| &file[dot..])
            }
        })
    }
}

pub(super) struct Evaluator<'a> {
    set: &'a RuleSet,
    facts: Facts<'a>,
    /// A pattern's matches, if they are known.
    tallies: &'a dyn Fn(usize) -> Option<&'a Tally>,
    variables: Vec<Value<'a>>,
    /// The rules that others have asked for: whether each holds, and whether it ran out of rounds.
    remembered: HashMap<usize, (Option<bool>, bool)>,
    rounds: u64,
    rounds_left: u64,
    /// Whether the last verdict's rule, or one that it needs, ran out of rounds.
    pub ran_out: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        set: &'a RuleSet,
        facts: Facts<'a>,
        tallies: &'a dyn Fn(usize) -> Option<&'a Tally>,
        rounds: u64,
    ) -> Self {
        let (variables, remembered) = Default::default();
        Self {
            set,
            facts,
            tallies,
            variables,
            remembered,
            rounds,
            rounds_left: rounds,
            ran_out: false,
        }
    }

    /// Whether a rule's own condition holds; `None` if that cannot be told.
    pub fn holds(&mut self, rule: usize) -> Option<bool> {
        self.rounds_left = self.rounds;
        self.value(&self.set.rules[rule].condition).truth()
    }

    /// Whether the global rules of its namespace hold as well.
    pub fn verdict(&mut self, rule: usize) -> Option<bool> {
        self.ran_out = false;
        let globals = &self.set.globals[self.set.rules[rule].namespace];
        let allowed = decide(false, globals.iter().map(|&global| self.referred(global)));
        decide(false, std::iter::once(allowed).chain(std::iter::once_with(|| self.holds(rule))))
    }

    fn referred(&mut self, rule: usize) -> Option<bool> {
        if let Some(&(holds, ran_out)) = self.remembered.get(&rule) {
            self.ran_out |= ran_out;
            return holds;
        }
        let outer = (std::mem::take(&mut self.variables), self.rounds_left);
        let ran_out_before = std::mem::take(&mut self.ran_out);
        let holds = self.holds(rule);
        self.remembered.insert(rule, (holds, self.ran_out));
        (self.variables, self.rounds_left) = outer;
        self.ran_out |= ran_out_before;
        holds
    }

    fn value(&mut self, expr: &'a Expr) -> Value<'a> {
        match expr {
            Expr::Integer(integer) => Value::Integer(*integer),
            Expr::Float(float) => Value::Float(*float),
            Expr::Text(text) => Value::Text(text),
            Expr::FileSize => self.facts.size,
            Expr::Name(part) => self.facts.name(*part),
            Expr::Variable(level) => self.variables[*level],
            Expr::Rule(rule) => self.referred(*rule).into(),
            Expr::Read(reading, offset) => match self.value(offset).integer() {
                Ok(offset) => self.facts.read(*reading, offset),
                Err(value) => value,
            },
            Expr::Unary(operator, operand) => self.value(operand).unary(*operator),
            Expr::Binary(operator, operands) => {
                self.value(&operands[0]).binary(*operator, self.value(&operands[1]))
            }
            Expr::Matches(text, regex) => match self.value(text) {
                Value::Text(text) => regex.is_match(text).into(),
                other => other,
            },
            Expr::And(all) => decide(false, all.iter().map(|one| self.value(one).truth())).into(),
            Expr::Or(all) => decide(true, all.iter().map(|one| self.value(one).truth())).into(),
            Expr::String(subject, query) => {
                self.query(*subject, query).unwrap_or_else(|value| value)
            }
            Expr::Loop(repeated) => self.repeat(repeated).into(),
        }
    }

    fn range(&mut self, [from, to]: &'a [Expr; 2]) -> Result<(i64, i64), Value<'static>> {
        match (self.value(from).integer(), self.value(to).integer()) {
            (_, Err(Value::Undefined)) => Err(Value::Undefined),
            (from, to) => Ok((from?, to?)),
        }
    }

    fn query(&mut self, subject: Subject, query: &'a Query) -> Result<Value<'a>, Value<'static>> {
        let pattern = match subject {
            Subject::Pattern(pattern) => pattern,
            Subject::Variable(level) => self.variables[level].integer()? as usize,
        };
        let tally = (self.tallies)(pattern).ok_or(Value::Unknown)?;
        let any = |count: Value<'_>| count.truth().into();
        Ok(match query {
            Query::Found => any(tally.count()),
            Query::Count => tally.count(),
            Query::FoundAt(offset) => {
                let offset = self.value(offset).integer()?;
                any(tally.count_in(offset, offset))
            }
            Query::FoundIn(range) => {
                self.range(range).map(|(from, to)| any(tally.count_in(from, to)))?
            }
            Query::CountIn(range) => {
                self.range(range).map(|(from, to)| tally.count_in(from, to))?
            }
            Query::Offset(number) => {
                Value::Integer(tally.nth(self.value(number).integer()?)?.offset as i64)
            }
            Query::Length(number) => {
                Value::Integer(tally.nth(self.value(number).integer()?)?.length as i64)
            }
        })
    }

    /// A loop over nothing, or with an undefined bound or quantifier, is false.
    fn repeat(&mut self, Loop { quantifier, domain, body }: &'a Loop) -> Option<bool> {
        let (first, total) = match domain {
            Domain::Patterns(patterns) => (0, patterns.len() as i128),
            Domain::List(items) => (0, items.len() as i128),
            Domain::Range(range) => match self.range(range) {
                Ok((from, to)) if from <= to => (from, i128::from(to) - i128::from(from) + 1),
                Ok(_) => return Some(false),
                Err(value) => return value.truth(),
            },
        };
        let needed = match quantifier {
            Quantifier::All => Ok(total),
            Quantifier::Count(count) => self.value(count).integer().map(i128::from),
            Quantifier::Percent(percent) => self
                .value(percent)
                .integer()
                .map(|percent| (total * i128::from(percent) + 99) / 100),
        };
        // That none hold is that all fail.
        let (needed, sought) = match needed {
            Ok(0) => (total, false),
            Ok(needed) => (needed.max(1), true),
            Err(value) => return value.truth(),
        };
        let (mut certain, mut possible) = (0, total);
        for index in 0..total {
            if certain >= needed || possible < needed {
                break;
            }
            let item = match domain {
                Domain::Patterns(patterns) => Value::Integer(patterns[index as usize] as i64),
                Domain::List(items) => self.value(&items[index as usize]),
                Domain::Range(_) => Value::Integer(first.wrapping_add(index as i64)),
            };
            if !self.variables.is_empty() || matches!(domain, Domain::Range(_)) {
                self.ran_out |= self.rounds_left == 0;
                self.rounds_left = self.rounds_left.checked_sub(1)?;
            }
            self.variables.push(item);
            match self.value(body).truth() {
                Some(truth) if truth == sought => certain += 1,
                Some(_) => possible -= 1,
                None => {}
            }
            self.variables.pop();
        }
        (certain >= needed || possible < needed).then_some(certain >= needed)
    }
}

/// `or` if `decisive` is true, else `and`. It stops at the first operand that decides.
fn decide(decisive: bool, operands: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(!decisive);
    for operand in operands {
        match operand {
            Some(truth) if truth == decisive => return operand,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Database;

    #[test]
    fn a_loop_too_long_is_blamed_by_each_rule_that_needs_it() {
        let conditions = ["for any i in (0..999) : (i < 0)", "r0", "not r0", "filesize > 9"];
        let entry = |(number, condition)| {
            format!("[[signature]]\nid = 'r{number}'\ncondition = '{condition}'\n")
        };
        let text: String = conditions.iter().enumerate().map(entry).collect();
        let database = Database::from_toml(&text).unwrap();
        let mut evaluator = Evaluator::new(&database.rules.0, Facts::NONE, &|_| None, FEW_ROUNDS);
        for (rule, ran_out) in [true, true, true, false].into_iter().enumerate() {
            assert_eq!((evaluator.verdict(rule), evaluator.ran_out), (None, ran_out), "{rule}");
        }
    }
}
