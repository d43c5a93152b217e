// SPDX-License-Identifier: GPL-3.0-or-later
#include "adaptive_butterfly.h"

#include "tap_shapes.h"

#include <utility>

namespace gr::poldrift::kernel {
namespace {

constexpr float first_tuned_step = 3e-3F;
// Training is short, so it gets a step of its own, if the user's is not 0.
constexpr double training_step = 4e-3;
// Data's correlation over a block has a deviation of 1/8, or 1/6 on one polarization. So
// this passes over one block in 400,000, or in 650.
constexpr float steady_from = 0.45F;

//! The unknowns of one output that the signal can excite.
size_t unknowns(const butterfly& filters)
{
    return 2 * ((filters.num_taps + filters.sps - 1) / filters.sps);
}

} // namespace

adaptive_butterfly::adaptive_butterfly(const alphabet& points,
                                       butterfly shape,
                                       bool self_tuning)
    : filters(std::move(shape)),
      criterion(points),
      d_scale(points.scale()),
      d_monitor(points, filters.num_taps / filters.sps),
      d_even_weights(filters.padded_taps()),
      d_blind_weights(filters.padded_taps())
{
    // A pattern misleads if the fit to its own moduli errs by 4 % of the least squared
    // distance. With few symbols for each unknown, even QPSK's moduli have false minima.
    const float misleading =
        criterion.self_noise() / (0.04F * points.min_distance_squared());
    d_misleading_period = static_cast<size_t>(std::clamp(misleading, 32.0F, 1e4F) *
                                              static_cast<float>(unknowns(filters)));
    fill_taper(filters, 1.0F, 1.0F, d_even_weights);
    if (self_tuning) {
        std::vector<float> first(filters.padded_taps());
        fill_taper(
            filters, start_step::wide * static_cast<float>(filters.sps), 0.3F, first);
        // Many taps share the margin of stability.
        const float share = std::min(1.0F, 64 / static_cast<float>(filters.num_taps));
        for (float& step : first) {
            step *= first_tuned_step * share;
        }
        d_tuned.emplace(filters, first);
        criterion.may_end_on_rings = false;
    }
}

void adaptive_butterfly::take(const sample* x, const sample* y, size_t count)
{
    d_loops.take(filters, x, y, filters.history() + d_taken, count);
    d_taken += count;
}

const planar_block& adaptive_butterfly::filter()
{
    d_loops.filter(filters);
    return filters.outputs;
}

void adaptive_butterfly::next_block()
{
    filters.advance_line();
    d_taken = 0;
}

bool adaptive_butterfly::moduli_suffice() const
{
    return criterion.converged() && knows_period() && period() == 0 &&
           d_dark.is_settled();
}

std::optional<bool>
adaptive_butterfly::fits_pattern(const decision_feedback& feedback) const
{
    // With under 11/4 symbols for each unknown, the taps can put every one on any point.
    const float symbols_each =
        static_cast<float>(period()) / static_cast<float>(unknowns(filters));
    if (symbols_each <= 2.75F) {
        return period() == 0;
    }
    // A true fit leaves a little, such as the pattern's mean where DC was removed. A
    // false one leaves 0.08 or more, unless each unknown has few symbols to bend.
    const std::optional<float> error = feedback.repeating_error();
    return error ? std::optional(*error < std::min(0.004F * symbols_each, 0.04F))
                 : std::nullopt;
}

void adaptive_butterfly::reset()
{
    d_power = d_scale * d_scale;
    start(schedules::data_alone[0]);
    d_periods.reset();
    criterion.blurred_windows = 0;
    d_power = 0.0F;
}

void adaptive_butterfly::set_taps(const std::vector<sample>& taps)
{
    for (size_t i = 0; i < taps.size(); ++i) {
        const size_t path = i / filters.num_taps;
        filters.set_tap(path / 2, path % 2, i % filters.num_taps, taps[i]);
    }
    forget_progress();
    d_power = 0.0F;
}

void adaptive_butterfly::rewind()
{
    filters.clear_line();
    d_monitor.reset();
    d_taken = 0;
    d_odd_blocks = 0;
}

void adaptive_butterfly::start(const start_step& step)
{
    if (step.from != start_step::taps::kept) {
        const bool between = step.from == start_step::taps::one_between_samples;
        start_taps(filters, d_scale / std::sqrt(d_power), between ? filters.sps / 2 : 0);
    }
    const bool narrow = step.half_width > 0 && step.half_width < start_step::wide;
    const float floor =
        d_tuned ? std::min(0.15F, 5 / static_cast<float>(filters.num_taps)) : 1;
    fill_taper(filters,
               (narrow ? step.half_width : start_step::wide) *
                   static_cast<float>(filters.sps),
               narrow ? 0.0F : floor,
               d_blind_weights);
    forget_progress();
}

void adaptive_butterfly::pause()
{
    criterion.now = {};
    d_monitor.reset();
}

void adaptive_butterfly::forget_progress()
{
    pause();
    if (d_tuned) {
        d_tuned->reset();
    }
    d_dark.reset();
    d_odd_blocks = 0;
}

//! A carrier, or a run of equal symbols. All its power is in one direction of the taps,
//! along which a step that suits data would overshoot.
bool adaptive_butterfly::input_is_steady() const
{
    constexpr size_t lag = 2; // symbols, so that no pulse's own tail counts
    const four_planes& planes = filters.sps > 1 ? filters.branches : filters.line;
    quad re{};
    quad im{};
    quad energy{};
    for (size_t plane = 0; plane < 4; plane += 2) {
        for (size_t n = 0; n + lag < block_symbols - 2; n += 4) {
            const quad a = load_quad(&planes[plane][n]);
            const quad b = load_quad(&planes[plane + 1][n]);
            const quad c = load_quad(&planes[plane][n + lag]);
            const quad d = load_quad(&planes[plane + 1][n + lag]);
            re += a * c + b * d;
            im += a * d - b * c;
            energy += a * a + b * b;
        }
    }
    const quad sums = sums_of({ re, im, energy, energy });
    return std::norm(sample(sums[0], sums[1]) / sums[2]) > steady_from * steady_from;
}

sightings::input adaptive_butterfly::measure_input(bool still_fit)
{
    const float power = d_loops.power(filters);
    if (!std::isnormal(power) || input_is_steady()) {
        return sightings::input::idle;
    }
    d_power = d_power > 0 ? d_power : power;
    // A block's power is good to an eighth, so half or twice is never chance.
    if (power > d_power / 2 && power < d_power * 2) {
        d_power += (power - d_power) / 16;
        d_odd_blocks = 0;
        d_periods.observe(filters, d_power);
        return sightings::input::data;
    }
    // A spike passes. A new level outlasts the delay line.
    if (++d_odd_blocks <=
        3 + (filters.history() / filters.sps + longest_training) / block_symbols) {
        return sightings::input::idle;
    }
    d_power = power;
    d_odd_blocks = 0;
    d_monitor.reset();
    return still_fit ? sightings::input::idle : sightings::input::disturbed;
}

std::optional<output_statistics>
adaptive_butterfly::learn(teacher from, const decision_feedback* feedback)
{
    criterion.awaits_tracker = feedback != nullptr;
    planar_block errors;
    const std::array<modulus_sums, 2> moduli{
        d_loops.modulus_errors(filters.outputs[0], criterion.goal(0), errors[0]),
        d_loops.modulus_errors(filters.outputs[1], criterion.goal(1), errors[1])
    };
    const bool decides = from == teacher::decisions && feedback != nullptr;
    if (decides && d_tuned) {
        d_loops.adapt(filters, d_tuned->update(feedback->errors(), d_power));
    } else if (decides) {
        const auto step = static_cast<float>(decided_step(*feedback) / d_power);
        d_loops.adapt(
            filters, { &feedback->errors(), true, step, d_even_weights.data(), nullptr });
    } else if (from == teacher::moduli) {
        if (const auto dark = d_dark.which()) {
            errors[*dark] = {};
        }
        const auto step =
            static_cast<float>(step_size * criterion.step_factor() / d_power);
        d_loops.adapt(filters, { &errors, false, step, d_blind_weights.data(), nullptr });
    }
    return d_monitor.observe(filters.outputs, moduli) ? std::optional(d_monitor.finish())
                                                      : std::nullopt;
}

double adaptive_butterfly::decided_step(const decision_feedback& feedback) const
{
    if (feedback.tracked().known != 0 && !feedback.tracker.lock().locked()) {
        return std::min(4 * step_size, std::max(training_step, step_size));
    }
    // Before a lock, most decisions on dense points are wrong. At the full step they
    // would spoil the taps faster than the moduli's fallen step can mend them.
    return feedback.tracker.lock().locked()
               ? step_size
               : step_size * std::max(criterion.step_factor(), 0.1F);
}

bool adaptive_butterfly::review(const output_statistics& window,
                                const decision_feedback* follower,
                                bool looks)
{
    if (d_tuned) {
        // Outside the signal's band nothing holds the taps, so they leak.
        filters.scale_taps(1 - 1e-5F);
    }
    const size_t weaker = window.power[1] < window.power[0] ? 1 : 0;
    const auto dark = d_dark.which();
    if (follower != nullptr) {
        if (lit_streams(follower->tracked().lit) < 2) {
            return false;
        }
        d_dark.reset();
    } else {
        criterion.review(window, dark);
        if (dark) {
            d_dark.review(filters, d_monitor, window);
            criterion.now.open_windows[*dark] *= d_dark.which() ? 1 : 0;
            return false;
        }
        if (window.power[weaker] < 0.1F * window.power[1 - weaker]) {
            d_dark.darken(filters, weaker);
            return false;
        }
    }
    if (!looks || !d_monitor.outputs_are_alike()) {
        return false;
    }
    // The output with the greater gain for noise gives way, or else y.
    const size_t output = tap_energy(filters, 0) > 1.2F * tap_energy(filters, 1) ? 0 : 1;
    d_dark.darken(filters, output);
    criterion.now.open_windows[output] = 0;
    return true;
}

} // namespace gr::poldrift::kernel
