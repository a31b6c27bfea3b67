//! A signature once it has been validated.

use std::sync::Arc;

use super::Check;
use super::digest::Digest;
use super::document::Document;
use super::gitleaks::Filters;
use super::hex::HexPattern;
use super::image::Patch;
use super::literals::Literals;
use super::regex::LazyRegex;
use crate::finding::{Confidence, SignatureInfo};

pub(crate) struct Signature {
    pub info: Arc<SignatureInfo>,
    pub kind: Kind,
    /// It applies only to paths that match one of these, if there are any.
    pub paths: Vec<globset::Glob>,
    pub offset: Option<u64>,
    pub nocase: bool,
    pub word: bool,
    pub wide: bool,
    pub min_entropy: Option<f64>,
    pub check: Option<Check>,
    pub confidence: Option<Confidence>,
    pub rank: Rank,
    pub built_in: bool,
    pub gitleaks: Option<Box<Filters>>,
    pub role: Role,
    /// Whether another signature reports only where this one matches too.
    pub is_required: bool,
    pub examples: Vec<String>,
    pub counter_examples: Vec<String>,
}

pub(crate) enum Kind {
    Literals(Literals),
    /// Patterns that are plain bytes, and the others.
    Hex(Literals, Vec<HexPattern>),
    Regex(Box<LazyRegex>),
    /// A value that follows one of these words.
    Near(Vec<String>, Box<LazyRegex>),
    /// Sorted.
    Digests(Vec<Digest>),
    Path,
    LargerThan(u64),
    /// Its condition is compiled with all the others, in the database's rules.
    Condition,
    Document(Arc<Document>),
    Image(Arc<Patch>),
}

impl Kind {
    pub fn digests(mut digests: Vec<Digest>) -> Self {
        digests.sort_unstable();
        Self::Digests(digests)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Literals(_) => "text",
            Self::Hex(..) => "hex",
            Self::Regex(_) | Self::Near(..) => "regex",
            Self::Digests(_) => "hash",
            Self::Path => "path",
            Self::LargerThan(_) => "size",
            Self::Condition => "condition",
            Self::Document(_) => "document",
            Self::Image(_) => "image",
        }
    }

    pub fn regex(&self) -> Option<&LazyRegex> {
        match self {
            Self::Regex(regex) | Self::Near(_, regex) => Some(regex),
            _ => None,
        }
    }
}

/// Of two signatures that find one secret, the higher wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Generic,
    Near,
    Specific,
}

/// A signature that is not reported may [still run](Signature::runs).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// Left out by `--only`.
    Unchosen,
    /// Named by `--disable`: its secrets are not reported under a more generic name either.
    Disabled,
    Reported,
}

impl Signature {
    pub fn is_reported(&self) -> bool {
        self.role == Role::Reported
    }

    /// Whether its hits are needed: as findings, for masking, or by another signature.
    pub fn runs(&self) -> bool {
        self.is_reported() || self.info.secret || self.is_required
    }

    /// Whether a hit is a finding with no further thought.
    pub fn is_plain(&self) -> bool {
        !self.info.secret
            && !self.is_required
            && self.check.is_none()
            && self.min_entropy.is_none()
            && self.gitleaks.is_none()
    }
}
