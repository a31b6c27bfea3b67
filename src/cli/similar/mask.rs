//! Hides secrets in the files that the page quotes. Copied code brings its credentials along.

use std::ops::ControlFlow;

use crate::cli::engine_options;
use crate::cli::exit::Failure;
use crate::detect::Scope;
use crate::report::similar::Similarities;
use crate::signature::builtin::SECRETS;
use crate::source::Name;
use crate::{Database, Matcher, Options, Scanner, parallel};

/// A secret this long is hidden wherever it recurs, even with nothing beside it to give it away.
/// Hiding a shorter one inside other words would spell it out.
const DISTINCTIVE: usize = 8;

pub(super) fn secrets(found: &mut Similarities, threads: usize) -> Result<(), Failure> {
    let mut quoted: Vec<_> = found.pairs.iter().flat_map(|pair| [pair.a, pair.b]).collect();
    quoted.sort_unstable();
    quoted.dedup();
    let options = Options { max_matches: usize::MAX, allow_comments: false, ..engine_options()? };
    let scanner = Scanner::new(Database::load([SECRETS])?, options)?;
    let scan = |(): &mut (), &file: &usize| {
        let (name, text) = (Name::plain(&found.paths[file]), &found.sources[file].text[..]);
        (file, scanner.detector.scan(&name, text.into(), Scope::Text).findings)
    };
    let mut places = Vec::new();
    parallel::ordered(threads, usize::MAX, quoted.iter(), scan, |(file, findings)| {
        let positions = findings.iter().filter_map(|finding| finding.position);
        places.extend(
            positions.map(|at| (file, at.offset as usize..(at.offset + at.length) as usize)),
        );
        ControlFlow::Continue(())
    });

    let values = places.iter().map(|(file, place)| &found.sources[*file].text[place.clone()]);
    let mut values: Vec<_> = values.filter(|value| value.len() >= DISTINCTIVE).collect();
    values.sort_unstable();
    values.dedup();
    if !values.is_empty() {
        let matcher = Matcher::new(&values)?;
        for &file in &quoted {
            let hits = matcher.find_all(&found.sources[file].text);
            places.extend(
                hits.iter()
                    .map(|hit| (file, hit.offset as usize..hit.offset as usize + hit.length)),
            );
        }
    }
    places.into_iter().for_each(|(file, place)| found.sources[file].mask(place));
    Ok(())
}
