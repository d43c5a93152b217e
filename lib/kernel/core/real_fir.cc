// SPDX-License-Identifier: GPL-3.0-or-later
#include "real_fir.h"

#include "dispatch.h"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/core/real_fir.cc"
#include <hwy/foreach_target.h>

#include "vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

void filter_line(const float* line,
                 size_t stride,
                 const float* taps,
                 size_t span,
                 size_t count,
                 float* out)
{
    constexpr size_t ways = 8; // enough sums to hide a multiplication's latency
    static_assert(ways * width <= real_fir_overrun);
    for (size_t first = 0; first < count; first += ways * width) {
        vector_array<floats, ways> sums;
        for (size_t i = 0; i < ways; ++i) {
            sums[i] = hn::Zero(as_floats);
        }
        for (size_t k = 0; k < span; ++k) {
            const floats tap = splat(taps[k]);
            const float* const from = line + first + stride * k;
            for (size_t i = 0; i < ways; ++i) {
                sums[i] =
                    hn::MulAdd(tap, hn::LoadU(as_floats, from + i * width), sums[i]);
            }
        }
        for (size_t i = 0; i < ways; ++i) {
            hn::StoreU(sums[i], as_floats, out + first + i * width);
        }
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(filter_line);

real_fir choose_real_fir() { return entry_for_target(HWY_DISPATCH_TABLE(filter_line)); }

} // namespace gr::poldrift::kernel
#endif
