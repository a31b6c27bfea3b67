//! Sets of regexes and of words. A set is compiled when it is first asked, which for most is never.

use std::sync::OnceLock;

use regex_automata::meta::Regex;
use regex_syntax::hir::Hir;

use crate::Matcher;
use crate::signature::regex;

pub(super) struct Regexes {
    parsed: Vec<Hir>,
    compiled: OnceLock<Option<Regex>>,
}

impl Regexes {
    /// `None` if there are none.
    pub fn new(sources: &[String]) -> Result<Option<Self>, String> {
        let parsed = sources.iter().map(|source| regex::parse(source, false));
        let parsed: Vec<_> = parsed
            .collect::<Result<_, _>>()
            .map_err(|reason| format!("invalid regex: {reason}"))?;
        Ok((!parsed.is_empty()).then(|| Self { parsed, compiled: OnceLock::new() }))
    }

    /// `None` if they are too large to compile. Callers then take the side that reports more.
    pub fn any_match(&self, text: &[u8]) -> Option<bool> {
        let compile = || {
            let config =
                Regex::config().utf8_empty(false).nfa_size_limit(Some(regex::LARGEST_AUTOMATON));
            Regex::builder().configure(config).build_many_from_hir(&self.parsed).ok()
        };
        self.compiled.get_or_init(compile).as_ref().map(|regex| regex.is_match(text))
    }
}

/// Words that count in any case.
pub(super) struct Words {
    pub words: Vec<String>,
    compiled: OnceLock<Option<Matcher>>,
}

impl Words {
    /// `None` if there are none.
    pub fn new(words: &[String]) -> Option<Self> {
        let words: Vec<_> = words.iter().filter(|word| !word.is_empty()).cloned().collect();
        (!words.is_empty()).then(|| Self { words, compiled: OnceLock::new() })
    }

    /// As [`Regexes::any_match`].
    pub fn any_in(&self, text: &[u8]) -> Option<bool> {
        let compile = || {
            let mut builder = Matcher::builder();
            for word in &self.words {
                builder.add_nocase(word);
                // The engine folds only ASCII.
                if !word.is_ascii() {
                    builder.add_nocase(word.to_lowercase());
                    builder.add_nocase(word.to_uppercase());
                }
            }
            builder.build().ok()
        };
        let mut found = false;
        self.compiled.get_or_init(compile).as_ref()?.scan(text, |_| found = true);
        Some(found)
    }
}
