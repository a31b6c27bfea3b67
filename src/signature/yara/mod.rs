//! Reads YARA files as entries. A file is a namespace, together with those that it includes.

mod items;
mod rule;

use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::condition::syntax::{quote, tokens};
use super::{Entry, LoadError, Loaded};
use crate::finding::Unread;
use crate::text::lines::LineCounter;
use crate::text::read_bytes;
use items::{Item, RuleText};

/// Includes recurse, so their depth has a limit.
const MAX_INCLUDE_DEPTH: usize = 64;

pub(crate) fn load(path: &Path) -> Result<Loaded, LoadError> {
    let mut loader = Loader { namespace: path.display().to_string(), ..Loader::default() };
    loader.read(path, None, 0)?;
    let Loader { mut loaded, lost_global, .. } = loader;
    if let Some(global) = lost_global {
        for (entry, _) in std::mem::take(&mut loaded.entries) {
            let reason = format!("it needs the global rule `{global}`, which could not be read");
            loaded.unsupported.push(unread(path, &entry.id, &reason));
        }
    }
    Ok(loaded)
}

#[derive(Default)]
struct Loader {
    loaded: Loaded,
    namespace: String,
    files: HashSet<PathBuf>,
    names: HashSet<String>,
    /// Rules that are left out. Compiling will not see them, so those that need them go too.
    lost: Vec<String>,
    lost_global: Option<String>,
}

impl Loader {
    /// Included rules count as standing on the line of the first file that includes them.
    fn read(
        &mut self,
        path: &Path,
        included_on: Option<usize>,
        depth: usize,
    ) -> Result<(), LoadError> {
        if !self.files.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        let source = with_escapes(read_bytes(path)?);
        let mut lines = LineCounter::new(&source);
        for item in items::items(&source) {
            match item {
                Item::Include { path: included, at } => {
                    let included = path.parent().unwrap_or(path).join(included);
                    let refuse =
                        |problem| Err(LoadError::new(problem).in_file(path).at(&source, at));
                    if depth == MAX_INCLUDE_DEPTH {
                        return refuse(format!("includes nest more than {MAX_INCLUDE_DEPTH} deep"));
                    } else if !included.is_file() {
                        return refuse(format!(
                            "there is no file {} to include",
                            included.display()
                        ));
                    }
                    self.read(&included, included_on.or(Some(lines.line_of(at))), depth + 1)?;
                }
                Item::Rule(text) => {
                    let line = lines.line_of(text.span.start);
                    let entry = rule::entry(&source, &text).map_err(|(problem, at)| {
                        let at = source.floor_char_boundary(at.min(text.span.end));
                        let place = place_of_mistake(&source, at..text.span.end);
                        format!("{problem} on line {}, at {place}", lines.line_of(at))
                    });
                    match entry.and_then(|entry| self.admit(entry)) {
                        Ok(entry) => self.loaded.entries.push((entry, included_on.unwrap_or(line))),
                        Err(reason) => self.leave_out(path, &text, &reason),
                    }
                }
            }
        }
        Ok(())
    }

    fn admit(&mut self, entry: Entry) -> Result<Entry, String> {
        if !self.names.insert(entry.id.clone()) {
            return Err("an earlier rule has the same name".into());
        }
        let condition = entry.condition.as_deref().unwrap_or_default();
        match self.lost.iter().find(|lost| may_refer_to(condition, lost)) {
            Some(lost) => Err(format!("it needs the rule `{lost}`, which could not be read")),
            None => Ok(Entry { namespace: Some(self.namespace.clone()), ..entry }),
        }
    }

    fn leave_out(&mut self, path: &Path, text: &RuleText<'_>, reason: &str) {
        let name = if text.name.is_empty() { "(no name)" } else { text.name };
        self.loaded.unsupported.push(unread(path, name, reason));
        self.lost.push(name.to_owned());
        if text.global {
            self.lost_global.get_or_insert_with(|| name.to_owned());
        }
    }
}

/// `rest` runs from a mistake to the end of its rule.
fn place_of_mistake(source: &str, rest: Range<usize>) -> String {
    match quote(&source[rest]) {
        "" => "the rule's end".into(),
        // A file that is no YARA at all may hold credentials.
        _ if !source.contains("condition") => "text that is no rule".into(),
        quote => format!("`{quote}`"),
    }
}

fn unread(path: &Path, rule: &str, reason: &str) -> Unread {
    Unread::new(path.as_os_str().as_encoded_bytes(), format_args!("{rule}: {reason}"))
}

/// By its name, or by a set such as `(prefix*)`.
fn may_refer_to(condition: &str, rule: &str) -> bool {
    let words: Vec<_> = tokens(condition).map(|token| &condition[token]).collect();
    let is_set = |three: &[&str]| matches!(three, [stem, "*", ")" | ","] if rule.starts_with(stem));
    words.contains(&rule) || words.windows(3).any(is_set)
}

/// YARA reads bytes. Those that are not UTF-8 become escapes, which mean the same in a text or a regex.
fn with_escapes(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            let _ = write!(text, "{}", chunk.invalid().escape_ascii());
        }
        text
    })
}
