// SPDX-License-Identifier: GPL-3.0-or-later
#include "decision_feedback.h"

#include "period_search.h"

namespace gr::poldrift::kernel {
namespace {

constexpr size_t ring_length = 2048;
static_assert(ring_length >= period_search::longest);
constexpr size_t compared_symbols = 1024;
// By chance, noise repeats with about 0.04 of its power, and never with this share.
constexpr float most_by_chance = 0.15F;

//! The taps' steps are for the data's power, and would overshoot on training that has
//! more.
void temper(planar_block& errors, const planar_block& decided)
{
    float energy = 0;
    for (size_t k = 0; k < block_symbols; ++k) {
        energy += power(symbol_at(decided, k));
    }
    const float factor = 3 * block_symbols / energy;
    for (size_t k = 0; k < block_symbols && factor < 1; ++k) {
        put(errors, k, symbol_at(errors, k) * factor);
    }
}

} // namespace

decision_feedback::decision_feedback(const alphabet& points, taps_follow share)
    : tracker(points),
      d_share(share),
      d_past_errors(ring_length)
{
}

void decision_feedback::reset()
{
    tracker.reset();
    d_error_power = quad{};
}

void decision_feedback::process(const planar_block& equalized,
                                const planar_block& added,
                                size_t period)
{
    // The verdict that counts is the one from before this block: its end may bring a new
    // estimate.
    const bool followed = following();
    tracker.track(equalized, added, d_tracked);

    d_has_errors = followed || (d_tracked.known != 0 && !tracker.framed);
    d_fits = false;
    if (d_has_errors) {
        turn_back(equalized, added, followed);
    }
    if (period > 0 && followed) {
        compare_periods(period);
    } else {
        d_followed = 0;
        d_repeated = {};
        d_repeating_error.reset();
    }
}

void decision_feedback::turn_back(const planar_block& equalized,
                                  const planar_block& added,
                                  bool all)
{
    // Least squares shrinks an output by its noise's share. Aiming that much higher
    // leaves the points where the decisions expect them.
    const float scale = tracker.points().scale();
    const quad lit = d_tracked.lit;
    if (tracker.framed) { // soft decisions hide their errors
        d_error_power = tracker.framed->noise();
    }
    const quad of_decision = lit * (1.0F + d_error_power) * scale;
    // A dark stream has no decisions, and is to stay as the tracker makes it.
    const quad of_output = (1.0F - lit) * (scale / d_tracked.gain);
    const wanted_mix mix{ of_decision,
                          of_output,
                          -(lit * scale + of_output),
                          d_share == taps_follow::all_but_phases };
    const quad power = d_turns->turn_back(d_tracked, equalized, added, mix, d_errors) *
                       (1.0F / block_symbols);
    for (size_t k = 0; k < block_symbols && !all; ++k) {
        if ((d_tracked.known >> k & 1U) == 0) {
            put(d_errors, k, symbol_pair{});
        }
    }
    if (__builtin_popcount(d_tracked.known) > 4) {
        temper(d_errors, d_tracked.decided);
    }
    if (!(power[0] + power[2] < 8.0F)) {
        d_has_errors = false; // a wild sample, or NaN
    } else if (following()) {
        d_fits = std::max(power[0] * lit[0], power[2] * lit[2]) <
                 tracker.points().min_distance_squared() / 8;
        const quad most =
            quad{} + std::min(tracker.points().min_distance_squared() / 5, 0.4F);
        d_error_power += ((power < most ? power : most) - d_error_power) * (1.0F / 16);
    }
}

// A tracker that spins can turn a false fit by a quadrant in each period, or swap its
// streams. So the errors are compared at any phase, and with those of either stream.
void decision_feedback::compare_periods(size_t period)
{
    for (size_t k = 0; k < block_symbols; ++k, ++d_followed) {
        const quad error = d_tracked.lit * (symbol_at(d_tracked.got, k).parts -
                                            symbol_at(d_tracked.decided, k).parts);
        if (d_followed >= period) {
            const quad past =
                conjugate(d_past_errors[(d_followed - period) % ring_length].parts);
            d_repeated[0] += product(error, past);
            d_repeated[1] += product(error, pick<2, 3, 0, 1>(past));
        }
        d_past_errors[d_followed % ring_length].parts = error;
        if (d_followed > period && (d_followed - period) % compared_symbols == 0) {
            const auto& [same, swapped] = d_repeated;
            const quad squares = per_stream(same * same + swapped * swapped);
            const auto excess = [&](size_t lane) {
                return std::sqrt(squares[lane]) / compared_symbols -
                       most_by_chance * d_error_power[lane];
            };
            d_repeating_error =
                std::max(excess(0), excess(2)) / tracker.points().min_distance_squared();
            d_repeated = {};
        }
    }
}

} // namespace gr::poldrift::kernel
