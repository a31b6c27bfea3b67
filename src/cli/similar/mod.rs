//! `rollscan similar`.

mod args;
mod input;
mod mask;
mod reader;

pub(super) use args::Args;

use super::console;
use super::exit::{Ending, Outcome};
use super::flags::open_output;
use crate::fingerprint::similar::{Rules, compare};
use crate::fingerprint::winnow::{COPY_LENGTH, Winnowing};
use crate::report::similar::{Format, Similarities};
use crate::text::counted;

/// A handful of files may all be versions of one, so none of their text counts as common.
const LEAST_MAX_FILES: usize = 6;
/// Bounds the pairs that one fingerprint makes.
const MOST_MAX_FILES: usize = 100;
const PAIRS_ON_A_PAGE: usize = 100;

pub(super) fn run(args: Args) -> Ending {
    let winnowing = Winnowing::new(args.k, args.window)?;
    // Freeing it would only delay the exit.
    let found = Box::leak(Box::new(input::read(&args, winnowing)?));
    found.skipped.iter().for_each(console::skipped);
    found.errors.iter().for_each(console::unreadable);
    if found.files < 2 {
        let read = counted(found.files, "file");
        return Err(format!("it takes two files to compare, and {read} could be read").into());
    }
    rank(found, &args, winnowing);
    if args.format() == Format::Html && !args.show_secrets {
        mask::secrets(found, args.threads())?;
    }
    let mut out = open_output(args.output.as_deref())?;
    found.write(&mut out, args.format())?;
    out.commit()?;

    found.notes.iter().for_each(|note| console::warning(note));
    if !args.quiet {
        console::say(&found.summary());
    }
    Ok(if !found.errors.is_empty() || args.strict && !found.skipped.is_empty() {
        Outcome::Incomplete
    } else if found.pairs.is_empty() && found.identical.is_empty() || args.exit_zero {
        Outcome::Clean
    } else {
        Outcome::Findings
    })
}

fn rank(found: &mut Similarities, args: &Args, winnowing: Winnowing) {
    let or_all = |limit: usize| if limit == 0 { usize::MAX } else { limit };
    let half = (found.texts.len() / 2).clamp(LEAST_MAX_FILES, MOST_MAX_FILES);
    let max_files = or_all(args.max_files.unwrap_or(half));
    let usual_length = if found.files == 2 { 0 } else { COPY_LENGTH as usize };
    let rules = Rules { winnowing, max_files, min_length: args.min_length.unwrap_or(usual_length) };
    let comparison = compare(&mut found.texts, &rules, args.threads());
    if comparison.mostly_common > 0 {
        found.notes.push(format!(
            "most of the text of {} is ignored, as over {max_files} files have it; \
             raise --max-files to compare it",
            counted(comparison.mostly_common as u64, "file")
        ));
    }
    found.pairs = comparison.pairs;
    found.pairs.retain(|pair| pair.a_in_b.max(pair.b_in_a) >= args.min_share);
    let usual_top = if args.format() == Format::Html { PAIRS_ON_A_PAGE } else { 0 };
    let top = or_all(args.top.unwrap_or(usual_top));
    found.unlisted = found.pairs.len().saturating_sub(top);
    found.pairs.truncate(top);
}
