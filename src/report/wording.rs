//! The words that the formats share, so that each tells the same story. All of it is printable:
//! a format adds only its own escaping.

use std::borrow::Cow;
use std::fmt::Write;

use super::Summary;
use crate::finding::{Detail, Finding, Severity, SignatureInfo, Unread};
use crate::size::Size;
use crate::text::{counted, printable};

/// Characters of a match that a message quotes.
const QUOTED: usize = 200;
/// Strings' hits and ranges of lines that are listed for one finding.
const MOST_DETAILS: usize = 8;

pub(super) fn shown(text: &str) -> Cow<'_, str> {
    printable(text.as_bytes())
}

/// What a signature finds: its description, or else its id.
pub(super) fn title(signature: &SignatureInfo) -> Cow<'_, str> {
    let description = signature.description.as_deref().map(str::trim);
    shown(description.filter(|text| !text.is_empty()).unwrap_or(&signature.id))
}

/// `path:line:column`, or the path alone for a whole file.
pub(super) fn place(finding: &Finding) -> String {
    let path = printable(&finding.path);
    match finding.position {
        Some(at) => format!("{path}:{}:{}", at.line, at.column),
        None => path.into_owned(),
    }
}

/// The first `limit` characters.
pub(super) fn shortened(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

fn first_few(items: impl ExactSizeIterator<Item = String>) -> String {
    let more =
        items.len().checked_sub(MOST_DETAILS + 1).map(|more| format!("and {} more", more + 1));
    items.take(MOST_DETAILS).chain(more).collect::<Vec<_>>().join(", ")
}

/// What only some kinds of signature have to say.
pub(super) fn detail(detail: &Detail) -> Option<String> {
    match detail {
        Detail::None => None,
        Detail::Strings(hits) if hits.is_empty() => None,
        Detail::Strings(hits) => Some(first_few(
            hits.iter().map(|hit| format!("{} at {:#x}", shown(&hit.name), hit.offset)),
        )),
        Detail::Size(size) => Some(format!("the file has {}", Size(*size))),
        Detail::Image { x, y } => Some(format!("at x {x}, y {y}")),
        Detail::Document { share, lines } => {
            let lines =
                first_few(lines.iter().map(|lines| format!("{}-{}", lines.start(), lines.end())));
            Some(format!("holds {:.0}% of the document, in lines {lines}", (share * 100.0).ceil()))
        }
    }
}

/// What a finding has to say besides its signature, severity, place and match, with labels.
pub(super) fn facts(finding: &Finding) -> impl Iterator<Item = (&'static str, String)> {
    let Finding { signature, commit, .. } = finding;
    let commit = commit.as_ref().map(|it| format!("{} by {} on {}", it.id, it.author, it.date));
    [
        ("detail", detail(&finding.detail)),
        ("confidence", finding.confidence.map(|confidence| confidence.to_string())),
        ("encoding", finding.encoding.clone()),
        ("commit", commit),
        ("author", signature.author.clone()),
        ("tags", Some(signature.tags.join(", ")).filter(|tags| !tags.is_empty())),
        ("fingerprint", Some(finding.fingerprint.to_string())),
    ]
    .into_iter()
    .filter_map(|(label, value)| Some((label, shown(&value?).into_owned())))
}

/// One line: the title and the match.
pub(super) fn headline(finding: &Finding) -> String {
    let title = title(&finding.signature);
    match &finding.matched {
        Some(matched) => {
            format!("{}: {}", title.trim_end_matches('.'), shortened(&printable(matched), QUOTED))
        }
        None => title.into_owned(),
    }
}

/// The headline, and then a line for each fact.
pub(super) fn message(finding: &Finding) -> String {
    facts(finding).fold(headline(finding), |mut message, (label, value)| {
        let _ = write!(message, "\n{label}: {value}");
        message
    })
}

/// The three levels that SARIF and GitHub know.
#[derive(Clone, Copy)]
pub(super) enum Level {
    Note,
    Warning,
    Error,
}

impl From<Severity> for Level {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Info | Severity::Low => Self::Note,
            Severity::Medium => Self::Warning,
            Severity::High | Severity::Critical => Self::Error,
        }
    }
}

/// Something that the list of findings does not cover.
pub(super) struct Gap<'a> {
    pub kind: GapKind<'a>,
    pub path: &'a [u8],
    pub reason: String,
}

#[derive(Clone, Copy)]
pub(super) enum GapKind<'a> {
    Error,
    Unlisted(&'a SignatureInfo, Severity),
    Skipped,
}

impl Gap<'_> {
    pub fn label(&self) -> &'static str {
        match self.kind {
            GapKind::Error => "error",
            GapKind::Unlisted(..) => "unlisted",
            GapKind::Skipped => "skipped",
        }
    }

    pub fn level(&self) -> Level {
        if matches!(self.kind, GapKind::Error) { Level::Error } else { Level::Warning }
    }

    /// `path: reason`.
    pub fn sentence(&self) -> String {
        match self.path {
            [] => self.reason.clone(),
            path => format!("{}: {}", printable(path), self.reason),
        }
    }
}

/// Errors, unlisted findings and what was skipped, the gravest first.
pub(super) fn gaps(summary: &Summary) -> impl Iterator<Item = Gap<'_>> {
    fn unread<'a>(kind: GapKind<'a>, all: &'a [Unread]) -> impl Iterator<Item = Gap<'a>> {
        all.iter().map(move |it| Gap { kind, path: &it.path, reason: shown(&it.reason).into() })
    }
    let unlisted = summary.unlisted.iter().map(|it| Gap {
        kind: GapKind::Unlisted(&it.signature, it.severity),
        path: &it.path,
        reason: format!(
            "{} of {} not listed; --max-matches 0 lists them all",
            counted(it.count, "more finding"),
            shown(&it.signature.id)
        ),
    });
    unread(GapKind::Error, &summary.errors)
        .chain(unlisted)
        .chain(unread(GapKind::Skipped, &summary.skipped))
}

/// A path without the `./` that a forge would not match with its own files.
pub(super) fn without_dot(mut path: &[u8]) -> &[u8] {
    while let Some(rest) = path.strip_prefix(b"./").filter(|rest| !rest.starts_with(b"/")) {
        path = rest;
    }
    path
}
