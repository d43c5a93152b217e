// SPDX-License-Identifier: GPL-3.0-or-later
#include "replay_loop.h"

#include "kernel/core/dispatch.h"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/channel/replay/replay_loop.cc"
#include <hwy/foreach_target.h>

#include "kernel/channel/walk/walk-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {
namespace {

HWY_INLINE float narrow(double value) { return static_cast<float>(value); }

HWY_INLINE floats turn_along(const path_segment& segment,
                             double vector3::* axis,
                             floats t)
{
    const auto& c = segment.turn;
    return t * polynomial(t, narrow(c[0].*axis), narrow(c[1].*axis), narrow(c[2].*axis));
}

void follow_segment(const path_segment& given,
                    double first,
                    double step,
                    frame_span span,
                    rotation_table::rows& table)
{
    const path_segment segment = given; // so that the stores cannot alias it
    const auto& [s0, s1, s2, s3] = segment.start;
    const quaternions start{
        splat(narrow(s0)), splat(narrow(s1)), splat(narrow(s2)), splat(narrow(s3))
    };
    const auto& w = segment.twist;
    for (size_t column = span.first - span.first % width; column < span.last;
         column += width) {
        const floats index =
            hn::Iota(as_floats, 0) +
            splat(static_cast<float>(column) - static_cast<float>(span.first));
        const floats t = hn::MulAdd(index, splat(narrow(step)), splat(narrow(first)));
        const quaternions q =
            multiply(rotation_step<false>(0.5F,
                                          turn_along(segment, &vector3::x, t),
                                          turn_along(segment, &vector3::y, t),
                                          turn_along(segment, &vector3::z, t)),
                     start);
        const floats twist =
            t * t * polynomial(t, narrow(w[0]), narrow(w[1]), narrow(w[2]), narrow(w[3]));
        // The twist is far below half a turn. On the right, it turns (q0, q1) one way and
        // (q2, q3) the other.
        const complexes half =
            half_circle(splat(1.0F), twist * splat(narrow(1 / two_pi)));
        const complexes low = multiply(complexes{ q.q0, q.q1 }, half);
        const complexes high = multiply(complexes{ q.q3, q.q2 }, half);

        const vector_array<floats, 4> parts{ low.re, low.im, high.im, high.re };
        const auto earlier = index < hn::Zero(as_floats);
        for (size_t i = 0; i < 4; ++i) {
            float* const to = &table.row[i][column];
            store(hn::IfThenElse(earlier, load(to), parts[i]), to);
        }
    }
}

} // namespace
} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::poldrift::kernel {

HWY_EXPORT(follow_segment);

segment_loop choose_segment_loop()
{
    return entry_for_target(HWY_DISPATCH_TABLE(follow_segment));
}

} // namespace gr::poldrift::kernel
#endif
