// SPDX-License-Identifier: GPL-3.0-or-later
#include "image_canceller.h"

#include "kernel/receiver/equalizer/tap_shapes.h"

#include <functional>

namespace gr::poldrift::kernel {
namespace {

// It adds 1.5 % to the noise at first, and converges in 1,000 symbols.
constexpr float first_step = 1e-3F;
constexpr float bias_step = 5e-4F;

stride errors_at(const tracked_block& block, size_t first)
{
    return each_plane(
        std::minus(), stride_at(block.decided, first), stride_at(block.got, first));
}

butterfly uncrossed_filters()
{
    butterfly filters(2 * image_canceller::delay + 1, 1);
    filters.crossed = false; // each stream has a modulator of its own
    return filters;
}

} // namespace

image_canceller::image_canceller()
    : d_filters(uncrossed_filters()),
      d_steps(d_filters, std::vector<float>(d_filters.padded_taps(), first_step))
{
}

void image_canceller::filter(const planar_block& foreseen, bool following)
{
    if (following && !d_adding) {
        for (size_t stream = 0; stream < 2; ++stream) {
            scale_output(
                d_filters, stream, per_stream(d_agreement)[2 * stream] < 0 ? -1 : 1);
        }
        d_agreement = quad{};
    } else if (!following) {
        d_filters.bias = quad{};
        d_schedule = {};
    }
    d_adding = following;

    d_filters.advance_line();
    d_loops.take_image(d_filters, foreseen);
    d_loops.filter(d_filters);
}

void image_canceller::learn(const tracked_block& block)
{
    if (d_schedule.rests()) {
        return; // a transmitter's faults stand still
    }
    const stride lit = spread(block.lit);
    planar_block errors;
    stride sums{};
    for (size_t n = 0; n < block_symbols; n += stride_symbols) {
        const stride error = each_plane(std::multiplies(), errors_at(block, n), lit);
        put(errors, n, error);
        sums = each_plane(std::plus(), sums, error);
    }
    d_filters.bias += sums_of(sums) * bias_step;
    d_loops.adapt(d_filters, d_steps.update(errors, 1.0F));
}

void image_canceller::match_quadrants(const tracked_block& block)
{
    const auto agreement = [](quad error, quad proposed) {
        return error * error < 1.0F ? error * proposed : quad{};
    };
    d_agreement *= 1 - 1.0F / 8; // over the two windows that make a lock
    for (size_t n = 0; n < block_symbols; n += stride_symbols) {
        d_agreement += sums_of(
            each_plane(agreement, errors_at(block, n), stride_at(d_filters.outputs, n)));
    }
}

} // namespace gr::poldrift::kernel
