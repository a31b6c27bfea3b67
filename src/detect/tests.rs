//! The detector against naive oracles, with windows so small that matches often cross a cut.

use std::ops::Range;

use fastrand::Rng;
use regex_automata::meta::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::window::Cuts;
use super::{Detector, Options, Scope};
use crate::signature::{Loader, needles};
use crate::source::Name;
use crate::{Database, Position};

fn detector(keys: &str, cuts: Cuts) -> Option<Detector> {
    let database = Database::from_toml(&format!("[[signature]]\nid = 'x'\n{keys}")).ok()?;
    let options = Options { max_matches: usize::MAX, threads: 2, ..Options::default() };
    Some(Detector { cuts, ..Detector::new(database, options).unwrap() })
}

/// The positions found in memory, which must be those found in a stream.
fn positions(detector: &Detector, content: &[u8], random: &mut Rng) -> Vec<Position> {
    let name = Name::plain("file");
    let mut session = detector.begin(&name, Scope::Everything);
    content.chunks(random.usize(1..200)).for_each(|chunk| session.feed(chunk));
    let [whole, streamed] =
        [detector.scan(&name, content.into(), Scope::Everything), session.finish()].map(|report| {
            report.findings.iter().map(|finding| finding.position.unwrap()).collect::<Vec<_>>()
        });
    assert_eq!(whole, streamed);
    whole
}

fn random_regex(random: &mut Rng, depth: u32) -> String {
    let atoms = [
        "a", "b", "ab", "abc", "ca", "B", "[ab]", "[^a\\s]", ".", "\\w", "\\b", "(?m:$)", "(?m:^)",
        "^", "$", "(?i:ab)", " ", "é",
    ];
    let mut inner = random.fork();
    let mut part = || random_regex(&mut inner, depth - 1);
    match if depth == 0 { 0 } else { random.u8(..7) } {
        0 => random.choice(atoms).unwrap().to_owned(),
        1 => format!("(?:{}|{})", part(), part()),
        2 | 3 => {
            format!("({}){}", part(), random.choice(["?", "*", "+", "{2}", "{1,3}", "+?"]).unwrap())
        }
        _ => part() + &part() + &part(),
    }
}

fn random_text(random: &mut Rng, pieces: &[&str], len: usize) -> String {
    (0..random.usize(..len)).map(|_| *random.choice(pieces).unwrap()).collect()
}

#[test]
fn a_regex_near_its_needles_equals_the_regex_run_everywhere() {
    let (mut random, mut with_needles, mut matches) = (Rng::with_seed(3), 0, 0);
    for _ in 0..1200 {
        let source = random_regex(&mut random, 3);
        let Some(detector) = detector(&format!("regex = '{source}'"), Cuts { own: 70, margin: 64 })
        else {
            continue;
        };
        let hir = needles::parse(&source, false).unwrap();
        let config = regex_automata::meta::Config::new().utf8_empty(false);
        let oracle =
            regex_automata::meta::Builder::new().configure(config).build_from_hir(&hir).unwrap();
        let text =
            random_text(&mut random, &["a", "a", "b", "c", "ab", "abc", "B", " ", "é", "\n"], 500);
        let expected: Vec<Range<usize>> = oracle
            .find_iter(&text)
            .map(|found| found.range())
            .filter(|span| !span.is_empty())
            .collect();
        if expected.iter().any(|span| span.len() > 56) {
            continue;
        }
        let found = positions(&detector, text.as_bytes(), &mut random);
        let found: Vec<_> =
            found.iter().map(|at| at.offset as usize..(at.offset + at.length) as usize).collect();
        assert_eq!(found, expected, "{source} in {text:?}");
        with_needles += usize::from(detector.index.unanchored.is_empty());
        matches += found.len();
    }
    assert!(
        with_needles > 300 && matches > 3000,
        "{with_needles} regexes had needles, with {matches} matches"
    );
}

#[test]
fn needles_tied_to_bodies_find_what_regexes_run_everywhere_do() {
    let parts = [
        "[a-f]{6}",
        "[0-9]{6,9}",
        "[g-z]{10}",
        "[a-z0-9]{20,90}",
        "(?:[a-c]{12}|q[x-z]{19})",
        "-",
        "_?",
        "[_-]{0,60}",
        "(?:ab|c-d)",
        "0123",
        "(?:[a-f]{4}){3}",
        "(?:-[0-9]{12})?",
    ];
    let (mut random, mut split, mut matches) = (Rng::with_seed(5), 0, 0);
    for _ in 0..12 {
        let sources: Vec<String> = (0..150)
            .map(|number| {
                let mut own: Vec<_> = (0..7).map(|_| *random.choice(&parts).unwrap()).collect();
                let needle = format!("<Needle#{number}>");
                // Most needles must be close to a body, or the set is not split.
                own.insert(random.usize(..4), &needle);
                own.concat()
            })
            .collect();
        let hirs: Vec<_> = sources.iter().map(|one| needles::parse(one, false).unwrap()).collect();
        let mut text = Vec::new();
        for hir in (0..60).map(|_| random.choice(&hirs).unwrap()).collect::<Vec<_>>() {
            text.extend(b" ".repeat(random.usize(..2) * random.usize(..9000)));
            add_sample(hir, &mut random, &mut text);
        }
        let mut expected: Vec<_> = (sources.iter().map(|one| Regex::new(one).unwrap()))
            .flat_map(|regex| regex.find_iter(&text).map(|one| one.range()).collect::<Vec<_>>())
            .map(|span| (span.start as u64, span.len() as u64))
            .collect();
        expected.sort_unstable();
        let keys = sources.iter().enumerate().map(|(number, source)| {
            format!("regex = '{source}'\n[[signature]]\nid = 'x{number}'\n")
        });
        let keys = keys.collect::<String>() + "text = 'absent'";
        let detector = detector(&keys, Cuts { own: 30_000, margin: 1000 }).unwrap();
        let found = positions(&detector, &text, &mut random);
        let mut found: Vec<_> = found.iter().map(|at| (at.offset, at.length)).collect();
        found.sort_unstable();
        assert_eq!(found, expected);
        split += usize::from(detector.index.matchers.surroundings(0).is_some());
        matches += found.len();
    }
    assert!(split > 8 && matches > 600, "{split} sets were split, with {matches} matches");
}

