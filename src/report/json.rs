//! `jsonl`, a finding a line, and `json`, one object with everything.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::{Reporter, Summary};
use crate::finding::{Confidence, Detail, Finding, Position, Severity, StringHit, Unread};
use crate::text::{hex_digits, is_unprintable};

/// Declares a struct whose absent fields are left out.
macro_rules! record {
    ($name:ident { $($field:ident: $type:ty,)* } optional { $($(#[$meta:meta])* $optional:ident: $optional_type:ty,)* }) => {
        #[derive(Default, Serialize)]
        pub(super) struct $name<'a> {
            $($field: $type,)*
            $($(#[$meta])* #[serde(skip_serializing_if = "Option::is_none")] $optional: Option<$optional_type>,)*
        }
    };
}

record! {
    Record { signature: &'a str, severity: Severity, path: Cow<'a, str>, }
    optional {
        path_hex: String,
        #[serde(flatten)]
        position: Position,
        r#match: Cow<'a, str>,
        match_hex: String,
        match_line: u64,
        fingerprint: String,
        confidence: Confidence,
        encoding: &'a str,
        description: &'a str,
        author: &'a str,
        tags: &'a [String],
        commit: &'a str,
        commit_author: &'a str,
        commit_date: &'a str,
        size: u64,
        strings: &'a [StringHit],
        x: u32,
        y: u32,
        share: f64,
        lines: Vec<[u64; 2]>,
    }
}

record! {
    Problem { path: Cow<'a, str>, reason: &'a str, }
    optional { path_hex: String, }
}

/// The exact bytes, where text cannot give them.
pub(super) fn hex_unless_utf8(bytes: &[u8]) -> Option<String> {
    str::from_utf8(bytes).is_err().then(|| hex_digits(bytes))
}

fn record(finding: &Finding) -> Record<'_> {
    let (signature, commit) = (&finding.signature, finding.commit.as_deref());
    let mut record = Record {
        signature: &signature.id,
        severity: finding.severity,
        path: String::from_utf8_lossy(&finding.path),
        path_hex: hex_unless_utf8(&finding.path),
        position: finding.position,
        r#match: finding.matched.as_deref().map(String::from_utf8_lossy),
        match_hex: finding.matched.as_deref().and_then(hex_unless_utf8),
        match_line: finding
            .match_line()
            .filter(|&line| finding.position.is_some_and(|at| at.line != line)),
        fingerprint: Some(finding.fingerprint.to_string()),
        confidence: finding.confidence,
        encoding: finding.encoding.as_deref(),
        description: signature.description.as_deref(),
        author: signature.author.as_deref(),
        tags: Some(&signature.tags[..]).filter(|tags| !tags.is_empty()),
        commit: commit.map(|commit| &*commit.id),
        commit_author: commit.map(|commit| &*commit.author),
        commit_date: commit.map(|commit| &*commit.date),
        ..Record::default()
    };
    match &finding.detail {
        Detail::None => {}
        Detail::Size(size) => record.size = Some(*size),
        Detail::Strings(strings) => record.strings = Some(strings),
        Detail::Image { x, y } => (record.x, record.y) = (Some(*x), Some(*y)),
        Detail::Document { share, lines } => {
            record.share = Some(*share);
            record.lines = Some(lines.iter().map(|lines| [*lines.start(), *lines.end()]).collect());
        }
    }
    record
}

pub(super) fn problems(unread: &[Unread]) -> Vec<Problem<'_>> {
    unread
        .iter()
        .map(|unread: &Unread| Problem {
            path: String::from_utf8_lossy(&unread.path),
            reason: &unread.reason,
            path_hex: hex_unless_utf8(&unread.path),
        })
        .collect()
}

/// Writes JSON that is safe on a terminal: it escapes the control characters that JSON allows raw, too.
pub(super) fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    let mut rest = &text[..];
    while let Some((at, control)) = rest.char_indices().find(|&(_, c)| is_unprintable(c)) {
        write!(out, "{}\\u{:04x}", &rest[..at], u32::from(control))?;
        rest = &rest[at + control.len_utf8()..];
    }
    out.write_all(rest.as_bytes())
}

pub(super) struct Lines;

impl Reporter for Lines {
    fn finding(&mut self, out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
        write(out, &record(finding))?;
        out.write_all(b"\n")
    }
}

#[derive(Default)]
pub(super) struct Object {
    started: bool,
}

impl Reporter for Object {
    fn finding(&mut self, out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
        out.write_all(if std::mem::replace(&mut self.started, true) {
            b",\n"
        } else {
            b"{\"findings\":[\n"
        })?;
        write(out, &record(finding))
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let unlisted = summary.unlisted.iter().map(|unlisted| {
            json!({"signature": unlisted.signature.id, "path": String::from_utf8_lossy(&unlisted.path), "count": unlisted.count})
        });
        let stats = json!({
            "findings": summary.findings,
            "allowed": summary.totals.allowed,
            "files": summary.totals.files,
            "bytes": summary.totals.bytes,
            "signatures": summary.signatures,
        });
        out.write_all(if self.started { b"\n]" } else { b"{\"findings\":[]" })?;
        for (key, value) in [
            ("unlisted", unlisted.collect()),
            ("skipped", json!(problems(&summary.skipped))),
            ("errors", json!(problems(&summary.errors))),
            ("stats", stats),
        ] {
            write!(out, ",\n\"{key}\":")?;
            write(out, &value)?;
        }
        out.write_all(b"}\n")
    }
}
