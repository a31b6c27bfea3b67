//! `rollscan scan`.

mod args;
mod closing;
mod database;
mod gitleaks_ignore;
mod input;
mod progress;
mod sink;
mod update;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

pub(super) use args::Args;
use gitleaks_ignore::IgnoreList;
use input::Input;
use progress::Progress;
use sink::{LINKS_NAMED, Listing, Seen, Sink};
use update::update_baseline;

use super::baseline::{self, Baseline};
use super::exit::{Ending, Failure, Outcome};
use super::settings::Settings;
use super::{console, engine_options, flags, home};
use crate::report::{self, Format, Summary, text::Text};
use crate::source::{Globs, Home, Selection};
use crate::text::counted;
use crate::{Options, Report, Scanner, Severity};

const DEFAULT_CAP: usize = 10_000;
/// Findings of one signature in one file that are held for filtering after the scanner. Any more
/// are counted as new, so that memory stays flat.
const MOST_FILTERED: usize = 100_000;

pub(super) fn run(mut args: Args, verbose: bool) -> Ending {
    let start = Instant::now();
    let home = home()?;
    let inherited = database::inherited(&args, &home);
    let disables_by_flag = !args.settings.disable.is_empty();
    let selection = apply_settings(&mut args, &home, inherited.as_deref())?;
    console::set_color(args.settings.color.unwrap_or_default());
    let baseline = load_baseline(&args, &home)?;
    let ignored = if args.trusts_repository() {
        IgnoreList::load(&home.root)?
    } else {
        IgnoreList::default()
    };
    let mut input = Input::new(&args, home, selection)?;

    // Where findings are still filtered after the scanner, the cap must wait for that.
    let caps_late = args.git_target().is_some() || !ignored.is_empty();
    let database = database::load(&args, disables_by_flag)?;
    database.warnings.iter().for_each(|warning| console::warning(warning));
    let unsupported = Report { skipped: database.unsupported().to_vec(), ..Report::default() };
    let options = options(
        &args,
        baseline.as_ref(),
        cap(&args).max(if caps_late { MOST_FILTERED } else { 0 }),
    )?;
    // Freeing a large database would only delay the exit.
    let scanner =
        &*Box::leak(Box::new(Scanner::new(database, options).map_err(|error| error.to_string())?));
    let loading = start.elapsed();
    tracing::info!(?loading, "signatures are ready");

    let progress = Progress::default();
    let mut sink = Sink {
        listing: listing(&args),
        out: flags::open_output(args.output.as_deref())?,
        summary: Summary {
            signatures: scanner.detector.database.signatures().count(),
            ..Summary::default()
        },
        seen: Seen::default(),
        ignored,
        cap: caps_late.then(|| cap(&args)),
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
    let Sink { listing, out, summary, seen, names_every_link, .. } = sink;
    out.commit()?;

    if seen.links > LINKS_NAMED && !names_every_link {
        console::warning(&format!(
            "skipped {}; -v names each",
            counted((seen.links - LINKS_NAMED) as u64, "more link")
        ));
    }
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

/// Fills in what the flags leave unsaid.
fn apply_settings(
    args: &mut Args,
    home: &Home,
    inherited: Option<&Path>,
) -> Result<Selection, Failure> {
    let mut file = if args.no_config {
        Settings::default()
    } else {
        Settings::load(args.config.as_deref(), home)?
    };
    let from_file = std::mem::take(&mut file.signatures);
    if database::names_signatures(args) {
        file.only.clear();
    } else {
        file.signatures = database::default_sources(args, from_file, inherited);
    }
    if let Some(named) =
        args.settings.baseline.as_ref().filter(|named| !args.update_baseline && !named.exists())
    {
        return Err(format!(
            "there is no baseline {}; write it with --update-baseline",
            named.display()
        )
        .into());
    }
    let given = &mut args.settings;
    given.format = given.format.or_else(|| Format::for_file(args.output.as_deref()?));
    let (include_is_stored, exclude_is_stored) =
        (given.include.is_empty(), given.exclude.is_empty());
    *given = std::mem::take(given).or(file);
    Ok(Selection {
        include: Globs::new(&given.include, include_is_stored, home)?,
        exclude: Globs::new(&given.exclude, exclude_is_stored, home)?,
        ..Selection::default()
    })
}

fn load_baseline(args: &Args, home: &Home) -> Result<Option<Baseline>, Failure> {
    let usual =
        || (!args.no_config || args.update_baseline).then(|| home.path_to(baseline::DEFAULT_NAME));
    Ok(args
        .settings
        .baseline
        .clone()
        .or_else(usual)
        .map(|path| Baseline::load(&path))
        .transpose()?)
}

/// How many findings are wanted for each signature and file.
fn cap(args: &Args) -> usize {
    match args.settings.max_matches {
        _ if args.count || args.files_with_matches => 0,
        _ if args.update_baseline => usize::MAX,
        Some(0) => usize::MAX,
        given => given.unwrap_or(DEFAULT_CAP),
    }
}

fn options(
    args: &Args,
    baseline: Option<&Baseline>,
    max_matches: usize,
) -> Result<Options, Failure> {
    let (settings, usual) = (&args.settings, engine_options()?);
    let hidden = baseline
        .filter(|_| !args.update_baseline)
        .into_iter()
        .flat_map(|baseline| baseline.records.keys().copied());
    Ok(Options {
        threads: flags::threads(settings.threads),
        max_matches,
        max_file_size: settings.max_file_size.map(|size| size.0),
        show_secrets: args.show_secrets,
        archives: !settings.no_archives,
        decode: !settings.no_decode,
        allow_comments: !settings.no_allow_comments,
        follow: settings.follow,
        max_archive_depth: settings.max_archive_depth,
        max_archive_size: settings.max_archive_size.map(|size| size.0),
        baseline: hidden.collect(),
        allowed_values: settings
            .allowed_values
            .iter()
            .map(|value| value.clone().into_bytes())
            .collect(),
        ..usual
    })
}

fn listing(args: &Args) -> Listing {
    if args.update_baseline {
        Listing::Kept(Vec::new())
    } else if args.count {
        Listing::Count
    } else if args.files_with_matches {
        Listing::Files
    } else {
        let color = args.output.is_none()
            && args.settings.color.unwrap_or_default().applies_to(io::stdout());
        let text = Text { color, all_fingerprints: args.git_target().is_some() };
        Listing::Findings(report::reporter(args.settings.format.unwrap_or_default(), text))
    }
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
