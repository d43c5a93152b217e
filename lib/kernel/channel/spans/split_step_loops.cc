// SPDX-License-Identifier: GPL-3.0-or-later
#include "split_step_loops.h"

#include "kernel/core/dispatch.h"

#include <cmath>
#include <numeric>

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/channel/spans/split_step_loops.cc"
#include <hwy/foreach_target.h>

#include "kernel/core/phasor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

HWY_INLINE floats power_of(const complexes& x, const complexes& y)
{
    return hn::MulAdd(x.re, x.re, x.im * x.im) + hn::MulAdd(y.re, y.re, y.im * y.im);
}

void disperse(sample* x, sample* y, size_t size, double spread, float delay)
{
    // Bin k turns by k^2 chirp, which is thousands of turns in a long span. The chirp's
    // first 32 bits wrap exactly as integers, and a float is enough for the rest.
    const auto points = static_cast<double>(size);
    const double chirp = 0x1p32 * spread / (2 * points * points);
    const words high = splat_word(static_cast<uint32_t>(std::llrint(chirp)));
    const floats low = splat(static_cast<float>(0x1p-32 * (chirp - std::rint(chirp))));
    const floats slope = splat(static_cast<float>(-delay / points));
    const floats gain = splat(static_cast<float>(1 / points));
    std::array<sample, width> numbers;
    std::iota(numbers.begin(), numbers.end(), 0.0F);
    const auto lanes = hn::ConvertTo(as_ints, load_unordered(numbers.data()).re);
    for (size_t i = 0; i < size; i += width) {
        const auto first = static_cast<int32_t>(2 * i < size ? i : i - size);
        const auto bins = lanes + hn::Set(as_ints, first);
        const words k = hn::BitCast(as_words, bins);
        const floats bin = hn::ConvertTo(as_floats, bins);
        const floats wrapped =
            hn::ConvertTo(as_floats, hn::BitCast(as_ints, k * k * high));
        const complexes turn = phasor(
            gain,
            hn::MulAdd(wrapped, splat(0x1p-32F), bin * hn::MulAdd(bin, low, slope)));
        store_unordered(multiply(load_unordered(x + i), turn), x + i);
        store_unordered(multiply(load_unordered(y + i), turn), y + i);
    }
}

void kerr(sample* x, sample* y, size_t size, float turns)
{
    for (size_t i = 0; i < size; i += width) {
        const complexes u = load_unordered(x + i);
        const complexes v = load_unordered(y + i);
        const complexes turn = phasor(splat(1.0F), splat(turns) * power_of(u, v));
        store_unordered(multiply(u, turn), x + i);
        store_unordered(multiply(v, turn), y + i);
    }
}

HWY_INLINE complexes second_difference(const sample* at, const complexes& middle)
{
    const complexes before = load_unordered(at - 1);
    const complexes after = load_unordered(at + 1);
    return { hn::NegMulAdd(splat(2.0F), middle.re, before.re + after.re),
             hn::NegMulAdd(splat(2.0F), middle.im, before.im + after.im) };
}

block_sums measure(const sample* x, const sample* y, size_t size)
{
    floats rough = hn::Zero(as_floats);
    floats energy = rough;
    floats squares = rough;
    constexpr size_t margin = 16; // whatever the width
    for (size_t i = margin; i < size - margin; i += width) {
        const complexes u = load_unordered(x + i);
        const complexes v = load_unordered(y + i);
        const floats power = power_of(u, v);
        const floats bend =
            power_of(second_difference(x + i, u), second_difference(y + i, v));
        rough = hn::MulAdd(power * power, bend, rough);
        squares = hn::MulAdd(power, power, squares);
        energy = energy + power;
    }
    return { sum_of_lanes(energy), sum_of_lanes(squares), sum_of_lanes(rough) };
}

const split_step_loops& loops()
{
    static constexpr split_step_loops table{ disperse, kerr, measure };
    return table;
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(loops);

const split_step_loops& choose_split_step_loops()
{
    return entry_for_target(HWY_DISPATCH_TABLE(loops))();
}

} // namespace gr::poldrift::kernel
#endif
