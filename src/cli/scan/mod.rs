//! `rollscan scan`.

mod args;
mod closing;
mod database;
mod gitleaks_ignore;
mod input;
mod progress;
mod setup;
mod sink;
mod update;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::Instant;

pub(super) use args::Args;
use gitleaks_ignore::IgnoreList;
use input::Input;
use progress::Progress;
use sink::{Listing, Seen, Sink};
use update::update_baseline;

use super::exit::{Ending, Failure, Outcome};
use super::{console, flags, home};
use crate::report::Summary;
use crate::{Report, Scanner, Severity};

/// Findings of one signature in one file that are held for filtering after the scanner. Any more
/// are counted as new, so that memory stays flat.
const MOST_FILTERED: usize = 100_000;

pub(super) fn run(mut args: Args, verbose: bool) -> Ending {
    let start = Instant::now();
    let home = home()?;
    let inherited = database::inherited(&args, &home);
    let disables_by_flag = !args.settings.disable.is_empty();
    let selection = setup::apply_settings(&mut args, &home, inherited.as_deref())?;
    console::set_color(args.settings.color.unwrap_or_default());
    let baseline = setup::load_baseline(&args, &home)?;
    let ignored = if args.trusts_repository() {
        IgnoreList::load(&home.root)?
    } else {
        IgnoreList::default()
    };
    let mut input = Input::new(&args, home, selection)?;

    let cap = setup::cap(&args);
    // Where findings are still filtered after the scanner, the cap must wait for that.
    let caps_late = args.git_target().is_some() || !ignored.is_empty();
    let database = database::load(&args, disables_by_flag)?;
    database.warnings.iter().for_each(|warning| console::warning(warning));
    let unsupported = Report { skipped: database.unsupported().to_vec(), ..Report::default() };
    let options = setup::options(
        &args,
        baseline.as_ref(),
        cap.max(if caps_late { MOST_FILTERED } else { 0 }),
    )?;
    // Freeing a large database would only delay the exit.
    let scanner = &*Box::leak(Box::new(Scanner::new(database, options)?));
    let loading = start.elapsed();
    tracing::info!(?loading, "signatures are ready");

    let progress = Progress::default();
    let mut sink = Sink {
        listing: setup::listing(&args),
        out: flags::open_output(args.output.as_deref())?,
        summary: Summary {
            signatures: scanner.detector.database.signatures().count(),
            ..Summary::default()
        },
        seen: Seen::default(),
        ignored,
        cap: caps_late.then_some(cap),
        names_every_link: verbose || args.settings.strict,
        progress: &progress,
    };
    if let Some(draft) = sink.out.temporary_path() {
        input.outputs.add(draft);
    }
    sink.take(unsupported)?;
    scan_into(&mut sink, &args, scanner, &input)?;
    sink.summary.elapsed = start.elapsed();
    sink.finish()?;
    let Sink { listing, out, summary, seen, .. } = sink;
    out.commit()?;

    if args.stats {
        closing::show_stats(scanner, &summary, loading);
    }
    let outcome = outcome(&args, &summary, &seen);
    match (listing, baseline) {
        (Listing::Kept(_), _) if outcome == Outcome::Incomplete => {
            console::error("the baseline is left as it was, since the scan was incomplete")
        }
        (Listing::Kept(findings), Some(baseline)) => {
            update_baseline(baseline, &findings, &args, scanner, &input)?
        }
        (Listing::Findings(_), _) => closing::advise(&args, &seen, outcome == Outcome::Findings),
        _ => {}
    }
    if !args.quiet {
        closing::summarise(&summary, &seen, inherited.as_deref());
    }
    Ok(outcome)
}

fn scan_into(
    sink: &mut Sink<'_>,
    args: &Args,
    scanner: &Scanner,
    input: &Input,
) -> Result<(), Failure> {
    let (progress, mut printed) = (sink.progress, Ok(()));
    let mut scan = || {
        input.scan(args, scanner, &mut |report| {
            printed = sink.take(report);
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    };
    let shows_progress = !args.quiet
        && io::stderr().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    if shows_progress { progress.during(&scanner.detector.bytes_read, scan) } else { scan() }?;
    Ok(printed?)
}

fn outcome(args: &Args, summary: &Summary, seen: &Seen) -> Outcome {
    let settings = &args.settings;
    let failing = seen.by_severity[settings.fail_on.unwrap_or(Severity::Info) as usize..]
        .iter()
        .any(|&count| count > 0);
    if !summary.errors.is_empty() || settings.strict && !summary.skipped.is_empty() {
        Outcome::Incomplete
    } else if failing && !settings.exit_zero && !args.update_baseline {
        Outcome::Findings
    } else {
        Outcome::Clean
    }
}
