//! One table for spreadsheets. What was not read has rows too, told apart by `kind`.

use std::io::{self, Write};

use super::wording::{self, GapKind};
use super::{Reporter, Summary};
use crate::finding::{Finding, SignatureInfo};
use crate::text::printable;

const COLUMNS: [&str; 19] = [
    "kind",
    "signature",
    "severity",
    "confidence",
    "path",
    "line",
    "column",
    "offset",
    "length",
    "match",
    "encoding",
    "detail",
    "commit",
    "commit_author",
    "commit_date",
    "description",
    "author",
    "tags",
    "fingerprint",
];

/// With their full-width twins, which East Asian spreadsheets accept.
const FORMULA_SIGNS: [char; 8] =
    ['=', '+', '-', '@', '\u{FF1D}', '\u{FF0B}', '\u{FF0D}', '\u{FF20}'];

/// Cells by their column's name; the others stay empty.
type Row = Vec<(&'static str, String)>;

#[derive(Default)]
pub(super) struct Csv {
    has_header: bool,
}

impl Csv {
    fn header(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.has_header, true) { Ok(()) } else { record(out, COLUMNS) }
    }
}

impl Reporter for Csv {
    fn finding(&mut self, out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
        let mut row = signature_cells(&finding.signature);
        row.extend([
            ("kind", "finding".to_owned()),
            ("severity", finding.severity.to_string()),
            ("path", printable(&finding.path).into()),
            ("fingerprint", finding.fingerprint.to_string()),
        ]);
        row.extend(finding.confidence.map(|confidence| ("confidence", confidence.to_string())));
        row.extend(finding.matched.as_deref().map(|matched| ("match", printable(matched).into())));
        row.extend(finding.encoding.clone().map(|encoding| ("encoding", encoding)));
        row.extend(wording::detail(&finding.detail).map(|detail| ("detail", detail)));
        if let Some(at) = finding.position {
            let numbers = [at.line, at.column, at.offset, at.length].map(|it| it.to_string());
            row.extend(["line", "column", "offset", "length"].into_iter().zip(numbers));
        }
        if let Some(commit) = &finding.commit {
            let parts = [&commit.id, &commit.author, &commit.date].map(String::clone);
            row.extend(["commit", "commit_author", "commit_date"].into_iter().zip(parts));
        }
        self.header(out)?;
        write_row(out, &row)
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        self.header(out)?;
        wording::gaps(summary).try_for_each(|gap| {
            let mut row = vec![("kind", gap.label().into()), ("path", printable(gap.path).into())];
            if let GapKind::Unlisted(signature, severity) = gap.kind {
                row.extend(signature_cells(signature));
                row.push(("severity", severity.to_string()));
            }
            row.push(("detail", gap.reason));
            write_row(out, &row)
        })
    }
}

fn signature_cells(signature: &SignatureInfo) -> Row {
    vec![
        ("signature", signature.id.clone()),
        ("description", signature.description.clone().unwrap_or_default()),
        ("author", signature.author.clone().unwrap_or_default()),
        ("tags", signature.tags.join(", ")),
    ]
}

fn write_row(out: &mut dyn Write, row: &Row) -> io::Result<()> {
    let cell = |column| row.iter().find(|(name, _)| *name == column).map(|(_, text)| inert(text));
    record(out, COLUMNS.map(|column| cell(column).unwrap_or_default()))
}

/// RFC 4180. No cell holds a line end, since all are printable.
fn record(out: &mut dyn Write, cells: [impl AsRef<str>; COLUMNS.len()]) -> io::Result<()> {
    let quoted = cells.map(|cell| match cell.as_ref() {
        text if text.contains([',', ';', '"']) => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text.to_owned(),
    });
    write!(out, "{}\r\n", quoted.join(","))
}

/// Puts `'` where a formula could start. That is after each `;` too: in many countries a
/// spreadsheet splits a line there, whatever the quotes say.
fn inert(text: &str) -> String {
    let mut safe = String::new();
    for part in wording::shown(text).split_inclusive(';') {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(FORMULA_SIGNS) {
            safe.push('\'');
        }
        safe.push_str(part);
    }
    safe
}
