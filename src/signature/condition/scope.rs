//! What the names in one condition stand for: its strings, loop variables, earlier rules and
//! `--define`d values.

use boreal_parser::expression::Identifier;

use super::Rule;
use super::expr::{Expr, NamePart, Subject};
use super::lower::{Lowered, Type};
use super::namespace::Namespace;
use super::pattern::{Demand, Pattern};
use super::syntax::Condition;
use crate::text::likely_meant;

/// Lowering and evaluating recurse, through the rules referred to as well.
const MAX_DEPTH: usize = 128;

pub(super) enum Binding<'a> {
    Value(&'a str, Type),
    /// `$` stands for each of these patterns in turn.
    Patterns(Vec<usize>),
    Nameless,
}

pub(super) struct Scope<'a> {
    pub condition: &'a Condition<'a>,
    /// Each with its place in `patterns`.
    pub strings: &'a [(&'a str, usize)],
    pub patterns: &'a mut [Pattern],
    pub namespace: &'a Namespace<'a>,
    pub rules: &'a [Rule],
    pub defines: &'a [(String, String)],
    pub loops: Vec<Binding<'a>>,
    pub refers_to: Vec<usize>,
    pub depth: usize,
    pub deepest: usize,
}

impl<'a> Scope<'a> {
    pub fn descend(&mut self, levels: usize) -> Result<(), String> {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        if self.depth > MAX_DEPTH { Err("the condition nests too deeply".into()) } else { Ok(()) }
    }

    pub fn identifier(&mut self, identifier: &Identifier) -> Lowered {
        let name = self.condition.text(&identifier.name_span);
        if !identifier.operations.is_empty() {
            return Err(format!("it uses the module `{name}`, and modules are not supported"));
        }
        for (level, binding) in self.loops.iter().enumerate().rev() {
            if let Binding::Value(bound, kind) = binding
                && *bound == name
            {
                return Ok((Expr::Variable(level), *kind));
            }
        }
        if let Some(rule) = self.namespace.get(name) {
            return Ok((self.refer(name, rule)?, Type::Bool));
        }
        if let Some((_, value)) = self.defines.iter().rfind(|(defined, _)| defined == name) {
            return Ok(defined_value(value));
        }
        let part = match name {
            "filepath" => NamePart::Path,
            "filename" => NamePart::File,
            "extension" => NamePart::Extension,
            _ if self.strings.iter().any(|(string, _)| *string == name) => {
                return Err(format!("`{name}` is a string; write `${name}`"));
            }
            _ => {
                return Err(format!(
                    "`{name}` is no earlier rule and no variable; give it with --define {name}=VALUE"
                ));
            }
        };
        Ok((Expr::Name(part), Type::Text))
    }

    pub fn refer(&mut self, name: &str, rule: Option<usize>) -> Result<Expr, String> {
        let rule =
            rule.ok_or_else(|| format!("it needs the rule `{name}`, which is not supported"))?;
        self.descend(self.rules[rule].depth)?;
        self.depth -= self.rules[rule].depth;
        self.refers_to.push(rule);
        Ok(Expr::Rule(rule))
    }

    /// The string with this name, or the innermost loop's if the name is empty.
    pub fn subject(&mut self, name: &str, demand: Demand) -> Result<Subject, String> {
        let (subject, patterns) = if name.is_empty() {
            let mut loops = self.loops.iter().enumerate();
            let innermost = loops.rfind(|(_, binding)| matches!(binding, Binding::Patterns(_)));
            let Some((level, Binding::Patterns(patterns))) = innermost else {
                return Err("a `$`, `#`, `@` or `!` with no name goes inside `for .. of`".into());
            };
            (Subject::Variable(level), &patterns[..])
        } else {
            let found = self.strings.iter().find(|(string, _)| *string == name);
            let (_, pattern) = found.ok_or_else(|| self.no_such_string(name))?;
            (Subject::Pattern(*pattern), std::slice::from_ref(pattern))
        };
        for &pattern in patterns {
            self.patterns[pattern].demand = self.patterns[pattern].demand.max(demand);
        }
        Ok(subject)
    }

    pub fn no_such_string(&self, name: &str) -> String {
        match likely_meant(name, self.strings.iter().map(|(name, _)| *name)) {
            Some(meant) => format!("there is no string `${name}`; did you mean `${meant}`?"),
            None => format!("there is no string `${name}`; add it to `strings`"),
        }
    }
}

/// Typed by its looks, as `yara -d` does. Double quotes make anything a text.
fn defined_value(value: &str) -> (Expr, Type) {
    let numeric = value.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte));
    if let Ok(truth) = value.parse::<bool>() {
        (Expr::Integer(truth.into()), Type::Bool)
    } else if numeric && let Ok(integer) = value.parse() {
        (Expr::Integer(integer), Type::Integer)
    } else if numeric
        && value.contains('.')
        && let Ok(float) = value.parse()
    {
        (Expr::Float(float), Type::Float)
    } else {
        let unquoted = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        (Expr::Text(unquoted.unwrap_or(value).into()), Type::Text)
    }
}
