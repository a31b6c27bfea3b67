//! One naive oracle for every kernel and every plan, whole and streamed.

use fastrand::Rng;

use super::kernel::BLOCK;
use super::plan::{Layout, Shape, gates};
use super::survey::{PIECE, SPAN};
use super::textbook::Textbook;
use super::*;

type Set = Vec<(Vec<u8>, bool)>;

fn naive(patterns: &Set, input: &[u8]) -> Vec<Match> {
    let mut found = Vec::new();
    for (pattern, (bytes, nocase)) in patterns.iter().enumerate() {
        for (offset, window) in input.windows(bytes.len()).enumerate() {
            if window == bytes || *nocase && window.eq_ignore_ascii_case(bytes) {
                found.push(Match { offset: offset as u64, pattern, length: bytes.len() });
            }
        }
    }
    found.sort_unstable();
    found
}

fn builder(patterns: &Set, kernel: Kernel, seed: u64) -> MatcherBuilder {
    let mut builder = Matcher::builder();
    for (bytes, nocase) in patterns {
        builder.patterns.push(bytes, *nocase);
    }
    builder.kernel(kernel).seed(seed);
    builder
}

fn streamed(
    matcher: &Matcher,
    mut input: &[u8],
    mut chunk_len: impl FnMut() -> usize,
) -> Vec<Match> {
    let (mut stream, mut found) = (matcher.stream(), Vec::new());
    while !input.is_empty() {
        let (chunk, rest) = input.split_at(chunk_len().min(input.len()));
        stream.feed(chunk, |hit| found.push(hit));
        input = rest;
    }
    stream.finish(|hit| found.push(hit));
    found.sort_unstable();
    found
}

/// Patterns of `shortest` bytes or more, and input full of their copies and near misses.
fn case(random: &mut Rng, shortest: usize, input_len: usize) -> (Set, Vec<u8>) {
    let everything: Vec<u8> = (0..=255).collect();
    let alphabets: [&[u8]; 6] =
        [b"a", b"ab", b"aAbB@`\0 ", b"0123456789abcdef", b"az\x80\xff\xc1\xe1", &everything];
    let alphabet = alphabets[random.usize(..alphabets.len())];
    let word = |random: &mut Rng, len| {
        (0..len).map(|_| alphabet[random.usize(..alphabet.len())]).collect::<Vec<_>>()
    };
    let (spread, some_nocase) = ([1, 6, 40, 150][random.usize(..4)], random.bool());
    let patterns: Set = (0..[1, 5, 60][random.usize(..3)])
        .map(|_| {
            let len = shortest + random.usize(..spread);
            let period = if random.bool() { len } else { random.usize(1..5) };
            (
                word(random, period).into_iter().cycle().take(len).collect(),
                some_nocase && random.bool(),
            )
        })
        .collect();
    let mut input = Vec::new();
    while input.len() < input_len {
        let mut piece = patterns[random.usize(..patterns.len())].0.clone();
        let at = random.usize(..piece.len());
        match random.u8(..6) {
            0 => piece[at] ^= 0x20,
            1 => piece.truncate(at),
            2 => piece = word(random, at),
            3 => piece = vec![b'-'; at],
            _ => {}
        }
        input.extend(piece);
    }
    (patterns, input)
}

#[test]
fn the_planners_choice_equals_a_naive_search() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let (shortest, len) =
            (random.usize(1..35), [0, 1, 70, 500, BLOCK + 200][random.usize(..5)]);
        let (patterns, input) = case(&mut random, shortest, len);
        let expected = naive(&patterns, &input);
        for kernel in Kernel::available() {
            let matcher = builder(&patterns, kernel, seed).build().unwrap();
            assert!(matcher.find_all(&input) == expected, "seed {seed}: {matcher:?}");
            assert!(
                streamed(&matcher, &input, || random.usize(..40)) == expected,
                "seed {seed}: {matcher:?}"
            );
        }
    }
}

#[test]
fn every_shape_equals_a_naive_search() {
    let mut random = Rng::with_seed(7);
    for (window, stride) in (1..=16).flat_map(|window| [1, 2, 4, 8].map(|stride| (window, stride)))
    {
        let len = if random.u8(..4) == 0 { BLOCK + 300 } else { 900 };
        let (patterns, input) = case(&mut random, window + stride - 1, len);
        let expected = naive(&patterns, &input);
        for kernel in Kernel::available() {
            for gate in gates(kernel, stride) {
                let shape = Shape { window, stride, gate };
                let matcher = builder(&patterns, kernel, random.u64(..))
                    .build_with(|all, _| vec![Layout { members: all.numbers().collect(), shape }])
                    .unwrap();
                assert!(matcher.find_all(&input) == expected, "{matcher:?}");
                assert!(streamed(&matcher, &input, || 7) == expected, "{matcher:?}");
            }
        }
    }
}

