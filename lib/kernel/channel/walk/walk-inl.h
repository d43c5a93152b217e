// SPDX-License-Identifier: GPL-3.0-or-later
// The prefix products of a frame: each lane multiplies up one run of steps. Starting
// from the identity keeps steps that a float32 state would round away.

#if defined(POLDRIFT_WALK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef POLDRIFT_WALK_INL_H
#undef POLDRIFT_WALK_INL_H
#else
#define POLDRIFT_WALK_INL_H
#endif

#include "frame.h"
#include "kernel/core/angles.h"
#include "kernel/random/gaussian-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::poldrift::kernel::HWY_NAMESPACE {

//! Up to this deviation, the series below is right to float precision for a step of
//! 7.4 sigma, whose angle squared is 0.21.
constexpr float small_alpha = 1.0F / 16;

//! exp(-i alpha.sigma), with alpha = deviation (g1, g2, g3).
template <bool Small>
HWY_INLINE quaternions rotation_step(float deviation, floats g1, floats g2, floats g3)
{
    const floats squared = hn::MulAdd(g1, g1, hn::MulAdd(g2, g2, g3 * g3));
    floats cosine;
    floats scale;
    if constexpr (Small) {
        const floats angle2 = squared * splat(deviation * deviation);
        cosine = polynomial(angle2, 1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720);
        scale = polynomial(
            angle2, deviation, deviation / -6, deviation / 120, deviation / -5040);
    } else {
        const floats norm = hn::Sqrt(squared);
        const complexes angle =
            phasor(splat(1.0F), norm * splat(static_cast<float>(deviation / two_pi)));
        cosine = angle.re;
        scale = angle.im / hn::Max(norm, splat(1e-30F));
    }
    return { cosine, scale * g1, scale * g2, scale * g3 };
}

template <size_t N>
HWY_INLINE void
store_state(const quaternions& q, floats phase_turns, states<N>& to, size_t column)
{
    store(q.q0, &to.rotation.row[0][column]);
    store(q.q1, &to.rotation.row[1][column]);
    store(q.q2, &to.rotation.row[2][column]);
    store(q.q3, &to.rotation.row[3][column]);
    store(phase_turns, &to.phase_turns[column]);
}

//! Replaces the Gaussians in the rotation's rows by the product of the earlier steps.
template <bool Small>
HWY_INLINE void
multiply_up(step_sizes sizes, states<frame_length>& table, states<runs_per_frame>& totals)
{
    const auto& gaussian = table.rotation.row;
    // Each product waits for the last, so two vectors of runs go side by side.
    constexpr size_t ways = width < runs_per_frame ? 2 : 1;
    for (size_t run = 0; run < runs_per_frame; run += ways * width) {
        const floats zero = hn::Zero(as_floats);
        vector_array<quaternions, ways> q;
        vector_array<floats, ways> phase_turns;
        for (size_t i = 0; i < ways; ++i) {
            q[i] = { splat(1.0F), zero, zero, zero };
            phase_turns[i] = zero;
        }
        for (size_t first = run; first < frame_length; first += runs_per_frame) {
            for (size_t i = 0; i < ways; ++i) {
                const size_t column = first + i * width;
                const floats phase_step = load(&gaussian[0][column]);
                const quaternions step = rotation_step<Small>(sizes.alpha,
                                                              load(&gaussian[1][column]),
                                                              load(&gaussian[2][column]),
                                                              load(&gaussian[3][column]));
                store_state(q[i], phase_turns[i], table, column);
                q[i] = multiply(step, q[i]);
                phase_turns[i] = wrap_turns(
                    hn::MulAdd(phase_step, splat(sizes.phase_turns), phase_turns[i]));
            }
        }
        for (size_t i = 0; i < ways; ++i) {
            store_state(q[i], phase_turns[i], totals, run + i * width);
        }
    }
}

//! Transposes a row from one run per lane to time order.
HWY_INLINE void to_time_order(const std::array<float, frame_length>& from,
                              std::array<float, frame_length>& to)
{
#if HWY_TARGET == HWY_AVX2
    // By squares of 4 by 4 in each half of a vector, since crossing the halves is slow.
    for (size_t step = 0; step < run_length; step += width) {
        for (size_t run = 0; run < runs_per_frame; run += 4) {
            vector_array<floats, 4> v;
            for (size_t i = 0; i < 4; ++i) {
                const float* const four = &from[(step + i) * runs_per_frame + run];
                v[i] = floats{ _mm256_loadu2_m128(four + 4 * runs_per_frame, four) };
            }
            for (size_t round = 0; round < 2; ++round) {
                v = { hn::InterleaveLower(as_floats, v[0], v[2]),
                      hn::InterleaveUpper(as_floats, v[0], v[2]),
                      hn::InterleaveLower(as_floats, v[1], v[3]),
                      hn::InterleaveUpper(as_floats, v[1], v[3]) };
            }
            for (size_t i = 0; i < 4; ++i) {
                store(v[i], &to[(run + i) * run_length + step]);
            }
        }
    }
#else
    for (size_t step = 0; step < run_length; step += width) {
        vector_array<floats, runs_per_frame> v;
        for (size_t i = 0; i < runs_per_frame; ++i) {
            v[i] = load(&from[step * runs_per_frame + i * width]);
        }
#if HWY_TARGET != HWY_SCALAR
        // Parting even from odd four times over parts the 16 runs.
#pragma GCC unroll 4
        for (size_t parts = 1; parts < runs_per_frame; parts *= 2) {
            const auto mixed = v;
            for (size_t i = 0; i < runs_per_frame / 2; ++i) {
                v[i] = hn::ConcatEven(as_floats, mixed[2 * i + 1], mixed[2 * i]);
                v[i + runs_per_frame / 2] =
                    hn::ConcatOdd(as_floats, mixed[2 * i + 1], mixed[2 * i]);
            }
        }
#endif
        for (size_t run = 0; run < runs_per_frame; ++run) {
            store(v[run], &to[run * run_length + step]);
        }
    }
#endif
}

inline void
walk_runs(uint64_t seed, uint64_t anchor_index, step_sizes sizes, frame_tables& tables)
{
    static constexpr column_order run_per_lane = interleaving(runs_per_frame);
    const size_t anchor = anchor_index % frame_length;

    states<frame_length> table;
    draw_gaussians(
        seed, purpose::walk, 0, anchor_index - anchor, run_per_lane, table.rotation);
    for (size_t past = 0; past < anchor; ++past) {
        for (auto& row : table.rotation.row) {
            row[past % run_length * runs_per_frame + past / run_length] = 0.0F;
        }
    }

    if (sizes.alpha <= small_alpha) {
        multiply_up<true>(sizes, table, tables.run_total);
    } else {
        multiply_up<false>(sizes, table, tables.run_total);
    }

    for (size_t row = 0; row < 4; ++row) {
        to_time_order(table.rotation.row[row], tables.within_run.rotation.row[row]);
    }
    to_time_order(table.phase_turns, tables.within_run.phase_turns);
}

} // namespace gr::poldrift::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
