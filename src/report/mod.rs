//! Findings out, a file for each format.

mod csv;
mod github;
mod html;
mod json;
mod junit;
mod markup;
pub(crate) mod output;
mod sarif;
pub(crate) mod similar;
pub(crate) mod text;
mod wording;

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use crate::finding::{Finding, Totals, Unlisted, Unread};

/// All that is known once a scan has ended, besides its findings.
#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Listed or not.
    pub findings: u64,
    pub unlisted: Vec<Unlisted>,
    pub skipped: Vec<Unread>,
    pub errors: Vec<Unread>,
    pub totals: Totals,
    pub signatures: usize,
    pub elapsed: Duration,
}

/// Writes one format. Findings come in their final order.
pub(crate) trait Reporter: Send {
    fn finding(&mut self, out: &mut dyn Write, finding: &Finding) -> io::Result<()>;

    fn finish(&mut self, _out: &mut dyn Write, _summary: &Summary) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    #[default]
    Text,
    Jsonl,
    Json,
    Sarif,
    Junit,
    Github,
    Csv,
    Html,
}

impl Format {
    /// The format that a file's extension names.
    pub fn for_file(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.rsplit_once('.')? {
            (stem, "json") if stem.ends_with(".sarif") => Some(Self::Sarif),
            (_, "xml") => Some(Self::Junit),
            (_, "htm") => Some(Self::Html),
            (_, "ndjson") => Some(Self::Jsonl),
            (_, extension) => clap::ValueEnum::from_str(extension, false).ok(),
        }
    }
}

pub(crate) fn reporter(format: Format, text: text::Text) -> Box<dyn Reporter> {
    match format {
        Format::Text => Box::new(text),
        Format::Jsonl => Box::new(json::Lines),
        Format::Json => Box::<json::Object>::default(),
        Format::Sarif => Box::<sarif::Sarif>::default(),
        Format::Junit => Box::<junit::Junit>::default(),
        Format::Github => Box::new(github::Github),
        Format::Csv => Box::<csv::Csv>::default(),
        Format::Html => Box::<html::Html>::default(),
    }
}
