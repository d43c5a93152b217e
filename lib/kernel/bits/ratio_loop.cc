// SPDX-License-Identifier: GPL-3.0-or-later
#include "ratio_loop.h"

#include "kernel/core/dispatch.h"

#include <algorithm>

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/bits/ratio_loop.cc"
#include <hwy/foreach_target.h>

#include "kernel/core/vector-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

//! For \p x from -30 to 0, to 3e-6. That narrow range makes it thrice as fast as
//! Highway's.
HWY_INLINE floats exp_of_negative(floats x)
{
    const floats octaves = x * splat(1.442695041F);
    const floats rounded = octaves + splat(0x1.8p23F); // which leaves it in the low bits
    const floats rest = octaves - (rounded - splat(0x1.8p23F));
    const floats power = polynomial(
        rest, 1.0F, 0.693147181F, 0.240226507F, 0.055504109F, 0.009618129F, 0.001333356F);
    return hn::BitCast(as_floats,
                       hn::BitCast(as_words, power) +
                           hn::ShiftLeft<23>(hn::BitCast(as_words, rounded)));
}

//! The largest of the \p logs at those \p lines, and the sum of their exponentials over
//! its.
HWY_INLINE vector_array<floats, 2> largest_and_sum(const float* logs,
                                                   const std::vector<uint16_t>& lines)
{
    floats largest = load(logs + lines[0] * width);
    for (const uint16_t line : lines) {
        largest = hn::Max(largest, load(logs + line * width));
    }
    floats sum = hn::Zero(as_floats);
    for (const uint16_t line : lines) {
        sum = sum +
              exp_of_negative(hn::Max(load(logs + line * width) - largest, splat(-30)));
    }
    return { largest, sum };
}

void write_ratios(const bit_group& group,
                  const sample* symbols,
                  size_t count,
                  size_t stride,
                  float* scratch,
                  float* ratios)
{
    for (size_t first = 0; first < count; first += width) {
        const size_t part = std::min(count - first, width);
        std::array<sample, width> last;
        if (part < width) {
            std::copy_n(symbols + first, part, last.begin());
        }
        const complexes y = load_samples(part < width ? last.data() : symbols + first);
        for (size_t i = 0; i < group.lines.size(); ++i) {
            const auto& [of_re, of_im, offset] = group.lines[i];
            store(hn::MulAdd(
                      y.re, splat(of_re), hn::MulAdd(y.im, splat(of_im), splat(offset))),
                  scratch + i * width);
        }
        for (const auto& [place, lines] : group.bits) {
            const auto zero = largest_and_sum(scratch, lines[0]);
            const auto one = largest_and_sum(scratch, lines[1]);
            const floats margin = one[0] - zero[0];
            const floats ratio = margin + hn::Log(as_floats, one[1] / zero[1]);
            alignas(64) std::array<float, width> lanes;
            const auto finite =
                hn::And(hn::Lt(hn::Abs(y.re) + hn::Abs(y.im), splat(3e38F)),
                        hn::Lt(hn::Abs(margin), splat(3e38F)));
            store(hn::IfThenElseZero(finite, ratio), lanes.data());
            for (size_t k = 0; k < part; ++k) {
                ratios[(first + k) * stride + place] = lanes[k];
            }
        }
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(write_ratios);

ratio_loop choose_ratio_loop()
{
    return entry_for_target(HWY_DISPATCH_TABLE(write_ratios));
}

} // namespace gr::poldrift::kernel
#endif