#[test]
fn a_stream_of_many_batches_equals_a_naive_search() {
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        let (mut patterns, input) = case(&mut random, 5, 400_000);
        patterns.truncate(4);
        patterns.push((
            input[100_000..100_000 + 3 * BLOCK].iter().chain(b"!").copied().collect(),
            false,
        ));
        let input = [&input, &patterns[patterns.len() - 1].0, &input[..]].concat();
        let matcher = builder(&patterns, Kernel::fastest(), seed).build().unwrap();
        assert!(
            streamed(&matcher, &input, || random.usize(..200_000)) == matcher.find_all(&input),
            "seed {seed}"
        );
        patterns.pop();
        let short: Vec<_> = matcher
            .find_all(&input)
            .into_iter()
            .filter(|hit| hit.pattern < patterns.len())
            .collect();
        assert!(short == naive(&patterns, &input), "seed {seed}");
    }
}

#[test]
fn a_pattern_is_found_at_every_offset_around_a_block_boundary() {
    for kernel in Kernel::available() {
        for pattern in ["M", "Marker", "0123456789abcdef0123456789abcdef"] {
            let matcher = builder(&vec![(pattern.into(), false)], kernel, 0).build().unwrap();
            for offset in BLOCK - 80..BLOCK + 80 {
                for after in [0, 1, 200] {
                    let input = format!("{}{pattern}{}", " ".repeat(offset), " ".repeat(after));
                    let offsets: Vec<_> =
                        matcher.find_all(input.as_bytes()).iter().map(|hit| hit.offset).collect();
                    assert_eq!(offsets, [offset as u64]);
                }
            }
        }
    }
}

#[test]
fn a_survey_rules_out_no_match() {
    let mut random = Rng::with_seed(8);
    let patterns: Set = (0..40)
        .map(|_| {
            ((0..random.usize(31..50)).map(|_| random.digit(16) as u8).collect(), random.bool())
        })
        .collect();
    // The last is so dense that the survey rests.
    for (len, gap) in [(SPAN, 9), (2 * SPAN + 777, 9), (SPAN + 100, 9), (10 * SPAN + 5, 2)] {
        let (mut input, mut expected, mut cut) = (vec![b' '; len], Vec::new(), PIECE);
        while cut < len + gap * PIECE {
            let pattern = random.usize(..patterns.len());
            let length = patterns[pattern].0.len();
            let offset = (cut.min(len) - random.usize(..70)).min(len - length);
            input[offset..offset + length].copy_from_slice(&patterns[pattern].0);
            expected.push(Match { offset: offset as u64, pattern, length });
            let next = (cut + PIECE * random.usize(1..=gap)).min((cut / SPAN + 1) * SPAN);
            cut = if cut + 200 > len { usize::MAX } else { next };
        }
        for kernel in Kernel::available() {
            let matcher = builder(&patterns, kernel, 0).build().unwrap();
            assert!(matcher.buckets[0].alphabet_of_runs().is_some() || kernel == Kernel::Portable);
            assert!(matcher.find_all(&input) == expected, "{len} bytes: {matcher:?}");
        }
    }
}

#[test]
fn patterns_that_share_every_window_propose_few_candidates() {
    let mut random = Rng::with_seed(3);
    let blocks = ["the-first-long-block", "and-the-second-block"];
    let mut phrase =
        |count| (0..count).map(|_| blocks[random.usize(..2)]).collect::<String>().into_bytes();
    let patterns: Set = (0..3000).map(|_| (phrase(14), false)).collect();
    let input = phrase(400);
    let matcher = builder(&patterns, Kernel::fastest(), 0).build().unwrap();
    assert_eq!(matcher.find_all(&input), naive(&patterns, &input));
    assert!(matcher.scan(&input, |_| {}).candidates < 13 * input.len() as u64);
}

