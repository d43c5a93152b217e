// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_tracker.h"

#include "kernel/core/angles.h"

namespace gr::poldrift::kernel {
namespace {

//! The best steps for 16-QAM at 17 dB, with linewidths times T of 5e-6 and 1e-6. Denser
//! points than 64-QAM's could not bear that much noise in the polarization.
gradient_steps first_steps(const alphabet& points)
{
    return { 0.04F,
             0.025F *
                 std::min(1.0F, std::pow(points.min_distance_squared() / 0.09F, 1.5F)) };
}

// The best for pilots alone at 14 dB, at every 32nd symbol, with linewidths times T of
// 5e-6 and 1e-7.
constexpr gradient_steps first_framed_steps{ 0.08F, 0.015F };

// At the top, a stride corrects nine tenths of an error. A window's correlation is good
// to 0.2, and this agility holds the step to a fifth.
constexpr step_range tuned_range{ 5e-4F, 0.11F, 0.15F };
// The longest that the rates average over, in symbols.
constexpr float rate_memory = 2048;

} // namespace

block_tracker::block_tracker(const alphabet& points)
    : d_loop(points, true),
      d_search(points)
{
    // Unknown, and it matters only where it is near the most that can be locked to.
    d_loop.noise_power = 0.08 * points.min_distance_squared();
    reset();
}

void block_tracker::reset()
{
    d_loop.reset();
    d_loop.now.gain = 1.0F;
    d_loop.now.gain_known = true;
    d_tuned = first_steps(points());
    d_rate = quad{};
    unlock();
}

void block_tracker::unlock()
{
    d_loop.unlock();
    if (framed) {
        framed->doubt();
    }
    d_search.reset();
    d_trend = {};
    d_followed = 0.0F;
}

void block_tracker::expect_less_frequency(double radians)
{
    d_rate[0] += static_cast<float>(radians);
    // Beyond the search's widest span, a rate can slip steadily and still fit.
    if (std::abs(d_rate[0]) > two_pi / 32) {
        d_rate = quad{};
        unlock();
    }
}

gradient_steps block_tracker::steps() const
{
    const float fresh = tracking_loop::fresh_step(d_loop.now.age);
    return { std::max(d_tuned.phase, fresh), std::max(d_tuned.pol, fresh) };
}

void block_tracker::track(const planar_block& received,
                          const planar_block& added,
                          tracked_block& out)
{
    if (framed) {
        track_frame(*framed, received, added, out);
        return;
    }
    tracking_loop::state& now = d_loop.now;
    const float to_unit = 1 / points().scale();
    const gradient_steps sizes = steps();
    const small_turn step = for_each_angle(sizes);
    out.known = 0;
    known().look_ahead(block_symbols, lock().following(), [&](size_t k) {
        return symbol_at(received, k) * to_unit;
    });

    for (size_t first = 0; first < block_symbols;) {
        stride_run run{ &received,          &added, &points(),    step, d_rate, now.lit,
                        now.gain * to_unit, first,  block_symbols };
        // A match with the training ends the run, and gives the next its estimate.
        std::optional<unitary> found;
        for (size_t k = first; known().is_set() && k < block_symbols && !found;
             k += stride_symbols) {
            found = use_training(k, sizes, out);
            run.end = k + stride_symbols;
        }
        d_stride_loop(run, now.estimate, out);
        now.estimate = found.value_or(now.estimate);
        first = run.end;
    }
    const tracking_loop::window_room room = d_loop.room_for(block_symbols);
    d_turns->interleave(received, to_unit, room.received);
    d_turns->interleave(out.got, 1.0F, room.got);
    d_turns->interleave(out.decided, 1.0F, room.decided);
    out.lit = now.lit;
    out.gain = now.gain;
    const quad loop_gain = step * (stride_symbols * lit_streams(now.lit));
    out.loop_gain = loop_gain < 1.0F ? loop_gain : quad{} + 1.0F;

    if (lock().following()) {
        learn(out, step);
    } else if (out.known != 0) {
        learn_from_training(out);
    }
    if (now.filled == window_length) {
        review_window();
    }
}

void block_tracker::start_on_frame(const frame_place& place, double frequency)
{
    reset();
    d_tuned = first_framed_steps;
    d_rate[0] = static_cast<float>(-two_pi * frequency);
    if (framed) {
        framed->start_at(place);
    }
}

//! Training of more than the data's power would make a stride overshoot.
small_turn block_tracker::step_for(const planar_block& known) const
{
    float most = 0;
    for (size_t first = 0; first < block_symbols; first += stride_symbols) {
        const auto [a, b, c, d] = stride_at(known, first);
        most = std::max(most, dot(a * a + b * b + c * c + d * d, quad{} + 1.0F)[0]);
    }
    const small_turn step = for_each_angle(d_tuned);
    return step * most < 1.0F ? step : quad{} + 1 / most;
}

void block_tracker::track_frame(frame_follower& frames,
                                const planar_block& received,
                                const planar_block& added,
                                tracked_block& out)
{
    tracking_loop::state& now = d_loop.now;
    out.decided = {};
    out.known = frames.tell(frames.index, out.decided);
    const small_turn step = step_for(out.decided);
    d_stride_loop({ &received,
                    &added,
                    &points(),
                    step,
                    d_rate,
                    both_lit,
                    1 / points().scale(),
                    0,
                    block_symbols,
                    &frames.slicers() },
                  now.estimate,
                  out);
    out.lit = frames.lit();
    out.gain = 1;
    const quad loop_gain =
        step * (lit_streams(out.lit) * stride_symbols * frames.information());
    out.loop_gain = loop_gain < 1.0F ? loop_gain : quad{} + 1.0F;

    if (const auto mended = frames.review(received, out, d_rate[0], points())) {
        now.estimate = *mended;
        out.corrections = {};
    } else if (following()) {
        learn(out, step);
    }
    frames.correct_aim(out);
    if (frames.index / block_symbols % (window_length / block_symbols) == 0) {
        retune_steps();
    }
}

//! For the stride from \p first on. Returns the estimate that a match gives.
std::optional<unitary>
block_tracker::use_training(size_t first, gradient_steps sizes, tracked_block& out)
{
    std::optional<unitary> found;
    for (size_t k = first; k < first + stride_symbols; ++k) {
        const symbol_pair* const due = known().next_known();
        if (found) {
            continue; // the stride's estimate is not yet that of the known symbols
        }
        if (due != nullptr) {
            put(out.decided, k, *due);
            out.known |= 1U << k;
        } else if (const auto match = known().search(k, sizes)) {
            found = d_loop.adopt(*match);
        }
    }
    return found;
}

void block_tracker::learn(const tracked_block& block, small_turn steps)
{
    small_turn total{};
    const quad inverse_steps = 1.0F / steps;
    for (const small_turn& correction : block.corrections) {
        const quad gradient = correction * inverse_steps;
        d_trend.products += gradient * d_trend.sum;
        d_trend.gradient_squares += gradient * gradient;
        d_trend.sum_squares += d_trend.sum * d_trend.sum;
        d_trend.sum = d_trend.sum * (1.0F - block.loop_gain) + gradient;
        total += correction;
    }
    // The rates are running means of the corrections. Four times the loop's own time
    // constant damps the two critically.
    d_followed += block_symbols;
    const quad critical = (4.0F * stride_symbols) / block.loop_gain;
    const float running = std::clamp(d_followed / 4, 128.0F, rate_memory);
    d_rate += total / (critical > running ? critical : quad{} + running);
    // One stream alone cannot tell the carrier's turn from that of x against y.
    const float alone = block.lit[0] - block.lit[2];
    d_rate[0] += alone * d_rate[1];
    d_rate[1] *= 1 - std::abs(alone);
}

//! Nearly Gaussian points have no line for the frequency search.
void block_tracker::learn_from_training(const tracked_block& block)
{
    for (size_t i = 0; i < block_strides; ++i) {
        if ((block.known >> (i * stride_symbols) & 1U) != 0) {
            d_rate[0] += block.corrections[i][0] / (2 * block_symbols);
        }
    }
}

void block_tracker::retune_steps()
{
    const auto sums = [&](quad angles) {
        return trend_sums{ dot(d_trend.products, angles)[0],
                           dot(d_trend.gradient_squares, angles)[0],
                           dot(d_trend.sum_squares, angles)[0] };
    };
    d_tuned = { retuned(d_tuned.phase, sums(quad{ 1, 0, 0, 0 }), tuned_range),
                retuned(d_tuned.pol, sums(quad{ 0, 1, 1, 1 }), tuned_range) };
    d_trend = { d_trend.sum };
}

void block_tracker::review_window()
{
    if (lock().following()) {
        retune_steps();
        d_search.reset();
    } else {
        d_trend = {};
        d_followed = 0.0F;
        search_frequency();
    }
    const float fresh = tracking_loop::fresh_step(0.0F);
    d_loop.review_window({ std::max(d_tuned.phase, fresh), std::max(d_tuned.pol, fresh) },
                         d_rate[0]);
    // The equalizer sets the level. Silence or a pulse's first tail would ask for any
    // gain.
    d_loop.now.gain = d_loop.now.gain_known ? std::min(d_loop.now.gain, 2.0F) : 1.0F;
    d_loop.now.gain_known = true;
}

void block_tracker::search_frequency()
{
    if (!d_search.add(d_loop.received())) {
        return;
    }
    const std::optional<float> found = d_search.finish();
    // What was learnt of a signal that stays away fades. Training renews its own.
    const float from_training = known().matches() > 0 ? d_rate[0] : 0.75F * d_rate[0];
    d_rate *= 0.75F;
    d_rate[0] = found ? -*found : from_training;
    d_tuned = { std::sqrt(d_tuned.phase * first_steps(points()).phase),
                std::sqrt(d_tuned.pol * first_steps(points()).pol) };
}

void block_tracker::foresee(const planar_block& received,
                            size_t ahead,
                            planar_block& result) const
{
    // The estimate is for the middle of the next stride.
    const float first_angle = d_rate[0] * (static_cast<float>(ahead) - 1.5F);
    d_turns->turn_steadily(
        received,
        { estimate(), d_loop.now.gain / points().scale(), first_angle, d_rate[0] },
        result);
}

} // namespace gr::poldrift::kernel
