// SPDX-License-Identifier: GPL-3.0-or-later
#include "dc_remover.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

// The mean of n symbols takes 1 / n of their power with it: -54 dB.
constexpr double memory_symbols = 1 << 18;

// A frame's mean has about 1e-3 of its power by chance. At this share, the DC has moved.
constexpr double moved_share = 0.05;

// Rounding leaves a constant up to a tenth of this share of its power as variance.
constexpr double constant_share = 1e-5;

} // namespace

dc_remover::dc_remover(double symbols_per_frame)
    : d_memory(std::max(1.0, 2 * memory_symbols / symbols_per_frame))
{
}

double dc_remover::process(sample* samples, size_t count, bool learn)
{
    const moments sums = d_loops->mend(samples, count, sample(d_mean));
    std::complex<double> error = sums.sum / static_cast<double>(count);
    const double mean_square = sums.energy / static_cast<double>(count);
    const double variance = mean_square - std::norm(error);
    const double power = variance > constant_share * mean_square ? variance : 0;

    if (learn && mean_square > 0) {
        if (std::norm(error) > moved_share * mean_square) {
            d_frames = 0;
        } else if (d_frames > 0 && std::norm(error) > moved_share * d_last_power) {
            error = 0; // a wild sample, or the first frame of a burst
        }
        d_frames = std::min(d_frames + 1, d_memory);
        // Weights that grow with time forget a bad start as 1 / n^2.
        d_mean += 2 / (d_frames + 1) * error;
    }
    d_last_power = power;
    if (power > 0) {
        d_loops->subtract(samples, count, sample(d_mean));
    } else { // the steps of a mean that fades would pass for a clock
        std::fill_n(samples, count, sample{});
    }
    return power;
}

void dc_remover::soften() { d_frames = std::min(d_frames, 2.0); }

} // namespace gr::poldrift::kernel
