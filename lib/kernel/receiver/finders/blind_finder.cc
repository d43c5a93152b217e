// SPDX-License-Identifier: GPL-3.0-or-later
#include "blind_finder.h"

#include "kernel/core/matrices.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

namespace gr::poldrift::kernel {
namespace {

using symbols = sightings::symbols;

// Taps that have had a lock need show only that the signal is theirs.
constexpr size_t symbols_for_proven_taps = 256;
// Each new start is another chance for a false fit to pass, so each refusal asks for one
// more pass in a row, up to this many.
constexpr size_t most_refusals = 8;
// 5,000 symbols on each stream give the noise to 0.04 dB.
constexpr float noise_memory = 170; // blocks
constexpr int64_t measured_every = 3;
constexpr float most_misfit = 0.5F;

//! Not so for a preamble of equal symbols, which may lie near a point by chance.
bool varies(const block& tracked, const alphabet& points)
{
    stride sums{};
    stride squares{};
    for (size_t first = 0; first < block_symbols; first += stride_symbols) {
        const stride got = stride_at(tracked.got, first);
        sums = each_plane(std::plus(), sums, got);
        squares =
            each_plane(std::plus(), squares, each_plane(std::multiplies(), got, got));
    }
    const quad mean = sums_of(sums) / float{ block_symbols };
    const quad variance =
        per_stream(sums_of(squares) / float{ block_symbols } - mean * mean);
    const quad missing = tracked.lit * (0.25F * points.variance()) - variance;
    return std::max(missing[0], missing[2]) <= 0.0F;
}

//! A frequency that is off by 1 / M turns points of M-fold symmetry onto themselves.
//! The band's middle is good to 0.02 of the symbol rate, and is to be nearer than half of
//! that.
bool is_centred(const front_report& front, const alphabet& points)
{
    const double ambiguity = 1 / static_cast<double>(points.symmetries().size());
    return std::abs(front.band_centre.value_or(front.frequency) - front.frequency) <
           std::clamp(ambiguity / 2, 0.07, 0.125);
}

} // namespace

blind_finder::blind_finder(const alphabet& points, size_t span, int lag)
    : d_points(points),
      d_frequency(points),
      d_training(points, true),
      d_checks(points, span),
      d_patterns(points, span)
{
    d_training.most_lag = lag;
    // Unknown, and it matters only where it is near the most that can be locked to.
    d_windows.noise_power = 0.08 * points.min_distance_squared();
    reset();
}

// The best steps for 16-QAM at 17 dB, with linewidths times T of 5e-6 and 1e-6. Denser
// points than 64-QAM's could not bear that much noise in the polarization.
carrier_estimate blind_finder::first_estimate() const
{
    carrier_estimate first;
    first.tuned = {
        0.04F,
        0.025F * std::min(1.0F, std::pow(d_points.min_distance_squared() / 0.09F, 1.5F))
    };
    return first;
}

void blind_finder::reset()
{
    d_now = {};
    d_now.found.knows_period = false;
    d_patterns.reset();
    d_training.forget_matches();
    unlock();
}

void blind_finder::unlock()
{
    d_windows.unlock();
    d_frequency.reset();
    d_training.interrupt();
    finding& found = d_now.found;
    found.is_following = found.is_clear = found.fits = found.keeps_level =
        found.holds_frequency = false;
}

void blind_finder::doubt()
{
    d_checks.reset();
    d_now.passes = 0;
    d_now.verdict = symbols::pending;
}

void blind_finder::obey(const orders& told)
{
    if (told.forgets) {
        unlock();
        d_training.forget_matches();
    }
    if (told.pauses || !d_now.found.is_following) {
        doubt();
    }
    d_now.refusals = told.state == receiver_state::locked ? 0 : d_now.refusals;
}

void blind_finder::mark()
{
    d_now.checked = d_checks.symbols();
    d_marked = d_now;
    d_marked_lock = d_windows.lock;
}

void blind_finder::turn_round()
{
    unlock();
    d_now = d_marked;
    d_checks.go_back_to(d_now.checked);
    d_windows.lock = d_marked_lock;
}

void blind_finder::tell(block& next, carrier_estimate& estimate)
{
    next.known = 0;
    next.is_followed = d_windows.lock.following();
    if (d_training.is_set() && next.direction > 0) {
        tell_training(next, estimate);
    }
    next.trusted = next.is_followed ? ~0U : next.known;
}

void blind_finder::tell_training(block& next, carrier_estimate& estimate)
{
    const auto note = [&](size_t k, const symbol_pair* known) {
        if (known != nullptr) {
            put(next.sent, k, *known);
            next.known |= 1U << k;
        }
        return known != nullptr;
    };
    d_training.look_ahead(block_symbols, next.is_followed, [&](size_t k) {
        return symbol_at(next.equalized, k) * (1 / d_points.scale());
    });
    for (size_t k = 0; k < block_symbols; ++k) {
        const auto match = note(k, d_training.next_known())
                               ? std::nullopt
                               : d_training.search(k, estimate.steps_at(estimate.age));
        if (!match) {
            continue;
        }
        for (size_t earlier = 0; earlier <= k; ++earlier) {
            note(earlier, d_training.known_before(k + 1 - earlier));
        }
        // It serves from this block's start, unless it only confirms a better estimate.
        carrier_estimate matched = estimate;
        matched.inverse = match->estimate;
        matched.lit = match->lit;
        matched.gain = next.is_followed ? estimate.gain : match->gain;
        matched.drift(-static_cast<int>(k / stride_symbols));
        const double agreement =
            inner_product(matched.inverse.matrix(), estimate.inverse.matrix()).real() / 2;
        estimate = next.is_followed && agreement > 0.9 ? estimate : matched;
    }
}

void blind_finder::review(block& last,
                          carrier_estimate& estimate,
                          const orders& told,
                          bool may_be_dark)
{
    weigh_errors(last, told);
    d_patterns.compare_periods(last, d_now.found.noise);
    finding& found = d_now.found;
    // A clean lock that is lost shows in each block's error.
    if (d_windows.filled > 0 || !(told.rests && found.fits && found.is_clean)) {
        const size_t first =
            std::exchange(d_windows.filled, d_windows.filled + block_symbols);
        d_turns->interleave(
            last.equalized, 1 / d_points.scale(), &d_windows.received[first]);
        d_turns->interleave(last.got, 1.0F, &d_windows.got[first]);
        d_turns->interleave(last.decided, 1.0F, &d_windows.decided[first]);
    }
    if (d_windows.filled == window_length) {
        d_windows.may_be_dark = may_be_dark;
        d_windows.rests = told.is_fruitless && d_now.passes == 0;
        review_window(estimate);
    }
    found.is_following = found.holds_frequency = d_windows.lock.following();
    found.is_clear = d_windows.lock.locked();
    found.is_clean = d_windows.lock.is_clean();
    found.is_hopeful = d_training.matches() > 0;
    found.fits = found.fits && found.is_following;
    found.lag = last.is_followed ? d_training.take_lag() : std::nullopt;
}

void blind_finder::weigh_errors(const block& last, const orders& told)
{
    finding& found = d_now.found;
    const float unit = d_points.min_distance_squared();
    const quad errors = last.error * last.lit;
    const float worse = std::max(errors[0], errors[2]) / unit;
    if (last.is_followed && errors[0] + errors[2] < 8) {
        const quad most = quad{} + std::min(unit / 5, 0.4F);
        found.noise +=
            ((last.error < most ? last.error : most) - found.noise) * (1.0F / 16);
    }
    // Page's cumulative sum. What is NaN counts as the worst.
    const bool is_data = last.is_followed && (told.rests || varies(last, d_points));
    const float error = is_data && worse < most_misfit ? worse : most_misfit;
    d_now.misfit = std::clamp(
        d_now.misfit + error - (1.2F * d_now.usual_error + 0.05F), 0.0F, most_misfit);
    found.fits = d_now.misfit == 0;
    found.keeps_level =
        last.is_followed && (worse < 1.0F / 8 || d_now.misfit < most_misfit / 5);
    // With a lock, the usual error follows only a slow change.
    if (told.state != receiver_state::locked) {
        d_now.usual_error = std::min(d_windows.lock.error(), 0.2F);
    } else if (is_data) {
        d_now.usual_error += (std::min(error, 0.2F) - d_now.usual_error) / 256;
    }
}

void blind_finder::review_window(carrier_estimate& estimate)
{
    if (d_windows.lock.following()) {
        d_frequency.reset();
    } else if (d_frequency.add(d_windows.received)) {
        const std::optional<float> found = d_frequency.finish();
        // What was learnt of a signal that stays away fades. Training renews its own.
        const float kept = estimate.rate[0] * (d_training.matches() > 0 ? 1 : 0.75F);
        estimate.rate *= 0.75F;
        estimate.rate[0] = found ? -*found : kept;
        const gradient_steps first = first_estimate().tuned;
        estimate.tuned = { std::sqrt(estimate.tuned.phase * first.phase),
                           std::sqrt(estimate.tuned.pol * first.pol) };
    }
    d_windows.knows_gain = true;
    d_windows.review(estimate, d_points, estimate.steps_at(0));
    // The equalizer sets the level. Silence or a pulse's first tail would ask for any
    // gain.
    estimate.gain = d_windows.knows_gain ? std::min(estimate.gain, 2.0F) : 1.0F;
}

void blind_finder::listen(const block& last, float power, const orders& told)
{
    if (told.is_calm) {
        return;
    }
    d_patterns.observe(last.inputs, power);
    const bool is_settled = told.state == receiver_state::locked || told.is_fruitless;
    if (++d_now.blocks % (window_blocks * (is_settled ? 64 : 1)) == 0 &&
        told.state != receiver_state::searching) {
        d_patterns.listen();
    }
    d_now.found.period = d_patterns.period();
    d_now.found.knows_period = d_patterns.has_searched();
}

symbols blind_finder::judge(const block& last,
                            bool has_data,
                            const carrier_estimate& estimate,
                            const front_report& front,
                            const orders& told)
{
    if (estimate.age < block_symbols && told.state != receiver_state::locked) {
        doubt(); // it has found a better estimate, so the earlier one was false
    }
    // Until the lock, the taps may still slide from a poor fit to a false one.
    const bool rests = told.is_fruitless && d_now.passes == 0 && front.has_clock;
    if (has_data && !rests && (d_now.verdict != symbols::right || !told.is_proven)) {
        d_checks.observe(last, d_points);
        if (d_checks.symbols() >= (told.is_proven ? symbols_for_proven_taps
                                                  : symbol_checks::most_symbols) &&
            d_patterns.has_searched()) {
            check_symbols();
        }
    }
    symbols verdict = d_now.verdict;
    if (verdict == symbols::right) {
        const std::optional<bool> fits = d_patterns.is_true_fit();
        const symbols so_far = told.is_proven ? symbols::right : symbols::pending;
        verdict = !fits ? so_far
                        : std::min(verdict,
                                   *fits && d_now.found.is_clear ? symbols::right
                                                                 : symbols::poor);
    }
    return std::min(verdict,
                    is_centred(front, d_points) ? symbols::right : symbols::poor);
}

void blind_finder::check_symbols()
{
    const symbols found = d_checks.judge(d_points, d_patterns.true_period());
    d_now.passes = found == symbols::right ? d_now.passes + 1 : 0;
    d_now.refusals =
        std::min(d_now.refusals + (found == symbols::foreign ? 1 : 0), most_refusals);
    // One pass after a poor one may be chance.
    const bool is_sure = d_now.passes > d_now.refusals && d_now.verdict != symbols::poor;
    d_now.verdict = found == symbols::right && !is_sure ? symbols::pending : found;
    d_checks.reset();
}

void blind_finder::measure(const block& finished, bool is_locked)
{
    noise_reading& noise = d_now.noise;
    noise.blocks = is_locked ? noise.blocks : 0;
    if (!is_locked || (noise.blocks > 0 &&
                       finished.index / int64_t{ block_symbols } % measured_every != 0)) {
        return;
    }
    const quad means = d_turns->sum_distances(finished.got, d_points) *
                       (finished.lit / float{ block_symbols });
    const quad distance = pick<0, 0, 2, 2>(means);
    if (distance[0] + distance[2] < 2.0F) { // neither wild nor NaN
        noise.blocks = std::min(noise.blocks + 1, noise_memory);
        noise.distance += (distance - noise.distance) / noise.blocks;
        noise.power += ((means[1] + means[3]) / lit_streams(finished.lit) - noise.power) /
                       noise.blocks;
    }
}

} // namespace gr::poldrift::kernel
