//! The sweep with the vectors of x86-64.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::classes::{ALPHANUMERIC, COUNT, ESCAPE, FIRST, HEX, NUL, SECOND, THIRD, is_in};
use super::{BATCH, BLOCK, Batch, Fill, Leads, SPARE, masks, places};
use crate::signature::needles::body::{ALPHANUMERICS, HEX_DIGITS};

pub(super) fn available() -> impl Iterator<Item = Fill> {
    // SAFETY: each is handed out only if the CPU has the features that it enables.
    let [avx2, avx512]: [Fill; 2] = unsafe {
        [|bytes, batch| fill_avx2(bytes, batch), |bytes, batch| fill_avx512(bytes, batch)]
    };
    let has_avx512 = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi");
    is_x86_feature_detected!("avx2").then_some(avx2).into_iter().chain(has_avx512.then_some(avx512))
}

/// For each class and low nibble, a bit for each high nibble with which it is in the class; twice over.
const ROWS: [[u8; 32]; COUNT] = {
    let (mut rows, mut index) = ([[0; _]; _], 0);
    while index < 128 * COUNT {
        let (class, byte) = (index / 128, index % 128);
        rows[class][byte & 15] |= (is_in(class, byte as u8) as u8) << (byte >> 4);
        rows[class][16 + (byte & 15)] = rows[class][byte & 15];
        index += 1;
    }
    rows
};

#[target_feature(enable = "avx2")]
fn fill_avx2(bytes: &[u8], batch: &mut Batch) -> u64 {
    // SAFETY: the reference covers the 32 bytes, and the load needs no alignment.
    let load = |bytes: &[u8; 32]| unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
    let row_bits = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
    let equal = |a, b| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32);
    let classify = |block: &[u8; BLOCK]| {
        let mut masks = [0; COUNT];
        for (half, bytes) in block.as_chunks().0.iter().enumerate() {
            let bytes = load(bytes);
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
            let row = _mm256_shuffle_epi8(row_bits, high);
            for (mask, table) in masks.iter_mut().zip(&ROWS[..NUL]) {
                // A byte above 127 looks up zero, so it is in no class.
                let found = _mm256_shuffle_epi8(load(table), bytes);
                *mask |= equal(_mm256_and_si256(found, row), row) << (32 * half);
            }
            masks[NUL] |= equal(bytes, _mm256_setzero_si256()) << (32 * half);
        }
        masks
    };
    masks::fill(classify, bytes, batch)
}

/// Every lead is a unit of four bytes, repeated so many times: base64, escape, wide, and two bodies.
/// AVX-512 follows them all at once, each in its own bit of every byte.
const REPEATS: [usize; 5] = [3, 1, 4, HEX_DIGITS / 4, ALPHANUMERICS / 4];
const _: () = assert!(HEX_DIGITS.is_multiple_of(4) && ALPHANUMERICS == 20);

/// For each place in a unit and each ASCII byte, the leads that may have the byte there.
const UNITS: [[u8; 128]; 4] = {
    let (mut units, mut index) = ([[0; _]; _], 0);
    while index < 4 * 128 {
        let (place, byte) = (index / 128, (index % 128) as u8);
        units[place][byte as usize] = (place == 3 || is_in([FIRST, SECOND, THIRD][place], byte))
            as u8
            | ((place > 0 || is_in(ESCAPE, byte)) as u8) << 1
            | ((is_in(NUL, byte) == (place % 2 == 1)) as u8) << 2
            | (is_in(HEX, byte) as u8) << 3
            | (is_in(ALPHANUMERIC, byte) as u8) << 4;
        index += 1;
    }
    units
};

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn fill_avx512(bytes: &[u8], batch: &mut Batch) -> u64 {
    // SAFETY: the slice covers the 64 bytes, and the load needs no alignment.
    let load = |bytes: &[u8]| unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) };
    let units_at = |start: usize| {
        let bytes = &bytes[start..start + SPARE];
        // Hardware prefetching stops at every page's end.
        _mm_prefetch::<_MM_HINT_T1>(bytes.as_ptr().wrapping_add(6 << 10).cast());
        let mut units = _mm512_set1_epi8(-1);
        for (place, table) in UNITS.iter().enumerate() {
            // Like the bytes above it, 127 is in no class.
            let ascii = _mm512_min_epu8(load(&bytes[place..]), _mm512_set1_epi8(127));
            let allowed = _mm512_permutex2var_epi8(load(table), ascii, load(&table[64..]));
            units = _mm512_and_si512(units, allowed);
        }
        units
    };
    let complete = |units: usize| {
        let leads = REPEATS.iter().rfold(0, |bits, &needed| bits << 1 | i8::from(needed <= units));
        _mm512_set1_epi8(leads)
    };
    let (mut starts, mut busy, mut next) = ([MaybeUninit::uninit(); BATCH], 0, units_at(0));
    for (index, starts) in starts[..(bytes.len() - SPARE) / BLOCK].iter_mut().enumerate() {
        let here = std::mem::replace(&mut next, units_at((index + 1) * BLOCK));
        let later = [
            _mm512_alignr_epi32::<1>(next, here),
            _mm512_alignr_epi32::<2>(next, here),
            _mm512_alignr_epi32::<3>(next, here),
            _mm512_alignr_epi32::<4>(next, here),
        ];
        let starts = starts.write(here);
        for (before, later) in (1..).zip(later) {
            *starts = _mm512_and_si512(*starts, _mm512_or_si512(later, complete(before)));
        }
        busy |= u64::from(_mm512_test_epi32_mask(*starts, *starts) != 0) << index;
    }
    for index in places(0, busy) {
        // SAFETY: a block is busy only after its entry has been written.
        let starts = unsafe { starts[index].assume_init() };
        let of = |leads: i8| _mm512_test_epi8_mask(starts, _mm512_set1_epi8(leads));
        batch[index] = Leads { base64: of(1), escape: of(2), wide: of(4), body: of(8 | 16) };
    }
    busy
}
