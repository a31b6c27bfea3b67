//! A scan: every bucket makes its pass over one block while the block is in the first-level cache.

use std::cell::Cell;
use std::ops::Range;

use super::bucket::Bucket;
use super::crowd::PrefixHashes;
use super::kernel::{BLOCK, Block, GRAIN, PADDING, Proven, Scratch};
use super::patterns::Patterns;
use super::table::{Slot, Table};
use super::verify::Verifier;
use super::{Effort, Match, Matcher, survey};

/// Blocks scanned without the gate after one in which it let too much through.
const GATE_REST: u32 = 7;

/// The end of an input is copied if it is no longer than this, which saves a block.
const LONGEST_COPY: usize = 2 << 10;

struct Memory {
    scratch: Scratch,
    /// Kernels read past a block's end, so the input's last block is copied here.
    last_block: [u8; LONGEST_COPY + PADDING],
}

thread_local! {
    /// Kept between scans, as clearing a new one would take longer than scanning a small file.
    static MEMORY: Cell<Option<Box<Memory>>> = const { Cell::new(None) };
}

pub(super) fn scan(matcher: &Matcher, input: &[u8], on_match: &mut dyn FnMut(Match)) -> Effort {
    let kept = MEMORY.try_with(Cell::take).ok().flatten();
    let mut memory =
        kept.unwrap_or_else(|| Box::new(Memory { scratch: Scratch::EMPTY, last_block: [0; _] }));
    let Memory { scratch, last_block } = &mut *memory;
    let mut passes: Vec<_> =
        matcher.buckets.iter().map(|bucket| Pass::new(bucket, &matcher.patterns, input)).collect();
    let mut scan_part = |Range { mut start, end }: Range<usize>| {
        while start < end {
            let block = block_of(&input[start..], end - start, last_block);
            for pass in &mut passes {
                pass.run(matcher.kernel, block, start, scratch, on_match);
            }
            start += block.len();
        }
    };
    if let [bucket] = &matcher.buckets[..]
        && let Some(alphabet) = bucket.alphabet_of_runs()
    {
        survey::parts(matcher.kernel, alphabet, input, scan_part);
    } else {
        scan_part(0..input.len());
    }
    // While a thread ends there is nowhere to keep it.
    _ = MEMORY.try_with(|kept| kept.set(Some(memory)));

    let candidates = passes.iter().map(|pass| pass.candidates).sum();
    let matches: u64 = passes.iter().map(|pass| pass.verifier.matches()).sum();
    Effort { candidates, spurious: candidates - matches }
}

/// The first block of `rest`, of which `wanted` positions are to be tested.
fn block_of<'a>(rest: &'a [u8], wanted: usize, copy: &'a mut [u8]) -> Block<'a> {
    let len = BLOCK.min(wanted.next_multiple_of(GRAIN));
    if rest.len() > LONGEST_COPY {
        return Block::new(rest, len.min((rest.len() - PADDING) / GRAIN * GRAIN));
    }
    copy[..rest.len()].copy_from_slice(rest);
    copy[rest.len()..][..2 * GRAIN].fill(0);
    Block::new(copy, len)
}

/// A bucket's progress through one input.
struct Pass<'a> {
    bucket: &'a Bucket,
    input: &'a [u8],
    verifier: Verifier<'a>,
    prefixes: PrefixHashes<'a>,
    /// The block's positions and hashes that may have a crowd.
    crowded: Vec<(usize, u32)>,
    gate_rest: u32,
    candidates: u64,
}

impl<'a> Pass<'a> {
    fn new(bucket: &'a Bucket, patterns: &'a Patterns, input: &'a [u8]) -> Self {
        Self {
            bucket,
            input,
            verifier: Verifier::new(patterns, input),
            prefixes: PrefixHashes::new(input, bucket.polynomial, bucket.fold_case, bucket.longest),
            crowded: Vec::new(),
            gate_rest: 0,
            candidates: 0,
        }
    }

    /// Tests the positions of `block`, which stands at `start` in the input.
    fn run(
        &mut self,
        kernel: Proven,
        block: Block<'_>,
        start: usize,
        scratch: &mut Scratch,
        on_match: &mut dyn FnMut(Match),
    ) {
        let Bucket { sieve, table, .. } = self.bucket;
        let gate = sieve.gate.as_ref().filter(|_| self.gate_rest == 0);
        let sifted = kernel.sift(sieve, gate, block, scratch);
        self.gate_rest =
            if sifted.gate_failed { GATE_REST } else { self.gate_rest.saturating_sub(1) };

        let survivors = scratch.survivors[..sifted.survivors].iter().map(|&position| {
            (start + usize::from(position), sieve.hash.of(&block.padded()[position.into()..]))
        });
        // If the filter happens to pass a window of zeros, it does so many times in a row.
        let mut absent = None;
        for (at, hash) in survivors {
            if absent != Some(hash) {
                match table.chain(hash, |slot| self.propose(slot, at, on_match)) {
                    0 => absent = Some(hash),
                    Table::LONGEST_CHAIN => self.crowded.push((at, hash)),
                    _ => {}
                }
            }
        }
        if !self.crowded.is_empty() {
            self.search_crowds(on_match);
        }
        self.verifier.settle(on_match);
    }

    /// Takes a pattern whose window may stand at `at`, unless its check bytes refute it.
    #[inline(always)]
    fn propose(&mut self, slot: &Slot, at: usize, on_match: &mut dyn FnMut(Match)) {
        self.candidates += 1;
        let Some(start) = at.checked_sub(slot.back.into()) else { return };
        let Some(far_end) = self.input.get(start + usize::from(slot.check_at)..) else { return };
        if self.bucket.check(far_end).is_none_or(|check| check == slot.check) {
            self.verifier.propose(slot.pattern, start, on_match);
        }
    }

    fn search_crowds(&mut self, on_match: &mut dyn FnMut(Match)) {
        self.crowded.sort_unstable();
        for index in 0..self.crowded.len() {
            let (at, hash) = self.crowded[index];
            let Some(crowd) = self.bucket.crowds.get(&hash) else { continue };
            crowd.loners.iter().for_each(|slot| self.propose(slot, at, on_match));
            crowd.look_up(at, &mut self.prefixes, |pattern, start| {
                self.candidates += 1;
                self.verifier.propose(pattern, start, on_match);
            });
        }
        self.crowded.clear();
    }
}
