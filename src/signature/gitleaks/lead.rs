//! Most gitleaks rules open with a lazy run, such as `[\w.-]{0,50}?`, that takes in the start of a
//! variable's name. It multiplies the automaton's states, and never decides whether or where the
//! rest matches: the leftmost match is the rest's leftmost, stretched back over the run. So the
//! run is cut off the regex, and put back on each match.

use regex_syntax::hir::{Class, ClassBytes, Hir, HirKind, Repetition};

use crate::signature::needles;

#[derive(PartialEq)]
pub(crate) struct Lead {
    bytes: ClassBytes,
    most: u32,
}

impl Lead {
    fn of(hir: &Hir) -> Option<Self> {
        let HirKind::Repetition(Repetition { min: 0, max: Some(most), greedy: false, sub }) =
            hir.kind()
        else {
            return None;
        };
        let HirKind::Class(Class::Bytes(bytes)) = sub.kind() else { return None };
        Some(Self { bytes: bytes.clone(), most: *most })
    }

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let lead = needles::parse(text, false).ok().as_ref().and_then(Self::of);
        lead.ok_or_else(|| r"`lead` is a lazy run of one class, such as '\w{0,50}?'".to_owned())
    }

    /// How many of the last bytes of `before` the run takes.
    pub fn reach(&self, before: &[u8]) -> usize {
        let holds = |byte: &&u8| self.bytes.iter().any(|it| (it.start()..=it.end()).contains(byte));
        before.iter().rev().take(self.most as usize).take_while(holds).count()
    }
}

/// Cuts the leading runs off a regex, and returns them as one.
pub(super) fn cut(regex: &mut String) -> Option<String> {
    let (mut class, mut most) = (None, 0u32);
    while let Some((text, lead, shorter)) = first_run(regex) {
        if class.get_or_insert_with(|| (text, lead.bytes.clone())).1 != lead.bytes {
            break;
        }
        most = most.saturating_add(lead.most);
        *regex = shorter;
    }
    class.map(|(text, _)| format!("{text}{{0,{most}}}?"))
}

/// The first run's class as written, the run, and the regex without it. The text only proposes:
/// the parsed forms must agree.
fn first_run(regex: &str) -> Option<(String, Lead, String)> {
    let start = regex.find('[')?;
    let close = start + regex[start..].find("]{0,")?;
    let end = close + regex[close..].find("}?")? + 2;
    let flags = if regex[..start].contains("(?i") { "(?i)" } else { "" };
    let lead = Lead::parse(&format!("{flags}{}", &regex[start..end])).ok()?;
    let shorter = format!("{}{}", &regex[..start], &regex[end..]);
    let whole = needles::parse(regex, false).ok()?;
    let HirKind::Concat(parts) = whole.kind() else { return None };
    let rest = needles::parse(&shorter, false).ok()?;
    // Without a group the secret is the whole match, run and all.
    let has_group = rest.properties().static_explicit_captures_len().is_some_and(|len| len > 0);
    (has_group && Lead::of(&parts[0])? == lead && Hir::concat(parts[1..].to_vec()) == rest)
        .then(|| (format!("{flags}{}", &regex[start..=close]), lead, shorter))
}

#[cfg(test)]
mod tests {
    use regex_automata::meta::Regex;

    use super::*;

    #[test]
    fn stretched_matches_are_those_of_the_whole_regex() {
        let mut random = fastrand::Rng::with_seed(1);
        for source in [
            "(?i)[abk]{0,3}?kb{0,2}=(a+)",
            r"\]{0,0}[ab]{0,3}?(k)",
            r"[\w]{0,2}?(?i:[\w]{0,3}?k)([ab=]{2})",
        ] {
            let mut shorter = source.to_owned();
            let lead = Lead::parse(&cut(&mut shorter).expect(source)).unwrap();
            let [whole, rest] = [source, &shorter].map(|regex| Regex::new(regex).unwrap());
            for _ in 0..500 {
                let text: Vec<u8> = (0..40).map(|_| b"aabkk= "[random.usize(..7)]).collect();
                let mut floor = 0;
                let stretched = rest.find_iter(&text).map(|found| {
                    let before = &text[std::mem::replace(&mut floor, found.end())..found.start()];
                    found.start() - lead.reach(before)..found.end()
                });
                assert!(stretched.eq(whole.find_iter(&text).map(|found| found.range())));
            }
        }
        for kept in ["[ab]{0,3}?k(a)|(b)", "[ab]{0,3}?k", "k[ab]{0,3}?(a)", "[ab]{0,3}k(a+?)"] {
            assert_eq!(cut(&mut kept.to_owned()), None, "{kept}");
        }
    }
}
