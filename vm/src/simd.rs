//! The mixer's two kernels for each kind of processor, the hot steps of a CM, and prefetching.

#![allow(unsafe_code)]

/// Mixers work on blocks of this many cells.
pub(crate) const BLOCK: usize = 16;
pub(crate) type Block = [i16; BLOCK];

#[derive(Clone, Copy)]
pub(crate) struct Kernels {
    // Private, and set only to functions whose instructions this processor has.
    dot: unsafe fn(&[Block], &[Block]) -> i32,
    train: unsafe fn(&[Block], &mut [Block], i16),
}

impl Kernels {
    pub(crate) fn best() -> Self {
        *Self::available().last().expect("the portable kernels are always there")
    }

    /// From the slowest to the fastest.
    fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut kernels = vec![Self { dot: portable::dot, train: portable::train }];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            kernels.push(Self { dot: x86::dot_avx2, train: x86::train_avx2 });
            if is_x86_feature_detected!("avx512bw") {
                kernels.push(Self { dot: x86::dot_avx512, train: x86::train_avx512 });
            }
        }
        kernels
    }

    /// Sums `(x[2i] w[2i] + x[2i+1] w[2i+1]) >> 8` over the pairs.
    #[inline]
    pub(crate) fn dot(&self, inputs: &[Block], weights: &[Block]) -> i32 {
        // SAFETY: `available` has checked the processor.
        unsafe { (self.dot)(inputs, weights) }
    }

    /// Adds `(((2x * error) >> 16) + 1) >> 1` to each weight, every step saturating.
    #[inline]
    pub(crate) fn train(&self, inputs: &[Block], weights: &mut [Block], error: i16) {
        // SAFETY: `available` has checked the processor.
        unsafe { (self.train)(inputs, weights, error) }
    }
}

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

    /// `value * gain / 128`, kept within ±2047, for values within ±2048.
    #[inline(always)]
    pub(crate) fn scale(self, values: [i16; 2]) -> [i16; 2] {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE2.
        return unsafe {
            use std::arch::x86_64::*;
            let [values, gains] = [values, self.0].map(|it| _mm_cvtsi32_si128(bytemuck::cast(it)));
            let signs = _mm_srai_epi16::<15>(values);
            let signed = |x| _mm_sub_epi16(_mm_xor_si128(x, signs), signs);
            let sizes = _mm_mulhi_epu16(_mm_slli_epi16::<3>(signed(values)), gains);
            bytemuck::cast(_mm_cvtsi128_si32(signed(_mm_min_epi16(sizes, _mm_set1_epi16(2047)))))
        };
        #[cfg(not(target_arch = "x86_64"))]
        portable::scale(values, self.0.map(|gain| (gain >> Self::SHIFT) as u8))
    }
}

/// The definition, written so that the compiler can vectorise it.
mod portable {
    use super::Block;

    #[cfg(any(test, not(target_arch = "x86_64")))]
    pub(super) fn matches(numbers: [u8; 16], wanted: u16) -> u32 {
        numbers
            .as_chunks()
            .0
            .iter()
            .rfold(0, |bits, number| bits << 1 | u32::from(u16::from_le_bytes(*number) == wanted))
    }

    #[cfg(any(test, not(target_arch = "x86_64")))]
    pub(super) fn scale(values: [i16; 2], gains: [u8; 2]) -> [i16; 2] {
        [0, 1].map(|at| (i32::from(values[at]) * i32::from(gains[at]) / 128).clamp(-2047, 2047) as i16)
    }

    pub(super) fn dot(inputs: &[Block], weights: &[Block]) -> i32 {
        let pairs = inputs.as_flattened().as_chunks::<2>().0.iter().zip(weights.as_flattened().as_chunks::<2>().0);
        pairs.fold(0, |sum: i32, (x, w)| {
            let product = |n: usize| i32::from(x[n]) * i32::from(w[n]);
            sum.wrapping_add(product(0).wrapping_add(product(1)) >> 8)
        })
    }

