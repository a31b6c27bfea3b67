//! Every kernel of the sweep against the definition of each lead.

use fastrand::Rng;

use super::classes::{FIRST, SECOND, THIRD, is_in};
use super::*;

fn leads_at(text: &[u8], at: usize) -> [bool; 4] {
    let byte = |ahead: usize| text.get(at + ahead).copied().unwrap_or(b' ');
    let in_group = |ahead| ahead % 4 == 3 || is_in([FIRST, SECOND, THIRD][ahead % 4], byte(ahead));
    [
        (0..11).all(in_group),
        b"%\\".contains(&byte(0)),
        (0..16).all(|ahead| (byte(ahead) == 0) == (ahead % 2 == 1)),
        (0..12).all(|ahead| byte(ahead).is_ascii_hexdigit())
            || (0..20).all(|ahead| byte(ahead).is_ascii_alphanumeric()),
    ]
}

#[test]
fn each_kernel_finds_what_a_look_at_each_place_does() {
    let parts: Vec<_> =
        "QUJD|ZGVm|YQBiAGMA|a\0b\0c\0d\0|\0|\\|%|\n| |_|é|0aF|z".split('|').collect();
    let (mut rng, mut seen) = (Rng::with_seed(1), [0; 4]);
    for round in 0..300 {
        let mut text = Vec::new();
        for _ in 0..rng.usize(..if round % 10 == 0 { 1200 } else { 30 }) {
            text.extend(rng.choice(&parts).unwrap().repeat(rng.usize(1..7)).bytes());
        }
        text.iter_mut().step_by(rng.usize(13..99)).for_each(|byte| *byte = rng.u8(..));
        let expected: Vec<_> = (0..text.len()).map(|at| leads_at(&text, at)).collect();
        for fill in fills() {
            let mut found = vec![[false; 4]; text.len()];
            sweep_with(fill, &text, |start, Leads { base64, escape, wide, body }| {
                for (kind, bits) in [base64, escape, wide, body].into_iter().enumerate() {
                    places(start, bits).for_each(|at| found[at][kind] = true);
                    seen[kind] += bits.count_ones();
                }
            });
            assert_eq!(found, expected, "{}", text.escape_ascii());
        }
    }
    assert!(seen.iter().all(|&count| count > 1000), "{seen:?}");
}
