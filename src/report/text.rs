//! Findings for people: where and what, then an excerpt, then whatever else there is to know.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::{Reporter, wording};
use crate::finding::{Excerpt, Finding, Severity};
use crate::text::printable;

pub(crate) struct Text {
    pub color: bool,
    /// Whether every finding shows its fingerprint, and not only secrets.
    pub all_fingerprints: bool,
}

impl Text {
    fn style(&self, style: Style) -> Style {
        if self.color { style } else { Style::new() }
    }
}

fn severity_style(severity: Severity) -> Style {
    match severity {
        Severity::Critical => AnsiColor::Red.on_default().bold(),
        Severity::High => AnsiColor::Red.on_default(),
        Severity::Medium => AnsiColor::Yellow.on_default(),
        Severity::Low | Severity::Info => AnsiColor::Cyan.on_default(),
    }
}

impl Reporter for Text {
    fn finding(&mut self, out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
        let signature = &finding.signature;
        let [path, severity, bold, dim] = [
            AnsiColor::Magenta.on_default(),
            severity_style(finding.severity),
            Style::new().bold(),
            Style::new().dimmed(),
        ]
        .map(|style| self.style(style));
        write!(out, "{path}{}{path:#}", printable(&finding.path))?;
        if let Some(position) = finding.position {
            write!(out, ":{}:{}", position.line, position.column)?;
        }
        write!(
            out,
            ": {severity}{}{severity:#} {bold}{}{bold:#}",
            finding.severity,
            printable(signature.id.as_bytes())
        )?;
        if let Some(description) = &signature.description {
            write!(out, ": {}", printable(description.as_bytes()))?;
        }
        writeln!(out)?;
        if let Some(Excerpt { before, matched, after }) = &finding.excerpt {
            let marked = self.style(AnsiColor::Red.on_default().bold());
            writeln!(out, "    {before}{marked}{matched}{marked:#}{after}")?;
        }
        if let Some(detail) = wording::detail(&finding.detail) {
            writeln!(out, "    {detail}")?;
        }
        let notes = [
            finding.commit.as_ref().map(|commit| {
                format!("commit {:.12} by {} on {:.10}", commit.id, commit.author, commit.date)
            }),
            finding.encoding.as_ref().map(|encoding| format!("encoded as {encoding}")),
            finding.confidence.map(|confidence| format!("{confidence} confidence")),
            signature.author.as_ref().map(|author| format!("rule by {author}")),
            (!signature.tags.is_empty()).then(|| format!("tags {}", signature.tags.join(" "))),
            (signature.secret || self.all_fingerprints)
                .then(|| format!("fingerprint {}", finding.fingerprint)),
        ];
        let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
        if notes.is_empty() {
            Ok(())
        } else {
            writeln!(out, "    {dim}{}{dim:#}", printable(notes.as_bytes()))
        }
    }
}
