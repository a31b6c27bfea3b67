//! Lowers every `for` and `of` to one kind of [`Loop`]: over strings, rules, a range or a list.

use std::ops::Range;

use boreal_parser::expression::{
    Expression, ForIterator, ForSelection, RuleSet, SetElement, VariableSet,
};

use super::expr::{Domain, Expr, Loop, Quantifier};
use super::lower::{Lowered, Type};
use super::scope::{Binding, Scope};

impl<'a> Scope<'a> {
    fn within<T>(&mut self, binding: Binding<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.loops.push(binding);
        let lowered = lower(self);
        self.loops.pop();
        lowered
    }

    /// Lowers what is evaluated inside a loop but does not see its variable.
    pub fn beside_loop<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Binding::Nameless, lower)
    }

    pub fn over_strings(
        &mut self,
        selection: &ForSelection,
        set: &VariableSet,
        body: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let chosen = |name: &str, element: &SetElement| {
            if element.is_wildcard { name.starts_with(&element.name) } else { name == element.name }
        };
        for element in &set.elements {
            if !self.strings.iter().any(|(name, _)| chosen(name, element)) {
                let star = if element.is_wildcard { "*" } else { "" };
                return Err(self.no_such_string(&format!("{}{star}", element.name)));
            }
        }
        let in_set =
            |name| set.elements.is_empty() || set.elements.iter().any(|one| chosen(name, one));
        let patterns: Vec<_> = self
            .strings
            .iter()
            .filter(|(name, _)| in_set(name))
            .map(|&(_, pattern)| pattern)
            .collect();
        if patterns.is_empty() {
            return Err("`them` needs `strings`".into());
        }
        let (body, _) = self.within(Binding::Patterns(patterns.clone()), body)?;
        self.looped(selection, Domain::Patterns(patterns), body)
    }

    pub fn over_rules(&mut self, selection: &ForSelection, set: &RuleSet) -> Lowered {
        let mut rules = Vec::new();
        for element in &set.elements {
            let written = self.condition.text(&element.span);
            let stem = &written[..element.name.len()];
            let chosen = |name: &str| name == stem || element.is_wildcard && name.starts_with(stem);
            let before = rules.len();
            for (name, rule) in self.namespace.rules().filter(|(name, _)| chosen(name)) {
                rules.push(self.refer(name, rule)?);
            }
            if rules.len() == before {
                return Err(format!(
                    "no earlier rule is called `{written}`; a string's name starts with `$`"
                ));
            }
        }
        self.looped(selection, Domain::List(rules), Expr::Variable(self.loops.len()))
    }

    pub fn over_values(
        &mut self,
        selection: &ForSelection,
        names: &Range<usize>,
        iterator: &ForIterator,
        body: &Expression,
    ) -> Lowered {
        let (domain, kind) = match iterator {
            ForIterator::Range { from, to } => {
                (Domain::Range(self.range(from, to)?), Type::Integer)
            }
            ForIterator::List(items) => {
                let (first, kind) = self.lower(&items[0])?;
                let rest = items[1..].iter().map(|item| Ok(self.typed(item, &[kind])?.0));
                let items: Result<_, String> = std::iter::once(Ok(first)).chain(rest).collect();
                (Domain::List(items?), kind)
            }
            ForIterator::Identifier(identifier) => {
                self.identifier(identifier)?;
                return Err(
                    "a loop goes over a range such as (1..9), or a list such as (1, 2)".into()
                );
            }
        };
        let name = self.condition.text(names);
        if name.contains(',') {
            return Err("a loop over a range or a list has one variable".into());
        }
        let (body, _) = self.within(Binding::Value(name, kind), |scope| scope.lower(body))?;
        self.looped(selection, domain, body)
    }

    fn looped(&mut self, selection: &ForSelection, domain: Domain, body: Expr) -> Lowered {
        let quantifier = match selection {
            ForSelection::All => Quantifier::All,
            ForSelection::Any => Quantifier::Count(Expr::Integer(1)),
            ForSelection::None => Quantifier::Count(Expr::Integer(0)),
            ForSelection::Expr { expr, as_percent: true } => {
                Quantifier::Percent(self.integer(expr)?)
            }
            ForSelection::Expr { expr, as_percent: false } => {
                Quantifier::Count(self.integer(expr)?)
            }
        };
        Ok((Expr::Loop(Box::new(Loop { quantifier, domain, body })), Type::Bool))
    }
}
