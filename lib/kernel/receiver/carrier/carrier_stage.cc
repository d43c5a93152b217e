// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_stage.h"

#include <algorithm>
#include <cmath>

namespace gr::poldrift::kernel {
namespace {

// At the top, a stride corrects nine tenths of an error. A window's correlation is good
// to 0.2, and this agility holds the step to a fifth.
constexpr step_range tuned_range{ 5e-4F, 0.11F, 0.15F };
// The longest that the rates average over, in symbols.
constexpr float rate_memory = 2048;

// Decisions on an estimate that is some symbols old have more noise, by half that age
// times the steps' squares. This share costs under 0.01 dB, since the smoother catches
// up.
constexpr float harmless_noise = 0.012F;

// In symbols. A fresh estimate's steps have then fallen to the least that are tuned.
constexpr float fresh_for = 1 / tuned_range.least;

//! Each change of the estimate waits for the one before, so fewer of them are faster.
size_t longest_run(const carrier_estimate& estimate, small_turn steps)
{
    const float per_stride = dot(steps, steps)[0] * stride_symbols / 2;
    size_t strides = block_strides;
    while (strides > 1 &&
           (static_cast<float>(strides - 1) * per_stride > harmless_noise ||
            static_cast<float>(strides * stride_symbols) * std::abs(estimate.rate[0]) >
                0.2F)) {
        strides /= 2;
    }
    return strides;
}

} // namespace

void carrier_stage::track(block& next,
                          carrier_estimate& estimate,
                          const soft_slicers* soft,
                          bool is_settled) const
{
    // Training of more than the data's power would make a stride overshoot.
    const small_turn steps = for_each_angle(
        estimate.age < fresh_for ? estimate.steps_at(estimate.age) : estimate.tuned);
    const quad most = quad{} + 1 / std::max(next.known_energy, 1.0F);
    next.steps = steps < most ? steps : most;
    const quad loop_gain =
        next.steps * (stride_symbols * lit_streams(estimate.lit) * next.information);
    next.loop_gain = loop_gain < 1.0F ? loop_gain : quad{} + 1.0F;
    d_loop({ &d_points, soft, is_settled ? longest_run(estimate, steps) : 1 },
           estimate,
           next);
}

void carrier_stage::coast(block& next, carrier_estimate& estimate) const
{
    next.steps = next.loop_gain = quad{};
    d_loop({ &d_points, nullptr, longest_run(estimate, quad{}) }, estimate, next);
}

void carrier_stage::learn(const block& last, carrier_estimate& estimate)
{
    small_turn& rate = estimate.rate;
    if (!last.is_followed) {
        interrupt();
        // Nearly Gaussian points have no line for a search, so training must tell the
        // frequency.
        for (size_t i = 0; i < block_strides && last.trusted != 0; ++i) {
            const bool is_known = (last.trusted >> (i * stride_symbols) & 1U) != 0;
            rate[0] += is_known ? last.corrections[i][0] / (2 * block_symbols) : 0;
        }
        return;
    }
    // The steps' scale drops out of a correlation, but it must not change within one.
    const quad inverse_steps = 1.0F / last.steps;
    const quad fading = 1.0F - last.loop_gain;
    trend now = d_trend;
    small_turn total{};
    for (const small_turn& correction : last.corrections) {
        const quad gradient = correction * inverse_steps;
        now.products += gradient * now.sum;
        now.gradient_squares += gradient * gradient;
        now.sum_squares += now.sum * now.sum;
        now.sum = now.sum * fading + gradient;
        total += correction;
    }
    d_trend = now;

    // The rates are running means of the corrections. Four times the loop's own time
    // constant damps the two critically.
    const auto followed = static_cast<float>(++d_trend.blocks * block_symbols);
    const quad critical = (4.0F * stride_symbols) / last.loop_gain;
    const float running = std::clamp(followed / 4, 128.0F, rate_memory);
    rate += total / (critical > running ? critical : quad{} + running);
    // One stream alone cannot tell the carrier's turn from that of x against y.
    const float alone = last.lit[0] - last.lit[2];
    rate += rate[1] * quad{ alone, -std::abs(alone), 0, 0 };
    if (d_trend.blocks % (window_length / block_symbols) == 0) {
        retune_steps(estimate.tuned);
    }
}

void carrier_stage::retune_steps(gradient_steps& steps)
{
    const auto sums = [&](quad angles) {
        return trend_sums{ dot(d_trend.products, angles)[0],
                           dot(d_trend.gradient_squares, angles)[0],
                           dot(d_trend.sum_squares, angles)[0] };
    };
    steps = { retuned(steps.phase, sums(quad{ 1, 0, 0, 0 }), tuned_range),
              retuned(steps.pol, sums(quad{ 0, 1, 1, 1 }), tuned_range) };
    d_trend = { d_trend.sum, quad{}, quad{}, quad{}, d_trend.blocks };
}

} // namespace gr::poldrift::kernel
