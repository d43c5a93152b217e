// SPDX-License-Identifier: GPL-3.0-or-later
#include "loops.h"

#include "kernel/core/dispatch.h"

#include <numeric>

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/receiver/front_end/loops.cc"
#include <hwy/foreach_target.h>

#include "kernel/core/phasor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

// Below this, no transform or sum of squares overflows a float.
constexpr float absurd = 1e15F;

//! Each lane's place among the samples that load_unordered() gives. The order is the same
//! from either end, so reversing the lanes reverses the samples.
HWY_INLINE floats places()
{
    std::array<sample, width> ramp;
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    return load_unordered(ramp.data()).re;
}

moments mend(sample* samples, size_t count, sample dc)
{
    const complexes centre{ splat(dc.real()), splat(dc.imag()) };
    complexes sum{ splat(0), splat(0) };
    floats energy = splat(0);
    for (size_t k = 0; k < count; k += width) {
        complexes z = load_unordered(samples + k);
        const auto sane = hn::Lt(hn::Abs(z.re) + hn::Abs(z.im), splat(absurd));
        if (!hn::AllTrue(as_floats, sane)) {
            z = { hn::IfThenElse(sane, z.re, centre.re),
                  hn::IfThenElse(sane, z.im, centre.im) };
            store_unordered(z, samples + k);
        }
        z = { z.re - centre.re, z.im - centre.im };
        sum = { sum.re + z.re, sum.im + z.im };
        energy = energy + hn::MulAdd(z.re, z.re, z.im * z.im);
    }
    return { { sum_of_lanes(sum.re), sum_of_lanes(sum.im) }, sum_of_lanes(energy) };
}

void subtract(sample* samples, size_t count, sample dc)
{
    for (size_t k = 0; k < count; k += width) {
        const complexes z = load_unordered(samples + k);
        store_unordered({ z.re - splat(dc.real()), z.im - splat(dc.imag()) },
                        samples + k);
    }
}

HWY_INLINE complexes reversed(const complexes& z)
{
    return { hn::Reverse(as_floats, z.re), hn::Reverse(as_floats, z.im) };
}

//! cos(angle) a + i sin(angle) b
HWY_INLINE complexes blend(const complexes& angle, const complexes& a, const complexes& b)
{
    return { hn::NegMulAdd(angle.im, b.im, angle.re * a.re),
             hn::MulAdd(angle.im, b.re, angle.re * a.im) };
}

// With X~(f) = X*(-f), the spectrum of the conjugate, delaying I and advancing Q by the
// same time makes cos(angle) X + i sin(angle) X~, and the same with the two exchanged.
HWY_INLINE complexes corrected(const complexes& direct,
                               const complexes& opposite,
                               const complexes& angle,
                               const complexes& image)
{
    const complexes mirror = conjugate(opposite);
    const complexes wanted = blend(angle, direct, mirror);
    const complexes unwanted = multiply(image, blend(angle, mirror, direct));
    return { wanted.re - unwanted.re, wanted.im - unwanted.im };
}

void filter_bins(const bin_filter& filter)
{
    const auto [bins,
                bins_end,
                response,
                spectrum,
                product,
                product_end,
                reach,
                turns_per_bin,
                image] = filter;
    const sample centre = bins[0] - image * std::conj(bins[0]);
    product[0] = centre * response[0];
    if (spectrum != nullptr) {
        spectrum[0] = centre;
    }

    const complexes weight{ splat(image.real()), splat(image.imag()) };
    const floats lanes = places();
    for (size_t k = 0; k < reach; k += width) {
        // Bins k + 1 and up, and their opposites.
        const size_t up = k + 1;
        const size_t down = k + width;
        const complexes upper = load_unordered(bins + up);
        const complexes lower = reversed(load_unordered(bins_end - down));
        const complexes angle = phasor(
            splat(1), (lanes + splat(static_cast<float>(up))) * splat(turns_per_bin));
        const complexes above = corrected(upper, lower, angle, weight);
        const complexes below =
            reversed(corrected(lower, upper, conjugate(angle), weight));
        store_unordered(multiply(above, load_unordered(response + up)), product + up);
        store_unordered(multiply(below, load_unordered(response - down)),
                        product_end - down);
        if (spectrum != nullptr) {
            store_unordered(above, spectrum + up);
            store_unordered(below, spectrum - down);
        }
    }
}

void multiply_arrays(const sample* a, const sample* b, sample* product, size_t count)
{
    for (size_t k = 0; k < count; k += width) {
        store_unordered(multiply(load_unordered(a + k), load_unordered(b + k)),
                        product + k);
    }
}

void turn(sample* x, sample* y, size_t count, uint32_t phase, uint32_t step)
{
    const words lanes = hn::BitCast(as_words, hn::ConvertTo(as_ints, places()));
    words phases = splat_word(phase) + lanes * splat_word(step);
    const words stride = splat_word(static_cast<uint32_t>(width) * step);
    for (size_t k = 0; k < count; k += width) {
        const floats turns =
            hn::ConvertTo(as_floats, hn::BitCast(as_ints, phases)) * splat(0x1p-32F);
        const complexes oscillator = phasor(splat(1), turns);
        store_unordered(multiply(load_unordered(x + k), oscillator), x + k);
        store_unordered(multiply(load_unordered(y + k), oscillator), y + k);
        phases = phases + stride;
    }
}

const front_end_loops& front_end_table()
{
    static constexpr front_end_loops table{
        mend, subtract, filter_bins, multiply_arrays, turn
    };
    return table;
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(front_end_table);

const front_end_loops& choose_front_end_loops()
{
    return entry_for_target(HWY_DISPATCH_TABLE(front_end_table))();
}

} // namespace gr::poldrift::kernel
#endif
