//! YARA's syntax: `boreal-parser`, and the little lexing that it needs around it.

use std::ops::Range;

use boreal_parser::expression::Expression;
use boreal_parser::file::YaraFileComponent;
use boreal_parser::rule::Rule;

/// A condition is parsed as that of a rule which starts so.
const OPENING: &str = "rule r{condition:";
/// The parser nests a chain of operators without limit, and a tree too deep overflows the stack.
const MAX_CHAIN: usize = 1000;
/// Characters of a condition that an error quotes.
const QUOTED: usize = 30;

/// The words, texts, regexes and signs of `source`, without its comments.
pub(crate) fn tokens(source: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = source.as_bytes();
    let after = |from: usize, end: &str| {
        memchr::memmem::find(&bytes[from..], end.as_bytes()).map(|at| from + at + end.len())
    };
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            let start = at;
            match bytes[at..] {
                [] => return None,
                [b'/', b'/', ..] => at = after(at, "\n").unwrap_or(bytes.len()),
                [b'/', b'*', ..] if let Some(end) = after(at + 2, "*/") => at = end,
                [first, ..] => {
                    at += match first {
                        b'/' if bytes.get(at + 1) == Some(&b'*') => bytes.len() - at,
                        b'"' | b'/' => quoted_len(&bytes[at..]),
                        b'$' | b'#' | b'@' | b'!' => 1 + word_len(&bytes[at + 1..]),
                        _ => word_len(&bytes[at..]).max(1),
                    };
                    return Some(start..at);
                }
            }
        }
    })
}

fn word_len(bytes: &[u8]) -> usize {
    let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || !byte.is_ascii();
    bytes.iter().take_while(in_word).count()
}

/// Up to the closing quote, or to the line's end if there is none.
fn quoted_len(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(found) =
        bytes.get(at..).and_then(|rest| memchr::memchr3(bytes[0], b'\\', b'\n', rest))
    {
        at += found + 1;
        if bytes[at - 1] != b'\\' {
            return at;
        }
        at += 1;
    }
    bytes.len()
}

/// Parses a text that holds one rule and nothing else. The error has its offset.
pub(crate) fn parse_rule(source: &str) -> Result<Rule, (String, usize)> {
    if let Some(at) = too_deep_at(source) {
        return Err(("operators nest too deeply".into(), at));
    }
    let mut file = boreal_parser::parse(source).map_err(|error| {
        let diagnostic = error.to_diagnostic();
        (diagnostic.message, diagnostic.labels.first().map_or(0, |label| label.range.start))
    })?;
    match file.components.pop() {
        Some(YaraFileComponent::Rule(rule)) if file.components.is_empty() => Ok(*rule),
        _ => Err(("syntax error".into(), 0)),
    }
}

/// Where a rule's condition passes [`MAX_CHAIN`], if it does. No tree is deeper than the tokens of
/// a chain, added to the depth of the deepest brackets in it.
fn too_deep_at(rule: &str) -> Option<usize> {
    #[derive(Default)]
    struct Level {
        chain: usize,
        brackets: usize,
        deepest: usize,
    }
    if rule.len() - rule.find("condition")? <= MAX_CHAIN {
        return None;
    }
    let mut words = tokens(rule).map(|token| (token.start, &rule[token]));
    words.find(|(_, word)| *word == "{")?;
    // To the parser, `1condition` is two words.
    let mut previous = "";
    words.find(|(_, word)| {
        std::mem::replace(&mut previous, word).ends_with("condition") && *word == ":"
    })?;
    let (mut level, mut outer) = (Level::default(), Vec::new());
    for (at, word) in words {
        match word {
            "and" | "or" | "," => (level.chain, level.brackets) = (0, 0),
            "(" | "[" => outer.push(std::mem::take(&mut level)),
            ")" | "]" if let Some(around) = outer.pop() => {
                let brackets = around.brackets.max(level.deepest);
                level = Level { chain: around.chain + 1, brackets, ..around };
            }
            _ => level.chain += 1,
        }
        level.deepest = level.deepest.max(level.chain + level.brackets);
        if level.deepest > MAX_CHAIN {
            return Some(at);
        }
    }
    None
}

/// A parsed condition. Names must be read with [`Condition::text`], not from the tree.
pub(super) struct Condition<'a> {
    source: &'a str,
    pub tree: Expression,
}

impl<'a> Condition<'a> {
    pub fn parse(source: &'a str) -> Result<Self, String> {
        let mut rule = [OPENING, source, "\n}"].concat();
        for token in tokens(source) {
            let word = &source[token.clone()];
            // The parser would take `not_packed` for `not _packed`, so it is not shown the `_`.
            if word.starts_with(|c: char| c.is_ascii_lowercase())
                && let Some(underscore) = word.find('_')
            {
                let at = OPENING.len() + token.start + underscore;
                rule.replace_range(at..=at, "X");
            }
        }
        let (problem, offset) = match parse_rule(&rule) {
            Ok(rule) => return Ok(Self { source, tree: rule.condition }),
            Err(error) => error,
        };
        let rest = &source[source.floor_char_boundary(offset.saturating_sub(OPENING.len()))..];
        Err(match quote(rest) {
            "" => format!("{problem} at the end of the condition"),
            quote => format!("{problem} in the condition, at `{quote}`"),
        })
    }

    /// The source of a part of the tree.
    pub fn text(&self, span: &Range<usize>) -> &'a str {
        let place = |at: usize| at.saturating_sub(OPENING.len());
        self.source.get(place(span.start)..place(span.end)).unwrap_or_default()
    }
}

/// The start of `text`, short enough for a message.
pub(crate) fn quote(text: &str) -> &str {
    let line = text.trim_start().lines().next().unwrap_or_default();
    line[..line.floor_char_boundary(QUOTED)].trim_end()
}
