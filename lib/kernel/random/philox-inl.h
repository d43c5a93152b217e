// SPDX-License-Identifier: GPL-3.0-or-later
// Philox4x32-7 (Salmon, Moraes, Dror and Shaw, 2011), one counter per lane.

#if defined(POLDRIFT_PHILOX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef POLDRIFT_PHILOX_INL_H
#undef POLDRIFT_PHILOX_INL_H
#else
#define POLDRIFT_PHILOX_INL_H
#endif

#include "kernel/core/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {

using philox_block = vector_array<words, 4>;

//! The fewest rounds that pass BigCrush. Threefry4x32-12 is slower without AVX-512.
constexpr uint32_t philox_rounds = 7;

//! The order in which multiply_high() leaves the lanes. It undoes itself.
HWY_INLINE words reordered(words a)
{
#if HWY_TARGET == HWY_AVX2
    return words{ _mm256_shuffle_epi32(a.raw, 0xD8) };
#else
    return a;
#endif
}

//! The high half of each lane's 64-bit product, reordered(): that saves AVX2 a shift.
HWY_INLINE words multiply_high(words a, words factor)
{
#if HWY_TARGET == HWY_AVX2
    const __m256i even = _mm256_mul_epu32(a.raw, factor.raw);
    const __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64(a.raw, 32), factor.raw);
    return words{ _mm256_castps_si256(
        _mm256_shuffle_ps(_mm256_castsi256_ps(even), _mm256_castsi256_ps(odd), 0xDD)) };
#elif HWY_TARGET == HWY_SCALAR
    return hn::BitCast(as_words, hn::ShiftRight<32>(hn::MulEven(a, factor)));
#else
    const hn::RepartitionToWide<word_tag> as_pairs;
    const words odd = hn::BitCast(as_words, hn::ShiftRight<32>(hn::BitCast(as_pairs, a)));
    return hn::OddEven(hn::BitCast(as_words, hn::MulEven(odd, factor)),
                       hn::BitCast(as_words, hn::ShiftRight<32>(hn::MulEven(a, factor))));
#endif
}

//! Encrypts N blocks side by side, which hides the multiplier's latency. Words 1 and 3
//! must each be the same in every lane. The high and low halves then swap their orders in
//! each round, and so always meet in the same one.
template <size_t N>
HWY_INLINE void philox(vector_array<philox_block, N>& blocks, uint64_t key)
{
    const words factor0 = splat_word(0xD2511F53);
    const words factor1 = splat_word(0xCD9E8D57);
#pragma GCC unroll 7
    for (uint32_t round = 0; round < philox_rounds; ++round) {
        const words key0 = splat_word(static_cast<uint32_t>(key) + round * 0x9E3779B9);
        const words key1 =
            splat_word(static_cast<uint32_t>(key >> 32) + round * 0xBB67AE85);
#pragma GCC unroll 4
        for (philox_block& b : blocks.items) {
            b = { multiply_high(b[2], factor1) ^ (b[1] ^ key0),
                  b[2] * factor1,
                  multiply_high(b[0], factor0) ^ (b[3] ^ key1),
                  b[0] * factor0 };
        }
    }
    static_assert(philox_rounds % 2 == 1);
    for (philox_block& b : blocks.items) {
        b = { reordered(b[0]), b[1], reordered(b[2]), b[3] };
    }
}

} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
