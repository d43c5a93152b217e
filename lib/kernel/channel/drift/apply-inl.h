// SPDX-License-Identifier: GPL-3.0-or-later
// Applies a frame's states to the streams, and writes them out as the truth.

#if defined(POLDRIFT_APPLY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef POLDRIFT_APPLY_INL_H
#undef POLDRIFT_APPLY_INL_H
#else
#define POLDRIFT_APPLY_INL_H
#endif

#include "kernel/channel/walk/frame.h"
#include "kernel/core/angles.h"
#include "kernel/core/phasor-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {

//! The rotations of the samples from \p column on, of nearly unit length.
HWY_INLINE quaternions rotations_at(const frame_tables& tables, size_t column)
{
    const auto& within = tables.within_run.rotation.row;
    const auto& start = tables.run_start.rotation.row;
    const size_t run = column / run_length;
    return multiply(quaternions{ load(&within[0][column]),
                                 load(&within[1][column]),
                                 load(&within[2][column]),
                                 load(&within[3][column]) },
                    quaternions{ splat(start[0][run]),
                                 splat(start[1][run]),
                                 splat(start[2][run]),
                                 splat(start[3][run]) });
}

HWY_INLINE floats phase_turns_at(const frame_tables& tables, size_t column)
{
    return load(&tables.within_run.phase_turns[column]) +
           splat(tables.run_start.phase_turns[column / run_length]);
}

//! \p span starts and ends on a vector's edge.
template <bool Noisy>
HWY_NOINLINE void apply_whole_vectors(const frame_tables& tables,
                                      frame_span span,
                                      float noise_scale,
                                      stream_pair streams)
{
    const floats det_turns = splat(tables.det_turns);
    const floats scale = splat(noise_scale);
    for (size_t column = span.first; column < span.last; column += width) {
        const size_t i = column - span.first;
        const quaternions q = rotations_at(tables, column);
        const complexes carrier =
            phasor(inverse_length(q), phase_turns_at(tables, column) + det_turns);
        const jones_vectors turned =
            rotate(q, { load_samples(streams.x_in + i), load_samples(streams.y_in + i) });
        complexes x = multiply(carrier, turned.x);
        complexes y = multiply(carrier, turned.y);
        if (Noisy) {
            const auto& noise = tables.noise.row;
            x.re = hn::MulAdd(scale, load(&noise[0][column]), x.re);
            x.im = hn::MulAdd(scale, load(&noise[1][column]), x.im);
            y.re = hn::MulAdd(scale, load(&noise[2][column]), y.re);
            y.im = hn::MulAdd(scale, load(&noise[3][column]), y.im);
        }
        store_samples(x, streams.x_out + i);
        store_samples(y, streams.y_out + i);
    }
}

inline void apply_span(const frame_tables& tables,
                       frame_span span,
                       float noise_scale,
                       stream_pair streams)
{
    const auto apply =
        noise_scale > 0.0F ? apply_whole_vectors<true> : apply_whole_vectors<false>;
    while (span.first < span.last) {
        const size_t lane = span.first % width;
        size_t count = span.last - span.first;
        if (lane == 0 && count >= width) {
            count -= count % width;
            apply(tables, { span.first, span.first + count }, noise_scale, streams);
        } else {
            // The same instructions on a padded copy, so that chunking changes no bit.
            count = std::min(count, width - lane);
            std::array<sample, width> x{};
            std::array<sample, width> y{};
            std::copy_n(streams.x_in, count, x.data() + lane);
            std::copy_n(streams.y_in, count, y.data() + lane);
            apply(tables,
                  { span.first - lane, span.first - lane + width },
                  noise_scale,
                  { x.data(), y.data(), x.data(), y.data() });
            std::copy_n(x.data() + lane, count, streams.x_out);
            std::copy_n(y.data() + lane, count, streams.y_out);
        }
        span.first += count;
        streams = streams.after(count);
    }
}

inline void write_jones(const frame_tables& tables, frame_span span, sample* jones)
{
    const complexes common = phasor(splat(1.0F), splat(tables.det_turns));
    for (size_t column = span.first - span.first % width; column < span.last;
         column += width) {
        const quaternions q = rotations_at(tables, column);
        const floats length = inverse_length(q);
        const complexes scale{ common.re * length, common.im * length };
        std::array<std::array<sample, width>, 4> entries;
        store_samples(multiply(scale, { q.q0, hn::Neg(q.q1) }), entries[0].data());
        store_samples(multiply(scale, { hn::Neg(q.q3), hn::Neg(q.q2) }),
                      entries[1].data());
        store_samples(multiply(scale, { q.q3, hn::Neg(q.q2) }), entries[2].data());
        store_samples(multiply(scale, { q.q0, q.q1 }), entries[3].data());

        const size_t end = std::min(span.last - column, width);
        for (size_t lane = std::max(span.first, column) - column; lane < end; ++lane) {
            for (const auto& entry : entries) {
                *jones++ = entry[lane];
            }
        }
    }
}

inline void write_phase(const frame_tables& tables, frame_span span, float* phase)
{
    // The float nearest to 2 pi lies above it, and would take half a turn past pi.
    const floats radians_per_turn = splat(static_cast<float>(two_pi));
    const floats below_pi = splat(0x1.921fb4p1F);
    alignas(64) std::array<float, frame_length> radians;
    for (size_t column = span.first - span.first % width; column < span.last;
         column += width) {
        const floats angle =
            wrap_turns(phase_turns_at(tables, column)) * radians_per_turn;
        store(hn::Max(hn::Min(angle, below_pi), hn::Neg(below_pi)), &radians[column]);
    }
    std::copy(radians.begin() + span.first, radians.begin() + span.last, phase);
}

} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