#[test]
fn large_sets_equal_the_automaton_of_aho_corasick() {
    let mut random = Rng::with_seed(4);
    let digests: Vec<String> = (0..20_000)
        .map(|_| (0..random.usize(32..65)).map(|_| random.digit(16)).collect())
        .collect();
    let urls: Vec<String> =
        (0..3000).map(|number| format!("https://example.com/{}/index.html", number * 7)).collect();
    for patterns in [&digests[..], &urls] {
        let mut input = String::new();
        while input.len() < 12 * BLOCK {
            let pattern = &patterns[random.usize(..patterns.len())];
            input += &pattern[..pattern.len() - random.usize(..2)];
            // Dense stretches make the gate rest, and sparse ones bring it back.
            input += &" ".repeat(if input.len() < 3 * BLOCK { 0 } else { 300 });
        }
        // One automaton of every digest would take long to build, and most are not in the input.
        let heads: hashbrown::HashSet<_> = input.as_bytes().windows(24).collect();
        let numbers: Vec<_> = (0..patterns.len())
            .filter(|&number| heads.contains(&patterns[number].as_bytes()[..24]))
            .collect();
        let automaton =
            aho_corasick::AhoCorasick::new(numbers.iter().map(|&number| &patterns[number]))
                .unwrap();
        let mut expected: Vec<_> = automaton
            .find_overlapping_iter(&input)
            .map(|hit| Match {
                offset: hit.start() as u64,
                pattern: numbers[hit.pattern().as_usize()],
                length: hit.len(),
            })
            .collect();
        expected.sort_unstable();
        assert!(expected.len() > 100);
        let set = patterns.iter().map(|pattern| (pattern.clone().into(), false)).collect();
        for kernel in Kernel::available() {
            let matcher = builder(&set, kernel, 0).build().unwrap();
            assert!(matcher.find_all(input.as_bytes()) == expected, "{matcher:?}");
        }
    }
}

#[test]
fn patterns_that_differ_only_at_the_end_are_not_proposed_by_their_prefix() {
    let url = |number: u32| format!("https://example.com/releases/stable/item?id={number:05}");
    let patterns = (0..2000).map(|number| (url(number).into(), false)).collect();
    let input: String = (50_000..51_000).map(url).collect();
    let shape = Shape { window: 16, stride: 8, gate: None };
    let matcher = builder(&patterns, Kernel::fastest(), 0)
        .build_with(|all, _| vec![Layout { members: all.numbers().collect(), shape }])
        .unwrap();
    // A window in the prefix would propose a whole chain for each URL.
    assert!(matcher.scan(input.as_bytes(), |_| {}).candidates <= 1000, "{matcher:?}");
}

#[test]
fn a_pattern_longer_than_an_anchor_can_reach_is_found() {
    let pattern = ["a".repeat(70_000), "b".into()].concat();
    let input = ["aaa", &pattern, &pattern[1..]].concat();
    let found = Matcher::new([&pattern]).unwrap().find_all(input.as_bytes());
    assert_eq!(found, [Match { offset: 3, pattern: 0, length: pattern.len() }]);
}

#[test]
fn ignoring_case_does_not_make_spaces_candidates_in_zeros() {
    let patterns = vec![(b" \0".repeat(8), false), (b"sixteen bytes...".into(), true)];
    for kernel in Kernel::available() {
        let matcher = builder(&patterns, kernel, 0).build().unwrap();
        assert_eq!(matcher.scan(&[0; 1000], |_| {}).candidates, 0);
    }
}

#[test]
fn a_scan_may_start_inside_anothers_callback() {
    let (outer, inner) = (Matcher::new(["needle"]).unwrap(), Matcher::new(["hay"]).unwrap());
    let mut offsets = Vec::new();
    outer.scan(b"needle needle needle", |hit| {
        assert_eq!(inner.find_all(b"hay hay hay hay hay hay").len(), 6);
        offsets.push(hit.offset);
    });
    offsets.sort_unstable();
    assert_eq!(offsets, [0, 7, 14]);
}

#[test]
fn the_textbook_matcher_equals_a_naive_search() {
    for seed in 0..40 {
        let (mut patterns, input) = case(&mut Rng::with_seed(seed), 2, 600);
        patterns.iter_mut().for_each(|(_, nocase)| *nocase = false);
        let bytes: Vec<_> = patterns.iter().map(|(bytes, _)| bytes.clone()).collect();
        assert_eq!(Textbook::new(&bytes).count(&input), naive(&patterns, &input).len() as u64);
    }
}

#[test]
fn an_empty_pattern_is_refused_and_an_empty_set_matches_nothing() {
    assert_eq!(Matcher::new(["a", ""]).unwrap_err(), BuildError::EmptyPattern(1));
    assert_eq!(Matcher::new([""; 0]).unwrap().find_all(b"anything"), []);
}