/// Appends a text that the regex matches. Repetitions are at their shortest or their longest.
fn add_sample(hir: &Hir, random: &mut Rng, text: &mut Vec<u8>) {
    match hir.kind() {
        HirKind::Literal(literal) => text.extend(&literal.0),
        HirKind::Class(Class::Bytes(class)) => {
            let range = random.choice(class.ranges()).unwrap();
            text.push(random.u8(range.start()..=range.end()));
        }
        HirKind::Repetition(repetition) => {
            let times = if random.bool() { repetition.min } else { repetition.max.unwrap() };
            (0..times).for_each(|_| add_sample(&repetition.sub, random, text));
        }
        HirKind::Alternation(branches) => {
            add_sample(random.choice(branches).unwrap(), random, text)
        }
        other => other.subs().iter().for_each(|part| add_sample(part, random, text)),
    }
}

#[test]
fn secrets_amid_plain_text_are_those_found_with_every_needle() {
    let mut loader = Loader::default();
    loader.with_examples = true;
    loader.add("builtin:secrets".as_ref()).unwrap();
    let detector = Detector::new(loader.finish().unwrap(), Options::default()).unwrap();
    let found = |text: String| {
        let report = detector.scan(&Name::plain("file"), text.as_bytes().into(), Scope::Everything);
        report.findings.iter().map(|finding| finding.fingerprint).collect::<Vec<_>>()
    };
    // A text this dense in bodies is searched with every needle throughout.
    let [sparse, dense] = ["plain words\n", "0123456789ab\n"].map(|line| line.repeat(500));
    let (gap, mut total) = ("\n".repeat(200), 0);
    for example in detector.database.signatures.iter().flat_map(|one| one.examples.first()) {
        // The longest way from a vendor's name to its value.
        let stretched = example.replacen('=', &format!("{}=", " ".repeat(70)), 1);
        for example in [example, &stretched] {
            let amid = |filler: &str| found(format!("{filler}{gap}{example}{gap}"));
            let expected = amid(&dense);
            assert_eq!(amid(&sparse), expected, "{example}");
            total += expected.len();
        }
    }
    assert!(total > 2000, "{total}");
}

#[test]
fn a_chain_of_matches_keeps_its_phase_across_cuts() {
    let detector = detector("regex = 'a{7}'", Cuts { own: 50, margin: 20 }).unwrap();
    let found = positions(&detector, &[b'a'; 1000], &mut Rng::with_seed(1));
    assert_eq!(
        found.iter().map(|at| at.offset).collect::<Vec<_>>(),
        (0..994).step_by(7).collect::<Vec<_>>()
    );
}

#[test]
fn lines_and_columns_are_those_of_a_naive_count_in_every_encoding() {
    let mut random = Rng::with_seed(4);
    let detector = detector("text = ['abab', 'éab']", Cuts { own: 37, margin: 16 }).unwrap();
    for _ in 0..300 {
        let text = random_text(&mut random, &["ab", "ab", "é", "😀", " ", "\n", "\r\n", "\r"], 300);
        let starts = text
            .char_indices()
            .map(|(at, _)| at)
            .filter(|&at| ["abab", "éab"].iter().any(|literal| text[at..].starts_with(literal)));
        let expected: Vec<_> = starts
            .map(|at| {
                let before = text[..at].replace("\r\n", "\n");
                let lines: Vec<_> = before.split(['\n', '\r']).collect();
                (at, lines.len() as u64, lines[lines.len() - 1].chars().count() as u64 + 1)
            })
            .collect();
        let encodings: [fn(&str) -> Vec<u8>; 4] = [
            |text| text.into(),
            |text| format!("\u{FEFF}{text}").into(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for encode in encodings {
            let found = positions(&detector, &encode(&text), &mut random);
            let found: Vec<_> =
                found.iter().map(|at| (at.offset as usize, at.line, at.column)).collect();
            let stored: Vec<_> = expected
                .iter()
                .map(|&(at, line, column)| (encode(&text[..at]).len(), line, column))
                .collect();
            assert_eq!(found, stored, "{text:?}");
        }
    }
}
