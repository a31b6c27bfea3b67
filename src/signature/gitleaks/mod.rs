//! Reads gitleaks configurations as entries. What only a gitleaks rule has goes into the entry's
//! `gitleaks` table, so a configuration can be printed as TOML that gives the same findings.

mod allowlist;
mod config;
mod extend;
mod filters;
mod go_regex;
mod key;
mod lead;
mod sets;

use std::path::Path;

pub(crate) use allowlist::{Allowance, Evidence};
pub(crate) use filters::{Filters, link};
pub(crate) use key::{GitleaksKey, Requirement};

use super::{Entry, LoadError, Loaded};
use crate::finding::Confidence;
use extend::RuleSet;
use key::AllowlistKey;

pub(crate) fn load(path: &Path, text: &str) -> Result<Loaded, LoadError> {
    let RuleSet { mut rules, mut global, warnings } = RuleSet::read(path, text, &mut Vec::new())?;
    if path.ends_with(".gitleaks.toml") {
        // Rules tend to match their own text, so gitleaks passes over its configuration.
        let paths = vec![r"^\.gitleaks\.toml$".to_owned()];
        global.push((AllowlistKey { paths, ..AllowlistKey::default() }, Vec::new()));
    }
    for (entry, _) in rules.iter_mut().filter(|(entry, _)| !entry.built_in) {
        let lead = entry.regex.as_mut().and_then(lead::cut);
        key_of(entry).lead = lead;
        if is_generic(&entry.id) {
            entry.confidence = Some(Confidence::Low);
        }
    }
    for (list, targets) in global {
        let applies = |entry: &&mut Entry| {
            targets.is_empty() || targets.iter().any(|id| extend::answers_to(entry, id))
        };
        share(list, rules.iter_mut().map(|(entry, _)| entry).filter(applies));
    }
    Ok(Loaded { entries: rules, warnings, ..Loaded::default() })
}

/// Whether a rule's findings give way to those of other rules.
pub(crate) fn is_generic(id: &str) -> bool {
    id.to_ascii_lowercase().contains("generic")
}

fn key_of(entry: &mut Entry) -> &mut GitleaksKey {
    entry.gitleaks.get_or_insert_default()
}

/// The first entry spells the list out, and the others name it.
fn share<'a>(list: AllowlistKey, mut entries: impl Iterator<Item = &'a mut Entry>) {
    let Some(first) = entries.next() else { return };
    // Ids are unique in a database, so names made from them are too.
    let number = key_of(first).allowlists.len() + 1;
    let name = format!("{}/{number}", first.id);
    entries.for_each(|entry| key_of(entry).shared_allowlists.push(name.clone()));
    key_of(first).allowlists.push(AllowlistKey { name: Some(name), ..list });
}
