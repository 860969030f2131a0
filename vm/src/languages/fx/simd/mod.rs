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

/// Two factors, out of 128.
#[derive(Clone, Copy)]
pub(crate) struct Gains([i16; 2]);

impl Gains {
    /// Puts a gain where the high half of a product will have it.
    const SHIFT: u32 = 6;

    pub(crate) fn new(gains: [u8; 2]) -> Self {
        Self(gains.map(|gain| i16::from(gain) << Self::SHIFT))
    }

    /// `value * gain / 128`, kept within ±2047, for up to four pairs of values within ±2048.
    #[inline(always)]
    pub(crate) fn scale<const PAIRS: usize>(self, pairs: [[i16; 2]; PAIRS]) -> [[i16; 2]; PAIRS] {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE2.
        return unsafe {
            use std::arch::x86_64::*;
            let (mut values, mut gains) = ([0i32; 4], [0i32; 4]);
            for at in 0..PAIRS {
                (values[at], gains[at]) = (bytemuck::cast(pairs[at]), bytemuck::cast(self.0));
            }
            let (values, gains): (__m128i, __m128i) = (bytemuck::cast(values), bytemuck::cast(gains));
            let signs = _mm_srai_epi16::<15>(values);
            let signed = |x| _mm_sub_epi16(_mm_xor_si128(x, signs), signs);
            let sizes = _mm_mulhi_epu16(_mm_slli_epi16::<3>(signed(values)), gains);
            let scaled: [i32; 4] = bytemuck::cast(signed(_mm_min_epi16(sizes, _mm_set1_epi16(2047))));
            std::array::from_fn(|at| bytemuck::cast(scaled[at]))
        };
        #[cfg(not(target_arch = "x86_64"))]
        pairs.map(|values| portable::scale(values, self.0.map(|gain| (gain >> Self::SHIFT) as u8)))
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
            assert_eq!(Gains::new(gains).scale([values]), [portable::scale(values, gains)]);
            let pairs = [[0, 1], values, [value / 3, 2047], [-value, value]];
            assert_eq!(Gains::new(gains).scale(pairs), pairs.map(|values| portable::scale(values, gains)));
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
