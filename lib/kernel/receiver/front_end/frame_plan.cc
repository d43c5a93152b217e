// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_plan.h"

#include "kernel/core/angles.h"
#include "kernel/core/fft.h"
#include "loops.h"

#include <algorithm>

namespace gr::poldrift::kernel {
namespace {

// Bins of about 1e-3 resolve the band's edges, and such frames stay in the cache.
constexpr double least_frame_symbols = 768;

// With this much oversampling of the widest band, the interpolator errs by under -55 dB.
constexpr double least_oversampling = 1.3;

// The spectrum is kept this far past the band, to show the noise floor.
constexpr double floor_width = 0.06;

size_t whole_vectors(double count)
{
    return widest_vector * static_cast<size_t>(std::ceil(count / widest_vector));
}

//! The least of 4, 5, 6 or 8 times a power of two, which FFTW does fastest.
size_t fast_size_from(double count)
{
    const size_t eighth = power_of_two_from(static_cast<size_t>(std::ceil(count))) / 8;
    for (const size_t eighths : { 5U, 6U }) {
        if (static_cast<double>(eighths * eighth) >= count) {
            return eighths * eighth;
        }
    }
    return 8 * eighth;
}

} // namespace

frame_plan::frame_plan(double samples_per_symbol,
                       double pulse_rolloff,
                       double dispersion,
                       double expected_offset)
    : ratio(samples_per_symbol),
      rolloff(pulse_rolloff),
      spread(dispersion),
      hint(expected_offset),
      highest_offset(std::clamp(ratio - half_band() - 2 * floor_width,
                                max_freq_offset,
                                std::abs(hint) + max_freq_offset))
{
    const double highest = half_band() + highest_offset;
    // The pulse's tails fall as 1 / (4 pi rolloff t^2): past 2 / rolloff they hold under
    // -45 dB. The rest is for the interpolator, and for steps in timing.
    const double margin_symbols = std::abs(spread) * highest + 2 / rolloff + 12;
    margin = whole_vectors(margin_symbols * ratio);
    size = power_of_two_from(
        std::max(static_cast<size_t>(least_frame_symbols * ratio), 6 * margin));
    filtered_size = fast_size_from(2 * highest * least_oversampling * symbols());
    reach = static_cast<ptrdiff_t>(whole_vectors((highest + floor_width) * symbols()));
    // A band half a symbol rate from the hint, and the floor beside it.
    span = std::max(reach,
                    static_cast<ptrdiff_t>(whole_vectors(
                        (std::abs(hint) + half_band() + 0.55) * symbols())));
}

double root_raised_cosine(double beyond, double rolloff)
{
    return std::sin(pi / 2 * std::clamp(0.5 - beyond / rolloff, 0.0, 1.0));
}

} // namespace gr::poldrift::kernel
