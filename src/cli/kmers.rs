//! `rollscan kmers`: counts k-mers and prints them, the commonest of them, or their histogram.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::fs::File;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::exit::{Ending, Outcome};
use super::flags::{guard_output, open_output, threads};
use crate::fingerprint::kmers::{Counter, Reads, Tally, Word};
use crate::parallel::ordered;
use crate::report::output::Output;
use crate::text::describe;

#[derive(clap::Args, Debug)]
pub(super) struct Args {
    /// FASTA or FASTQ files, plain or gzipped, counted together; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Bases in a k-mer, from 1 to 64
    #[arg(short, value_parser = clap::value_parser!(u8).range(1..=u128::BASES as i64))]
    k: u8,
    /// Count a k-mer and its reverse complement as one, under whichever sorts first
    #[arg(short = 'C', long)]
    canonical: bool,
    /// Leave out k-mers that occur fewer than N times
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: u64,
    /// Print only the N commonest k-mers, commonest first
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Print each count, and how many k-mers have it
    #[arg(long, conflicts_with = "top")]
    histogram: bool,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Threads to use [default: one a core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

pub(super) fn run(args: Args) -> Ending {
    if usize::from(args.k) <= u64::BASES { args.run::<u64>() } else { args.run::<u128>() }
}

impl Args {
    fn run<W: Word>(&self) -> Ending {
        guard_output(self.output.as_deref(), &self.files)?;
        let mut out = open_output(self.output.as_deref())?;
        let counter = Counter::<W>::new(self.k.into(), self.canonical);
        for path in &self.files {
            let reads = self.open(path).map_err(|error| describe(&error));
            // Counts of a part of the input would look like any others, so none are printed.
            reads
                .and_then(|reads| counter.count(self.threads(), reads))
                .map_err(|error| format!("{}: {error}", path.display()))?;
        }
        match self.top {
            Some(top) => self.print_top(counter, top, &mut out)?,
            None if self.histogram => self.print_histogram(counter, &mut out)?,
            None => self.print_all(counter, &mut out)?,
        }
        out.commit()?;
        Ok(Outcome::Clean)
    }

    fn threads(&self) -> usize {
        threads(self.threads)
    }

    fn open(&self, path: &Path) -> io::Result<Reads> {
        if path == "-" {
            Reads::new(io::stdin(), self.k.into())
        } else {
            Reads::new(File::open(path)?, self.k.into())
        }
    }

    fn print_all<W: Word>(&self, counter: Counter<W>, out: &mut Output) -> io::Result<()> {
        let spell = |tally: &mut Tally<W>| self.lines(self.kept(tally));
        self.each_shard(counter, spell, |lines| out.write_all(&lines))
    }

    fn print_top<W: Word>(
        &self,
        counter: Counter<W>,
        top: usize,
        out: &mut Output,
    ) -> io::Result<()> {
        // The heap's greatest is the first to go: the rarest, and of those the last in order.
        let mut best = BinaryHeap::new();
        let rank = |tally: &mut Tally<W>| -> Vec<_> {
            self.kept(tally).map(|(kmer, count)| (Reverse(count), kmer)).collect()
        };
        self.each_shard(counter, rank, |ranked| {
            for entry in ranked {
                if best.len() < top {
                    best.push(entry);
                } else if let Some(mut worst) = best.peek_mut().filter(|worst| entry < **worst) {
                    *worst = entry;
                }
            }
            Ok(())
        })?;
        let best = best.into_sorted_vec().into_iter();
        out.write_all(&self.lines(best.map(|(Reverse(count), kmer)| (kmer, count))))
    }

    fn print_histogram<W: Word>(&self, counter: Counter<W>, out: &mut Output) -> io::Result<()> {
        let mut histogram = BTreeMap::<u64, u64>::new();
        let counts =
            |tally: &mut Tally<W>| -> Vec<_> { self.kept(tally).map(|(_, count)| count).collect() };
        self.each_shard(counter, counts, |counts| {
            counts.into_iter().for_each(|count| *histogram.entry(count).or_default() += 1);
            Ok(())
        })?;
        histogram.iter().try_for_each(|(count, kmers)| writeln!(out, "{count}\t{kmers}"))
    }

    fn each_shard<W: Word, R: Send>(
        &self,
        counter: Counter<W>,
        work: impl Fn(&mut Tally<W>) -> R + Sync,
        mut deliver: impl FnMut(R) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let mut result = Ok(());
        let work = |(): &mut (), mut tally| work(&mut tally);
        ordered(self.threads(), 2 * self.threads(), counter.into_tallies(), work, |done| {
            result = deliver(done);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        result
    }

    fn kept<W: Word>(&self, tally: &mut Tally<W>) -> impl Iterator<Item = (W, u64)> {
        tally.counts().filter(|&(_, count)| count >= self.min_count)
    }

    fn lines<W: Word>(&self, counts: impl Iterator<Item = (W, u64)>) -> Vec<u8> {
        let mut lines = Vec::new();
        for (kmer, count) in counts {
            kmer.spell(self.k.into(), &mut lines);
            lines.push(b'\t');
            push_decimal(&mut lines, count);
            lines.push(b'\n');
        }
        lines
    }
}

/// Several times as fast as `write!`, which matters over millions of lines.
fn push_decimal(out: &mut Vec<u8>, number: u64) {
    if number >= 10 {
        push_decimal(out, number / 10);
    }
    out.push(b'0' + (number % 10) as u8);
}
