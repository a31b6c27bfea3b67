//! `rollscan signatures check`.

use super::Sources;
use crate::cli::exit::{Ending, Outcome};
use crate::cli::{console, engine_options};
use crate::detect::Detector;
use crate::signature::{Kind, Signature};
use crate::text::{counted, printable};

/// Why a signature has to run over much of every file, if it does.
fn slowness(signature: &Signature) -> Option<&'static str> {
    match &signature.kind {
        _ if !signature.paths.is_empty() => None,
        Kind::Regex(regex) if regex.needles.are_slow() => Some(
            "its regex has no literal of two bytes or more that every match holds, so it runs everywhere; add one, or narrow it with `path`",
        ),
        Kind::Hex(_, patterns) if patterns.iter().any(|pattern| pattern.needles().is_empty()) => {
            Some("a hex pattern has no fixed bytes to look for, so every offset is tried")
        }
        _ => None,
    }
}

/// What is wrong with a signature. A secret's examples are named by their number, never shown.
fn faults(detector: &Detector, index: usize) -> Vec<String> {
    let signature = &detector.database.signatures[index];
    if let Some(Err(reason)) = signature.kind.regex().map(|regex| regex.compiled()) {
        return vec![format!("its regex cannot run: {reason}")];
    }
    let kinds = [
        ("example", &signature.examples, true, "does not match"),
        ("counter-example", &signature.counter_examples, false, "matches"),
    ];
    let mut faults = Vec::new();
    for (kind, examples, expected, verb) in kinds {
        for (example, number) in examples
            .iter()
            .zip(1..)
            .filter(|(example, _)| detector.matches_example(index, example) != expected)
        {
            let quoted =
                if signature.info.secret { String::new() } else { format!(" ({example:?})") };
            faults.push(format!("{kind} {number}{quoted} {verb}"));
        }
    }
    faults
}

pub(super) fn run(sources: &Sources) -> Ending {
    let (database, outcome) = sources.load()?;
    let detector = Detector::new(database, engine_options()?)?;
    let (mut checked, mut examples, mut failures) = (0, 0, 0);
    for (index, signature) in detector
        .database
        .signatures
        .iter()
        .enumerate()
        .filter(|(_, signature)| signature.is_reported())
    {
        let id = &signature.info.id;
        slowness(signature)
            .into_iter()
            .for_each(|reason| console::warning(&format!("signature {id:?} is slow: {reason}")));
        for fault in faults(&detector, index) {
            console::error(&printable(format!("signature {id:?}: {fault}").as_bytes()));
            failures += 1;
        }
        checked += 1;
        examples += (signature.examples.len() + signature.counter_examples.len()) as u64;
    }
    let verdict = if failures == 0 { "all pass".to_owned() } else { counted(failures, "failure") };
    let unsupported = Some(detector.database.unsupported().len())
        .filter(|&count| count > 0)
        .map(|count| format!("; {count} unsupported"));
    console::say(&format!(
        "rollscan: checked {} and {}: {verdict}{}",
        counted(checked, "signature"),
        counted(examples, "example"),
        unsupported.unwrap_or_default()
    ));
    Ok(if failures > 0 { Outcome::Incomplete } else { outcome })
}
