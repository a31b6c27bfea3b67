//! The model of conditions and their strings.
//!
//! A condition that cannot be given YARA's meaning is refused, and so is each that depends on it.

pub(crate) mod expr;
mod loops;
mod lower;
mod namespace;
pub(crate) mod pattern;
pub(crate) mod regex;
mod scope;
pub(crate) mod strings;
pub(crate) mod syntax;

use std::sync::Arc;

use hashbrown::hash_map::Entry as Slot;
use hashbrown::{HashMap, HashSet};

use super::Entry;
use expr::Expr;
use namespace::Namespace;
use pattern::Pattern;
use scope::Scope;
use strings::Definition;
pub(crate) use strings::Strings;
use syntax::Condition;

/// All of a database's conditions, compiled together because they may refer to each other.
#[derive(Default)]
pub(crate) struct Rules(pub Arc<RuleSet>);

#[derive(Default)]
pub(crate) struct RuleSet {
    /// A rule refers only to those before it.
    pub rules: Vec<Rule>,
    /// Strings that are defined alike share one.
    pub patterns: Vec<Pattern>,
    /// The global rules of each namespace.
    pub globals: Vec<Vec<usize>>,
}

pub(crate) struct Rule {
    /// The signature's index in the database.
    pub signature: usize,
    pub name: String,
    pub namespace: usize,
    /// Not so for a private rule, nor where a global rule is not supported.
    pub gives_findings: bool,
    pub condition: Expr,
    pub strings: Vec<NamedString>,
    pub refers_to: Vec<usize>,
    depth: usize,
}

pub(crate) struct NamedString {
    /// Without its `$`; `None` if it is private.
    pub shown_as: Option<String>,
    pub pattern: usize,
}

impl Rules {
    /// Compiles the entries that have a condition, each given with its index in the database, in order.
    /// Also returns the index of each that cannot be supported, with the reason.
    pub fn compile(
        entries: &[(usize, &Entry)],
        defines: &[(String, String)],
    ) -> (Self, Vec<(usize, String)>) {
        let mut compiler = Compiler { set: RuleSet::default(), known: HashMap::new(), defines };
        let mut numbers = HashMap::new();
        let mut namespaces = Vec::new();
        let mut refused = Vec::new();
        for &(signature, entry) in entries {
            let number = *numbers.entry(&entry.namespace).or_insert_with(|| {
                namespaces.push(Namespace::default());
                namespaces.len() - 1
            });
            let added = compiler.add(signature, entry, number, &namespaces[number]);
            let rule = added.map_err(|reason| refused.push((signature, reason))).ok();
            namespaces[number].add(&entry.id, rule, entry.global);
        }
        let mut set = compiler.set;
        for rule in &mut set.rules {
            if let Some(global) = namespaces[rule.namespace].lost_global {
                rule.gives_findings = false;
                let reason = format!("it needs the global rule `{global}`, which is not supported");
                refused.push((rule.signature, reason));
            }
        }
        set.globals = namespaces.into_iter().map(|namespace| namespace.globals).collect();
        (Self(Arc::new(set)), refused)
    }
}

struct Compiler<'a> {
    set: RuleSet,
    known: HashMap<&'a Definition, usize>,
    defines: &'a [(String, String)],
}

impl<'a> Compiler<'a> {
    /// Returns the rule's place.
    fn add(
        &mut self,
        signature: usize,
        entry: &'a Entry,
        number: usize,
        namespace: &Namespace<'_>,
    ) -> Result<usize, String> {
        let condition = Condition::parse(entry.condition.as_deref().unwrap_or_default())?;
        let defined = entry.strings.as_ref().map_or(&[][..], |strings| &strings.0);
        let mut names = HashSet::with_capacity(defined.len());
        let mut strings = Vec::with_capacity(defined.len());
        for (name, definition) in defined {
            if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                return Err(format!(
                    "`{name}` is no name for a string; use letters, digits and `_`"
                ));
            }
            if !name.is_empty() && !names.insert(name) {
                return Err(format!("two strings are called `${name}`"));
            }
            let pattern = self.pattern(definition);
            strings.push((name.as_str(), pattern.map_err(|error| format!("${name}: {error}"))?));
        }
        let mut scope = Scope {
            condition: &condition,
            strings: &strings,
            patterns: &mut self.set.patterns,
            namespace,
            rules: &self.set.rules,
            defines: self.defines,
            loops: Vec::new(),
            refers_to: Vec::new(),
            depth: 0,
            deepest: 0,
        };
        let (lowered, _) = scope.lower(&condition.tree)?;
        let named = defined.iter().zip(&strings).map(|((name, definition), &(_, pattern))| {
            NamedString { shown_as: (!definition.modifiers.private).then(|| name.clone()), pattern }
        });
        let rule = Rule {
            signature,
            name: entry.id.clone(),
            namespace: number,
            gives_findings: !entry.private,
            condition: lowered,
            strings: named.collect(),
            refers_to: scope.refers_to,
            depth: scope.deepest,
        };
        self.set.rules.push(rule);
        Ok(self.set.rules.len() - 1)
    }

    fn pattern(&mut self, definition: &'a Definition) -> Result<usize, String> {
        Ok(match self.known.entry(definition) {
            Slot::Occupied(known) => *known.get(),
            Slot::Vacant(new) => {
                self.set.patterns.push(Pattern::new(definition)?);
                *new.insert(self.set.patterns.len() - 1)
            }
        })
    }
}
