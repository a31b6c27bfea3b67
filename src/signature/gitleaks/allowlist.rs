//! Allowlists: the matches that a rule lets pass.

use super::key::{AllowlistKey, Target};
use super::sets::{Regexes, Words};

/// What allowlists look at. For a finding about a whole file, all but the path is `None`.
pub(crate) struct Evidence<'a> {
    pub path: &'a [u8],
    pub secret: Option<&'a [u8]>,
    pub matched: Option<&'a [u8]>,
    /// The lines that the match touches.
    pub lines: Option<&'a [u8]>,
}

/// What allowlists make of a match.
pub(crate) enum Allowance<'a> {
    Always,
    /// Only if one of these commits brought it, which is not known until later. Mostly empty.
    InCommits(Vec<&'a [String]>),
}

pub(super) struct Allowlist {
    pub name: Option<String>,
    all: bool,
    /// In lower case.
    commits: Vec<String>,
    paths: Option<Regexes>,
    target: Target,
    regexes: Option<Regexes>,
    stopwords: Option<Words>,
}

impl Allowlist {
    pub fn compile(key: &AllowlistKey) -> Result<Self, String> {
        Ok(Self {
            name: key.name.clone(),
            all: key.all,
            commits: key.commits.iter().map(|commit| commit.trim().to_lowercase()).collect(),
            paths: Regexes::new(&key.paths)?,
            target: key.regex_target,
            regexes: Regexes::new(&key.regexes)?,
            stopwords: Words::new(&key.stopwords),
        })
    }

    /// Whether it allows a match in any commit. If only in its own, they are added to `commits`.
    pub fn allows<'a>(&'a self, evidence: &Evidence<'_>, commits: &mut Vec<&'a [String]>) -> bool {
        let target = match self.target {
            Target::Secret => evidence.secret,
            Target::Match => evidence.matched,
            Target::Line => evidence.lines,
        };
        let tests: [&dyn Fn() -> Option<Option<bool>>; 3] = [
            &|| self.paths.as_ref().map(|paths| paths.any_match(evidence.path)),
            &|| self.regexes.as_ref().map(|regexes| regexes.any_match(target?)),
            &|| self.stopwords.as_ref().map(|words| words.any_in(evidence.secret?)),
        ];
        let mut results =
            tests.iter().filter_map(|test| test()).map(|passed| passed == Some(true)).peekable();
        let has_tests = results.peek().is_some();
        let passes =
            if self.all { results.all(|passed| passed) } else { results.any(|passed| passed) };
        if self.commits.is_empty() {
            return passes && has_tests;
        }
        if passes == self.all {
            commits.push(&self.commits);
        }
        passes && !self.all
    }
}
