//! Counts of findings by one property, shown as buttons that filter the list.

use std::cmp::Reverse;
use std::io::{self, Write};

use hashbrown::HashMap;

use crate::finding::Severity;
use crate::report::markup::escape;
use crate::text::{counted, grouped};

/// More buttons help nobody: the search box reaches the rest.
const BUTTONS: usize = 500;

#[derive(Default)]
pub(super) struct Facet(HashMap<String, Tally>);

struct Tally {
    key: usize,
    worst: Severity,
    count: u64,
}

impl Facet {
    /// Returns the number that stands for `name` in the page.
    pub fn add(&mut self, name: &str, severity: Severity, count: u64) -> usize {
        let key = self.0.len();
        let tally = self.0.entry_ref(name).or_insert(Tally { key, worst: severity, count: 0 });
        tally.worst = tally.worst.max(severity);
        tally.count += count;
        tally.key
    }

    /// Writes the gravest first, and among those the most frequent.
    pub fn write(&self, out: &mut dyn Write, property: &str, heading: &str) -> io::Result<()> {
        let mut tallies: Vec<_> = self.0.iter().collect();
        tallies.sort_by_key(|(_, tally)| (Reverse((tally.worst, tally.count)), tally.key));
        writeln!(out, r#"<h2>{heading}</h2><div class="facet">"#)?;
        for (name, Tally { key, worst, count }) in tallies.iter().take(BUTTONS) {
            writeln!(
                out,
                r#"<button class="{worst}" name="{property}" value="{key}" aria-pressed="false"><span>{}</span> <b>{}</b></button>"#,
                escape(name),
                grouped(*count),
            )?;
        }
        if tallies.len() > BUTTONS {
            writeln!(out, "<p>and {}</p>", counted((tallies.len() - BUTTONS) as u64, "other"))?;
        }
        writeln!(out, "</div>")
    }
}
