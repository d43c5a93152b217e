// SPDX-License-Identifier: GPL-3.0-or-later
#include "stride_loop.h"

#include "kernel/core/dispatch.h"

#include <functional>

// Highway compiles this file once for each vector target. The vectors stay narrow, but
// the later targets have the registers to hold the whole loop.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/receiver/tracker/stride_loop.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

//! Real and imaginary parts, with a symbol in each lane.
using stride_factors = std::array<quad, 2>;

//! The carrier's advance about a stride's middle, for up to a tenth of a radian.
HWY_INLINE stride_factors ramp_for(float rate)
{
    const quad angle = rate * quad{ -1.5F, -0.5F, 0.5F, 1.5F };
    return { 1.0F - angle * angle / 2, angle - angle * angle * angle / 6 };
}

HWY_INLINE stride_factors times(const stride_factors& factors, quad re, quad im)
{
    return { factors[0] * re - factors[1] * im, factors[0] * im + factors[1] * re };
}

HWY_INLINE stride times(const stride_factors& factors, const stride& symbols)
{
    const auto [x_re, x_im] = times(factors, symbols[0], symbols[1]);
    const auto [y_re, y_im] = times(factors, symbols[2], symbols[3]);
    return { x_re, x_im, y_re, y_im };
}

//! [[a, -b*], [b, a*]] symbols, for the column (a, b).
HWY_INLINE stride rotated(const stride& column, const stride& symbols)
{
    const auto& [a_re, a_im, b_re, b_im] = column;
    const auto& [x_re, x_im, y_re, y_im] = symbols;
    return { (a_re * x_re - a_im * x_im) - (b_re * y_re + b_im * y_im),
             (a_re * x_im + a_im * x_re) - (b_re * y_im - b_im * y_re),
             (b_re * x_re - b_im * x_im) + (a_re * y_re + a_im * y_im),
             (b_re * x_im + b_im * x_re) + (a_re * y_im - a_im * y_re) };
}

//! A stride's turn_gradient.
HWY_INLINE small_turn gradient(const stride& got, const stride& wanted)
{
    const auto& [x_re, x_im, y_re, y_im] = got;
    const auto& [u_re, u_im, v_re, v_im] = wanted;
    const quad x_lag = x_re * u_im - x_im * u_re;
    const quad y_lag = y_re * v_im - y_im * v_re;
    return sums_of({ x_lag + y_lag,
                     x_lag - y_lag,
                     (x_re * v_re + x_im * v_im) - (y_re * u_re + y_im * u_im),
                     (x_re * v_im - x_im * v_re) + (y_re * u_im - y_im * u_re) });
}

//! For any points, with a stream dark, and with known symbols.
stride decided_in_general(const stride& got,
                          const stride_run& run,
                          const tracked_block& out,
                          size_t first)
{
    const int_quad known = static_cast<int>(out.known >> first) & int_quad{ 1, 2, 4, 8 };
    const stride given = stride_at(out.decided, first);
    stride decided = got;
    if (run.soft != nullptr) {
        (*run.soft)[0].decide(decided[0], decided[1]);
        (*run.soft)[1].decide(decided[2], decided[3]);
    } else {
        decided =
            each_plane(std::multiplies(), nearest(got, *run.points), spread(run.lit));
    }
    for (size_t plane = 0; plane < decided.size(); ++plane) {
        decided[plane] = known != 0 ? given[plane] : decided[plane];
    }
    return decided;
}

template <bool BlindOnGrid>
HWY_FLATTEN void
track_strides(const stride_run& run, unitary& estimate, tracked_block& out)
{
    const small_turn step = run.step;
    const small_turn advance = run.rate * float{ stride_symbols };
    const stride_factors ramp = ramp_for(run.rate[0]);
    const stride_factors scaled_ramp{ ramp[0] * run.gain, ramp[1] * run.gain };
    const grid_slicer slicer(*run.points);

    unitary inverse = estimate;
    for (size_t first = run.first; first < run.end; first += stride_symbols) {
        const stride level = times(scaled_ramp, stride_at(*run.received, first));
        const stride_factors carrier = inverse.carrier();
        const stride column = spread(inverse.column());
        const stride got = each_plane(std::plus(),
                                      rotated(column, times(carrier, level)),
                                      stride_at(*run.added, first));
        const stride decided =
            BlindOnGrid ? slicer(got) : decided_in_general(got, run, out, first);
        const small_turn correction = gradient(got, decided) * step;
        out.estimates[first / stride_symbols] = inverse;
        inverse.turn(correction + advance);

        // A turn of a radian comes from a wild sample, or NaN.
        out.corrections[first / stride_symbols] =
            dot(correction, correction) < 1.0F ? correction : quad{};
        put(out.got, first, got);
        put(out.decided, first, decided);
        put(out.applied.column, first, column);
        const auto [applied_re, applied_im] = times(ramp, carrier[0], carrier[1]);
        store_quad(applied_re, &out.applied.carrier.re[first]);
        store_quad(applied_im, &out.applied.carrier.im[first]);
    }
    estimate = inverse;
}

void track_run(const stride_run& run, unitary& estimate, tracked_block& out)
{
    if (run.points->is_grid() && lit_streams(run.lit) == 2 && out.known == 0 &&
        run.soft == nullptr) {
        track_strides<true>(run, estimate, out);
    } else {
        track_strides<false>(run, estimate, out);
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(track_run);

stride_loop choose_stride_loop()
{
    return entry_for_target(HWY_DISPATCH_TABLE(track_run));
}

} // namespace gr::poldrift::kernel
#endif
