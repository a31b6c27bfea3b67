//! `rollscan kmers` against a naive count.

mod common;

use std::collections::BTreeMap;
use std::io::Write;

use common::Sandbox;

fn naive(reads: &[String], k: usize, canonical: bool) -> String {
    let mut counts = BTreeMap::<Vec<u8>, u64>::new();
    for read in reads {
        for kmer in read.to_uppercase().as_bytes().windows(k) {
            let complement = |base| b"ACGT".iter().position(|b| b == base).map(|at| b"TGCA"[at]);
            if let Some(reverse) = kmer.iter().rev().map(complement).collect::<Option<Vec<_>>>() {
                let kmer = if canonical { reverse.min(kmer.to_vec()) } else { kmer.to_vec() };
                *counts.entry(kmer).or_default() += 1;
            }
        }
    }
    counts.iter().map(|(kmer, count)| format!("{}\t{count}\n", kmer.escape_ascii())).collect()
}

fn bases(random: &mut fastrand::Rng, len: usize) -> String {
    let mut base = |_| if random.u8(..150) == 0 { b'N' } else { b"ACGTacgt"[random.usize(..8)] };
    (0..len).map(&mut base).map(char::from).collect()
}

fn wrapped(text: &str, width: usize) -> String {
    text.as_bytes().chunks(width).map(|line| format!("{}\n", line.escape_ascii())).collect()
}

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn counts_equal_a_naive_count_in_every_layout() {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let genome = bases(&mut random, 400);
    let reads: Vec<_> =
        (0..30).map(|n| genome[random.usize(..200)..][..n * 200 / 30].to_owned()).collect();
    let fasta: String =
        reads.iter().map(|read| format!(">GATTACA\n{}\n", wrapped(read, 60))).collect();
    // Qualities that look like bases and like the start of a record.
    let fastq = |width| -> String {
        let record = |read: &String| {
            let quality = &"@>+ACGT".repeat(40)[..read.len()];
            format!("@GATTACA\n{}+GATTACA\n{}", wrapped(read, width), wrapped(quality, width))
        };
        reads.iter().map(record).collect()
    };
    let (head, tail) = fasta.as_bytes().split_at(1000);
    let layouts = [
        fasta.clone().into_bytes(),
        format!("\u{FEFF}{}", fasta.replace('\n', "\r\n")).into_bytes(),
        [gzip(head), gzip(tail)].concat(),
        fastq(1000).trim_end().into(),
        gzip(fastq(7).as_bytes()),
        fasta.replace('\n', "\r").into_bytes(),
        fastq(7).replace('\n', "\r").into_bytes(),
        fastq(7).replace('\n', "\r\r\n").into_bytes(),
    ];
    for (turn, k) in [1, 2, 5, 6, 21, 31, 32, 33, 63, 64].into_iter().enumerate() {
        for canonical in [false, true] {
            let mut args = vec!["kmers", "-", "-k"];
            let k_text = k.to_string();
            args.push(&k_text);
            args.extend(canonical.then_some("--canonical"));
            let run = sandbox.pipe(&args, &layouts[turn % layouts.len()]).exits(0);
            assert!(!run.stdout.is_empty());
            assert_eq!(run.stdout, naive(&reads, k, canonical), "k = {k}");
        }
    }
}

#[test]
fn a_long_record_loses_nothing_at_the_seams_on_any_thread_count() {
    let sandbox = Sandbox::new();
    let read = bases(&mut fastrand::Rng::with_seed(2), 300_000);
    sandbox.write("a.fa", format!(">one line\n{read}"));
    sandbox.write("b.fq", format!("@{read}\n{read}\n+\n{read}\n"));
    let expected = naive(&[read.clone(), read], 4, false);
    for threads in ["1", "3"] {
        let run = sandbox.run(&["kmers", "-k4", "-j", threads, "a.fa", "b.fq"]).exits(0);
        assert_eq!(run.stdout, expected);
    }
}

#[test]
fn top_min_count_and_histogram() {
    let sandbox = Sandbox::new();
    sandbox.write("r.fa", ">1\nTTTTNACAC\n>2\nGGG\n").write("empty.fa", "");
    let print = |args: &[&str]| sandbox.run(&[&["kmers", "-k2"], args].concat()).exits(0).stdout;
    assert_eq!(print(&["r.fa", "--top", "2"]), "TT\t3\nAC\t2\n");
    assert_eq!(print(&["r.fa", "--min-count", "2"]), "AC\t2\nGG\t2\nTT\t3\n");
    assert_eq!(print(&["r.fa", "--histogram"]), "1\t1\n2\t2\n3\t1\n");
    assert_eq!(print(&["r.fa", "--top", "9", "--min-count", "3", "-o", "out"]), "");
    assert_eq!(sandbox.read("out"), "TT\t3\n");
    assert_eq!(print(&["empty.fa"]), "");
}

#[test]
fn bad_input_is_named_and_gives_no_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("good.fa", ">1\nACGT\n");
    let gzipped = gzip(b">1\nACGTACGT\n");
    let cases: [(&[u8], &str); 7] = [
        (b"ACGT\n", "bad: line 1: not FASTA or FASTQ"),
        (b"@1\nACGT\n+\nII", "cut short"),
        (b"@1\nACGT\n", "cut short"),
        (b"@1\nACGT\n+\nIIIII\n", "line 4: the quality and the bases differ"),
        (b"@1\r\nACGT\r\n+\r\nIIIII\r\n", "line 4: the quality and the bases differ"),
        (b">1\nACGT\n@2\nACGT\n+\nAAAA\n", "line 3: a FASTQ record follows"),
        (&gzipped[..gzipped.len() - 6], "bad: "),
    ];
    for (content, words) in cases {
        sandbox.write("bad", content);
        assert_eq!(
            sandbox.run(&["kmers", "-k2", "good.fa", "bad"]).exits(2).says(words).stdout,
            ""
        );
    }
    sandbox.run(&["kmers", "-k2", "missing.fa"]).exits(2).says("missing.fa");
    for k in ["-k0", "-k65"] {
        sandbox.run(&["kmers", k, "good.fa"]).exits(2).says("1..=64");
    }
}
