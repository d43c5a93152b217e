// SPDX-License-Identifier: GPL-3.0-or-later
#include "polish_stage.h"

#include <functional>
#include <vector>

namespace gr::poldrift::kernel {
namespace {

// It adds 1.5 % to the noise at first, and converges in 1,000 symbols.
constexpr float first_step = 1e-3F;
constexpr float bias_step = 5e-4F;

// Leaving in an image of this share of the noise costs 0.02 dB, and the taps' own noise
// makes up half of it.
constexpr float harmless_image = 0.005F;

stride errors_at(const block& tracked, size_t first)
{
    return each_plane(
        std::minus(), stride_at(tracked.decided, first), stride_at(tracked.got, first));
}

butterfly uncrossed_filters()
{
    butterfly filters(2 * image_reach + 1, 1);
    filters.crossed = false; // each stream has a modulator of its own
    return filters;
}

} // namespace

polish_stage::polish_stage(const alphabet& points)
    : d_to_unit(1 / points.scale()),
      d_has_image(points.is_proper()),
      d_filters(uncrossed_filters()),
      d_steps(d_filters, std::vector<float>(d_filters.padded_taps(), first_step)),
      d_marked(d_filters.taps)
{
}

void polish_stage::foresee(const planar_block& ahead,
                           const carrier_estimate& estimate,
                           block& next,
                           const orders& told)
{
    if (!d_has_image || (told.rests && !d_matters)) {
        next.added = zero_block;
        d_filtered = 0;
        return;
    }
    if (next.is_followed && !d_is_adding) {
        for (size_t stream = 0; stream < 2; ++stream) {
            scale_output(
                d_filters, stream, per_stream(d_agreement)[2 * stream] < 0 ? -1 : 1);
        }
        d_agreement = quad{};
    } else if (!next.is_followed) {
        d_filters.bias = quad{};
    }
    d_is_adding = next.is_followed;

    // The estimate is for the middle of the next stride.
    const float rate = estimate.rate[0];
    planar_block foreseen;
    d_turns->turn_steadily(ahead,
                           { estimate.inverse,
                             estimate.gain * d_to_unit,
                             rate * (image_reach - 1.5F),
                             rate },
                           foreseen);
    d_filters.advance_line();
    d_loops->take_image(d_filters, foreseen);
    d_loops->filter(d_filters);
    ++d_filtered;
    next.added = d_is_adding ? d_filters.outputs : zero_block;
}

void polish_stage::learn(const block& last, bool can_teach, const orders& told)
{
    if (d_filtered > 0 && !last.is_followed && !told.dozes) {
        match_quadrants(last);
        d_agreement *= last.known != 0 ? 0.0F : 1.0F; // known symbols leave no doubt
    }
    if (d_filtered < 2 || !last.is_followed || !can_teach || told.rests) {
        return; // a transmitter's faults stand still
    }
    const stride lit = spread(last.lit);
    planar_block errors;
    stride sums{};
    for (size_t n = 0; n < block_symbols; n += stride_symbols) {
        const stride error = each_plane(std::multiplies(), errors_at(last, n), lit);
        put(errors, n, error);
        sums = each_plane(std::plus(), sums, error);
    }
    d_filters.bias += sums_of(sums) * bias_step;
    d_loops->adapt(d_filters, d_steps.update(errors, 1.0F, false));
    if (d_filtered % 4 == 2) {
        const float image = tap_energy(d_filters, 0) + tap_energy(d_filters, 1) +
                            dot(d_filters.bias, d_filters.bias)[0];
        d_matters = image > harmless_image * dot(last.error, last.lit)[0] / 2;
    }
}

//! A new lock may be a quadrant from the old one, which negates the image.
void polish_stage::match_quadrants(const block& last)
{
    const auto agreement = [](quad error, quad proposed) {
        return error * error < 1.0F ? error * proposed : quad{};
    };
    d_agreement *= 1 - 1.0F / 8; // over the two windows that make a lock
    for (size_t n = 0; n < block_symbols; n += stride_symbols) {
        d_agreement += sums_of(
            each_plane(agreement, errors_at(last, n), stride_at(d_filters.outputs, n)));
    }
}

void polish_stage::mark()
{
    d_marked = d_filters.taps;
    d_marked_bias = d_filters.bias;
}

void polish_stage::turn_round()
{
    d_filters.taps = d_marked;
    d_filters.bias = d_marked_bias;
    d_is_adding = true;
    reverse_taps(d_filters);
    d_steps.reverse();
}

// It nearly halves the error's variance (Rauch, Tung and Striebel, "Maximum likelihood
// estimates of linear dynamic systems", AIAA J. 3(8), 1965).
//
// With a loop gain K and a stride's correction d, the smoothed estimate lies
// c = d + (1 - K) c' from the tracker's, where c' is the next stride's. That would draw a
// symbol towards its own decision, and flatter the output. Without the stride's own
// measurement, it is d / 2 + (1 - K / 2) c'.
void polish_stage::smooth(block& earlier, const block& last) const
{
    small_turn later{};
    for (size_t i = block_strides; i-- > 0;) {
        later = last.corrections[i] + (1.0F - last.loop_gain) * later;
    }
    const small_turn gain = earlier.loop_gain;
    planar_block angles;
    for (size_t i = block_strides; i-- > 0;) {
        const small_turn own = earlier.corrections[i];
        put(angles,
            i * stride_symbols,
            spread(earlier.overdue[i] + 0.5F * own + (1.0F - 0.5F * gain) * later));
        later = own + (1.0F - gain) * later;
    }
    d_turns->turn_slightly(earlier.got, angles);
}

} // namespace gr::poldrift::kernel
