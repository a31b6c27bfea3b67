//! Lays a configuration's rules over those that its `[extend]` names.

use std::path::{Path, PathBuf};

use super::config::{Config, Extend, Rule};
use super::key::AllowlistKey;
use super::key_of;
use crate::signature::{Entry, LoadError, builtin};
use crate::text::lines::LineCounter;
use crate::text::read_text;

#[derive(Default)]
pub(super) struct RuleSet {
    /// Each with its line in the outermost file; 1 for an inherited rule.
    pub rules: Vec<(Entry, usize)>,
    /// Each with the ids that it is for, or none if it is for all.
    pub global: Vec<(AllowlistKey, Vec<String>)>,
    pub warnings: Vec<String>,
}

pub(super) fn answers_to(entry: &Entry, id: &str) -> bool {
    entry.id == id || entry.aliases.iter().any(|alias| alias == id)
}

impl RuleSet {
    /// `chain` holds the files that extend this one.
    pub fn read(path: &Path, text: &str, chain: &mut Vec<PathBuf>) -> Result<Self, LoadError> {
        // An allowlist may spell out a secret, so no line is quoted.
        let config = Config::parse(text).map_err(|error| error.unquoted().in_file(path))?;
        chain.extend(path.canonicalize());
        let mut set = Self::inherited(&config.extend, path, chain)?;
        set.rules.iter_mut().for_each(|(_, line)| *line = 1);
        for id in &config.extend.disabled_rules.0 {
            set.warn_if_unknown(id, "disabledRules", path);
            set.disable(id);
        }
        let (mut own, mut lines) = (Vec::<(Rule, usize)>::new(), LineCounter::new(text));
        for rule in config.rules {
            let line = lines.line_of(rule.span().start);
            let rule = rule.into_inner();
            if let Some(earlier) = own.iter().position(|(other, _)| other.id == rule.id) {
                set.warn(path, format!("the rule {:?} is repeated; the last one counts", rule.id));
                own.remove(earlier);
            }
            own.push((rule, line));
        }
        for (rule, line) in own {
            set.add(rule, line, path).map_err(|error| error.in_file(path).on_line(line))?;
        }
        for mut list in config.allowlist.into_iter().chain(config.allowlists) {
            let targets = std::mem::take(&mut list.target_rules.0);
            targets.iter().for_each(|id| set.warn_if_unknown(id, "targetRules", path));
            set.global.push((list.into(), targets));
        }
        Ok(set)
    }

    fn inherited(
        extend: &Extend,
        from: &Path,
        chain: &mut Vec<PathBuf>,
    ) -> Result<Self, LoadError> {
        let refuse =
            |message: &str, help: &str| Err(LoadError::new(message).in_file(from).help(help));
        let mut set = match (extend.use_default, extend.path.as_str()) {
            (false, "") => Self::default(),
            (true, "") => {
                let entries = builtin::entries(builtin::SECRETS, false)?;
                Self {
                    rules: entries.into_iter().map(|entry| (entry, 1)).collect(),
                    ..Self::default()
                }
            }
            (true, _) => {
                return refuse("[extend] has both useDefault and path", "keep one of them");
            }
            (false, name) => {
                let beside = from.with_file_name("").join(name);
                let path = if beside.exists() { beside } else { name.into() };
                if path.canonicalize().is_ok_and(|real| chain.contains(&real)) {
                    return refuse("[extend] goes round in a circle", "remove one of the paths");
                }
                let text = read_text(&path).map_err(|error| {
                    error.help(format!("[extend] in {} names it", from.display()))
                })?;
                Self::read(&path, &text, chain)?
            }
        };
        if !extend.url.is_empty() {
            set.warn(from, "the url in [extend] is ignored, as it is by gitleaks".to_owned());
        }
        Ok(set)
    }

    fn warn(&mut self, path: &Path, warning: String) {
        self.warnings.push(format!("{}: {warning}", path.display()));
    }

    fn warn_if_unknown(&mut self, id: &str, key: &str, path: &Path) {
        if !self.rules.iter().any(|(entry, _)| answers_to(entry, id)) {
            self.warn(path, format!("{key} names {id:?}, which no rule has as its id"));
        }
    }

    /// A built-in signature stays, or a more generic one would report its secrets.
    fn disable(&mut self, id: &str) {
        self.rules.retain(|(entry, _)| entry.built_in || entry.id != id);
        for (entry, _) in self.rules.iter_mut().filter(|(entry, _)| answers_to(entry, id)) {
            key_of(entry).disabled = true;
        }
    }

    fn add(&mut self, mut rule: Rule, line: usize, path: &Path) -> Result<(), LoadError> {
        if rule.id.trim().is_empty() {
            return Err(
                LoadError::new("the rule has no id").help("add one, such as id = \"my-rule\"")
            );
        }
        let stands_alone = rule.regex.0.is_some() || rule.path.0.is_some();
        // A new regex leaves nothing of a built-in signature: its checks are made for its own.
        self.rules.retain(|(entry, _)| {
            let is_disabled = entry.gitleaks.as_ref().is_some_and(|key| key.disabled);
            let is_replaced = rule.regex.0.is_some() || is_disabled && stands_alone;
            !(entry.built_in
                && is_replaced
                && (entry.id == rule.id || entry.aliases == [&*rule.id]))
        });
        let is_base = |entry: &Entry| match entry.built_in {
            true => rule.regex.0.is_none() && answers_to(entry, &rule.id),
            false => entry.id == rule.id,
        };
        let mut bases: Vec<_> =
            (0..self.rules.len()).filter(|&at| is_base(&self.rules[at].0)).collect();
        if bases.is_empty() && stands_alone {
            bases.push(self.rules.len());
            self.rules
                .push((Entry { id: rule.id.clone(), secret: true, ..Entry::default() }, line));
        } else if bases.is_empty() {
            let message =
                format!("the rule {:?} has no regex or path, and extends no rule", rule.id);
            if !self.rules.iter().any(|(entry, _)| entry.built_in) {
                return Err(LoadError::new(message).help("add a regex, or correct the id"));
            }
            self.warn(path, message);
        }
        let lists = rule.allowlist.take().into_iter().chain(rule.allowlists.drain(..));
        let lists: Vec<AllowlistKey> = lists.map(Into::into).collect();
        for at in bases {
            self.rules[at].1 = line;
            overlay(&mut self.rules[at].0, &rule, &lists);
        }
        Ok(())
    }
}

fn overlay(entry: &mut Entry, rule: &Rule, allowlists: &[AllowlistKey]) {
    if !rule.description.is_empty() {
        entry.description = Some(rule.description.clone());
    }
    entry.regex = rule.regex.0.clone().or(entry.regex.take());
    entry.tags.extend_from_slice(&rule.tags.0);
    let built_in = entry.built_in;
    let key = key_of(entry);
    key.path = rule.path.0.clone().or(key.path.take());
    key.entropy = Some(rule.entropy).filter(|&bits| bits != 0.0).or(key.entropy);
    key.skip_report |= rule.skip_report;
    key.allowlists.extend_from_slice(allowlists);
    key.required.extend_from_slice(&rule.required);
    // These speak of gitleaks' own regex, which a built-in signature does not have.
    if !built_in {
        key.keywords.extend_from_slice(&rule.keywords.0);
        key.secret_group = Some(rule.secret_group).filter(|&group| group != 0).or(key.secret_group);
    }
}
