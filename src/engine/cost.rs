//! What a bucket is expected to cost, in nanoseconds for each byte of input.
//! The constants are fitted to the benchmarks. They steer speed only, never which matches are found.

use super::Kernel;
use super::gate::Sketch;
use super::plan::{GateKind, Shape};
use super::sieve::{Filter, MAX_WINDOW};

/// For each window length, how often in a million bytes a pattern's window occurs in input of the
/// pattern's own kind. Real data repeats itself, so this falls far slower than chance would have it.
const OCCURRENCES: [f32; MAX_WINDOW + 1] = [
    0.0, 10_000.0, 700.0, 70.0, 18.0, 4.0, 1.6, 0.8, 0.45, 0.33, 0.25, 0.19, 0.15, 0.12, 0.1, 0.09,
    0.08,
];

/// Going through the input at all.
const PASS: f32 = 0.035;
/// Listing a position that passed a gate, and copying its window.
const LISTING: f32 = 0.7;
/// Looking a hash up in a set that is in the cache, and refuting what it proposes.
const CANDIDATE: f32 = 16.0;
/// Looking up a hash that the filter let through in error.
const FALSE_SURVIVOR: f32 = 8.0;
/// Entering a window into the set, spread over an input of a few hundred megabytes.
const BUILD: f32 = 40.0 / 3e8;

/// What a bucket holds.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub count: usize,
    /// The sum of its patterns' [`hits`].
    pub hits: f32,
    /// The share of input bytes that are in its alphabet.
    pub share: f32,
}

/// Candidates for each byte of input, from `count` patterns of `bytes` bytes together. The more
/// room a pattern leaves around its windows, the rarer those that can be chosen.
pub(super) fn hits(count: usize, bytes: usize, window: usize, stride: usize) -> f32 {
    let spare = (bytes as f32 / count as f32 - (window + stride - 1) as f32).min(32.0);
    count as f32 * OCCURRENCES[window] * 1e-6 / (1.0 + spare / (1 + stride) as f32)
}

pub(super) fn of(kernel: Kernel, shape: Shape, Load { count, hits, share }: Load) -> f32 {
    let (digits, stride) = (shape.window.div_ceil(4) as f32, shape.stride as f32);
    let entries = count * shape.stride;
    let filter = Filter::size_for(entries);
    let (fetch, far) = match filter >> 10 {
        0..=32 => (0.0, 1.0),
        33..=256 => (0.15, 1.3),
        257..=1024 => (0.3, 2.0),
        _ => (1.0, 3.0),
    };
    let filled = (entries as f32 / (4 * filter) as f32).min(1.0);
    let narrow = if kernel == Kernel::Avx2 { 1.3 } else { 1.0 };
    let hash = match kernel {
        Kernel::Portable => 1.1 + 0.25 * digits,
        _ => 0.45 + 0.05 * digits * narrow,
    };
    let window = hash + fetch + filled * (filled + 0.06) * FALSE_SURVIVOR * far;
    let (gate, passing) = match shape.gate {
        None => (0.0, 1.0),
        // Bytes of one kind come in runs, so each further byte tells less than the first.
        Some(GateKind::Alphabet) => {
            let marking = match kernel {
                Kernel::Portable => 0.21,
                Kernel::Avx2 => 0.06,
                Kernel::Avx512 => 0.035,
            };
            (marking, share * (0.28 + 0.8 * share).min(1.0).powi(shape.window as i32 - 1))
        }
        Some(GateKind::Sketch { rounds }) => {
            let wide = if shape.window > 4 { 0.04 } else { 0.0 };
            let errors = sketch_errors(kernel, shape.window, count, rounds);
            ((0.04 + wide + 0.025 * rounds as f32) * narrow * narrow, hits + errors)
        }
    };
    let listing = if shape.gate.is_some() { LISTING } else { 0.0 };
    let sift = PASS + gate + passing * (window + listing) / stride;
    sift + hits.min(passing) * CANDIDATE * far + entries as f32 * BUILD
}

/// The share of positions that a sketch of `count` windows lets through in error.
fn sketch_errors(kernel: Kernel, window: usize, count: usize, rounds: usize) -> f32 {
    let table = Sketch::table_len(kernel);
    let filled = 1.0 - (1.0 - 1.0 / (8 * table) as f32).powi(count as i32);
    if kernel == Kernel::Avx512 {
        return filled.powi(4 * rounds as i32);
    }
    // Small tables see only the low half of each byte, and so take many windows for one.
    filled.powi(3 * rounds as i32) + count as f32 / (16 << (3 * window.min(4))) as f32
}
