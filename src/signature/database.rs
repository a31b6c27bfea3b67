//! All the signatures of a scan.

use std::fmt;
use std::path::Path;

use globset::GlobSet;

use super::condition::Rules;
use super::{LoadError, Loader, Role, Signature};
use crate::finding::{SignatureInfo, Unread};
use crate::glob;
use crate::text::likely_meant;

/// Signatures, loaded and validated.
///
/// ```
/// let database = rollscan::Database::load(["builtin:secrets", "signatures/example.toml"])?;
/// assert!(database.signatures().any(|signature| signature.id == "github-pat"));
/// # Ok::<(), rollscan::LoadError>(())
/// ```
pub struct Database {
    pub(crate) signatures: Vec<Signature>,
    pub(crate) rules: Rules,
    /// The indexes of the conditions that could not be compiled.
    pub(crate) left_out: Vec<usize>,
    pub(crate) warnings: Vec<String>,
    unsupported: Vec<Unread>,
    /// Every signature's path globs in one set, and the signature of each.
    globs: GlobSet,
    glob_owners: Vec<usize>,
}

impl Database {
    /// Loads TOML databases, gitleaks configurations, YARA files, folders of those,
    /// `builtin:secrets` and `builtin:blobs`.
    pub fn load(sources: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, LoadError> {
        let mut loader = Loader::default();
        sources.into_iter().try_for_each(|source| loader.add(source.as_ref()))?;
        loader.finish()
    }

    /// Loads the text of a TOML database. Files that it names are relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Self, LoadError> {
        let mut loader = Loader::default();
        loader.add_text(Path::new("database"), text)?;
        loader.finish()
    }

    /// The signatures that can give findings.
    pub fn signatures(&self) -> impl Iterator<Item = &SignatureInfo> {
        self.signatures
            .iter()
            .filter(|signature| signature.is_reported())
            .map(|signature| &*signature.info)
    }

    /// The rules in foreign files that were left out, each with its file and the reason.
    pub fn unsupported(&self) -> &[Unread] {
        &self.unsupported
    }

    pub(super) fn new(
        signatures: Vec<Signature>,
        rules: Rules,
        left_out: Vec<usize>,
        unsupported: Vec<Unread>,
        warnings: Vec<String>,
    ) -> Result<Self, LoadError> {
        if !signatures.iter().any(Signature::is_reported) {
            let reasons = unsupported
                .first()
                .map(|first| format!("no rule is supported; the first is {}", first.reason));
            return Err(reasons.into_iter().fold(LoadError::new("no signatures"), LoadError::help));
        }
        let globs = glob::set(signatures.iter().flat_map(|signature| &signature.paths))
            .map_err(LoadError::new)?;
        let glob_owners = signatures
            .iter()
            .enumerate()
            .flat_map(|(index, signature)| signature.paths.iter().map(move |_| index))
            .collect();
        Ok(Self { signatures, rules, left_out, warnings, unsupported, globs, glob_owners })
    }

    /// The signatures with a `path` that matches one of a file's paths, in order.
    pub(crate) fn matching_path<'a>(
        &self,
        paths: impl IntoIterator<Item = &'a [u8]>,
    ) -> Vec<usize> {
        if self.globs.is_empty() {
            return Vec::new();
        }
        let matching = |path| self.globs.matches_candidate(&globset::Candidate::from_bytes(path));
        let mut owners: Vec<_> =
            paths.into_iter().flat_map(matching).map(|glob| self.glob_owners[glob]).collect();
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    /// Applies `--only` and `--disable`, which are globs on ids and aliases.
    /// Returns a warning for each of `disable` that names nothing.
    pub(crate) fn choose(
        &mut self,
        only: &[String],
        disable: &[String],
    ) -> Result<Vec<String>, LoadError> {
        let mut warnings = Vec::new();
        if !only.is_empty() {
            let mut chosen = vec![false; self.signatures.len()];
            for pattern in only {
                self.named(pattern)?
                    .map_err(LoadError::new)?
                    .into_iter()
                    .for_each(|index| chosen[index] = true);
            }
            self.signatures
                .iter_mut()
                .zip(chosen)
                .filter(|(_, chosen)| !chosen)
                .for_each(|(signature, _)| signature.role = Role::Unchosen);
        }
        for pattern in disable {
            match self.named(pattern)? {
                Ok(named) => {
                    named.into_iter().for_each(|index| self.signatures[index].role = Role::Disabled)
                }
                Err(warning) => warnings.push(warning),
            }
        }
        if self.signatures().next().is_none() {
            return Err(LoadError::new("no signatures are left by --only and --disable"));
        }
        Ok(warnings)
    }

    /// The signatures that a glob names, or a sentence which says that there are none.
    fn named(&self, pattern: &str) -> Result<Result<Vec<usize>, String>, LoadError> {
        let parsed = globset::Glob::new(pattern).map_err(LoadError::new)?;
        let matcher = glob::set([&parsed]).map_err(LoadError::new)?;
        let answers = |info: &SignatureInfo| {
            info.aliases.iter().chain([&info.id]).any(|id| id == pattern || matcher.is_match(id))
        };
        let named: Vec<_> = (0..self.signatures.len())
            .filter(|&index| answers(&self.signatures[index].info))
            .collect();
        if !named.is_empty() {
            return Ok(Ok(named));
        }
        let meant =
            likely_meant(pattern, self.signatures.iter().map(|signature| &*signature.info.id));
        let hint = meant.map(|id| format!("; did you mean {id:?}?")).unwrap_or_default();
        Ok(Err(format!("no signature in this scan has the id {pattern:?}{hint}")))
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database")
            .field("signatures", &self.signatures().count())
            .finish_non_exhaustive()
    }
}
