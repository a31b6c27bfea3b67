//! The AVX2 and AVX-512 kernels: [`Vector`] for each register width.

use std::arch::x86_64::*;

use super::vector::{self, Vector};
use super::{Block, Scratch, Sifted, gates};
use crate::engine::gate::{AlphabetTables, Gate};
use crate::engine::sieve::Sieve;

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn sift_avx2(
    sieve: &Sieve,
    gate: Option<&Gate>,
    block: Block<'_>,
    scratch: &mut Scratch,
) -> Sifted {
    // SAFETY: this function runs only with AVX2.
    unsafe { vector::sift::<__m256i>(sieve, gate, block, scratch) }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx2,bmi2,popcnt")]
pub(super) fn sift_avx512(
    sieve: &Sieve,
    gate: Option<&Gate>,
    block: Block<'_>,
    scratch: &mut Scratch,
) -> Sifted {
    // SAFETY: this function runs only with AVX-512 F, BW and VBMI.
    unsafe { vector::sift::<__m512i>(sieve, gate, block, scratch) }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn survey_avx2(alphabet: &AlphabetTables, streams: &[u8]) -> u32 {
    // SAFETY: this function runs only with AVX2.
    unsafe { gates::survey::<__m256i>(alphabet, streams) }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx2,bmi2,popcnt")]
pub(super) fn survey_avx512(alphabet: &AlphabetTables, streams: &[u8]) -> u32 {
    // SAFETY: this function runs only with AVX-512 F, BW and VBMI.
    unsafe { gates::survey::<__m512i>(alphabet, streams) }
}

/// Implements each method as one expression of intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameter:tt)*) $(-> $result:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        unsafe fn $name($($parameter)*) $(-> $result)? {
            // SAFETY: the trait's callers vouch for the instructions, and for the pointers.
            unsafe { $body }
        }
    )*};
}

const ONE_BIT: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// For each index, the table's entry at its low nibble; 0 for an index of 128 or more.
///
/// # Safety
/// The CPU has AVX2.
#[inline(always)]
unsafe fn shuffle(table: &[u8; 16], indexes: __m256i) -> __m256i {
    // SAFETY: the caller vouches for the CPU, and the table has the 16 bytes that are loaded.
    unsafe {
        _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast())),
            indexes,
        )
    }
}

impl Vector for __m256i {
    const BYTES: usize = 32;
    intrinsics! {
        fn load(from: *const u8) -> Self = _mm256_loadu_si256(from.cast());
        fn store(self, to: *mut u32) = _mm256_storeu_si256(to.cast(), self);
        fn and(self, other: Self) -> Self = _mm256_and_si256(self, other);
        fn or(self, other: Self) -> Self = _mm256_or_si256(self, other);

        fn bytes(each: u8) -> Self = _mm256_set1_epi8(each as i8);
        fn add_bytes(self, other: Self) -> Self = _mm256_add_epi8(self, other);
        fn within(self, alphabet: &AlphabetTables) -> u64 = {
            let bit = self.sketch_bit();
            let mut held = _mm256_cmpeq_epi8(shuffle(&alphabet.by_nibble, self).and(bit), bit);
            if alphabet.beyond_ascii != 0 {
                held = held.or(self);
            }
            u64::from(_mm256_movemask_epi8(held) as u32)
        };
        fn look_up(self, table: &[u8; 128]) -> Self = shuffle(&table.as_chunks().0[0], self.and(Self::bytes(15)));
        fn sketch_bit(self) -> Self = shuffle(&ONE_BIT, _mm256_srli_epi16::<4>(self).and(Self::bytes(15)));
        fn nonzero(self) -> u64 = u64::from(!_mm256_movemask_epi8(_mm256_cmpeq_epi8(self, Self::bytes(0))) as u32);

        fn lanes(each: u32) -> Self = _mm256_set1_epi32(each as i32);
        fn add_lanes(self, other: Self) -> Self = _mm256_add_epi32(self, other);
        fn multiply(self, other: Self) -> Self = _mm256_mullo_epi32(self, other);
        fn shift_left(self, counts: Self) -> Self = _mm256_sllv_epi32(self, counts);
        fn shift_right(self, counts: Self) -> Self = _mm256_srlv_epi32(self, counts);
        fn unzip(self, next: Self) -> [Self; 2] = {
            let (one, other) = (_mm256_castsi256_ps(self), _mm256_castsi256_ps(next));
            let even = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(one, other));
            let odd = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(one, other));
            [_mm256_permute4x64_epi64::<0xD8>(even), _mm256_permute4x64_epi64::<0xD8>(odd)]
        };
        fn signs(self) -> u16 = _mm256_movemask_ps(_mm256_castsi256_ps(self)) as u16;

        fn words(each: u64) -> Self = _mm256_set1_epi64x(each as i64);
        fn shift_words_right(self, counts: Self) -> Self = _mm256_srlv_epi64(self, counts);
        fn raise_halves(self) -> Self = _mm256_slli_epi64::<32>(self);
    }
}

impl Vector for __m512i {
    const BYTES: usize = 64;
    intrinsics! {
        fn load(from: *const u8) -> Self = _mm512_loadu_si512(from.cast());
        fn store(self, to: *mut u32) = _mm512_storeu_si512(to.cast(), self);
        fn and(self, other: Self) -> Self = _mm512_and_si512(self, other);
        fn or(self, other: Self) -> Self = _mm512_or_si512(self, other);

        fn bytes(each: u8) -> Self = _mm512_set1_epi8(each as i8);
        fn add_bytes(self, other: Self) -> Self = _mm512_add_epi8(self, other);
        fn within(self, alphabet: &AlphabetTables) -> u64 = {
            let beyond = self.and(Self::bytes(alphabet.beyond_ascii));
            let ascii = self.look_up(&alphabet.ascii);
            _mm512_movepi8_mask(_mm512_andnot_si512(self, ascii).or(beyond))
        };
        fn look_up(self, table: &[u8; 128]) -> Self =
            _mm512_permutex2var_epi8(Self::load(table.as_ptr()), self, Self::load(table[64..].as_ptr()));
        fn sketch_bit(self) -> Self =
            _mm512_permutexvar_epi8(self, _mm512_set1_epi64(i64::from_le_bytes(ONE_BIT.as_chunks().0[0])));
        fn nonzero(self) -> u64 = _mm512_test_epi8_mask(self, self);

        fn lanes(each: u32) -> Self = _mm512_set1_epi32(each as i32);
        fn add_lanes(self, other: Self) -> Self = _mm512_add_epi32(self, other);
        fn multiply(self, other: Self) -> Self = _mm512_mullo_epi32(self, other);
        fn shift_left(self, counts: Self) -> Self = _mm512_sllv_epi32(self, counts);
        fn shift_right(self, counts: Self) -> Self = _mm512_srlv_epi32(self, counts);
        fn unzip(self, next: Self) -> [Self; 2] = {
            let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odd = even.or(Self::lanes(1));
            [_mm512_permutex2var_epi32(self, even, next), _mm512_permutex2var_epi32(self, odd, next)]
        };
        fn signs(self) -> u16 = _mm512_cmplt_epi32_mask(self, Self::lanes(0));

        fn words(each: u64) -> Self = _mm512_set1_epi64(each as i64);
        fn shift_words_right(self, counts: Self) -> Self = _mm512_srlv_epi64(self, counts);
        fn raise_halves(self) -> Self = _mm512_slli_epi64::<32>(self);
    }
}
