//! Fingerprints the files that `similar` compares, and gathers those that are identical.

use hashbrown::HashMap;
use sha2::{Digest, Sha256};

use super::Args;
use super::reader::Reader;
use crate::cli::exit::Failure;
use crate::finding::Unread;
use crate::fingerprint::lookup::Lookup;
use crate::fingerprint::normal::Normal;
use crate::fingerprint::similar::Text;
use crate::fingerprint::winnow::{Winnowing, each_gram};
use crate::report::similar::{Format, Similarities, Source};
use crate::source::Selection;
use crate::text::unmarked;

/// All but the pairs.
pub(super) fn read(args: &Args, winnowing: Winnowing) -> Result<Similarities, Failure> {
    let reader = Reader::new(args)?;
    let mut found = Similarities::default();
    let base = base(&reader, winnowing, &mut found.skipped)?;
    let keeps_sources = args.format() == Format::Html;
    let prepare = |content: &[u8]| {
        let source = unmarked(content);
        let text = (!source.contains(&0)).then(|| {
            let mut text = Text::new(&source, winnowing);
            base.iter().for_each(|base| text.ignore_base(base));
            (text, Source::new(if keeps_sources { source.into_owned() } else { Vec::new() }))
        });
        (!content.is_empty()).then(|| (Sha256::digest(content), text))
    };
    let mut groups = HashMap::new();
    let (skipped, errors) =
        reader.each_file(&args.paths, &reader.selection()?, prepare, |path, file| {
            found.files += 1;
            let Some((digest, text)) = file else { return };
            if text.as_ref().is_some_and(|(text, _)| text.is_all_ignored()) {
                return;
            }
            let group = *groups.entry(digest).or_insert(found.identical.len());
            let is_first = group == found.identical.len();
            found.identical.extend(is_first.then(Vec::new));
            found.identical[group].push(path.clone());
            match text {
                Some((text, source)) if is_first => {
                    found.paths.push(path);
                    found.texts.push(text);
                    found.sources.push(source);
                }
                Some(_) => {}
                None => {
                    found.skipped.push(Unread::new(path, "binary, so compared only as a whole"))
                }
            }
        });
    found.identical.retain(|group| group.len() > 1);
    found.skipped.extend(skipped);
    found.errors = errors;
    Ok(found)
}

/// Every k-gram of the `--base` files. Without all of them each score would be wrong, so an error
/// here ends the run.
fn base(
    reader: &Reader<'_>,
    winnowing: Winnowing,
    all_skipped: &mut Vec<Unread>,
) -> Result<Option<Lookup<()>>, Failure> {
    let hashes_of = |content: &[u8]| {
        let (source, mut hashes) = (unmarked(content), Vec::new());
        if !source.contains(&0) {
            each_gram(&Normal::of(&source).text, winnowing.k, |gram| hashes.push((gram.hash, ())));
        }
        hashes
    };
    let mut all = Vec::new();
    let everything = Selection::default();
    let (skipped, errors) =
        reader.each_file(&reader.args.base, &everything, hashes_of, |_, more| all.extend(more));
    all_skipped.extend(skipped);
    match errors.first() {
        Some(error) => {
            Err(format!("--base {}: {}", bstr::BStr::new(&error.path), error.reason).into())
        }
        None => Ok((!all.is_empty()).then(|| Lookup::new(all))),
    }
}