    pub(super) fn train(inputs: &[Block], weights: &mut [Block], error: i16) {
        for (x, weight) in inputs.as_flattened().iter().zip(weights.as_flattened_mut()) {
            let product = ((i32::from(x.saturating_add(*x)) * i32::from(error)) >> 16) as i16;
            *weight = weight.saturating_add(product.saturating_add(1) >> 1);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::Block;

    #[target_feature(enable = "avx2")]
    fn products(x: Block, w: Block) -> __m256i {
        _mm256_srai_epi32::<8>(_mm256_madd_epi16(cast(x), cast(w)))
    }

    #[target_feature(enable = "avx2")]
    fn total(sums: __m256i) -> i32 {
        cast::<_, [i32; 8]>(sums).into_iter().fold(0, i32::wrapping_add)
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn dot_avx2(inputs: &[Block], weights: &[Block]) -> i32 {
        let blocks = inputs.iter().zip(weights);
        total(blocks.fold(_mm256_setzero_si256(), |sums, (x, w)| _mm256_add_epi32(sums, products(*x, *w))))
    }

    #[target_feature(enable = "avx2")]
    pub(super) fn train_avx2(inputs: &[Block], weights: &mut [Block], error: i16) {
        let (error, one) = (_mm256_set1_epi16(error), _mm256_set1_epi16(1));
        for (x, w) in inputs.iter().zip(weights) {
            let product = _mm256_mulhi_epi16(_mm256_adds_epi16(cast(*x), cast(*x)), error);
            *w = cast(_mm256_adds_epi16(cast(*w), _mm256_srai_epi16::<1>(_mm256_adds_epi16(product, one))));
        }
    }

    #[target_feature(enable = "avx512bw")]
    fn wide(pair: [Block; 2]) -> __m512i {
        cast(pair)
    }

    #[target_feature(enable = "avx512bw")]
    pub(super) fn dot_avx512(inputs: &[Block], weights: &[Block]) -> i32 {
        let ((inputs, last_input), (weights, last_weight)) = (inputs.as_chunks(), weights.as_chunks());
        let sums = inputs.iter().zip(weights).fold(_mm512_setzero_si512(), |sums, (x, w)| {
            _mm512_add_epi32(sums, _mm512_srai_epi32::<8>(_mm512_madd_epi16(wide(*x), wide(*w))))
        });
        let [low, high]: [__m256i; 2] = cast(sums);
        let mut sums = _mm256_add_epi32(low, high);
        if let ([x], [w]) = (last_input, last_weight) {
            sums = _mm256_add_epi32(sums, products(*x, *w));
        }
        total(sums)
    }

    #[target_feature(enable = "avx512bw")]
    pub(super) fn train_avx512(inputs: &[Block], weights: &mut [Block], error: i16) {
        let ((inputs, last_input), (weights, last_weight)) = (inputs.as_chunks(), weights.as_chunks_mut());
        let (errors, one) = (_mm512_set1_epi16(error), _mm512_set1_epi16(1));
        for (x, w) in inputs.iter().zip(weights) {
            let product = _mm512_mulhi_epi16(_mm512_adds_epi16(wide(*x), wide(*x)), errors);
            *w = cast(_mm512_adds_epi16(wide(*w), _mm512_srai_epi16::<1>(_mm512_adds_epi16(product, one))));
        }
        train_avx2(last_input, last_weight, error);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn cell() -> impl Strategy<Value = i16> {
        prop_oneof![any::<i16>(), Just(i16::MIN), Just(i16::MAX), -2047..2048i16]
    }

    #[test]
    fn scaling_agrees_with_the_portable_one() {
        for (value, gain) in (-2048..=2048).flat_map(|value| (0..=255).map(move |gain| (value, gain))) {
            let (values, gains) = ([value, -value], [gain, !gain]);
            assert_eq!(Gains::new(gains).scale(values), portable::scale(values, gains));
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_bucket_search_agrees_with_the_portable_one(numbers in prop::array::uniform16(0..2u8), wanted in [0..2u8, 0..2u8]) {
            let wanted = u16::from_le_bytes(wanted);
            prop_assert_eq!(matches(numbers, wanted), portable::matches(numbers, wanted));
        }

        #[test]
        fn every_kernel_agrees_with_wide_arithmetic(
            blocks in prop::collection::vec([prop::array::uniform16(cell()), prop::array::uniform16(cell())], 0..6),
            error in cell(),
        ) {
            let (inputs, weights): (Vec<Block>, Vec<Block>) = blocks.iter().map(|[x, w]| (*x, *w)).unzip();
            let cells = || inputs.concat().into_iter().zip(weights.concat()).map(|(x, w)| (i64::from(x), i64::from(w)));
            let products: Vec<_> = cells().map(|(x, w)| x * w).collect();
            let dot: i64 = products.chunks(2).map(|pair| i64::from((pair[0] + pair[1]) as i32 >> 8)).sum();
            let saturate = |value: i64| value.clamp(-32768, 32767);
            let trained: Vec<_> = cells()
                .map(|(x, w)| saturate(w + (saturate(((saturate(2 * x) * i64::from(error)) >> 16) + 1) >> 1)) as i16)
                .collect();

            for kernels in Kernels::available() {
                prop_assert_eq!(kernels.dot(&inputs, &weights), dot as i32);
                let mut weights = weights.clone();
                kernels.train(&inputs, &mut weights, error);
                prop_assert_eq!(&weights.concat(), &trained);
            }
        }
    }
}
