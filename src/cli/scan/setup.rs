//! From the flags and the repository's settings to what a scan runs with.

use std::io;
use std::path::Path;

use super::sink::Listing;
use super::{Args, database};
use crate::Options;
use crate::cli::baseline::{self, Baseline};
use crate::cli::exit::Failure;
use crate::cli::settings::Settings;
use crate::cli::{engine_options, flags};
use crate::report::{self, Format, text::Text};
use crate::source::{Globs, Home, Selection};

const DEFAULT_CAP: usize = 10_000;

/// Fills in what the flags leave unsaid.
pub(super) fn apply_settings(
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

pub(super) fn load_baseline(args: &Args, home: &Home) -> Result<Option<Baseline>, Failure> {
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
pub(super) fn cap(args: &Args) -> usize {
    match args.settings.max_matches {
        _ if args.count || args.files_with_matches => 0,
        _ if args.update_baseline => usize::MAX,
        Some(0) => usize::MAX,
        given => given.unwrap_or(DEFAULT_CAP),
    }
}

pub(super) fn options(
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

pub(super) fn listing(args: &Args) -> Listing {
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
