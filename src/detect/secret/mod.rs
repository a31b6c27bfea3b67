//! Tells a credential from what only looks like one.
//!
//! Signatures find a keyword or a prefix; the checks here read what surrounds it. They run at every
//! `key` and `pass` in a tree, so each rejects on the nearest bytes first, looks only a bounded
//! distance, and allocates nothing until a value is in hand.

mod assignment;
mod checksum;
mod cursor;
mod kubernetes;
mod near;
mod placeholder;
mod private_key;
mod randomness;
mod role;
mod setting;
mod syntax;
mod value;
mod web;

use std::ops::Range;

pub(crate) use near::{REACH as NEAR_REACH, stands_near, starts_near};

use crate::finding::Confidence;
use crate::signature::Check;
use crate::source::Name;

/// A match, with what surrounds it.
pub(crate) struct Candidate<'a> {
    /// The file, or a window of it with 64 KiB to spare on either side, or text decoded from it.
    pub text: &'a [u8],
    pub name: &'a Name,
    /// All that the pattern matched.
    pub whole: Range<usize>,
    /// The regex's first group, or else the same as `whole`.
    pub value: Range<usize>,
}

/// A candidate that stands.
pub(crate) struct Judgement {
    /// The secret. A check may move it, as from a keyword to the value assigned to it.
    pub value: Range<usize>,
    /// `None` leaves the signature's own.
    pub confidence: Option<Confidence>,
    /// Lowers the severity by a step.
    pub failed_checksum: bool,
}

/// Adds a judgement for each secret that the check sees in a candidate.
pub(crate) fn judge(check: Check, candidate: &Candidate<'_>, found: &mut Vec<Judgement>) {
    let run = match check {
        Check::ApiKeyAssignment => assignment::api_key,
        Check::AtlassianCrc32 => checksum::atlassian,
        Check::Authorization => web::authorization,
        Check::BarePrivateKey => private_key::bare,
        Check::Base62Crc32 => checksum::base62,
        Check::Bech32 => checksum::bech32,
        Check::GitlabCrc32 => checksum::gitlab,
        Check::GrafanaCrc32 => checksum::grafana,
        Check::JsonWebKey => private_key::json_web_key,
        Check::Jwt => web::jwt,
        Check::KubernetesSecret => kubernetes::secret,
        Check::Macaroon => checksum::macaroon,
        Check::Password => value::password,
        Check::PasswordAssignment => assignment::password,
        Check::PasswordHash => value::password_hash,
        Check::PrivateKey => private_key::armoured,
        Check::Random => value::random,
        Check::RandomPassphrase => value::random_passphrase,
        Check::StoredPassword => value::stored_password,
        Check::UrlPassword => web::url_password,
    };
    run(candidate, found);
}

impl Candidate<'_> {
    fn bytes(&self) -> &[u8] {
        &self.text[self.value.clone()]
    }
}

impl Judgement {
    fn new(value: Range<usize>, confidence: Option<Confidence>) -> Self {
        Self { value, confidence, failed_checksum: false }
    }
}

/// Whether a built-in token signature's match is an example or a blank to fill in.
pub(crate) fn is_placeholder(candidate: &Candidate<'_>) -> bool {
    placeholder::is_digest(candidate.text, candidate.value.start)
        || placeholder::is_made_up(candidate.bytes())
        || randomness::is_words(candidate.bytes())
}

/// Whether a value is no chosen password, by its look.
pub(crate) fn is_made_by_machine(value: &[u8]) -> bool {
    randomness::leans_random(value)
}

/// The passwords in a short part of a text, for masking them whatever signatures are loaded.
pub(crate) fn passwords_in(
    text: &[u8],
    part: Range<usize>,
    name: &Name,
) -> impl Iterator<Item = Range<usize>> {
    let checks = [
        ("pass", Check::PasswordAssignment),
        ("pwd", Check::PasswordAssignment),
        ("secret", Check::ApiKeyAssignment),
        ("://", Check::UrlPassword),
    ];
    let (lower, mut found) = (text[part.clone()].to_ascii_lowercase(), Vec::new());
    for (keyword, check) in checks {
        for at in bstr::ByteSlice::find_iter(&lower[..], keyword) {
            let whole = part.start + at..part.start + at + keyword.len();
            judge(check, &Candidate { text, name, value: whole.clone(), whole }, &mut found);
        }
    }
    found.into_iter().map(|judgement| judgement.value)
}

/// Shannon entropy, in bits a byte.
pub(crate) fn entropy(value: &[u8]) -> f64 {
    let mut counts = [0u32; 256];
    value.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let shares = counts
        .iter()
        .filter(|&&count| count > 0)
        .map(|&count| f64::from(count) / value.len() as f64);
    shares.map(|share| -share * share.log2()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A user's signature may name any check, so each must cope with any match.
    #[test]
    fn every_check_gives_spans_within_the_text() {
        let pieces: Vec<_> = "pass|key|_| |\n|\r|=|:|\"|'|\\|(|)|{|}|[|<|>|/|,|;|-|.|$|@|%|1|é|Zq81xT|://|data:|BEGIN|.equals("
            .split('|')
            .collect();
        let names = [".env", "a.py", "a.yml"].map(Name::plain);
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..4000 {
            let text: String =
                (0..rng.usize(1..14)).map(|_| *rng.choice(&pieces).unwrap()).collect();
            let (text, name) = (text.as_bytes(), rng.choice(&names).unwrap());
            let start = rng.usize(..text.len());
            let whole = start..rng.usize(start + 1..=text.len());
            let candidate = Candidate { text, name, whole: whole.clone(), value: whole.clone() };
            let (mut found, mut starts) = (Vec::new(), Vec::new());
            Check::NAMED.iter().for_each(|&(_, check)| judge(check, &candidate, &mut found));
            starts_near(text, whole, 1, &mut starts);
            assert!(starts.iter().all(|&start| start < text.len()));
            for Judgement { value, .. } in found {
                assert!(!value.is_empty() && value.end <= text.len(), "{}", text.escape_ascii());
            }
        }
    }
}
