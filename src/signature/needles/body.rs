//! A body is a run of letters and digits too long for most names: the random part of a token.
//! Bodies are rare in source and prose, so a regex that must hold one is looked for only near them.

use regex_syntax::hir::{Hir, HirKind};

use super::reach::{ByteSet, longest};

/// A body is so many hex digits, as at a UUID's end, or so many letters and digits.
pub const HEX_DIGITS: usize = 12;
pub const ALPHANUMERICS: usize = 20;

/// If every match holds a body, the farthest from the match's start that one is sure to begin.
pub fn latest_start(hir: &Hir) -> Option<usize> {
    let class = |is_member: fn(&u8) -> bool| ByteSet::default().with((0..128).filter(is_member));
    let wanted = [
        Wanted { class: class(u8::is_ascii_hexdigit), len: HEX_DIGITS },
        Wanted { class: class(u8::is_ascii_alphanumeric), len: ALPHANUMERICS },
    ];
    wanted.iter().filter_map(|wanted| wanted.runs(hir).body).min()
}

struct Wanted {
    class: ByteSet,
    len: usize,
}

/// What is true of every match of some part of a regex.
#[derive(Clone, Copy)]
struct Runs {
    /// Whether all its bytes are in the class.
    is_pure: bool,
    /// It starts and ends with at least so many bytes of the class.
    leading: usize,
    trailing: usize,
    longest: usize,
    /// The latest start of its body, if it has one.
    body: Option<usize>,
}

impl Wanted {
    fn runs(&self, hir: &Hir) -> Runs {
        let unknown =
            Runs { is_pure: false, leading: 0, trailing: 0, longest: longest(hir), body: None };
        let parts = hir.kind().subs().iter().map(|part| self.runs(part));
        let runs = match hir.kind() {
            _ if ByteSet::of(hir).is_within(self.class) => {
                Some(self.pure(hir.properties().minimum_len().unwrap_or(0)))
            }
            HirKind::Literal(literal) => {
                let one =
                    |&byte: &u8| if self.class.contains(byte) { self.pure(1) } else { unknown };
                let bytes = literal.0.iter().map(|byte| Runs { longest: 1, ..one(byte) });
                bytes.reduce(|first, second| self.joined(first, second))
            }
            HirKind::Repetition(repetition) if repetition.min == 0 => None,
            HirKind::Alternation(_) => parts.reduce(|one, other| Runs {
                is_pure: false,
                leading: one.leading.min(other.leading),
                trailing: one.trailing.min(other.trailing),
                body: one.body.zip(other.body).map(|(one, other)| one.max(other)),
                ..unknown
            }),
            _ => parts.reduce(|first, second| self.joined(first, second)),
        };
        Runs { longest: unknown.longest, ..runs.unwrap_or(unknown) }
    }

    fn pure(&self, shortest: usize) -> Runs {
        let body = (shortest >= self.len).then_some(0);
        Runs { is_pure: true, leading: shortest, trailing: shortest, longest: shortest, body }
    }

    fn joined(&self, first: Runs, second: Runs) -> Runs {
        let across = first.trailing.saturating_add(second.leading);
        let body_across = (across >= self.len).then(|| first.longest - first.trailing);
        let body_after = second.body.map(|start| start.saturating_add(first.longest));
        Runs {
            is_pure: first.is_pure && second.is_pure,
            leading: if first.is_pure { across } else { first.leading },
            trailing: if second.is_pure { across } else { second.trailing },
            longest: first.longest.saturating_add(second.longest),
            body: first.body.or(body_across).or(body_after),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_is_known_only_if_every_match_has_one() {
        for (regex, start) in [
            (r"\bghp_[A-Za-z0-9]{36}\b", Some(4)),
            ("(AKIA|ASIA)[A-Z2-7]{16}", Some(0)),
            ("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", Some(24)),
            ("key ?= ?(?:x_[a-z]{20}|yy_[a-z]{30,})", Some(9)),
            ("a_bc[a-z]{9}[0-9]{9}-", Some(2)),
            ("k.*[0-9]{12}", Some(usize::MAX)),
            ("a_b[a-z]{9}[0-9]{9}-", None),
            (r"t_[\w]{40}", None),
            ("t_(?:[a-z]{30})?", None),
            ("t_(?:[a-z]{30}|short)", None),
            ("(?iu)t_[a-z]{30}", None),
        ] {
            let hir = super::super::parse(regex, false).unwrap();
            assert_eq!(latest_start(&hir), start, "{regex}");
        }
    }
}
