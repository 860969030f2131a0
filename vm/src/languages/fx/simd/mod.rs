//! What depends on the processor: the mixer's kernels, the hot steps of a CM, and prefetching.

#![allow(unsafe_code)]

mod kernels;

pub(crate) use self::kernels::{BLOCK, Block, Kernels, PANICKED, Version};

/// Starts loading `cells[index]` into the cache. Any index will do.
#[inline(always)]
pub(crate) fn prefetch<T>(cells: &[T], index: usize) {
    let address = cells.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program can see, and cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// A bit for each of the eight little-endian numbers that equals `wanted`.
#[inline(always)]
pub(crate) fn matches(numbers: [u8; 16], wanted: u16) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe {
        use std::arch::x86_64::*;
        let equal = _mm_cmpeq_epi16(bytemuck::cast(numbers), _mm_set1_epi16(wanted as i16));
        _mm_movemask_epi8(_mm_packs_epi16(equal, _mm_setzero_si128())) as u32
    };
    #[cfg(not(target_arch = "x86_64"))]
    portable::matches(numbers, wanted)
}

/// What a run of `run_byte` says of `byte` once 1 to 7 of its bits are known, and then 0: the `strength`, signed
/// by the run's next bit, for as long as the two agree.
#[inline(always)]
pub(crate) fn runs(byte: u8, run_byte: u8, strength: i16) -> [i16; 8] {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe {
        use std::arch::x86_64::*;
        let is_clear =
            |value: i16, bits| _mm_cmpeq_epi16(_mm_and_si128(_mm_set1_epi16(value), bits), _mm_setzero_si128());
        let agrees =
            is_clear(!0xff | i16::from(byte ^ run_byte), _mm_setr_epi16(128, 192, 224, 240, 248, 252, 254, 256));
        let is_zero_next = is_clear(run_byte.into(), _mm_setr_epi16(64, 32, 16, 8, 4, 2, 1, 0));
        let signed = _mm_sub_epi16(_mm_xor_si128(_mm_set1_epi16(strength), is_zero_next), is_zero_next);
        bytemuck::cast(_mm_and_si128(signed, agrees))
    };
    #[cfg(not(target_arch = "x86_64"))]
    portable::runs(byte, run_byte, strength)
}

/// Two factors, out of 128.
#[derive(Clone, Copy)]
pub(crate) struct Gains([i16; 2]);

impl Gains {
    /// Puts a gain where the high half of a product will have it.
    const SHIFT: u32 = 6;

    pub(crate) fn new(gains: [u8; 2]) -> Self {
        Self(gains.map(|gain| i16::from(gain) << Self::SHIFT))
    }

    /// `value * gain / 128`, kept within ±2047, for values within ±2048.
    #[inline(always)]
    pub(crate) fn scale(self, values: [i16; 2]) -> [i16; 2] {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE2.
        return unsafe {
            use std::arch::x86_64::*;
            let [values, gains] = [values, self.0].map(|pair| _mm_cvtsi32_si128(bytemuck::cast(pair)));
            bytemuck::cast(_mm_cvtsi128_si32(scale_sse2(values, gains)))
        };
        #[cfg(not(target_arch = "x86_64"))]
        portable::scale(values, self.0.map(|gain| (gain >> Self::SHIFT) as u8))
    }

    /// Scales four pairs after taking 2048 off the second value of each. A pair whose state is 0 gives zeros.
    #[inline(always)]
    pub(crate) fn scale_seen(self, pairs: [[i16; 2]; 4], states: [u8; 4]) -> [[i16; 2]; 4] {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE2.
        return unsafe {
            use std::arch::x86_64::*;
            let values = _mm_sub_epi16(bytemuck::cast(pairs), _mm_set1_epi32(2048 << 16));
            let scaled = scale_sse2(values, _mm_set1_epi32(bytemuck::cast(self.0)));
            let is_unseen = _mm_cmpeq_epi8(_mm_cvtsi32_si128(bytemuck::cast(states)), _mm_setzero_si128());
            let is_unseen = _mm_unpacklo_epi8(is_unseen, is_unseen);
            let masked: [i32; 4] = bytemuck::cast(_mm_andnot_si128(_mm_unpacklo_epi16(is_unseen, is_unseen), scaled));
            masked.map(bytemuck::cast)
        };
        #[cfg(not(target_arch = "x86_64"))]
        portable::scale_seen(pairs, states, self.0.map(|gain| (gain >> Self::SHIFT) as u8))
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn scale_sse2(values: std::arch::x86_64::__m128i, gains: std::arch::x86_64::__m128i) -> std::arch::x86_64::__m128i {
    // SAFETY: every x86-64 processor has SSE2.
    unsafe {
        use std::arch::x86_64::*;
        let signs = _mm_srai_epi16::<15>(values);
        let signed = |x| _mm_sub_epi16(_mm_xor_si128(x, signs), signs);
        let sizes = _mm_mulhi_epu16(_mm_slli_epi16::<3>(signed(values)), gains);
        signed(_mm_min_epi16(sizes, _mm_set1_epi16(2047)))
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    pub(super) fn matches(numbers: [u8; 16], wanted: u16) -> u32 {
        numbers
            .as_chunks()
            .0
            .iter()
            .rfold(0, |bits, number| bits << 1 | u32::from(u16::from_le_bytes(*number) == wanted))
    }

    pub(super) fn runs(byte: u8, run_byte: u8, strength: i16) -> [i16; 8] {
        std::array::from_fn(|step| match step {
            ..7 if (byte ^ run_byte) >> (7 - step) == 0 => strength * (2 * i16::from(run_byte >> (6 - step) & 1) - 1),
            _ => 0,
        })
    }

    pub(super) fn scale_seen(pairs: [[i16; 2]; 4], states: [u8; 4], gains: [u8; 2]) -> [[i16; 2]; 4] {
        std::array::from_fn(
            |at| if states[at] == 0 { [0; 2] } else { scale([pairs[at][0], pairs[at][1] - 2048], gains) },
        )
    }

    pub(super) fn scale(values: [i16; 2], gains: [u8; 2]) -> [i16; 2] {
        [0, 1].map(|at| (i32::from(values[at]) * i32::from(gains[at]) / 128).clamp(-2047, 2047) as i16)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn scaling_agrees_with_the_portable_one() {
        for (value, gain) in (-2048..=2048).flat_map(|value| (0..=255).map(move |gain| (value, gain))) {
            let (values, gains) = ([value, -value], [gain, !gain]);
            assert_eq!(Gains::new(gains).scale(values), portable::scale(values, gains));
            let (pairs, states) =
                ([[-value, 0], [value, 2048 - value], [7, 4095], [value / 3, 2048 + value]], [gain, 1, !gain, 128]);
            assert_eq!(Gains::new(gains).scale_seen(pairs, states), portable::scale_seen(pairs, states, gains));
        }
    }

    #[test]
    fn runs_agree_with_the_portable_ones() {
        for [byte, run_byte] in (0..=u16::MAX).map(u16::to_le_bytes) {
            assert_eq!(runs(byte, run_byte, 2047), portable::runs(byte, run_byte, 2047));
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_bucket_search_agrees_with_the_portable_one(numbers in prop::array::uniform16(0..2u8), wanted in [0..2u8, 0..2u8]) {
            let wanted = u16::from_le_bytes(wanted);
            prop_assert_eq!(matches(numbers, wanted), portable::matches(numbers, wanted));
        }
    }
}
